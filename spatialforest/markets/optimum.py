"""The allocation of greatest surplus: a linear programme, after a mixed-integer one where mills have fixed costs."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from spatialforest.core import TIE, Bools, Floats, Ints, Programme, Solution, figure, total_by
from spatialforest.markets.problem import Allocation, Buyers, Problem
from spatialforest.markets.settings import Solving
from spatialforest.markets.ties import EQUAL, Flows, evenest, least_duals


@dataclass(frozen=True)
class _Columns:
    """The programme. Its columns are the sales that could pay, then the wood flows that could feed them.

    Its rows are each mill's capacity, each mill's balance of wood, each market's limit and each unit's allowable cut.
    """

    mill: Ints  # of each sale
    market: Ints
    link: Ints  # the item of `Wood` of each wood flow
    flows: Flows
    promise: Floats  # a first guess at each column's worth

    def solve(self) -> Solution:
        return self.flows.solve(self.promise)


def best_allocation(problem: Problem, settings: Solving) -> Allocation:
    """Maximise the surplus. Prices and rents are the duals, with the choice of mills fixed."""
    columns = _columns(problem)
    optional = problem.sellers.fixed_cost > 0
    candidates = np.zeros(len(optional), dtype=bool) if problem.candidates is None else problem.candidates
    choosing = np.unique(columns.mill[(optional | candidates & (settings.max_new != "all"))[columns.mill]])
    if not len(choosing):
        return replace(_priced(problem, columns, columns.solve()), gap=0.0)

    def surplus(allocation: Allocation) -> float:
        return problem.surplus(allocation.volume, allocation.logs)

    search = _choose_mills(problem, columns, choosing, candidates, settings)
    closed = [choosing[search.values[len(columns.flows.gain) :] < 0.5]] if len(search.values) else []
    bound = search.bound
    if not search.proven:  # then the mills that exist, with no candidate, may do better than what it found
        closed.append(np.flatnonzero(candidates))
        bound = min(bound, float(columns.flows.gain @ columns.solve().values))
    best = max((_without(problem, mills) for mills in closed), key=surplus)
    gap = max(bound - surplus(best), 0)
    warning = (
        f"The search for the mills to run stopped after {settings.time_limit:g} s. The result is not proven "
        f"best: the surplus might be up to {figure(gap)} higher. Raise allocation.time_limit."
    )
    return replace(best, gap=gap if gap > 1e-12 * abs(bound) else 0.0, warnings=() if search.proven else (warning,))


def _without(problem: Problem, closed: Ints) -> Allocation:
    capacity = problem.sellers.capacity.copy()
    capacity[closed] = 0
    columns = _columns(replace(problem, sellers=replace(problem.sellers, capacity=capacity)))
    return _priced(problem, columns, columns.solve())


def _columns(problem: Problem) -> _Columns:
    sellers, buyers, wood = problem.sellers, problem.buyers, problem.wood
    mills, markets = problem.freight.shape
    netback = buyers.net(buyers.price) - problem.freight
    margin = netback - problem.marginal_cost()[:, None]
    mill, market = np.nonzero((margin > EQUAL) & (sellers.capacity[:, None] > 0) & (buyers.limit > 0))
    link = np.flatnonzero(np.isin(wood.mill, mill) & (wood.allowable_cut[wood.forest] > 0))

    sale, flow = np.arange(len(mill)), len(mill) + np.arange(len(link))
    market_row, forest_row = 2 * mills + market, 2 * mills + markets + wood.forest[link]
    rows = np.concatenate([mill, mills + mill, market_row, mills + wood.mill[link], forest_row])
    ones, taken = np.ones(len(mill)), np.ones(len(link))
    values = np.concatenate([ones, sellers.logs_per_m3[mill], ones, -taken, taken])
    upper = np.concatenate([sellers.capacity, np.zeros(mills), buyers.limit, wood.allowable_cut])
    lower = np.full(len(upper), -np.inf)
    lower[mills : 2 * mills] = 0
    gain = np.concatenate([netback[mill, market] - sellers.cost[mill], -wood.cost[link]])
    matrix = sparse.csc_array((values, (rows, np.concatenate([sale, sale, sale, flow, flow]))), (len(upper), len(gain)))
    promise = np.concatenate([margin[mill, market], -wood.cost[link]])
    ends = np.stack([np.concatenate([mill, forest_row]), np.concatenate([market_row, mills + wood.mill[link]])])
    return _Columns(mill, market, link, Flows(gain, matrix, lower, upper, ends), promise)


def _choose_mills(
    problem: Problem, columns: _Columns, choosing: Ints, candidates: Bools, settings: Solving
) -> Solution:
    """The mixed-integer programme, whose last columns say which of the mills in `choosing` run."""
    sellers, mills = problem.sellers, len(problem.sellers.capacity)
    limit = problem.buyers.limit[columns.market]
    # The tighter the bound, the less a mill that is all but closed can saw within HiGHS's tolerance.
    most = np.minimum(sellers.capacity, total_by(columns.mill, limit, mills))
    # A row for each sale is redundant in whole numbers, but makes the relaxation far tighter.
    tied = np.flatnonzero(np.isin(columns.mill, choosing) & (limit < most[columns.mill]))
    ties = sparse.csc_array(
        (np.ones(len(tied)), (np.arange(len(tied)), tied)), (len(tied) + 1, len(columns.flows.gain))
    )

    # The last row counts the candidates that run.
    upper = np.concatenate(
        [columns.flows.upper, np.zeros(len(tied)), [np.inf if settings.max_new == "all" else settings.max_new]]
    )
    upper[choosing] = 0
    programme = Programme(
        np.concatenate([columns.flows.lower, np.full(len(tied) + 1, -np.inf)]), upper, seconds=settings.time_limit
    )
    programme.add_columns(columns.flows.gain, sparse.vstack([columns.flows.matrix, ties], format="csc"))
    counted = choosing[candidates[choosing]]
    rows = np.concatenate(
        [choosing, len(columns.flows.upper) + np.arange(len(tied)), np.full(len(counted), len(upper) - 1)]
    )
    switch = np.searchsorted(choosing, np.concatenate([choosing, columns.mill[tied], counted]))
    allows = np.concatenate([-most[choosing], -limit[tied], np.ones(len(counted))])
    switches = sparse.csc_array((allows, (rows, switch)), (len(upper), len(choosing)))
    programme.add_columns(-sellers.fixed_cost[choosing], switches, binary=True)
    # A gap relative to the surplus would hide whole mills where prices dwarf costs.
    return programme.solve(gap=settings.gap * max(sellers.fixed_cost[choosing].mean(), 1))


def clearing_prices(problem: Problem) -> Floats:
    """What each market would pay at the optimum, if no mill had a fixed cost."""
    columns = _columns(problem)
    return _prices(problem.buyers, _duals(problem, columns, columns.solve())[0])


def _duals(problem: Problem, columns: _Columns, solution: Solution) -> list[Floats]:
    """Those of the markets and of the forest units.

    Where a range of prices would clear the markets, one set is the lowest in every market and every unit at once. It is
    the cost of the last m³ that is supplied. A market's price falls as its dual rises.
    """
    mills, markets = problem.freight.shape
    weights = np.repeat([0.0, -1.0, 1.0], [2 * mills, markets, len(problem.wood.allowable_cut)])
    return np.split(_cleaned(least_duals(columns.flows, solution, weights)[2 * mills :]), [markets])


def _prices(buyers: Buyers, market_dual: Floats) -> Floats:
    """Under a quota demand goes unmet, so buyers pay their most, and the quota earns the rest."""
    short = (buyers.quota < buyers.demand) | (market_dual == 0)
    return np.where(short, buyers.price, buyers.gross(buyers.net(buyers.price) - market_dual))


def _priced(problem: Problem, columns: _Columns, solution: Solution) -> Allocation:
    sellers, buyers, wood = problem.sellers, problem.buyers, problem.wood
    volume, logs = np.zeros(problem.freight.shape), np.zeros(len(wood.mill))
    flows = evenest(columns.flows, solution, np.append(np.zeros(len(columns.mill)), wood.km[columns.link]))
    volume[columns.mill, columns.market], logs[columns.link] = np.split(flows, [len(columns.mill)])

    market_dual, wood_rent = _duals(problem, columns, solution)
    worth, price = buyers.net(buyers.price) - market_dual, _prices(buyers, market_dual)
    rationed = buyers.quota < buyers.demand

    # A limit of zero has no dual of its own, so work each rent out from the prices around it.
    gate_price = np.fmax.reduce(np.where(buyers.limit > 0, worth - problem.freight, np.nan), axis=1, initial=-np.inf)
    mill_rent = np.maximum(gate_price - problem.marginal_cost(wood_rent), 0)
    can_pay = np.where(columns.flows.upper[: len(volume)] > 0, gate_price - sellers.cost - mill_rent, -np.inf)
    bid = np.zeros(len(wood_rent))
    np.maximum.at(bid, wood.forest, (can_pay / sellers.logs_per_m3)[wood.mill] - wood.cost)
    return Allocation(
        volume=volume,
        price=np.broadcast_to(price, volume.shape),
        logs=logs,
        market_price=np.where(buyers.demand > 0, price, np.nan),
        mill_rent=_cleaned(mill_rent),
        wood_rent=np.where(wood.allowable_cut > 0, wood_rent, bid),
        quota_rent=np.where(rationed, np.where(buyers.quota > 0, market_dual, np.nan), 0),
    )


def _cleaned(values: Floats) -> Floats:
    return np.where(values > TIE, values, 0.0)
