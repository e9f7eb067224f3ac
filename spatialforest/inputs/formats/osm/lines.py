"""Lines that meet only where OpenStreetMap's ways do.

The network joins lines at vertices with equal coordinates. So what must stay apart is moved apart here, by a
millimetre or less, and stays apart in every copy of the layer.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from spatialforest.core import Bools, Floats, Ints, starts

_CUT_BACK = 1e-8  # degrees, a tenth of the grid that nodes lie on
_TWIN_STEP = np.array([1e-10, np.pi * 1e-10])  # degrees, at a slope that leads to no other point of the grid


@dataclass(frozen=True)
class Vertices:
    """The nodes of all links, one link after another."""

    link: Ints
    node: NDArray[np.int64]
    xy: Floats  # NaN for a node that is not in the file


def lines_of(vertices: Vertices, is_road: Bools, barriers: Collection[int]) -> tuple[NDArray[np.object_], Ints]:
    """The lines, and the link of each. A link is broken at a node that is absent, and a road at a barrier too."""
    kept = starts(vertices.link) | starts(vertices.node)
    link, node, xy = vertices.link[kept], vertices.node[kept], vertices.xy[kept]
    present = ~np.isnan(xy[:, 0])
    xy[present] = _twins_apart(node[present], xy[present])
    barred = is_road[link] & np.isin(node, list(barriers))

    first = np.flatnonzero((link[:-1] == link[1:]) & present[:-1] & present[1:])  # of each segment
    opens = barred[first] | (np.diff(first, prepend=-2) > 1)
    # A line is the start of its first segment, and then the end of each.
    wanted = np.column_stack([opens, np.ones(len(first), dtype=bool)]).ravel()
    vertex, neighbour = ((first[:, None] + ends).ravel()[wanted] for ends in ([0, 1], [1, 0]))
    points, short = xy[vertex], np.flatnonzero(barred[vertex])
    step = xy[neighbour[short]] - points[short]
    points[short] += step * np.minimum(_CUT_BACK / np.hypot(*step.T), 0.25)[:, None]
    line = np.repeat(np.cumsum(opens) - 1, 2)[wanted]
    return np.asarray(shapely.linestrings(points, indices=line) if len(line) else [], dtype=object), link[first[opens]]


def _twins_apart(node: NDArray[np.int64], xy: Floats) -> Floats:
    """Of several nodes at one place, that with the lowest id stays, and each other takes one more step aside."""
    _, first, which = np.unique(node, return_index=True, return_inverse=True)
    place = pd.factorize(xy[first].view(complex).ravel())[0]
    steps = pd.Series(place).groupby(place).cumcount().to_numpy()[which]
    return np.asarray(xy - np.copysign(steps[:, None] * _TWIN_STEP, xy))  # towards 0, to stay on the globe
