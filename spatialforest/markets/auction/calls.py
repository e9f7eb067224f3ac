"""What a market calls first and last, where the study gives no `open_price` or no `step`.

Both follow the price that would clear the market. That is the delivered cost of the dearest supplier that the market
needs, or the market's own `price` if it must go short. A mill that is not needed changes neither.
"""

from collections.abc import Callable

import numpy as np

from spatialforest.core import Floats, given_or
from spatialforest.markets.auction.tender import Bargain, Terms

_FIRST_SHARE = 0.01  # of a market's demand. Cheaper mills that cannot saw so much together do not set the opening call


def first_and_last_calls(
    bargain: Bargain, terms: Terms, open_price: Floats, clearing_prices: Callable[[], Floats]
) -> tuple[Floats, Floats]:
    """The clearing prices are worked out only if they are needed."""
    buyers, cost = bargain.buyers, bargain.cost
    first, last = open_price, buyers.price
    if np.isnan(open_price).any() or np.isnan(terms.step).any():
        clearing = clearing_prices()
        cheapest = _supply_price(bargain, buyers.gross(cost[:, None] + terms.freight), _FIRST_SHARE * buyers.limit)
        usual = np.maximum(np.minimum(cheapest, clearing), clearing / terms.ceiling)
        first = given_or(open_price, np.maximum(usual, _outbidding(bargain, terms, cost)))
        last = np.where(clearing > 0, terms.ceiling * clearing, buyers.price)
    return np.minimum(np.where(np.isfinite(buyers.demand), first, np.inf), buyers.price), last


def next_supplier(terms: Terms, cost: Floats) -> Floats:
    """The delivered cost of the cheapest mill that is still selling, in each market that could pay it and has no step.

    A market that is not yet supplied needs that mill, though the cheaper ones may have sold out to others.
    """
    if not np.isnan(terms.step).any():
        return np.zeros(len(terms.step))
    delivered = np.min((cost + terms.freight + terms.duty) * (1 + terms.tariff), axis=0)
    return np.where(delivered < terms.price, delivered, 0)


def _supply_price(bargain: Bargain, asked: Floats, volume: Floats | float) -> Floats:
    """In each market, what the dearest mill asks of those that together can saw `volume`. 0 if none is in its means."""
    order = np.argsort(asked, axis=0, kind="stable")
    capacity, ranked = bargain.capacity[order], np.take_along_axis(asked, order, axis=0)
    needed = capacity.cumsum(axis=0) - capacity < volume
    return np.asarray(np.max(ranked, axis=0, where=needed & (ranked <= bargain.buyers.price), initial=0))


def _outbidding(bargain: Bargain, terms: Terms, cost: Floats) -> Floats:
    """What each market must call to draw enough mills from the markets that have no demand, and so never fill.

    Those open at their whole price, and would take all the capacity while the others were still calling low.
    """
    buyers, endless = bargain.buyers, np.isinf(bargain.buyers.limit)
    elsewhere = np.max((buyers.net(buyers.price) - terms.freight)[:, endless], axis=1, initial=-np.inf)
    if not (elsewhere > cost).any():
        return np.zeros(len(endless))
    asked = buyers.gross(np.maximum(cost, elsewhere)[:, None] + terms.freight)
    return _supply_price(bargain, asked, buyers.limit[~endless].sum())
