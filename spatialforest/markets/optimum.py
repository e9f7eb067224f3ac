"""The allocation of greatest surplus: a linear programme, after a mixed-integer one where mills have fixed costs."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from spatialforest.core import TIE, Bools, Floats, Ints, Programme, Solution, figure, starts, total_by
from spatialforest.markets.problem import Allocation, Problem
from spatialforest.markets.settings import Solving

WHOLE_UP_TO = 2000  # columns; a bigger programme starts from each site's best few, and adds pairs until none pays
_FEW = 4


@dataclass(frozen=True)
class _Columns:
    """The programme. Its columns are the sales that could pay, then the wood flows that could feed them.

    Its rows are each mill's capacity, each mill's balance of wood, each market's limit and each unit's allowable cut.
    """

    mill: Ints  # of each sale
    market: Ints
    link: Ints  # the item of `Wood` of each wood flow
    gain: Floats
    matrix: sparse.csc_array
    lower: Floats
    upper: Floats
    promise: Floats  # a first guess at each column's worth
    ends: tuple[Ints, Ints]  # the two rows that stand for each column's seller and buyer


def best_allocation(problem: Problem, settings: Solving) -> Allocation:
    """Maximise the surplus. Prices and rents are the duals, with the choice of mills fixed."""
    columns = _columns(problem)
    optional = problem.sellers.fixed_cost > 0
    candidates = np.zeros(len(optional), dtype=bool) if problem.candidates is None else problem.candidates
    choosing = np.unique(columns.mill[(optional | candidates & (settings.max_new != "all"))[columns.mill]])
    if not len(choosing):
        return replace(_priced(problem, columns, _solve(columns)), gap=0.0)

    def surplus(allocation: Allocation) -> float:
        return problem.surplus(allocation.volume, allocation.logs)

    search = _choose_mills(problem, columns, choosing, candidates, settings)
    closed = [choosing[search.values[len(columns.gain) :] < 0.5]] if len(search.values) else []
    bound = search.bound
    if not search.proven:  # then the mills that exist, with no candidate, may do better than what it found
        closed.append(np.flatnonzero(candidates))
        bound = min(bound, float(columns.gain @ _solve(columns).values))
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
    return _priced(problem, columns, _solve(columns))


def _columns(problem: Problem) -> _Columns:
    sellers, buyers, wood = problem.sellers, problem.buyers, problem.wood
    mills, markets = problem.freight.shape
    netback = buyers.net(buyers.price) - problem.freight
    margin = netback - problem.marginal_cost()[:, None]
    mill, market = np.nonzero((margin > 0) & (sellers.capacity[:, None] > 0) & (buyers.limit > 0))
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
    ends = np.concatenate([mill, forest_row]), np.concatenate([market_row, mills + wood.mill[link]])
    return _Columns(mill, market, link, gain, matrix, lower, upper, promise, ends)


def _solve(columns: _Columns) -> Solution:
    """Solve the linear programme. A big one grows by the columns whose reduced cost pays, until none does."""
    programme = Programme(columns.lower, columns.upper)
    everything = np.arange(len(columns.gain))
    new = everything if len(everything) <= WHOLE_UP_TO else _best_few(columns, everything, columns.promise)
    present = np.empty(0, dtype=np.intp)
    while True:
        programme.add_columns(columns.gain[new], columns.matrix[:, new])
        present = np.concatenate([present, new])
        solution = programme.solve()
        reduced = columns.gain - columns.matrix.T @ solution.duals
        reduced[present] = 0
        new = _best_few(columns, np.flatnonzero(reduced > TIE), reduced)
        if not len(new):
            values = np.zeros(len(everything))
            values[present] = solution.values
            return replace(solution, values=_cleaned(values))


def _best_few(columns: _Columns, among: Ints, worth: Floats) -> Ints:
    """Those of `among` that are one of the best few of their seller or of their buyer."""
    among = among[np.argsort(-worth[among], kind="stable")]
    chosen = []
    for site in columns.ends:
        small = site[among].astype(np.min_scalar_type(len(columns.upper)))  # which NumPy sorts by radix
        ranked = among[np.argsort(small, kind="stable")]
        place = np.arange(len(ranked))
        chosen.append(ranked[place - np.maximum.accumulate(place * starts(site[ranked])) < _FEW])
    return np.union1d(*chosen)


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
    ties = sparse.csc_array((np.ones(len(tied)), (np.arange(len(tied)), tied)), (len(tied) + 1, len(columns.gain)))

    # The last row counts the candidates that run.
    upper = np.concatenate(
        [columns.upper, np.zeros(len(tied)), [np.inf if settings.max_new == "all" else settings.max_new]]
    )
    upper[choosing] = 0
    programme = Programme(
        np.concatenate([columns.lower, np.full(len(tied) + 1, -np.inf)]), upper, seconds=settings.time_limit
    )
    programme.add_columns(columns.gain, sparse.vstack([columns.matrix, ties], format="csc"))
    counted = choosing[candidates[choosing]]
    rows = np.concatenate([choosing, len(columns.upper) + np.arange(len(tied)), np.full(len(counted), len(upper) - 1)])
    switch = np.searchsorted(choosing, np.concatenate([choosing, columns.mill[tied], counted]))
    allows = np.concatenate([-most[choosing], -limit[tied], np.ones(len(counted))])
    switches = sparse.csc_array((allows, (rows, switch)), (len(upper), len(choosing)))
    programme.add_columns(-sellers.fixed_cost[choosing], switches, binary=True)
    # A gap relative to the surplus would hide whole mills where prices dwarf costs.
    return programme.solve(gap=settings.gap * max(sellers.fixed_cost[choosing].mean(), 1))


def _nearest_wood(problem: Problem, columns: _Columns, solution: Solution) -> Floats:
    """Of all the wood flows that are as good as the solution's, those with the least hauling."""
    mills, sales = len(problem.sellers.capacity), len(columns.mill)
    logs, matrix = solution.values[sales:], columns.matrix[:, sales:]
    as_good = np.flatnonzero((logs > 0) | (columns.gain[sales:] - matrix.T @ solution.duals > -TIE))
    if len(as_good) == np.count_nonzero(logs):
        return logs
    used = matrix @ logs
    held = solution.duals > TIE  # a unit that earns a rent stays cut in full
    held[mills : 2 * mills] = True
    programme = Programme(np.where(held, used, -np.inf), np.where(held, used, np.maximum(columns.upper, used)))
    programme.add_columns(-problem.wood.km[columns.link[as_good]], matrix[:, as_good])
    nearest = np.zeros(len(logs))
    nearest[as_good] = programme.solve().values
    return _cleaned(nearest)


def _priced(problem: Problem, columns: _Columns, solution: Solution) -> Allocation:
    sellers, buyers, wood = problem.sellers, problem.buyers, problem.wood
    volume, logs = np.zeros(problem.freight.shape), np.zeros(len(wood.mill))
    volume[columns.mill, columns.market] = solution.values[: len(columns.mill)]
    logs[columns.link] = _nearest_wood(problem, columns, solution)

    market_dual, wood_rent = np.split(np.maximum(solution.duals[2 * len(volume) :], 0), [len(buyers.price)])
    worth = buyers.net(buyers.price) - market_dual
    rationed = buyers.quota < buyers.demand  # demand goes unmet, so buyers pay their most and the quota earns the rest
    price = np.where(rationed | (market_dual == 0), buyers.price, buyers.gross(worth))

    # A limit of zero has no dual of its own, so work each rent out from the prices around it.
    gate_price = np.fmax.reduce(np.where(buyers.limit > 0, worth - problem.freight, np.nan), axis=1, initial=-np.inf)
    mill_rent = np.maximum(gate_price - problem.marginal_cost(wood_rent), 0)
    can_pay = np.where(columns.upper[: len(volume)] > 0, gate_price - sellers.cost - mill_rent, -np.inf)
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
