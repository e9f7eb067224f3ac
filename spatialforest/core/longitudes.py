"""Longitudes of a study that may cross the 180th meridian."""

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from spatialforest.core.arrays import Floats

LONLAT = CRS.from_epsg(4326)


def middle_longitude(longitudes: Floats) -> float:
    """The meridian opposite the widest stretch of the globe that holds none of `longitudes`."""
    degrees = np.flatnonzero(np.bincount(np.floor(longitudes[np.isfinite(longitudes)]).astype(np.intp) % 360))
    if not len(degrees):
        return 0.0
    gaps = np.diff(degrees, append=degrees[0] + 360)
    return float((degrees[gaps.argmax()] + gaps.max() / 2 + 0.5) % 360 - 180)


def wrapped(shapes: NDArray[np.object_], middle: float) -> NDArray[np.object_]:
    """`shapes`, with their longitudes within 180° of `middle`."""
    if not (np.abs(shapely.bounds(shapes)[:, ::2] - middle) >= 180).any():
        return shapes
    return np.asarray(shapely.transform(shapes, lambda xy: xy - [360, 0] * np.floor((xy[:, :1] - middle) / 360 + 0.5)))
