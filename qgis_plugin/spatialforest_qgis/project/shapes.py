"""Shapes as the panel keeps them, in degrees, and as the map needs them."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject

from spatialforest_qgis.compat import GEOMETRY, SUCCESS
from spatialforest_qgis.project.links import refuse_links
from spatialforest_qgis.work import PluginError

DEGREES = "EPSG:4326"
_SPOT_METRES, _SPOT_DEGREES = 4, 4e-5


def _moved(shape: QgsGeometry, start: QgsCoordinateReferenceSystem, end: QgsCoordinateReferenceSystem) -> QgsGeometry:
    moved = QgsGeometry(shape)
    with suppress(QgsCsException):
        if moved.transform(QgsCoordinateTransform(start, end, QgsProject.instance())) == SUCCESS:
            return moved
    raise PluginError("That place is off the map. Check the CRS of the layer and of the project.")


def in_degrees(shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """`shape`, which is in `crs`, in longitude and latitude."""
    return _moved(shape, crs, QgsCoordinateReferenceSystem(DEGREES))


def from_degrees(wkt: str, crs: QgsCoordinateReferenceSystem) -> QgsGeometry:
    """The other way."""
    return _moved(QgsGeometry.fromWkt(wkt), QgsCoordinateReferenceSystem(DEGREES), crs)


def spot_on(shape: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> str:
    """An area that tells a feature from others of the same id, as WKT in its own CRS.

    It is a polygon's outline, or a disc on a point or on a line's middle. The engine's transformation from that CRS
    may differ from that of QGIS by far more than the disc is wide.
    """
    radius = _SPOT_DEGREES if crs.isGeographic() or not crs.isValid() else _SPOT_METRES
    if shape.type() == GEOMETRY["area"]:
        return str(simplified(shape).asWkt(8))
    if shape.type() == GEOMETRY["line"]:
        shape, radius = shape.interpolate(shape.length() / 2), min(radius, shape.length() / 5)
    return str(shape.buffer(radius, 2).asWkt(8))


def simplified(shape: QgsGeometry) -> QgsGeometry:
    """A line or polygon with no more detail than is worth keeping in a project."""
    return shape if shape.type() == GEOMETRY["point"] else shape.simplify(shape.boundingBox().width() / 500)


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    """A CRS as a study file gives it. With none, the engine takes a layer to be in degrees."""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt() or DEGREES)


def write_areas(areas: list[str], crs: str, path: Path) -> dict[str, str]:
    """Write polygons as a table of WKT, and give it as a source."""
    refuse_links(path.parent, path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f'"{cell}"\n' for cell in ["wkt", *areas]), encoding="utf-8")
    return {"path": str(path), "crs": crs}
