"""What a solver is given, and what it gives back. Neither side knows of maps or of the cost engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from spatialforest.core import Bools, Floats, Ints


@dataclass(frozen=True)
class Sellers:
    """One item a mill."""

    capacity: Floats
    cost: Floats  # of a m³, without its logs
    logs_per_m3: Floats
    fixed_cost: Floats


@dataclass(frozen=True)
class Buyers:
    """One item a market. A missing demand or quota is infinite."""

    demand: Floats
    quota: Floats
    price: Floats
    tariff: Floats
    duty: Floats

    @property
    def limit(self) -> Floats:
        """The most that may be sold there."""
        return np.minimum(self.demand, self.quota)

    def net(self, paid: Floats) -> Floats:
        """What a seller keeps of the price that a buyer pays."""
        return paid / (1 + self.tariff) - self.duty

    def gross(self, kept: Floats) -> Floats:
        """What a buyer must pay for the seller to keep so much."""
        return (kept + self.duty) * (1 + self.tariff)


@dataclass(frozen=True)
class Wood:
    """One item for each forest unit that a mill may cut in, but for `allowable_cut`, which has one a unit."""

    forest: Ints
    mill: Ints
    cost: Floats  # what a m³ of logs adds to the mill's costs
    km: Floats  # decides between equal costs
    allowable_cut: Floats


@dataclass(frozen=True)
class Problem:
    """One year's trade in one product."""

    sellers: Sellers
    buyers: Buyers
    wood: Wood
    freight: Floats  # mills × markets; NaN where there is no route
    candidates: Bools | None = None  # the mills of which at most `max_new` may run

    def marginal_cost(self, wood_rent: Floats | float = 0.0) -> Floats:
        """Each mill's cost with logs from its cheapest unit, at a rent on each unit. Infinite where it has no wood."""
        wood = self.wood
        rent = np.where(wood.allowable_cut > 0, wood_rent, np.inf)
        logs = np.full(len(self.sellers.capacity), np.inf)
        np.minimum.at(logs, wood.mill, wood.cost + rent[wood.forest])
        return np.asarray(self.sellers.cost + self.sellers.logs_per_m3 * logs)

    def surplus(self, volume: Floats, logs: Floats) -> float:
        """What buyers would pay at most, less tariffs, costs, freight and the fixed costs of the mills that saw."""
        output = volume.sum(axis=1)
        earned = self.buyers.net(self.buyers.price) @ volume.sum(axis=0) - np.nansum(volume * self.freight)
        spent = self.sellers.cost @ output + self.wood.cost @ logs + self.sellers.fixed_cost @ (output > 0)
        return float(earned - spent)


@dataclass(frozen=True)
class Contracts:
    """One item for each sale in each round of an auction."""

    round: Ints
    mill: Ints
    market: Ints
    volume: Floats
    price: Floats

    @classmethod
    def joined(cls, rounds: Sequence[tuple[Ints, Ints, Ints, Floats, Floats]]) -> Self:
        """The contracts of several rounds, or of none."""
        none = (*np.empty((3, 0), dtype=np.intp), *np.empty((2, 0)))
        return cls(*(np.concatenate(column) for column in zip(none, *rounds, strict=True)))


@dataclass(frozen=True)
class Allocation:
    """A solver's answer."""

    volume: Floats  # mills × markets
    price: Floats  # mills × markets: the mean that buyers paid
    logs: Floats  # for each item of `Wood`
    market_price: Floats
    mill_rent: Floats
    wood_rent: Floats  # by forest unit, in the terms of `Wood.cost`
    quota_rent: Floats
    warnings: tuple[str, ...] = ()
    contracts: Contracts | None = None
    gap: float = np.nan  # the most by which another choice of mills could raise the surplus
