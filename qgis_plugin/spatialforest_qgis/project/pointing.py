"""Taking the map to what a message is about."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsProject, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.utils import iface

from spatialforest_qgis.project.handover import Source
from spatialforest_qgis.project.shapes import from_degrees

_MARGIN = 1.3
_NEAR = 1_000_000  # the map's scale at a lone point, unless it is nearer already


def point_at(message: dict[str, Any], source: Source | None) -> None:
    """Zoom to the message's features and flash them. Select them too if they are rows of `source`."""
    canvas = iface.mapCanvas()
    crs = canvas.mapSettings().destinationCrs()
    if source and (layer := QgsProject.instance().mapLayer(source.pick.layer_id)):
        iface.setActiveLayer(layer)
        layer.selectByIds([source.feature_ids[row - 1] for row in message["rows"] if row <= len(source.feature_ids)])
        if not message["shapes"] and layer.selectedFeatureCount():
            canvas.zoomToSelected(layer)
    if shapes := [from_degrees(wkt, crs) for wkt in message.get("shapes", [])]:
        zoom_to(canvas, [shape.boundingBox() for shape in shapes])
        canvas.flashGeometries([QgsGeometry(shape) for shape in shapes], crs)


def zoom_to(canvas: QgsMapCanvas, boxes: list[QgsRectangle], margin: float = _MARGIN) -> None:
    """Show all of `boxes`, which are in the canvas's CRS."""
    extent = QgsRectangle(
        min(box.xMinimum() for box in boxes),
        min(box.yMinimum() for box in boxes),
        max(box.xMaximum() for box in boxes),
        max(box.yMaximum() for box in boxes),
    )
    if side := max(extent.width(), extent.height()):
        canvas.setExtent(extent.buffered(side * (margin - 1) / 2))
    else:
        canvas.setCenter(extent.center())
        canvas.zoomScale(min(canvas.scale(), _NEAR))
    canvas.refresh()
