"""What a mill's outputs, inputs and capacity are worth at the prices around it.

A solver's duals say nothing of a mill that stands idle or of a limit of zero, and an auction has no duals at all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spatialforest.core import Floats, starts, total_by
from spatialforest.markets.allocation import Quantities
from spatialforest.markets.problem import Problem


@dataclass(frozen=True)
class Valuation:
    """An allocation, with the prices that are known."""

    problem: Problem
    found: Quantities
    kept: Floats  # by market, or by seller and market: what a seller would keep of the price there
    source_price: Floats
    inlet_price: Floats  # NaN where nothing is taken in

    @cached_property
    def gate(self) -> Floats:
        """By source: the most that a market, another mill or its disposal would give for one more unit."""
        problem, lanes = self.problem, self.problem.lanes
        is_main = np.bincount(problem.processes.main, minlength=len(problem.at_mill)) > 0
        best = np.where(is_main & (self.found.disposed == 0), -np.inf, -problem.sources.disposal)
        netback = np.where(problem.buyers.limit > 0, self.kept - problem.freight, np.nan)
        for product in np.unique(problem.buyers.product):
            own = np.flatnonzero(problem.buyers.product == product)
            source = problem.sold_from[:, own[0]]
            np.fmax.at(best, source[source >= 0], np.fmax.reduce(netback[:, own], axis=1)[source >= 0])
        between = np.flatnonzero(problem.at_mill[lanes.source])
        np.fmax.at(best, lanes.source[between], self.inlet_price[lanes.inlet[between]] - lanes.cost[between])
        return best

    @cached_property
    def _delivered(self) -> Floats:
        return self.problem.cheapest_delivery(np.nan_to_num(self.source_price, nan=np.inf))

    @cached_property
    def _before_inputs(self) -> Floats:
        """By process: what one more unit earns, before it pays for its inputs."""
        problem = self.problem
        rising = problem.mill_curves.at(problem.output(self.found.runs))
        return np.asarray(problem.processes.makes.T @ self.gate - problem.level_cost - rising[problem.processes.mill])

    @cached_property
    def mill_rent(self) -> Floats:
        """What one more unit of each mill's capacity would earn, in the best mix of its processes."""
        processes = self.problem.processes
        margin = self._before_inputs - processes.takes.T @ self._delivered
        share = best_mix(self.problem, -margin)
        earned = self.problem.output(np.where(share > 0, margin, 0) * share)
        return np.where(self.problem.output(share) > 1 - 1e-9, np.maximum(earned, 0), 0)

    def bids(self, rent: Floats) -> Floats:
        """By inlet: the most that its mill could pay for a unit there, and still cover its costs and that rent."""
        processes = self.problem.processes
        takes, count = processes.takes.tocoo(), len(processes.mill)
        (inlet, process), lacking = takes.coords, np.isinf(self._delivered)
        paid = takes.data * np.where(lacking, 0, self._delivered)[inlet]
        left = (self._before_inputs - rent[processes.mill])[process] - (total_by(process, paid, count)[process] - paid)
        others_lack = total_by(process, lacking[inlet] * 1.0, count)[process] > lacking[inlet]
        able = ~others_lack & (self.problem.mills.capacity[processes.mill[process]] > 0)
        best = np.full(len(lacking), -np.inf)
        np.maximum.at(best, inlet[able], (left / takes.data)[able])
        return best


def best_mix(problem: Problem, cost: Floats) -> Floats:
    """By process: its share of its mill's output, if the cheapest go first. One of infinite cost has none."""
    processes = problem.processes
    order = np.lexsort((cost, processes.mill))
    most = np.where(np.isfinite(cost), processes.max_share, 0)[order]
    before = np.cumsum(most) - most
    before -= np.maximum.accumulate(before * starts(processes.mill[order]))
    share = np.zeros(len(cost))
    share[order] = np.clip(np.round(1 - before, 10), 0, most)
    return share
