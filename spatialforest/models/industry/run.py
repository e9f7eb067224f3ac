"""The model from end to end: routes, costs, the allocation, and its tables."""

import numpy as np
import pandas as pd

from spatialforest.allocation import highs
from spatialforest.allocation.problem import Buyers, Problem
from spatialforest.arrays import floats
from spatialforest.errors import Report
from spatialforest.inputs.layers import Tables
from spatialforest.models.industry.accounts import Year, site_tables
from spatialforest.models.industry.production import production
from spatialforest.models.industry.reach import find_reach
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.shipping import shipping_tables
from spatialforest.models.industry.sites import Sites
from spatialforest.progress import tracked


def run(tables: Tables, settings: IndustrySettings, report: Report) -> dict[str, pd.DataFrame]:
    """The result tables of a study."""
    sites = Sites.of(tables)
    reach = find_reach(tables, sites, settings, report)
    years = []
    for year in tracked("Allocating", [settings.start_year]):
        making = production(sites, reach.hauls, floats(sites.mills["capacity"]), settings)
        problem = Problem(making.sellers, _buyers(sites.markets), making.wood, reach.lumber.cost)
        allocation = highs.allocate(problem, settings.allocation)
        for warning in allocation.warnings:
            report.warn(warning)
        if not allocation.volume.any():
            report.warn(_why_nothing_sells(problem))
        years.append(Year(year, settings, reach, making, problem, allocation))
    shipping, litres = shipping_tables(sites, years)
    return site_tables(sites, years, litres) | shipping


def _buyers(markets: pd.DataFrame) -> Buyers:
    demand, quota = (floats(markets[name].fillna(np.inf)) for name in ("demand", "quota"))
    return Buyers(demand, quota, floats(markets["price"]), floats(markets["tariff"]), floats(markets["duty"]))


def _why_nothing_sells(problem: Problem) -> str:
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
