"""Where a raster's pixels lie on the ground, and how many hectares each covers there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS, Transformer

from spatialforest.core import Floats, StudyError
from spatialforest.inputs.formats import EARTH_KM, unit_km

_M2_PER_HA = 1e4
_NODE_KM, _MOST_NODES = 20, 256  # between the pixels that are measured, and along one side


@dataclass(frozen=True)
class Ground:
    """A grid that is not rotated. Columns and rows count from its first corner, and may be fractions."""

    crs: CRS
    transform: Any  # an Affine, from a column and a row to x and y
    height: int
    width: int

    def xy(self, column: Floats | float, row: Floats | float) -> tuple[Floats, Floats]:
        """Places in its CRS."""
        place = self.transform
        x, y = np.broadcast_arrays(place.c + place.a * np.asarray(column), place.f + place.e * np.asarray(row))
        return x, y

    def pixel(self, x: Floats | float, y: Floats | float) -> tuple[Floats, Floats]:
        """The columns and rows of places in its CRS."""
        place = self.transform
        return (np.asarray(x) - place.c) / place.a, (np.asarray(y) - place.f) / place.e

    def from_corner(self, column: int, row: int) -> Any:  # noqa: ANN401
        """The transform of a window that starts there."""
        place = self.transform
        return type(place)(place.a, 0, place.c + place.a * column, 0, place.e, place.f + place.e * row)

    @property
    def unit_km(self) -> float:
        """The length of one unit of its CRS."""
        return unit_km(self.crs)

    @cached_property
    def _to_angles(self) -> Transformer:
        return Transformer.from_crs(self.crs, self._globe, always_xy=True)

    @cached_property
    def _globe(self) -> CRS:
        return self.crs.geodetic_crs or self.crs

    def angles(self, column: Floats | float, row: Floats | float) -> tuple[Floats, Floats]:
        """Longitudes and latitudes in radians, on its own datum. They are NaN off the Earth."""
        found = np.array(self._to_angles.transform(*self.xy(column, row)))
        lon, lat = np.where(np.isfinite(found), found, np.nan) * self._globe.axis_info[0].unit_conversion_factor
        return lon, lat

    def rows_at(self, latitudes: Floats) -> Floats:
        """Where some parallels run, in a cylindrical grid."""
        lon = np.full(len(latitudes), self.angles(self.width / 2, self.height / 2)[0])
        lon, lat = np.array([lon, latitudes]) / self._globe.axis_info[0].unit_conversion_factor
        return self.pixel(*self._to_angles.transform(lon, lat, direction="INVERSE"))[1]

    def check_on_earth(self) -> None:
        """Refuse a grid whose CRS cannot be its own."""
        lon, lat = self.angles(self.width / 2, self.height / 2)
        pixel_km = np.abs([self.transform.a, self.transform.e]) * self.unit_km
        fits = pixel_km.min() > 1e-6 and (pixel_km * [self.width, self.height]).max() < 8 * EARTH_KM
        if not (fits and abs(lon) <= 2 * np.pi and abs(lat) <= np.pi / 2):
            x, y = self.xy(self.width / 2, self.height / 2)
            raise StudyError(
                f"with its middle at ({x:.10g}, {y:.10g}) and pixels of {self.transform.a:g}, it is not on Earth in "
                f'{self.crs.name}. Give the right CRS, as in crs = "EPSG:3067".'
            )

    @cached_property
    def cylindrical(self) -> bool:
        """Whether its rows are parallels and its columns meridians, as in degrees and in Web Mercator."""
        if self.crs.is_geographic:
            return True
        far = 100 / self.unit_km / np.array([self.transform.a, abs(self.transform.e)])
        lon, lat = self.angles(self.width / 2 + np.array([[0, far[0]]]), self.height / 2 + np.array([[0], [far[1]]]))
        return bool(np.ptp(lon, axis=0).max() < 1e-11 and np.ptp(lat, axis=1).max() < 1e-11)

    @cached_property
    def radians_across(self) -> float:
        """The longitude that one pixel of a cylindrical grid spans."""
        step = 100 / self.unit_km / self.transform.a
        lon = self.angles(self.width / 2 + np.array([0, step]), self.height / 2)[0]
        return float((lon[1] - lon[0]) % (2 * np.pi) / step)

    @cached_property
    def parallels(self) -> Floats:
        """The latitude of each edge between the rows of a cylindrical grid."""
        rows = np.arange(self.height + 1.0)
        lat = self.angles(self.width / 2, rows)[1]
        pole = np.copysign(np.pi / 2, (rows - self.height / 2) * self.transform.e)
        return np.clip(np.where(np.isnan(lat), pole, lat), -np.pi / 2, np.pi / 2)

    def hectares(self, rows: range, columns: range) -> Floats:
        """Each pixel's area on the ellipsoid. In a cylindrical grid, one column stands for all."""
        if self.cylindrical:
            zones = self._zone_m2(self.parallels[rows.start : rows.stop + 1])
            return np.abs(np.diff(zones))[:, None] * self.radians_across / _M2_PER_HA
        nodes = self._measured
        (above, down), (left, across) = (
            np.divmod((np.arange(own.start, own.stop) + 0.5) * (count - 1) / size, 1)
            for own, count, size in zip((rows, columns), nodes.shape, (self.height, self.width), strict=True)
        )
        nodes, repeats = nodes[:, int(left[0]) : int(left[-1]) + 2], np.bincount((left - left[0]).astype(int))
        lines = nodes[above.astype(int)] * (1 - down[:, None]) + nodes[above.astype(int) + 1] * down[:, None]
        area: Floats = np.repeat(np.diff(lines), repeats, axis=1)
        area *= across
        area += np.repeat(lines[:, :-1], repeats, axis=1)
        return area

    @cached_property
    def _axes(self) -> tuple[float, float]:
        """The ellipsoid's equatorial radius in m, and its squared eccentricity."""
        shape = self.crs.get_geod()
        return (shape.a, shape.es) if shape else (EARTH_KM * 1e3, 0.0)

    def _zone_m2(self, lat: Floats) -> Floats:
        """The area from the equator to `lat`, for each radian of longitude (Snyder's q, times half of a²)."""
        (a, es), sin = self._axes, np.sin(lat)
        rest = np.arctanh(np.sqrt(es) * sin) / np.sqrt(es) if es else sin
        return np.asarray(a**2 * (1 - es) / 2 * (sin / (1 - es * sin**2) + rest))

    @cached_property
    def _measured(self) -> Floats:
        """The hectares of a pixel at each node of a coarse net, since a projection's scale changes slowly."""
        pixel_km = np.abs([self.transform.e, self.transform.a]) * self.unit_km
        row, column = (
            np.linspace(0, size, min(int(size * km / _NODE_KM), _MOST_NODES) + 2)
            for size, km in zip((self.height, self.width), pixel_km, strict=True)
        )
        down, across = 0.5 / pixel_km  # half a km each way
        along, below = (
            self._in_space(column + right, row[:, None] + lower) - self._in_space(column - right, row[:, None] - lower)
            for right, lower in ((across, 0), (0, down))
        )
        m2 = np.linalg.norm(np.cross(along, below), axis=-1) / (4 * across * down)
        return np.asarray(np.where(np.isfinite(m2), m2, pixel_km.prod() * 1e6) / _M2_PER_HA)

    def _in_space(self, column: Floats, row: Floats) -> Floats:
        (lon, lat), (a, es) = self.angles(column, row), self._axes
        radius = a / np.sqrt(1 - es * np.sin(lat) ** 2)
        around = radius * np.cos(lat)
        return np.stack([around * np.cos(lon), around * np.sin(lon), radius * (1 - es) * np.sin(lat)], axis=-1)
