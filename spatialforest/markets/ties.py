"""A linear programme of flows, and the one answer among its equal optima that does not hang on the solver's path.

Freight adds up along shared lines, so very many allocations cost exactly the same. A solver gives whichever it meets,
and the least change of input makes it meet another.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from spatialforest.core import TIE, Bools, Floats, Ints, Programme, Solution, least_squares, starts

WHOLE_UP_TO = 2000  # columns; a bigger programme starts from each site's best few, and adds pairs until none pays
EQUAL = 1e-6  # gains that differ by less are the same. Rounding, and HiGHS's own tolerance, stay well below it
_FULL = 1e-9  # the share of a limit that only rounding leaves unused
_FEW = 4
_FAR = 1e6  # beside a step of 1


@dataclass(frozen=True)
class Flows:
    """Maximise `gain · x` over `x ≥ 0`, with `lower ≤ matrix · x ≤ upper`. A row is a limit, or else an equation."""

    gain: Floats
    matrix: sparse.csc_array
    lower: Floats
    upper: Floats
    ends: Ints  # in two rows: the rows of `matrix` that stand for each column's seller and buyer

    def solve(self, promise: Floats, first: Ints | None = None) -> Solution:
        """Any optimum. A big programme starts from the `first` columns, or from those of most `promise`."""
        programme, everything = Programme(self.lower, self.upper), np.arange(len(self.gain))
        new = everything
        if len(everything) > WHOLE_UP_TO:
            new = self._best_few(everything, promise) if first is None else first
        present = np.empty(0, dtype=np.intp)
        while True:
            programme.add_columns(self.gain[new], self.matrix[:, new])
            present = np.concatenate([present, new])
            solution = programme.solve()
            reduced = self.gain - self.matrix.T @ solution.duals
            reduced[present] = 0
            new = self._best_few(np.flatnonzero(reduced > TIE), reduced)
            if not len(new):
                values = np.zeros(len(everything))
                values[present] = solution.values
                return replace(solution, values=np.where(values > TIE, values, 0.0))

    def _best_few(self, among: Ints, worth: Floats) -> Ints:
        """Those of `among` that are one of the best few of their seller or of their buyer."""
        among = among[np.argsort(-worth[among], kind="stable")]
        chosen = []
        for site in self.ends:
            small = site[among].astype(np.min_scalar_type(len(self.upper)))  # which NumPy sorts by radix
            ranked = among[np.argsort(small, kind="stable")]
            place = np.arange(len(ranked))
            chosen.append(ranked[place - np.maximum.accumulate(place * starts(site[ranked])) < _FEW])
        return np.union1d(*chosen)

    def full(self, values: Floats) -> Bools:
        """Which rows have no room left."""
        return np.asarray((self.matrix @ values >= self.upper * (1 - _FULL) - TIE) | (self.lower == self.upper))

    def optima(self, solution: Solution) -> tuple[Self, Ints]:
        """The programme whose every point is as good as `solution`, and which of our columns it has.

        At each such point, a column that would lose stays unused, and a row that has a price stays full.
        """
        kept = np.flatnonzero((solution.values > 0) | (self.gain - self.matrix.T @ solution.duals > -EQUAL))
        used = self.matrix @ solution.values
        held = (np.abs(solution.duals) > EQUAL) | (self.lower == self.upper)
        level = np.where(self.full(solution.values), self.upper, used)
        limits = np.where(held, level, -np.inf), np.where(held, level, self.upper)
        return type(self)(self.gain[kept], self.matrix[:, kept], *limits, self.ends[:, kept]), kept

    def is_only(self, vertex: Floats) -> bool:
        """Whether a programme of optima has no other point than this, which the simplex method has found."""
        return bool(vertex.all() and not (self.full(vertex) & (self.lower < self.upper) & (self.upper > 0)).any())


def evenest(flows: Flows, solution: Solution, km: Floats) -> Floats:
    """Of the optima, those that haul the fewest `km`, and of those the one with the least sum of squares.

    There is only one such point. It spreads a volume evenly over equal choices, and moves little when the limits do.
    """
    optima, kept = flows.optima(solution)
    vertex = solution.values[kept]
    if not optima.is_only(vertex) and km[kept].any():
        hauling = replace(optima, gain=-km[kept])
        shortest = hauling.solve(hauling.gain, np.flatnonzero(vertex))
        optima, still = hauling.optima(shortest)
        kept, vertex = kept[still], shortest.values[still]
    values = np.zeros(len(flows.gain))
    values[kept] = (
        vertex if optima.is_only(vertex) else least_squares(optima.matrix, optima.lower, optima.upper, vertex)
    )
    return values


def least_duals(flows: Flows, solution: Solution, weights: Floats) -> Floats:
    """Of the duals that fit the optimum, those whose sum by `weights` is least.

    They are the duals of the programme whose full limits are moved by a small step in the direction of `weights`. So
    that a step of 1 is small, the flows that are in use are first made very large, and the other limits very wide.
    """
    in_use, full = solution.values > 0, flows.full(solution.values)
    touched = abs(flows.matrix) @ in_use.astype(float) > 0
    if (full & touched).sum() == in_use.sum():  # as many equations as unknowns
        return solution.duals
    level = flows.matrix @ (in_use * _FAR) + np.where(full, weights * touched, _FAR)
    stepped = replace(flows, lower=np.where(flows.lower == flows.upper, level, -np.inf), upper=level)
    return np.asarray(stepped.solve(flows.gain, np.flatnonzero(in_use)).duals * full)
