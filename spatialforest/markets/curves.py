"""Supply, demand and cost curves of constant elasticity."""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Floats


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
