"""The tender auction (Obersteiner 1998, section 2.1): all markets call rising prices, round by round."""

import numpy as np

from spatialforest.core import Bools, Floats, Ints, given_or, ratio, starts, total_by
from spatialforest.markets.auction.calls import first_and_last_calls, next_supplier
from spatialforest.markets.auction.draws import Draws
from spatialforest.markets.auction.tender import Tender, Terms, terms_of
from spatialforest.markets.problem import Allocation, Contracts, Problem

MOST_CONTRACTS = 500_000  # in one auction; past this they are not listed
_SPENT = 1e-12  # the share of a limit that only rounding leaves
_SPECK = 1e-4  # of a mill's largest offer


class _Woodlots:
    """The allowable cut that is left, and each mill's cheapest unit that still has some."""

    def __init__(self, problem: Problem) -> None:
        self.wood, self.sellers = problem.wood, problem.sellers
        self.left = self.wood.allowable_cut.copy()
        self.logs = np.zeros(len(self.wood.mill))
        self._ranked = np.lexsort((self.wood.km, self.wood.cost, self.wood.mill))
        self._choose()

    def _choose(self) -> None:
        self._ranked = self._ranked[self.left[self.wood.forest[self._ranked]] > 0]
        best = self._ranked[starts(self.wood.mill[self._ranked])]
        mill = self.wood.mill[best]
        self._link = np.full(len(self.sellers.cost), -1)
        self._link[mill] = best
        self.cost = np.full(len(self._link), np.inf)  # of a m³ of lumber
        self.cost[mill] = self.sellers.cost[mill] + self.sellers.logs_per_m3[mill] * self.wood.cost[best]

    def cut(self, mill: Ints, lumber: Floats) -> Floats:
        """Take the logs for `lumber`, sharing a unit's last wood pro rata. Gives the lumber that they make."""
        link = self._link[mill]
        forest, logs = self.wood.forest[link], lumber * self.sellers.logs_per_m3[mill]
        wanted = total_by(forest, logs, len(self.left))
        share = ratio(np.minimum(self.left, wanted), wanted, 1.0)[forest]
        self.logs[link] += logs * share
        emptied = (wanted > 0) & (wanted >= self.left * (1 - _SPENT))
        self.left = np.where(emptied, 0, self.left - wanted)
        if emptied.any():
            self._choose()
        return np.asarray(lumber * share)


def hold_auction(problem: Problem, tender: Tender) -> Allocation:
    """Hold one year's tenders. The arrays of a round cover only the mills and markets that are still in it."""
    terms, lots, limit = terms_of(problem, tender), _Woodlots(problem), problem.buyers.limit
    mill, spare, unmet = np.arange(len(lots.cost)), problem.sellers.capacity.copy(), limit.copy()
    bidding = np.where(spare > 0, lots.cost, np.inf)
    called, last_call = first_and_last_calls(problem, terms, tender.open_price, bidding)
    volume, paid = np.zeros(problem.freight.shape), np.zeros(problem.freight.shape)
    signed: list[tuple[Ints, Ints, Ints, Floats, Floats]] = []
    count = 0

    for number in range(len(terms.volume_draw)):
        buying = (unmet[terms.market] > 0) & (terms.rounds > number)
        selling = (spare[mill] > 0) & np.isfinite(lots.cost[mill])
        if not (buying.any() and selling.any()):
            break
        if not (buying.all() and selling.all()):
            terms, mill = terms.keeping(buying, selling), mill[selling]
        market, cost = terms.market, lots.cost[mill, None]
        if number:
            last_call[market] = np.maximum(last_call[market], terms.ceiling * next_supplier(terms, cost))
            called[market] = _raised(terms, called[market], last_call[market], number)
        price = np.minimum(called[market] * terms.price_draw[number], terms.price)
        margin = np.maximum(price / (1 + terms.tariff) - terms.duty - cost * terms.cost_draw - terms.freight, 0)

        offers = _offers(terms, margin, unmet[market], number, Draws(terms.luck), tender.mill_keys[mill])
        taken = _accepted(terms, offers, margin, last_remainder=unmet[market] < terms.min_contract)
        wanted = taken.sum(axis=1)
        able = lots.cut(mill, np.minimum(wanted, spare[mill]))
        _best_margins_first(taken, margin, able, able < wanted)

        spare[mill] = _rest(spare[mill], able, problem.sellers.capacity[mill])
        unmet[market] = _rest(unmet[market], taken.sum(axis=0), np.minimum(limit[market], terms.demand))
        row, column = np.nonzero(taken)
        pair, sold = (mill[row], market[column]), taken[row, column]
        volume[pair] += sold
        paid[pair] += sold * price[column]
        count += len(sold)
        if count <= MOST_CONTRACTS:
            signed.append((np.full(len(sold), number + 1), *pair, sold, price[column]))

    return _allocation(problem, volume, paid, lots.logs, Contracts.joined(signed) if count <= MOST_CONTRACTS else None)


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
    weight *= terms.favour * (weight > _SPENT)  # with a large eta, a speck of an offer would still cost a fixed cost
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
    return np.where(rest > _SPENT * whole, rest, 0.0)


def _allocation(
    problem: Problem, volume: Floats, paid: Floats, logs: Floats, contracts: Contracts | None
) -> Allocation:
    """An auction has no duals, and so no rents."""
    unlisted = (
        f"A year had over {MOST_CONTRACTS:,} contracts, so the table of contracts leaves it out. "
        "All other results are whole. Set auction.min_contract for fewer and larger ones."
    )
    return Allocation(
        volume=volume,
        price=ratio(paid, volume, 0.0),
        logs=logs,
        market_price=ratio(paid.sum(axis=0), volume.sum(axis=0)),
        mill_rent=np.full(len(volume), np.nan),
        wood_rent=np.full(len(problem.wood.allowable_cut), np.nan),
        quota_rent=np.full(volume.shape[1], np.nan),
        warnings=(unlisted,) if contracts is None else (),
        contracts=contracts,
    )
