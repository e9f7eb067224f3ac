"""A spatial index of straight segments: the nearest points on them, and where they cross."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from spatialforest.core import Bools, Floats, Ints, least_by, ratio
from spatialforest.transport.boxes import Boxes
from spatialforest.transport.plane import Plane, Shapes

_SLACK = 1.25  # a search box is this much wider than the scale at its centre asks, since scale varies across it
_MM = 1e-6  # km
_SHORT_KM = 1


@dataclass(frozen=True)
class Hits:
    """Places on segments that were found for some points.

    A `position` is the number of a segment's first vertex, plus the share of the way to the next.
    """

    point: Ints
    segment: Ints  # the number of its first vertex
    position: Floats
    km: Floats

    def __getitem__(self, chosen: Ints | Bools) -> Self:
        return type(self)(self.point[chosen], self.segment[chosen], self.position[chosen], self.km[chosen])

    def __add__(self, other: Self) -> Self:
        return type(self)(*(np.concatenate([getattr(self, name), values]) for name, values in vars(other).items()))

    def renumbered(self, points: Ints) -> Self:
        """The same hits, for a search that was made for `points` of a longer list."""
        return type(self)(points[self.point], self.segment, self.position, self.km)

    def nearest(self, group: Ints | None = None) -> Self:
        """Each point's nearest hit, or its nearest in each `group`."""
        key = self.point if group is None else self.point * (group.max(initial=0) + 1) + group
        return self[least_by(key, self.km)]

    def tied(self, group: Ints | None = None) -> Self:
        """As `nearest`, but with every place that is as near. Lines may lie on top of one another."""
        key = self.point if group is None else self.point * (group.max(initial=0) + 1) + group
        best = least_by(key, self.km)
        tied = self[self.km <= self.km[best][np.searchsorted(key[best], key)] + _MM]
        return tied[np.unique(np.column_stack([tied.point, tied.position]), axis=0, return_index=True)[1]]


class Segments:
    """The segments that run from vertices `first` of `xy` to the next vertex."""

    def __init__(self, plane: Plane, xy: Floats, first: Ints) -> None:
        self.plane, self.first = plane, first
        self.start = xy.take(first, axis=0)
        self.step = xy.take(first + 1, axis=0) - self.start
        if plane.middle is not None:  # one that crosses the seam goes the short way round
            self.step[:, 0] -= 360 * np.round(self.step[:, 0] / 360)

    @property
    def corners(self) -> tuple[Floats, Floats]:
        """The low and the high corner of each segment's box."""
        return self.start + np.minimum(self.step, 0), self.start + np.maximum(self.step, 0)

    @cached_property
    def _boxes(self) -> Boxes:
        return Boxes(*self.corners)

    def lines(self, segment: Ints) -> Shapes:
        """Some segments of this index as shapes."""
        start = self.start[segment]
        return np.asarray(shapely.linestrings(np.stack([start, start + self.step[segment]], axis=1)))

    def meeting(self, areas: Shapes, centres: Floats, km: Floats) -> tuple[Ints, Ints, Shapes]:
        """Each pair of an area and a segment that meet, and that segment as a line.

        A segment that is more than `km` from the area's centre may be left out.
        """
        (low, high), bounded = np.hsplit(shapely.bounds(areas), 2), np.isfinite(km)
        half = (km[bounded, None] + _MM) * self._per_km(centres[bounded])
        low[bounded] = np.fmax(low[bounded], centres[bounded] - half)
        high[bounded] = np.fmin(high[bounded], centres[bounded] + half)
        area, segment = self._boxes.overlapping(low, high)
        lines = self.lines(segment)
        met = shapely.intersects(areas[area], lines)
        return area[met], segment[met], lines[met]

    def within(self, points: Floats, km: Floats | float, but: Callable[[Ints, Ints], Bools] | None = None) -> Hits:
        """For each point, the nearest place on every segment that is within `km`.

        `but` says which pairs of a point and a segment's first vertex are not worth measuring.
        """
        placed = np.flatnonzero(np.isfinite(points).all(axis=1))
        xy, limit = points[placed], np.broadcast_to(km, len(points))[placed] + _MM
        half = limit[:, None] * self._per_km(xy)
        point, segment = self._boxes.overlapping(xy - half, xy + half)
        if but is not None:
            wanted = ~but(placed[point], self.first[segment])
            point, segment = point[wanted], segment[wanted]
        hits = self.closest(xy, point, segment)
        return hits[hits.km <= limit[point]].renumbered(placed)

    def nearest(self, points: Floats, km: float = np.inf) -> Hits:
        """For each point, the nearest places on any segment, if those are within `km`."""
        if km <= _SHORT_KM or not len(self.first):  # so few segments are in reach that it is quicker to try them all
            return self.within(points, min(km, _SHORT_KM)).tied()
        placed = np.flatnonzero(np.isfinite(points).all(axis=1))
        xy = points[placed]
        bound = self.closest(xy, np.arange(len(xy)), self._boxes.near(xy))
        return (self.within(xy, np.minimum(bound.km, km)) + bound[bound.km <= km]).tied().renumbered(placed)

    def crossings(self, other: "Segments") -> tuple[Floats, Floats]:
        """The positions, on these segments and on `other`, at which the two cross or touch."""
        theirs, ours = self._boxes.overlapping(*other.corners)
        apart = other.start[theirs] - self.start[ours]
        turn = _cross(self.step[ours], other.step[theirs])
        along_ours, along_theirs = (
            ratio(_cross(apart, step) * np.sign(turn), np.abs(turn)) for step in (other.step[theirs], self.step[ours])
        )
        met = (np.abs(along_ours - 0.5) <= 0.5 + 1e-9) & (np.abs(along_theirs - 0.5) <= 0.5 + 1e-9)
        return (self.first[ours] + _tidy(along_ours))[met], (other.first[theirs] + _tidy(along_theirs))[met]

    def closest(self, xy: Floats, point: Ints, segment: Ints) -> Hits:
        """For each pair of a `point` of `xy` and a `segment` of this index, the nearest place on that segment."""
        scale = self.plane.scale(xy[point])
        step = np.einsum("nij,nj->ni", scale, self.step[segment])
        offset = np.einsum("nij,nj->ni", scale, xy[point] - self.start[segment])
        along = _tidy(ratio((offset * step).sum(axis=1), (step * step).sum(axis=1), 0.0))
        km = self.plane.km(xy[point], self.start[segment] + along[:, None] * self.step[segment])
        return Hits(point, self.first[segment], self.first[segment] + along, km)

    def _per_km(self, xy: Floats) -> Floats:
        """How far, along each axis of the plane, to look for what lies within a km of each point."""
        (a, b), (c, d) = self.plane.scale(xy).transpose(1, 2, 0)
        return np.asarray(_SLACK * np.column_stack([np.hypot(b, d), np.hypot(a, c)]) / np.abs(a * d - b * c)[:, None])


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _tidy(along: Floats) -> Floats:
    """A share of a segment, put exactly on a vertex where only rounding keeps it off."""
    return np.where(along < 1e-9, 0.0, np.where(along > 1 - 1e-9, 1.0, along))
