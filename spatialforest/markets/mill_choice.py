"""Which mills run, where they have fixed costs or only so many may be built: a mixed-integer programme."""

import numpy as np
from scipy import sparse

from spatialforest.core import Bools, Floats, Ints, Programme, Solution, total_by
from spatialforest.markets.formulation import Formulation
from spatialforest.markets.problem import Problem
from spatialforest.markets.settings import Solving
from spatialforest.markets.steps import tangent_steps


def candidates_of(problem: Problem) -> Bools:
    """By mill."""
    return np.zeros(len(problem.mills.capacity), dtype=bool) if problem.candidates is None else problem.candidates


def optional_mills(programme: Formulation, settings: Solving) -> Ints:
    """Those that could run, and whose running is a choice."""
    problem = programme.problem
    optional = (problem.mills.fixed_cost > 0) | candidates_of(problem) & (settings.max_new != "all")
    used = np.bincount(programme.flows.matrix.indices, minlength=len(optional))[: len(optional)] > 0
    return np.flatnonzero(optional & used)


def choose_mills(
    programme: Formulation, choosing: Ints, points: Floats, settings: Solving
) -> tuple[Solution, Ints | None, float]:
    """The search, the mills that it closes if it has found a choice, and the gain of that choice.

    Each curve is drawn by its tangents at its row of `points`.
    """
    problem, flows, bends = programme.problem, programme.flows, programme.bends
    mills, limit = problem.mills, problem.buyers.limit[programme.market]
    count = len(mills.capacity)
    # The tighter the bound, the less a mill that is all but closed can make within HiGHS's tolerance.
    source, direct = problem.sold_from[programme.seller, programme.market], programme.folded >= 0
    direct[problem.lanes.source] = False
    sells = np.where(direct, total_by(source, limit, len(direct)), np.inf)
    most = np.minimum(mills.capacity, problem.output(sells[problem.processes.main]))
    # A row for each sale is redundant in whole numbers, but makes the relaxation far tighter.
    tied = np.flatnonzero(np.isin(programme.seller, choosing))
    tied = tied[limit[tied] < most[programme.seller[tied]]]
    ties = sparse.csc_array((np.ones(len(tied)), (np.arange(len(tied)), tied)), (len(tied) + 1, len(flows.gain)))

    # The last row counts the candidates that run.
    upper = np.concatenate(
        [flows.upper, np.zeros(len(tied)), [np.inf if settings.max_new == "all" else settings.max_new]]
    )
    upper[choosing] = 0
    search = Programme(np.append(flows.lower, np.full(len(tied) + 1, -np.inf)), upper, seconds=settings.time_limit)
    cost, length = tangent_steps(bends.curves, points)
    columns = np.append(np.repeat(bends.column, points.shape[1]), np.delete(np.arange(len(flows.gain)), bends.column))
    gain = flows.gain[columns] - np.pad(cost, (0, len(columns) - len(cost)))
    search.add_columns(gain, sparse.vstack([flows.matrix, ties], format="csc")[:, columns])
    search.reshape(np.arange(len(cost)), gain[: len(cost)], length)

    counted = choosing[candidates_of(problem)[:count][choosing]]
    rows = np.concatenate([choosing, len(flows.upper) + np.arange(len(tied)), np.full(len(counted), len(upper) - 1)])
    switch = np.searchsorted(choosing, np.concatenate([choosing, programme.seller[tied], counted]))
    allows = np.concatenate([-most[choosing], -limit[tied], np.ones(len(counted))])
    switches = sparse.csc_array((allows, (rows, switch)), (len(upper), len(choosing)))
    search.add_columns(-mills.fixed_cost[choosing], switches, binary=True)
    # A gap relative to the surplus would hide whole mills where prices dwarf costs.
    found = search.solve(gap=settings.gap * max(mills.fixed_cost[choosing].mean(), 1))
    if not len(found.values):
        return found, None, -np.inf
    gained = np.append(gain, -mills.fixed_cost[choosing]) @ found.values
    return found, choosing[found.values[len(gain) :] < 0.5], float(gained)
