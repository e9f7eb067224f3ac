"""What each polygon holds of a raster. exactextract finds the part of each pixel that a polygon covers."""

from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from spatialforest.core import Floats, ratio, tracked, wrapped
from spatialforest.inputs.formats import unit_km
from spatialforest.inputs.rasters.ground import Ground
from spatialforest.inputs.rasters.survey import Survey

Shapes = NDArray[np.object_]
_STEP_KM = 1  # a longer edge would cut a corner in another CRS


@dataclass(frozen=True)
class Zones:
    """One figure of each kind for each polygon."""

    total: Floats  # of the pixels' values × their hectares
    area: Floats  # ha of the pixels that count
    covered: Floats  # the part of the polygon that lies within the raster's edges


def zones(survey: Survey, polygons: gpd.GeoSeries) -> Zones:
    """Only the windows that a polygon touches are read."""
    ground, count = survey.band.ground, len(polygons)
    parts, owner, size = _in_pixels(polygons, ground)
    tree, sums, windows = shapely.STRtree(parts), np.zeros((3, count)), survey.band.windows()
    for rows, columns in tracked(f"Reading {survey.band.label}", windows):
        bounds = columns.start, rows.start, columns.stop, rows.stop
        near = np.sort(tree.query(shapely.box(*bounds)))
        pieces, index = shapely.get_parts(_clipped(parts[near], bounds), return_index=True)
        solid = shapely.area(pieces) > 0
        pieces, whose = pieces[solid], owner[near[index[solid]]]
        np.add.at(sums[2], whose, shapely.area(pieces))
        if len(pieces) and (pixels := survey.read((rows, columns))):
            for total, found in zip(sums, _extracted(pieces, pixels, bounds), strict=False):
                np.add.at(total, whose, found)
    return Zones(sums[0], sums[1], np.nan_to_num(ratio(sums[2], size)))


def _in_pixels(polygons: gpd.GeoSeries, ground: Ground) -> tuple[Shapes, NDArray[np.intp], Floats]:
    """The polygons' parts in columns and rows, whose each is, and each polygon's area in pixels."""
    parts, owner = shapely.get_parts(np.asarray(polygons.array), return_index=True)
    if not polygons.crs.equals(ground.crs, ignore_axis_order=True):
        dense = shapely.segmentize(parts, np.maximum(_STEP_KM / unit_km(polygons.crs), shapely.length(parts) / 10_000))
        parts = np.array(gpd.GeoSeries(dense, crs=polygons.crs).to_crs(ground.crs).array)
    placed = np.isfinite(shapely.bounds(parts)).all(axis=1)
    parts, owner = parts[placed], owner[placed]
    if ground.crs.is_geographic and not polygons.crs.is_geographic:  # one across the 180th meridian was torn in two
        torn = np.ptp(shapely.bounds(parts)[:, ::2], axis=1) > 180
        parts[torn] = wrapped(parts[torn], 180) if torn.any() else parts[torn]
    parts = shapely.transform(parts, lambda xy: np.column_stack(ground.pixel(*xy.T)))
    broken = ~shapely.is_valid(parts)
    parts[broken] = shapely.make_valid(parts[broken], method="structure", keep_collapsed=False)
    size = np.bincount(owner, shapely.area(parts), len(polygons)).astype(float)
    if ground.cylindrical:  # the raster may run past the 180th meridian, or from 0 to 360
        turn, (left, _, right, _) = 2 * np.pi / ground.radians_across, shapely.bounds(parts).T
        shifts = {shift: (right + shift > 0) & (left + shift < ground.width) for shift in (0, turn, -turn)}
        parts = np.concatenate([_moved(parts[chosen], shift) for shift, chosen in shifts.items()])
        owner = np.concatenate([owner[chosen] for chosen in shifts.values()])
    return parts, owner, size


def _moved(shapes: Shapes, columns: float) -> Shapes:
    return np.asarray(shapely.transform(shapes, lambda xy: xy + np.array([columns, 0])))


def _clipped(shapes: Shapes, bounds: tuple[int, int, int, int]) -> Shapes:
    corners, clipped = shapely.bounds(shapes), shapes.copy()
    crossing = (corners[:, :2] < bounds[:2]).any(axis=1) | (corners[:, 2:] > bounds[2:]).any(axis=1)
    clipped[crossing] = shapely.intersection(shapes[crossing], shapely.box(*bounds))
    return clipped


def _extracted(pieces: Shapes, pixels: tuple[Floats, Floats], bounds: tuple[int, int, int, int]) -> Floats:
    """For each of the two arrays, its sum in each piece."""
    from exactextract import exact_extract
    from exactextract.feature import FeatureSource, JSONFeature
    from exactextract.raster import NumPyRasterSource

    class Piece(JSONFeature):  # type: ignore[misc]
        def geometry(self) -> bytes:
            return bytes(self.feature["wkb"])

    class Pieces(FeatureSource):  # type: ignore[misc]
        """As WKB, which is several times faster than the GeoJSON that exactextract would make of a frame."""

        def __iter__(self) -> Iterator[Piece]:
            upright = shapely.transform(pieces, lambda xy: xy * [1, -1])  # its first row is at the top
            return (Piece({"wkb": wkb}) for wkb in shapely.to_wkb(upright))

        def count(self) -> int:
            return len(pieces)

        def srs_wkt(self) -> None:
            return None

    left, top, right, bottom = bounds
    names = "total", "area"
    rasters = [
        NumPyRasterSource(each, left, -bottom, right, -top, name=name) for name, each in zip(names, pixels, strict=True)
    ]
    found = exact_extract(rasters, Pieces(), "sum")
    return np.array([[piece["properties"][f"{name}_sum"] for piece in found] for name in names], dtype=float)
