"""A spatial index of very many small boxes."""

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from spatialforest.core import Floats, Ints, spans

_BUNDLE = 8  # GEOS takes two seconds to make and index a million shapes, so it gets one for so many neighbours
_BATCH = 2000  # boxes that are asked about at once, so that their pairs stay in the processor's cache


class Boxes:
    """The boxes between the corners `low` and `high`."""

    def __init__(self, low: Floats, high: Floats) -> None:
        middle = (low + high) / 2
        self._order = _neighbourly(middle)
        low, high = low.take(self._order, axis=0), high.take(self._order, axis=0)
        self._low, self._high = np.ascontiguousarray(low.T), np.ascontiguousarray(high.T)  # by axis
        first = np.arange(0, len(low), _BUNDLE)
        self._samples = middle[self._order[first]]
        corners = np.minimum.reduceat(low, first), np.maximum.reduceat(high, first)
        self._tree = shapely.STRtree(shapely.box(*np.hstack(corners).T))

    def overlapping(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Each pair of a given box and one of ours that touch."""
        starts = range(0, len(low), _BATCH) or [0]
        found = [self._overlapping(low[start : start + _BATCH], high[start : start + _BATCH]) for start in starts]
        given = np.concatenate([start + given for start, (given, _) in zip(starts, found, strict=True)])
        return given, np.concatenate([own for _, own in found])

    def _overlapping(self, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        given, bundle = self._tree.query(shapely.box(*low.T, *high.T))
        own, pair = spans(bundle * _BUNDLE, np.minimum(_BUNDLE, len(self._order) - bundle * _BUNDLE))
        given = given[pair]
        for axis in (0, 1):
            touch = (self._low[axis][own] <= high[:, axis][given]) & (self._high[axis][own] >= low[:, axis][given])
            given, own = given[touch], own[touch]
        return given, self._order[own]

    def near(self, points: Floats) -> Ints:
        """For each point, a box that has few others nearer."""
        return np.asarray(self._order[self._sampled.query(points)[1] * _BUNDLE])

    @cached_property
    def _sampled(self) -> KDTree:
        return KDTree(self._samples, balanced_tree=False)


def _neighbourly(points: Floats) -> Ints:
    """An order in which each bundle of points lies close together: strip by strip, and along each strip."""
    order = np.argsort(points[:, 0])
    per_strip = _BUNDLE * int(np.sqrt(len(points) / _BUNDLE) + 1)
    for start in range(0, len(order), per_strip):
        strip = order[start : start + per_strip]
        strip[:] = strip[np.argsort(points[strip, 1])]
    return order
