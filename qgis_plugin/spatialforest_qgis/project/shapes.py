"""Shapes as the panel keeps them, in degrees, and as the map needs them."""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject

from spatialforest_qgis.compat import GEOMETRY, SUCCESS
from spatialforest_qgis.work import PluginError

_DEGREES = "EPSG:4326"
_POINT_RADIUS = 1e-5  # degrees: about a metre


def _moved(shape: QgsGeometry, start: QgsCoordinateReferenceSystem, end: QgsCoordinateReferenceSystem) -> QgsGeometry:
    moved = QgsGeometry(shape)
    with suppress(QgsCsException):
        if moved.transform(QgsCoordinateTransform(start, end, QgsProject.instance())) == SUCCESS:
            return moved
    raise PluginError("That place is off the map. Check the CRS of the layer and of the project.")


def in_degrees(shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """`shape`, which is in `crs`, in longitude and latitude."""
    return _moved(shape, crs, QgsCoordinateReferenceSystem(_DEGREES))


def from_degrees(wkt: str, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """The other way."""
    return _moved(QgsGeometry.fromWkt(wkt), QgsCoordinateReferenceSystem(_DEGREES), crs)


def spot_on(shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> str:
    """A small disc on a point, or half way along a line, as WKT in degrees. It tells the feature from its namesakes."""
    if shape.type() == GEOMETRY["line"]:
        disc = shape.interpolate(shape.length() / 2).buffer(shape.length() / 20, 2)
        return str(in_degrees(disc, crs).asWkt(8))
    return str(in_degrees(shape, crs).buffer(_POINT_RADIUS, 2).asWkt(8))


def write_areas(areas: list[str], path: Path) -> None:
    """Write polygons as GeoJSON."""
    shapes = [json.loads(QgsGeometry.fromWkt(wkt).asJson(8)) for wkt in areas]
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
