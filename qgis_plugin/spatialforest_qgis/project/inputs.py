"""Putting an opened study's layers into the project."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFillSymbol,
    QgsLayerTreeGroup,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

from spatialforest_qgis.compat import GEOMETRY
from spatialforest_qgis.description import Model
from spatialforest_qgis.project.pointing import zoom_to
from spatialforest_qgis.project.profile import work_folder
from spatialforest_qgis.project.snapshot import Snapshot, last_change
from spatialforest_qgis.state import Draft, Pick
from spatialforest_qgis.work import PluginError, Watcher

# Quiet, so that results stand out. Point layers take the markers in turn.
_MARKERS = [("circle", "1.8", "#8a6a4f"), ("square", "2.4", "#5b7fa6"), ("circle", "0.8", "#a9a9a9")]
_LINE = {"line_color": "#b4b4b4", "line_width": "0.2"}
_FILL = {"color": "#d9e8cf", "outline_color": "#ffffff", "outline_width": "0.1"}
_LAND = {"color": "#f1f0ea", "outline_color": "#d2d0c6", "outline_width": "0.15"}


def add_study(model: Model, opened: dict[str, Any]) -> Draft:
    """Add a group with the study's layers, and go to them."""
    draft = Draft(settings=opened["settings"], kept=opened["kept"], folder=opened["folder"], format=model.format)
    loaded = []
    for source in opened["sources"]:  # in the file's order, since the first layer gives the result its CRS
        role = model.roles[source["role"]]
        alone = sum(other["role"] == role.name for other in opened["sources"]) == 1
        name = role.title if alone else f"{role.title}, {source['name']}"
        layer = _unstyled(source, name)
        original = source.get("original", {})
        stamp = last_change(Path(source["path"])) if original and isinstance(layer, QgsVectorLayer) else ""
        draft.picks.setdefault(role.name, []).append(
            Pick(layer.id(), name, source["options"], original, stamp, source.get("checksum", ""))
        )
        loaded.append((list(model.roles).index(role.name), layer))
    layers = [layer for _, layer in sorted(loaded, key=lambda pair: pair[0])]

    project = QgsProject.instance()
    first = not project.mapLayers()
    group = project.layerTreeRoot().insertGroup(0, f"{draft.settings.get('name', 'Study')}: input")
    _add_styled(group, [layer for layer in layers if isinstance(layer, QgsVectorLayer)])
    for raster in (layer for layer in layers if isinstance(layer, QgsRasterLayer)):
        group.addLayer(project.addMapLayer(raster, addToLegend=False))
    if first and any(layer.isSpatial() for layer in layers):
        _add_backdrop()
    # Later, since QGIS itself is about to zoom to the first layers of a project, and to take their CRS.
    QTimer.singleShot(0, partial(_go_to, [layer.id() for layer in layers], first=first))
    return draft


def _unstyled(source: dict[str, Any], name: str) -> QgsMapLayer:
    """A style that comes with a file can hold Python code, and symbols that QGIS would fetch from the web."""
    context = QgsProject.instance().transformContext()
    if source.get("raster"):
        layer = QgsRasterLayer(source["path"], name, "gdal", QgsRasterLayer.LayerOptions(False, context))
    else:
        options = QgsVectorLayer.LayerOptions(context, loadDefaultStyle=False)
        layer = QgsVectorLayer(f"{source['path']}|layername={source['layer']}", name, "ogr", options)
    if not layer.isValid():
        kind = "new GeoTIFF" if source.get("raster") else "GeoPackage"
        raise PluginError(f"QGIS cannot open {source['path']}. Save it as a {kind}, and name that in the study.")
    if source.get("raster") and "crs" in source["options"]:
        layer.setCrs(QgsCoordinateReferenceSystem(source["crs"]))
    return layer


def add_weights(tonnes: dict[str, float]) -> Pick:
    """Add a table of products with the tonnes in a m³ of each. It is a file, since a scratch layer would be lost."""
    rows = QgsVectorLayer("None?field=id:string&field=tonnes:double", "Products", "memory")
    for pair in tonnes.items():
        feature = QgsFeature(rows.fields())
        feature.setAttributes(list(pair))
        rows.dataProvider().addFeature(feature)
    try:
        path, _ = Snapshot(rows).write(work_folder(), Watcher(lambda *_: None, lambda: False))
    except OSError as error:
        raise PluginError(f"The table of products cannot be written: {error}") from error
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), rows.name(), "ogr"))
    return Pick(layer.id(), layer.name())


def _go_to(layer_ids: list[str], *, first: bool) -> None:
    project, canvas = QgsProject.instance(), iface.mapCanvas()
    layers = [
        layer
        for layer in map(project.mapLayer, layer_ids)
        if layer and layer.crs().isValid() and (isinstance(layer, QgsRasterLayer) or layer.featureCount())
    ]
    if not layers:
        return
    if first:  # degrees would squash the north
        project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857") if layers[0].crs().isGeographic() else layers[0].crs())
    lines = [each for each in layers if isinstance(each, QgsVectorLayer) and each.geometryType() == GEOMETRY["line"]]
    sites = [layer for layer in layers if layer not in lines] or layers
    zoom_to(canvas, [canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()) for layer in sites], 1.08)


def _add_styled(group: QgsLayerTreeGroup, layers: list[QgsVectorLayer]) -> None:
    kinds = list(GEOMETRY.values())
    stacked = sorted(layers, key=lambda layer: [*kinds, layer.geometryType()].index(layer.geometryType()))
    for number, layer in enumerate(stacked):
        if layer.geometryType() in kinds:
            shape, size, colour = _MARKERS[min(number, len(_MARKERS) - 1)]
            symbols = [
                QgsMarkerSymbol.createSimple({"name": shape, "size": size, "color": colour, "outline_style": "no"}),
                QgsLineSymbol.createSimple(_LINE),
                QgsFillSymbol.createSimple(_FILL),
            ]
            if hasattr(layer.renderer(), "setSymbol"):
                layer.renderer().setSymbol(symbols[kinds.index(layer.geometryType())])
        group.addLayer(QgsProject.instance().addMapLayer(layer, addToLegend=False))
    group.setExpanded(False)


def _add_backdrop() -> None:
    """The countries that come with QGIS."""
    path = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
    options = QgsVectorLayer.LayerOptions(loadDefaultStyle=False)
    if (
        path.exists()
        and (layer := QgsVectorLayer(f"{path}|layername=countries", "Countries", "ogr", options)).isValid()
    ):
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(_LAND))
        layer.setReadOnly(True)
        QgsProject.instance().layerTreeRoot().addLayer(QgsProject.instance().addMapLayer(layer, addToLegend=False))
