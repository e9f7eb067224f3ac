"""What the forests offer of one product, and the cheapest way for a lone buyer to take a volume of it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Floats, Ints, floats, total_by
from spatialforest.markets import Curves, Problem
from spatialforest.models.industry.products import Web

_HALVINGS = 60
_SPECK = 1e-9  # of a volume: less than this is rounding, and must not set the marginal cost


@dataclass(frozen=True)
class Offers:
    """One item an offer."""

    unit: Ints
    source: Ints
    curves: Curves
    shift: Floats  # on top of its curve
    floor: Floats  # no stumpage is lower
    logging: Floats
    limit: Floats  # at any stumpage. The unit's allowable cut is in it
    available: Floats  # at its own price

    @classmethod
    def of(cls, problem: Problem, web: Web, product: str) -> Self:
        """Timber that follows another product is offered as if all that is available of that one were cut."""
        timber, count, none = problem.timber, len(web.is_timber), np.zeros(len(problem.timber.source))
        curves, cap = timber.stumpage, timber.allowable_cut[problem.forest] / timber.wood
        limit = np.minimum(timber.limit, cap)
        available = np.where(curves.power > 0, np.minimum(curves.anchor, limit), limit)
        led = np.append(total_by(timber.source, available, count), 0)[timber.follows]
        limit = np.minimum(
            limit, np.where(timber.follows >= 0, np.where(timber.ratio > 0, led, 0) * timber.ratio, np.inf)
        )
        offers = cls(
            problem.forest, timber.source, curves, timber.shift + none, none - np.inf, timber.felling, limit, available
        )
        own = np.flatnonzero((web.offers["product"] == product).to_numpy() & (limit > 0))
        offers, cap = offers[own], cap[own]
        limit = offers.limit.copy()
        # The offers of one unit share its allowable cut, the cheapest first.
        if (shared := (np.bincount(offers.unit)[offers.unit] > 1) & (cap < np.inf)).any():
            first, group = np.unique(offers.unit[shared], return_index=True, return_inverse=True)[1:]
            limit[shared] = offers[shared].cheapest_first(offers.logging[shared], cap[shared][first], group)
        return replace(offers, limit=limit, available=np.minimum(offers.available, limit))[limit > 0]

    def __getitem__(self, chosen: Bools | Ints) -> Self:
        return type(self)(**{name: each[chosen] for name, each in vars(self).items()})

    @property
    def curved(self) -> bool:
        """Whether any stumpage rises with the cut."""
        return bool((self.curves.power > 0).any())

    def stumpage(self, taken: Floats) -> Floats:
        """What each owner asks for the last unit of so much."""
        return np.maximum(self.curves.at(taken) + self.shift, self.floor)

    def cheapest_first(
        self, more: Floats, wanted: Floats, group: Ints | None = None, tie: Floats | None = None
    ) -> Floats:
        """What is taken of each offer, where each costs `more` than its stumpage and each group takes what is `wanted`.

        Of equally dear wood, that with the lower `tie` goes first.
        """
        group = np.zeros(len(more), dtype=np.intp) if group is None else group
        limit, count = np.minimum(self.limit, wanted[group]), len(wanted)
        first, least, most = self.stumpage(0 * limit) + more, 0 * limit, limit

        def offered_at(price: Floats) -> Floats:
            net = price[group] - more
            amount = np.where(self.curves.power > 0, self.curves.level_at(net - self.shift), np.inf)
            return np.where(price[group] >= first, np.minimum(amount, limit), 0)

        if self.curved:  # by halving. A steep curve's last unit may cost anything, so the scale is logarithmic
            low = np.full(count, np.arcsinh(first.min() - 1))
            high = np.full(count, np.arcsinh(min((self.stumpage(limit) + more).max(), 1e100)) + 1)
            for _ in range(_HALVINGS):
                enough = total_by(group, offered_at(np.sinh(middle := (low + high) / 2)), count) >= wanted
                low, high = np.where(enough, low, middle), np.where(enough, middle, high)
            least, most = offered_at(np.sinh(low)), offered_at(np.sinh(high))
        order = np.lexsort((0 * first if tie is None else tie, first.round(9), group))
        room, short = (most - least)[order], (wanted - total_by(group, least, count))[group[order]]
        ahead = (floats(pd.Series(room).groupby(group[order]).cumsum()) if count > 1 else room.cumsum()) - room
        extra = np.clip(short - ahead, 0, room)
        least[order] += np.where(extra > _SPECK * np.minimum(wanted[group[order]], limit[order] * 1e3), extra, 0)
        return least
