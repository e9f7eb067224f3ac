"""One year as a programme: activities with rising marginal costs, under rows `matrix · x ≥ floor`."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from spatialforest.core import Bools, Floats, Ints
from spatialforest.markets.curves import Curves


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
    exact: Bools | bool = False  # the rows that must meet their floor exactly, whose duals may be below 0
    speck: float = 0.0  # a row with less turnover is judged as if it had this much
    level_cost: Floats | float = 0.0  # what a unit of each activity costs besides its curve

    def margins(self, duals: Floats) -> Floats:
        """What a unit of each activity earns at these prices, before its own cost."""
        return np.asarray(self.matrix.T @ duals - self.tariff * duals[self.origin] - self.level_cost)
