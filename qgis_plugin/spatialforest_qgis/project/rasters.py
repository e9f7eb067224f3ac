"""A raster layer on its way to the engine, which reads its file where that lies."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer

from spatialforest_qgis.description import Role
from spatialforest_qgis.project.shapes import crs_name
from spatialforest_qgis.work import PluginError

EXPORT = "Right-click it, and choose Export, Save As, and GeoTIFF."


def takes_rasters(role: Role) -> bool:
    """Whether the input is one of standing wood."""
    return role.geometry == "area" and any(field.name in {"stock", "inventory"} for field in role.fields)


def is_raster_file(layer: QgsMapLayer) -> bool:
    """Whether it is a raster on a disk, and so no basemap."""
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal" and Path(layer.source()).is_file()


def is_geotiff(layer: QgsMapLayer) -> bool:
    """Whether it is a raster that the engine reads."""
    return is_raster_file(layer) and layer.source().lower().endswith((".tif", ".tiff"))


def geotiffs() -> list[QgsRasterLayer]:
    """The project's, from the top down."""
    return [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers() if is_geotiff(node.layer())]


class Raster:
    """What stands in for a raster's snapshot."""

    def __init__(self, layer: QgsRasterLayer) -> None:
        if not is_geotiff(layer):
            raise PluginError(f"The raster {layer.name()} is no GeoTIFF. {EXPORT} Then pick that under Layers.")
        self.name: str = layer.name()
        self.path = Path(layer.source())


def as_seen(layer: QgsRasterLayer, options: dict[str, Any]) -> dict[str, Any]:
    """`options`, with the CRS and the values for no data that the layer's properties add to its file."""
    provider, band, added = layer.dataProvider(), options.get("band", 1), {}
    if layer.crs().isValid() and layer.crs() != provider.crs():
        added["crs"] = crs_name(layer.crs())
    ranges = provider.userNoDataValues(band) if isinstance(band, int) else []
    if any(each.min() != each.max() for each in ranges):
        raise PluginError(f"The raster {layer.name()} has a range of values for no data. Give single values instead.")
    given = options.get("nodata", [])
    nodata = [*(given if isinstance(given, list) else [given]), *(each.min() for each in ranges)]
    return options | added | ({"nodata": list(dict.fromkeys(nodata))} if ranges else {})
