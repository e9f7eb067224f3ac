"""Grids over shapes, in the shapes' own plane."""

import numpy as np
import shapely

from spatialforest.core import Floats, Ints, StudyError, spans
from spatialforest.transport import Plane, Shapes

_ALLOWANCE = 0.02  # a shape that is wider than a cell by this share of one is not cut for it
_SPARSE = 20  # a grid may have this many times more squares than may be kept, since most of a box may be empty


def squares_over(plane: Plane, bounds: Floats, km: float, most: int, too_many: str) -> tuple[Shapes, Ints]:
    """Each of the boxes `bounds`, in equal rectangles whose sides are at most `km`. And the box that each is of."""
    low, high = bounds[:, :2], bounds[:, 2:]
    sides = (high - low) * np.linalg.norm(plane.scale((low + high) / 2), axis=1)
    counts = np.ceil(sides / km - _ALLOWANCE).clip(1)
    if counts.prod(axis=1).sum() > _SPARSE * most:
        raise StudyError(too_many)
    columns, rows = counts.astype(np.intp).T
    nth, box = spans(np.zeros_like(rows), columns * rows)
    step, place = ((high - low) / counts)[box], np.column_stack([nth % columns[box], nth // columns[box]])
    return shapely.box(*(low[box] + step * place).T, *(low[box] + step * (place + 1)).T), box


def areas_km2(plane: Plane, shapes: Shapes) -> Floats:
    """By the plane's scale at the middle of each."""
    bounds = np.nan_to_num(shapely.bounds(shapes))
    return np.asarray(shapely.area(shapes) * np.abs(np.linalg.det(plane.scale((bounds[:, :2] + bounds[:, 2:]) / 2))))
