"""One year as a programme: activities with rising marginal costs, under rows `matrix · x ≥ floor`."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from spatialforest.arrays import Floats, Ints


@dataclass(frozen=True)
class Curves:
    """The marginal cost of each activity is `cost · (x / anchor) ** power`. Demand's is negative: a gain."""

    cost: Floats
    anchor: Floats
    power: Floats  # 0 for a level curve

    def at(self, level: Floats) -> Floats:
        """The marginal costs."""
        with np.errstate(divide="ignore", over="ignore"):
            return self.cost * (level / self.anchor) ** self.power

    def level_at(self, margin: Floats) -> Floats:
        """The levels at which curves that are not level have these marginal costs."""
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return self.anchor * np.maximum(margin / self.cost, 0) ** (1 / self.power)


@dataclass(frozen=True)
class Economy:
    """The first rows are the markets, whose duals are prices. The rest are the planned regions' limits."""

    curves: Curves
    lower: Floats
    upper: Floats
    tariff: Floats  # a share of the dual of the row `origin`
    origin: Ints
    matrix: csc_array
    floor: Floats
    markets: int

    def margins(self, duals: Floats) -> Floats:
        """What a unit of each activity earns at these prices, before its own cost."""
        return np.asarray(self.matrix.T @ duals - self.tariff * duals[self.origin])
