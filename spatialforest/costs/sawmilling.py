"""The cost of sawing (Obersteiner 1998, eq. 3.10 and 3.11)."""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Floats
from spatialforest.costs.settings import Costs, Sawmilling


@dataclass(frozen=True)
class Sawing:
    """What a m³ of lumber takes besides its logs, before tax and overhead."""

    workers: Floats
    labour: Floats
    capital: Floats
    materials: Floats

    @property
    def cost(self) -> Floats:
        """The three together."""
        return self.labour + self.capital + self.materials


def plant_price(capacity: Floats, sawmilling: Sawmilling, costs: Costs) -> Floats:
    """The price of a m³ a year of capacity, in a mill of that size."""
    return sawmilling.plant_price * costs.price_index * (capacity / sawmilling.plant_size) ** sawmilling.plant_power


def sawing_costs(capacity: Floats, sawmilling: Sawmilling, costs: Costs) -> Sawing:
    """Unit costs, which follow from a mill's capacity and not from its output."""
    thousands = np.maximum(capacity, sawmilling.worker_min_size) / 1000
    workers = 1 / (sawmilling.worker_intercept + sawmilling.worker_slope * np.log(thousands))
    labour = workers * costs.worker
    capital = plant_price(capacity, sawmilling, costs) * sawmilling.plant_repair / sawmilling.plant_life
    return Sawing(workers, labour, capital, (labour + capital) * sawmilling.materials)
