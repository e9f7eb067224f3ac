"""Square cells over a raster, and what each holds. A pixel that an edge cuts is shared out by area.

The cells are counted from the origin of the CRS, so a place is in the same cell however the raster was clipped.
"""

from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.core import Floats, Ints, StudyError, tracked
from spatialforest.inputs.formats import EARTH_KM
from spatialforest.inputs.rasters.band import Window
from spatialforest.inputs.rasters.ground import Ground
from spatialforest.inputs.rasters.survey import Survey

MOST_CELLS = 10_000_000  # over the whole raster, with or without forest
_ROUND_KM = (1, 2, 5, 10, 20, 50, 100, 200)


@dataclass(frozen=True)
class Squares:
    """Rows of cells, measured in the raster's pixels. In a cylindrical grid, cells widen towards the poles."""

    ground: Ground
    km: float
    edges: Floats  # between the rows, ascending
    north: Ints  # each row's number
    origin: float  # the column at which the cells numbered 0 start
    width: Floats  # of each row's cells

    @classmethod
    def over(cls, ground: Ground, km: float) -> Self:
        """The cells that cover a grid."""
        if _count(ground, km) > MOST_CELLS:
            raise StudyError(f"cells of {km:g} km would number over {MOST_CELLS:,}, which is the limit. Raise cell_km.")
        step = km / (EARTH_KM if ground.cylindrical else ground.unit_km)
        ends = ground.parallels[[0, -1]] if ground.cylindrical else ground.xy(0, np.array([0, ground.height]))[1]
        numbers = np.arange(np.floor(ends.min() / step), np.ceil(ends.max() / step) + 1)
        if ground.cylindrical:
            parallels = np.clip(numbers * step, -np.pi / 2, np.pi / 2)
            edges = ground.rows_at(np.clip(parallels, ends.min(), ends.max()))
            width = step / np.cos((parallels[1:] + parallels[:-1]) / 2) / ground.radians_across
            origin = ground.width / 2 - ground.angles(ground.width / 2, ground.height / 2)[0] / ground.radians_across
        else:
            origin, edges = ground.pixel(0, numbers * step)
            width = np.full(len(numbers) - 1, step / ground.transform.a)
        way = 1 if ground.transform.e > 0 else -1
        edges = np.clip(_snapped(edges[::way]), 0, ground.height)
        edges[[0, -1]] = 0, ground.height  # a projection and its inverse may differ by a millimetre
        return cls(ground, km, edges, numbers[:-1][::way].astype(int), float(origin), width[::way])

    def holding(self, survey: Survey) -> gpd.GeoDataFrame:
        """The cells that have pixels which count, with their `id`, their `total`, and those pixels' `area` in ha."""
        first = np.floor(-self.origin / self.width).astype(int)
        sums = np.zeros((2, len(self.north), int(self.ground.width / self.width.min()) + 3))
        for window in tracked(f"Reading {survey.band.label}", survey.band.windows()):
            if pixels := survey.read(window):
                self._add(sums, first, window, pixels)
        row, place = np.nonzero(sums[1] > 0)
        east, north = place + first[row], self.north[row]
        left, right = (
            np.clip(_snapped(self.origin + (east + side) * self.width[row]), 0, self.ground.width) for side in (0, 1)
        )
        corners = np.array([self.ground.xy(left, self.edges[row]), self.ground.xy(right, self.edges[row + 1])])
        cells = {"east": east, "north": north, "total": sums[0, row, place], "area": sums[1, row, place]}
        boxes = shapely.box(*corners.min(axis=0), *corners.max(axis=0))
        found = gpd.GeoDataFrame(cells, geometry=boxes, crs=self.ground.crs)
        found = found.sort_values(["north", "east"], ascending=[False, True], ignore_index=True)
        names = (
            found[axis].ge(0).map({True: ahead, False: back}).astype("str") + found[axis].abs().astype("str")
            for axis, ahead, back in (("east", "E", "W"), ("north", "N", "S"))
        )
        return found.assign(id=f"{self.km:g}km" + next(names) + next(names))

    def _add(self, sums: Floats, first: Ints, window: Window, pixels: tuple[Floats, Floats]) -> None:
        rows, columns = window
        marks = np.arange(columns.start, columns.stop + 1)
        for row in range(np.searchsorted(self.edges, rows.start, "right") - 1, np.searchsorted(self.edges, rows.stop)):
            top, bottom = np.clip(self.edges[row : row + 2] - rows.start, 0, len(rows))
            shares = np.diff(np.clip(np.arange(int(top), np.ceil(bottom) + 1), top, bottom))
            west, east = np.floor((marks[[0, -1]] - self.origin) / self.width[row]).astype(int)
            edges = _snapped(self.origin + np.arange(west, east + 2) * self.width[row])
            for total, each in zip(sums, pixels, strict=True):
                line = np.einsum("r,rc->c", shares, each[int(top) : int(top) + len(shares)])
                running = np.interp(edges, marks, np.append(0, line.cumsum()))
                total[row, west - first[row] : east + 1 - first[row]] += np.diff(running)


def fitting_km(ground: Ground, most: int) -> float:
    """The least round size, from 1 km up, at which cells are no smaller than pixels, and are at `most` so many."""
    pixel_km = abs(ground.transform.e) * ground.unit_km
    return next((km for km in _ROUND_KM if km >= pixel_km * 0.999 and _count(ground, km) <= most), _ROUND_KM[-1])


def _count(ground: Ground, km: float) -> float:
    """At least as many cells as cover the grid."""
    if ground.cylindrical:
        ends = ground.parallels[[0, -1]]
        widest = np.cos(np.clip(0, ends.min(), ends.max()))
        sides = np.array([ground.width * ground.radians_across * widest, np.ptp(ends)]) * EARTH_KM
    else:
        sides = np.abs([ground.width * ground.transform.a, ground.height * ground.transform.e]) * ground.unit_km
    return float((sides / km + 2).prod())


def _snapped(edges: Floats) -> Floats:
    """An edge that misses a pixel's by a rounding error would make a cell of a sliver."""
    return np.where(np.abs(edges - edges.round()) < 1e-6, edges.round(), edges)
