"""Taking the map to what a message is about."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.utils import iface

from spatialforest_qgis.project.handover import Source
from spatialforest_qgis.project.shapes import from_degrees

_MARGIN = 1.3
_NEAR = 1_000_000  # the map's scale at a lone point, unless it is nearer already


def point_at(message: dict[str, Any], source: Source | None, sources: list[Source]) -> None:
    """Select the message's features, zoom to them and flash them. They are rows of `source`, or ids in `sources`."""
    canvas = iface.mapCanvas()
    crs = canvas.mapSettings().destinationCrs()
    chosen: dict[QgsVectorLayer, list[int]] = {}  # one layer may be several sources
    rows_before = 0
    for each in sources if source or message.get("ids") else ():
        layer = QgsProject.instance().mapLayer(each.pick.layer_id)
        if isinstance(layer, QgsVectorLayer):
            own = chosen.setdefault(layer, [])
            if each is source:
                own += [each.feature_ids[row - 1] for row in message["rows"] if row <= len(each.feature_ids)]
            elif not source:
                own += _with_ids(layer, each, set(message["ids"]), rows_before)
        rows_before += len(each.feature_ids)
    for layer, features in chosen.items():
        layer.selectByIds(features)
        if features or (source and layer.id() == source.pick.layer_id):
            iface.setActiveLayer(layer)
        if features and not message["shapes"]:
            canvas.zoomToSelected(layer)
    if shapes := [from_degrees(wkt, crs) for wkt in message.get("shapes", [])]:
        zoom_to(canvas, [shape.boundingBox() for shape in shapes])
        canvas.flashGeometries([QgsGeometry(shape) for shape in shapes], crs)


def _with_ids(layer: QgsVectorLayer, source: Source, ids: set[str], rows_before: int) -> list[int]:
    """As in the engine, a feature with no id has its row's number, which runs on from source to source."""
    given: dict[int, str] = {}
    if source.id_column and (column := layer.fields().lookupField(source.id_column)) >= 0:
        request = QgsFeatureRequest().setSubsetOfAttributes([column]).setFlags(QgsFeatureRequest.Flag.NoGeometry)
        given = {feature.id(): _as_text(feature[column]) for feature in layer.getFeatures(request)}
    rows = enumerate(source.feature_ids, rows_before + 1)
    return [feature for row, feature in rows if (given.get(feature) or str(row)) in ids]


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return str(value).strip() if isinstance(value, (str, int, float)) else ""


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
