"""Overpasses: places where 3D lines have a vertex in common on the map, but one passes above the other."""

import numpy as np

from spatialforest.core import Bools, Floats, Ints, starts, total_by

_NO_BRIDGE_M = 50  # so far from a height of 0, that 0 stands for a height which is not known


def one_above_another(height: Floats, other: Floats, clearance: float) -> Bools:
    """Whether the two heights are those of a bridge and of what it crosses."""
    gap = np.abs(height - other)
    return np.asarray((gap > clearance) & ((gap < _NO_BRIDGE_M) | (height * other != 0)))


def upper_levels(node: Ints, height: Floats, arms: Ints, clearance: float) -> Ints:
    """For each vertex, how many other ways pass beneath it at its node. `arms` is 1 at the end of a line, and else 2.

    A line that merely ends at another height is no way through, and joins the level beneath it or else the lowest.
    """
    known = np.flatnonzero(np.isfinite(height) & (np.bincount(node)[node] > 1))
    known = known[np.lexsort((height[known], node[known]))]
    new_node = starts(node[known])
    new_level = new_node | one_above_another(height[known], np.roll(height[known], 1), clearance)
    level = np.cumsum(new_level) - 1
    passes = total_by(level, arms[known].astype(float), 0) >= 2
    so_far = np.cumsum(passes)[level]
    before_node = np.maximum.accumulate(np.where(new_node, so_far - passes[level], 0))
    beneath = np.zeros(len(node), dtype=np.intp)
    beneath[known] = np.maximum(so_far - before_node - 1, 0)
    return beneath
