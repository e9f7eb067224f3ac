"""One year's trade: lumber first, and then roundwood from the allowable cut that the mills left."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from spatialforest.core import Floats, Report, floats, given_or, ratio, total_by
from spatialforest.costs import Logs, log_costs
from spatialforest.markets import Allocation, Problem, Sellers, Wood, best_allocation
from spatialforest.models.industry.demand import buyers_in
from spatialforest.models.industry.production import Production, production, stands_of
from spatialforest.models.industry.reach import Reach
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.solver_choice import solver_for


@dataclass(frozen=True)
class Trade:
    """A problem and its answer."""

    problem: Problem
    sales: Allocation

    @cached_property
    def output(self) -> Floats:
        """By seller."""
        return np.asarray(self.sales.volume.sum(axis=1))

    @cached_property
    def slack(self) -> Floats:
        """By market: the demand that goes unmet."""
        demand, supply = self.problem.buyers.demand, self.sales.volume.sum(axis=0)
        return np.where(np.isfinite(demand) & (supply < demand * (1 - 1e-9)), demand - supply, 0)

    @cached_property
    def price_reached(self) -> Floats:
        """By market. Where nothing is sold, it is what a first m³ would cost, up to the most that buyers pay."""
        buyers = self.problem.buyers
        delivered = buyers.gross(self.problem.marginal_cost()[:, None] + self.problem.freight)
        cheapest = np.fmin.reduce(delivered[self.problem.sellers.capacity > 0], initial=np.inf)
        return given_or(self.sales.market_price, np.minimum(cheapest, buyers.price))

    @cached_property
    def harvest(self) -> Floats:
        """By forest unit."""
        return total_by(self.problem.wood.forest, self.sales.logs, len(self.problem.wood.allowable_cut))

    @cached_property
    def revenue(self) -> Floats:
        """By seller and market, after tariffs and duties."""
        return self.sales.volume * self.problem.buyers.net(self.sales.price)

    @cached_property
    def spent(self) -> Floats:
        """By seller and market: making, freight, and a share of the fixed cost."""
        sellers, wood = self.problem.sellers, self.problem.wood
        logs = total_by(wood.mill, wood.cost * self.sales.logs, len(self.output))
        unit = sellers.cost + ratio(logs + sellers.fixed_cost, self.output, 0.0)
        return self.sales.volume * (unit[:, None] + np.nan_to_num(self.problem.freight))

    @cached_property
    def serves(self) -> Floats:
        """By seller and market: the share of the seller's output that goes there."""
        return ratio(self.sales.volume, self.output[:, None], 0.0)


@dataclass(frozen=True)
class Year:
    """All that is known of one year, once it is allocated."""

    year: int
    settings: IndustrySettings
    sites: Sites
    paths: pd.DataFrame | None  # the `demand` table
    reach: Reach
    production: Production
    lumber: Trade
    roundwood: Trade | None  # None if the study has no market or no forest for it
    roadside: Logs | None  # the engine's figures behind the roundwood, one item a forest unit
    efficiency: float

    @property
    def trades(self) -> list[Trade]:
        """In lumber, and in roundwood if there is any."""
        return [self.lumber, *filter(None, [self.roundwood])]

    @cached_property
    def capacity(self) -> Floats:
        """By mill. A candidate has none until it is built."""
        unbuilt = (self.sites.mills["status"] == "candidate").to_numpy() & (self.lumber.output == 0)
        return np.where(unbuilt, 0, self.production.sellers.capacity)


def trade_year(
    year: int, settings: IndustrySettings, sites: Sites, paths: pd.DataFrame | None, reach: Reach, report: Report
) -> Year:
    """Allocate one year."""
    optimal = settings.allocation.optimal
    may_open = optimal and year == settings.start_year
    capacity = floats(sites.mills["capacity"]) * ((sites.mills["status"] != "candidate").to_numpy() | may_open)
    making = production(sites, reach.hauls, capacity, settings)
    problem = Problem(making.sellers, buyers_in(sites.markets, paths, year), making.wood, reach.lumber.cost)
    if may_open:
        problem = replace(problem, candidates=(sites.mills["status"] == "candidate").to_numpy())
    lumber = Trade(problem, solver_for(sites.mills, sites.markets, settings, year)(problem))
    best = lumber.sales if optimal else best_allocation(problem, settings.allocation)
    surplus, most = (problem.surplus(sales.volume, sales.logs) for sales in (lumber.sales, best))

    roundwood = roadside = None
    if reach.roundwood is not None and sites.forests is not None:
        roadside = _at_roadside(sites.forests, settings)
        sellers, wood = _loggers(floats(sites.forests["allowable_cut"]), lumber.harvest, roadside.cost)
        logs = Problem(sellers, buyers_in(sites.log_markets, paths, year), wood, reach.roundwood.cost)
        roundwood = Trade(logs, solver_for(sites.forests, sites.log_markets, settings, year)(logs))
    for warning in (*lumber.sales.warnings, *best.warnings):
        report.warn(warning)
    if len(sites.markets) and not lumber.output.any():
        report.warn(_why_nothing_sells(problem, would_pay=bool(best.volume.any())))
    efficiency = surplus / most if most > 0 else np.nan
    return Year(year, settings, sites, paths, reach, making, lumber, roundwood, roadside, efficiency)


def _at_roadside(forests: pd.DataFrame, settings: IndustrySettings) -> Logs:
    """The engine's logs for a firm that cuts each unit's whole allowable cut, with a haul of no length."""
    stands, harvesting = stands_of(forests, np.arange(len(forests))), settings.harvesting.for_rows(forests)
    return log_costs(floats(forests["allowable_cut"]), stands, np.zeros(len(forests)), harvesting, settings.costs)


def _loggers(cut: Floats, harvest: Floats, cost: Floats) -> tuple[Sellers, Wood]:
    """The forest units as sellers, each of its own wood alone."""
    unit, none = np.arange(len(cut)), np.zeros(len(cut))
    left = np.where(harvest < cut * (1 - 1e-9), cut - harvest, 0)
    return Sellers(left, cost, none + 1, none), Wood(unit, unit, none, none, none + np.inf)


def _why_nothing_sells(problem: Problem, *, would_pay: bool) -> str:
    if would_pay:
        return "Nothing is sold, since no tender calls enough. Raise open_price, auction.step or auction.rounds."
    buyers = problem.buyers
    delivered = buyers.gross(problem.marginal_cost()[:, None] + problem.freight)
    possible = np.isfinite(delivered) & (problem.sellers.capacity[:, None] > 0) & (buyers.limit > 0)
    if not possible.any():
        return "Nothing is sold: no mill with capacity and wood reaches a market with demand."
    mill, market = np.unravel_index(np.where(possible, delivered - buyers.price, np.inf).argmin(), possible.shape)
    if delivered[mill, market] < buyers.price[market]:
        return "Nothing is sold: no mill earns its fixed cost."
    return (
        f"Nothing is sold, since nothing is worth shipping: at best, lumber that costs {delivered[mill, market]:,.2f} "
        f"delivered meets a price of {buyers.price[market]:,.2f}. Check the prices, the costs and their units."
    )
