"""The tenders for one product (Obersteiner 1998, section 2.1): all its markets call rising prices, round by round."""

from collections.abc import Callable, Iterator

import numpy as np

from spatialforest.core import Bools, Floats, Ints, given_or, ratio
from spatialforest.markets.auction.calls import first_and_last_calls, next_supplier
from spatialforest.markets.auction.draws import Draws
from spatialforest.markets.auction.stores import SPENT, Stores
from spatialforest.markets.auction.tender import Bargain, Tender, Terms, terms_of

_SPECK = 1e-4  # of a mill's largest offer

Round = tuple[Ints, Ints, Ints, Floats, Floats]  # its contracts, as `Contracts` has them


def rounds_of(
    bargain: Bargain, tender: Tender, stores: Stores, clearing_prices: Callable[[], Floats]
) -> Iterator[Round]:
    """The arrays of a round cover only the sellers and markets that are still in it."""
    terms, limit, buyers = terms_of(bargain, tender), bargain.buyers.limit, stores.problem.buyers
    source, curves = stores.problem.sold_from[bargain.seller, bargain.market[0]], buyers.curves[bargain.market]
    mill, unmet, bought = np.arange(len(source)), limit.copy(), np.zeros(len(limit))
    called, last_call = first_and_last_calls(bargain, terms, tender.open_price, clearing_prices)

    for number in range(len(terms.volume_draw)):
        cost = stores.cost(source)[mill]
        buying, selling = (unmet[terms.market] > 0) & (terms.rounds > number), np.isfinite(cost)
        if not (buying.any() and selling.any()):
            break
        if not (buying.all() and selling.all()):
            terms, mill = terms.keeping(buying, selling), mill[selling]
        market, cost = terms.market, cost[selling, None]
        if number:
            last_call[market] = np.maximum(last_call[market], terms.ceiling * next_supplier(terms, cost))
            called[market] = _raised(terms, called[market], last_call[market], number)
        if curves.power.any():  # buyers on a curve want less as the call rises
            wanted = np.minimum(curves.level_at(-np.maximum(called, 1e-3 * -curves.cost)), buyers.quota[bargain.market])
            unmet = np.where(curves.power != 0, np.maximum(wanted - bought, 0), unmet)
        price = np.minimum(called[market] * terms.price_draw[number], terms.price)
        margin = np.maximum(price / (1 + terms.tariff) - terms.duty - cost * terms.cost_draw - terms.freight, 0)

        offers = _offers(terms, margin, unmet[market], number, Draws(terms.luck), tender.mill_keys[mill])
        taken = _accepted(terms, offers, margin, last_remainder=unmet[market] < terms.min_contract)
        ordered, worth = np.zeros((2, len(source)))
        ordered[mill] = wanted = taken.sum(axis=1)
        worth[mill] = cost[:, 0] + np.min(margin, axis=1, where=taken > 0, initial=np.inf)
        able = stores.supply(source, ordered, worth)[mill]
        _best_margins_first(taken, margin, able, able < wanted)

        bought[market] += taken.sum(axis=0)
        unmet[market] = _rest(unmet[market], taken.sum(axis=0), np.minimum(limit[market], terms.demand))
        row, column = np.nonzero(taken)
        pair = bargain.seller[mill[row]], bargain.market[market[column]]
        yield np.full(len(row), number + 1), *pair, taken[row, column], price[column]


def _raised(terms: Terms, called: Floats, last_call: Floats, number: int) -> Floats:
    step = given_or(terms.step, np.maximum(last_call - called, 0) / (terms.rounds - number))
    return np.minimum(called + step * terms.step_factor, terms.price)


def _offers(terms: Terms, margin: Floats, unmet: Floats, number: int, luck: Draws, mill_keys: np.ndarray) -> Floats:
    """Each market's tender, shared among the mills that bid."""
    share = np.clip(terms.share + number * terms.share_change, 0, 1)
    tendered = np.minimum(share * terms.demand * terms.volume_draw[number], unmet)
    bids = margin > 0
    weight = np.zeros_like(margin)
    np.power(margin * ratio(np.ones(1), margin.max(axis=0), 0.0), terms.eta, out=weight, where=bids)
    weight *= terms.favour * (weight > SPENT)  # with a large eta, a speck of an offer would still cost a fixed cost
    if terms.offer_width.any():
        drawn = 1 + terms.offer_width * luck.of(number).of(mill_keys[:, None]).uniform()
        tendered = np.minimum(tendered * ratio((weight * drawn).sum(axis=0), weight.sum(axis=0), 0.0), unmet)
        weight *= drawn
    if terms.min_contract.any():
        stays = weight * tendered >= terms.min_contract * weight.sum(axis=0)
        stays[weight.argmax(axis=0), np.arange(len(unmet))] = True
        weight *= stays
    return weight * ratio(tendered, weight.sum(axis=0), 0.0)


def _accepted(terms: Terms, offers: Floats, margin: Floats, last_remainder: Bools) -> Floats:
    """A mill takes its best offer whole, and of each other a part that follows its margin.

    A speck is never the best offer, since a mill would not turn down real ones for it. If it pays more, it is taken.
    """
    real = offers > _SPECK * offers.max(axis=1, keepdims=True)
    mills, best = np.arange(len(offers)), (margin * real).argmax(axis=1)
    best_margin = margin[mills, best, None]
    taken = offers * margin * terms.selectivity * ratio(np.ones(1), best_margin, 0.0)
    taken = np.where(margin > best_margin, offers, taken)
    if terms.min_contract.any():
        taken *= taken >= terms.min_contract * ~last_remainder
    taken[mills, best] = offers[mills, best]
    return taken


def _best_margins_first(taken: Floats, margin: Floats, able: Floats, short: Bools) -> None:
    """Cut back, in place, what the `short` mills took to what they are `able` to saw."""
    rows = np.flatnonzero(short)[:, None]
    if len(rows):
        order = np.argsort(-margin[short], axis=1, kind="stable")
        ranked = taken[rows, order]
        taken[rows, order] = np.clip(able[rows] - (ranked.cumsum(axis=1) - ranked), 0, ranked)


def _rest(before: Floats, used: Floats, whole: Floats) -> Floats:
    rest = before - used
    return np.where(rest > SPENT * whole, rest, 0.0)
