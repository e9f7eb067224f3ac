"""Flat coordinates for finding what is near, and true lengths on the ellipsoid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer

from spatialforest.core import LONLAT, Floats, middle_longitude, wrapped

Shapes = NDArray[np.object_]
_EARTH = Geod(ellps="WGS84")
_KM_PER_DEGREE = np.radians(_EARTH.a) / 1000  # on the equator
_SHORT_KM = 10


@dataclass(frozen=True)
class Plane:
    """A layer's own coordinates, in which its lines are straight as they were drawn.

    Longitudes are kept within 180° of `middle`, so that a study may cross the 180th meridian.
    """

    crs: CRS
    middle: float | None

    @classmethod
    def of(cls, shapes: gpd.GeoSeries) -> Self:
        """The plane of a layer."""
        # A projection of the whole world tears what crosses the 180th meridian apart.
        if shapes.crs.is_projected and not np.ptp(shapes.total_bounds[::2]) * _metres(shapes.crs) > 3e7:
            return cls(shapes.crs, None)
        return cls(LONLAT, middle_longitude(shapely.get_coordinates(shapes.to_crs(LONLAT).array)[:, 0]))

    def project(self, shapes: gpd.GeoSeries) -> Shapes:
        """`shapes` in this plane."""
        flat = np.asarray(shapes.to_crs(self.crs).array)
        return flat if self.middle is None else wrapped(flat, self.middle)

    def points(self, sites: gpd.GeoSeries) -> Floats:
        """The coordinates of `sites`, one row each: NaN for one with no place, infinite for one far off the plane."""
        flat = self.project(sites)
        return np.column_stack([shapely.get_x(flat), shapely.get_y(flat)])

    @cached_property
    def _to_lonlat(self) -> Transformer:
        return Transformer.from_crs(self.crs, LONLAT, always_xy=True)

    def lonlat(self, xy: Floats) -> Floats:
        """The longitude and latitude of each point."""
        # pyproj takes an array of one number for a scalar, so never give it just one.
        padded = np.concatenate([xy, xy[:1]])
        return xy if self.middle is not None else np.column_stack(self._to_lonlat.transform(*padded.T))[: len(xy)]

    def km(self, start: Floats, end: Floats) -> Floats:
        """The geodesic distance between each two points."""
        start, end = self.lonlat(start), self.lonlat(end)
        km = _short_km(start, end)
        far = np.flatnonzero(~(km <= _SHORT_KM))
        far = np.append(far, far[:1])  # never just one, as above
        km[far] = _EARTH.inv(*start[far].T, *end[far].T)[2] / 1000
        return km

    def scale(self, xy: Floats) -> Floats:
        """At each point, the 2 × 2 matrix that turns a small step in the plane into km east and north."""
        lonlat = self.lonlat(xy)
        latitude = np.radians(np.clip(lonlat[:, 1], -89.9, 89.9))
        flattening = 1 - _EARTH.es * np.sin(latitude) ** 2
        per_degree = np.column_stack([np.cos(latitude) / flattening**0.5, (1 - _EARTH.es) / flattening**1.5])
        if self.middle is None:
            degrees = np.stack([(self.lonlat(xy + step) - lonlat + 180) % 360 - 180 for step in np.eye(2)], axis=2)
        else:
            degrees = np.eye(2)
        return np.asarray(_KM_PER_DEGREE * per_degree[:, :, None] * degrees)


def _short_km(start: Floats, end: Floats) -> Floats:
    """The chord through the ellipsoid, bent as on a sphere. Up to `_SHORT_KM` it is within 0.1 mm of the geodesic."""
    with np.errstate(invalid="ignore"):
        latitudes = np.radians([start[:, 1], end[:, 1]])
        sines = np.sin(latitudes)
        normal = _EARTH.a / np.sqrt(1 - _EARTH.es * sines**2)
        radius, height = normal * np.cos(latitudes), normal * sines * (1 - _EARTH.es)
        across = 4 * radius[0] * radius[1] * np.sin(np.radians(end[:, 0] - start[:, 0]) / 2) ** 2
    squared = (radius[1] - radius[0]) ** 2 + (height[1] - height[0]) ** 2 + across
    return np.asarray(np.sqrt(squared) * (1 + squared / (24 * _EARTH.a**2)) / 1000)


def _metres(crs: CRS) -> float:
    return float(crs.axis_info[0].unit_conversion_factor)
