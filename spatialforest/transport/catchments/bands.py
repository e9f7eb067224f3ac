"""The land within so many hours or km of a site. Each place goes straight to its nearest line, and on from there."""

from collections.abc import Sequence
from itertools import pairwise
from typing import cast

import numpy as np
import shapely

from spatialforest.core import Floats, Ints, least_by
from spatialforest.transport.catchments.inbound import Arrivals
from spatialforest.transport.plane import Plane, Shapes

PIXELS = 400  # across the map on which the bands are drawn


def band_shapes(
    plane: Plane, arrivals: Arrivals, ends: Sequence[float], speed: float | None, most_km: float, most_off_km: float
) -> Shapes:
    """One area, in the plane, for each band up to one of `ends`.

    These are in hours if there is a `speed` off the lines, and else in km. No band holds a place whose haul is longer
    than `most_km`, or that is further from a line than `most_off_km`.
    """
    from contourpy import FillType, contour_generator
    from scipy.ndimage import distance_transform_edt

    near = arrivals.points.km <= most_km
    xy, km = arrivals.xy[near], arrivals.points.km[near]
    along = arrivals.points.hours[near] if speed else km
    if not len(xy):
        return np.full(len(ends), None)
    centre = xy[along.argmin()]
    to_km = plane.scale(centre[None])[0]
    spots, per_km = (xy - centre) @ to_km.T, 1 / speed if speed else 1
    room = np.minimum(np.minimum(most_km - km, (ends[-1] - along) / per_km), most_off_km).clip(0)[:, None]
    inner = along <= ends[-1]
    inner[along.argmin()] = True
    low, high = (spots - room)[inner].min(axis=0), (spots + room)[inner].max(axis=0)
    pixel = max((high - low).max(), 1e-3) / PIXELS
    low, shape = low - 2 * pixel, tuple(np.ceil((high - low) / pixel).astype(int) + 5)

    cell = np.round((spots - low) / pixel).astype(np.intp)
    inside = np.flatnonzero(((cell >= 0) & (cell < shape)).all(axis=1))
    flat = np.ravel_multi_index(tuple(cell[inside].T), shape)
    first = least_by(flat, along[inside])
    spot = np.full(shape, -1)
    spot.ravel()[flat[first]] = inside[first]
    nearest = spot[tuple(distance_transform_edt(spot < 0, return_distances=False, return_indices=True))]
    x, y = np.meshgrid(*(low[axis] + pixel * np.arange(shape[axis]) for axis in (0, 1)), indexing="ij")
    off = np.hypot(x - spots[nearest, 0], y - spots[nearest, 1])

    def within(end: float) -> shapely.Geometry:
        beyond = np.fmax.reduce([(along[nearest] - end) / per_km + off, km[nearest] + off - most_km, off - most_off_km])
        filled = contour_generator(x, y, beyond, fill_type=FillType.OuterOffset).filled(-np.inf, 0)
        points, offsets = cast("tuple[list[Floats], list[Ints]]", filled)
        rings = (np.split(own, starts[1:-1]) for own, starts in zip(points, offsets, strict=True))
        area = shapely.MultiPolygon([(outer, holes) for outer, *holes in rings])
        return shapely.make_valid(shapely.simplify(area, pixel / 3), method="structure", keep_collapsed=False)

    areas = [shapely.Polygon(), *map(within, ends)]
    bands = np.array([shapely.difference(outer, inner) for inner, outer in pairwise(areas)])
    to_plane: Floats = np.linalg.inv(to_km).T.astype(float)
    placed = shapely.make_valid(shapely.transform(bands, lambda km: km @ to_plane + centre), method="structure")
    return np.where(shapely.area(placed) > 0, placed, np.array(None))
