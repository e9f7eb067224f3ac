"""What a lone buyer at one site takes for a volume, and what it pays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spatialforest.core import Floats, given_or, ratio
from spatialforest.models.industry.supply.hauls import Haulier, Home
from spatialforest.models.industry.supply.offers import Offers
from spatialforest.transport import Journeys

PARTS = ("stumpage", "logging", "haul")
_BOUNDLESS = 1_000_000  # assumed: the volume that is costed where none is asked for, and no offer has a limit
_POINTS = 40  # of a curve that is not drawn step by step
_MOST_STEPS = 100


@dataclass(frozen=True)
class Purchase:
    """One item an offer in reach. The costs are for a unit: those of an untouched offer, at its own price."""

    volume: float  # that was wanted
    taken: Floats
    stumpage: Floats
    logging: Floats
    haul: Floats

    @property
    def cost(self) -> Floats:
        """At the gate."""
        return self.stumpage + self.logging + self.haul

    def mean(self, values: Floats) -> float:
        """Over what is taken."""
        used = self.taken > 0
        return float(ratio(self.taken[used] @ values[used], self.taken.sum()))

    def most(self, values: Floats) -> float:
        """Over what is taken."""
        return float(np.fmax.reduce(values[self.taken > 0], initial=np.nan))

    @property
    def shortfall(self) -> float:
        """What cannot be had."""
        short = self.volume - float(self.taken.sum())
        return short if short > 1e-6 * self.volume else 0.0

    def costs(self) -> dict[str, float]:
        """As the tables `curve` and `sites` have them."""
        means = {name: self.mean(getattr(self, name)) for name in PARTS}
        return {"marginal_cost": self.most(self.cost), "mean_cost": self.mean(self.cost), **means}


@dataclass(frozen=True)
class InReach:
    """The offers that one site can take."""

    offers: Offers
    journeys: Journeys  # of each offer
    haulier: Haulier
    home: Home

    @classmethod
    def of(cls, offers: Offers, journeys: Journeys, haulier: Haulier, home: Home) -> Self:
        """`journeys` are by forest unit."""
        offers = offers[~np.isnan(journeys.km[offers.unit])]
        return cls(offers, Journeys(*(each[offers.unit] for each in vars(journeys).values())), haulier, home)

    def at_home(self, volume: float) -> Self:
        """The same, where the haul from the site's own unit is no longer than the cost engine takes it to be."""
        own = np.flatnonzero(self.offers.unit == self.home.unit)
        km, hours = self.journeys.km.copy(), self.journeys.hours.copy()
        costed = np.maximum(self.haulier.catchment_km(self.offers.unit[own], volume), self.home.km)
        hours[own] *= np.minimum(ratio(costed, km[own], 1.0), 1)
        km[own] = np.minimum(km[own], costed)
        return replace(self, journeys=replace(self.journeys, km=km, hours=hours))

    def at_least(self, roadside: Floats) -> Self:
        """The same, where no source sells for less than its price in `roadside`."""
        offers = self.offers
        return replace(self, offers=replace(offers, floor=given_or(roadside[offers.source] - offers.logging, -np.inf)))

    @cached_property
    def available(self) -> float:
        """NaN if some offer has no limit."""
        total = float(self.offers.available.sum())
        return total if total < np.inf else np.nan

    @property
    def whole(self) -> float:
        """The volume at which the whole curve ends."""
        amounts = self.offers.available
        return float(amounts[amounts < np.inf].sum() + _BOUNDLESS * np.isnan(self.available))

    def buy(self, volume: float) -> Purchase:
        """The cheapest wood first, and of equally dear wood the nearest."""
        offers, logging, haul = self.offers, self.offers.logging, self.journeys.cost
        if not len(haul):
            return Purchase(volume, haul, haul, haul, haul)
        if self.haulier.engine_logs:
            km = np.where(offers.unit == self.home.unit, self.home.km, self.journeys.km)
            logging, by_engine = self.haulier.by_engine(offers.unit, km, volume)
            haul = given_or(haul, by_engine)
        taken = offers.cheapest_first(logging + haul, np.array([volume]), tie=self.journeys.km)
        return Purchase(volume, taken, offers.stumpage(np.where(taken > 0, taken, offers.available)), logging, haul)

    def curve_volumes(self, volume: float | None, most: int | None) -> tuple[Floats, bool]:
        """At most so many volumes for the curve, and whether the cost is level between them.

        It ends at twice the `volume`, or with all the wood.
        """
        offers = self.offers
        end = min(2 * volume, float(offers.limit.sum())) if volume else self.whole
        if not end > 0:
            return np.empty(0), False
        edges = np.linspace(0, end, (most or _POINTS) + 1)[1:]
        stepped = not offers.curved
        if stepped:
            cost = self.buy(end).cost.round(9)
            order = np.argsort(cost, kind="stable")
            steps = np.cumsum(offers.limit[order])[np.diff(cost[order], append=np.inf) > 0]
            steps = np.append(steps[steps < end * (1 - 1e-9)], end)
            stepped = len(steps) <= (most or _MOST_STEPS)
            edges = steps if stepped else edges
        if volume and volume < end:
            edges = np.sort(np.append(edges[~np.isclose(edges, volume, rtol=1e-9, atol=0)], volume))
        return edges, stepped and not self.haulier.engine_logs
