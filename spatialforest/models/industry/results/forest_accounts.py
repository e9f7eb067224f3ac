"""A year's rows of the result layers `forests` and `wood_flows`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spatialforest.core import Floats, least_by, ratio
from spatialforest.models.industry.trade import Year


def forest_rows(year: Year) -> pd.DataFrame:
    """One row a forest unit."""
    wood = year.production.wood
    harvest = year.lumber.harvest + (year.roundwood.output if year.roundwood else 0)
    netback, best_mill = _netback(year)
    rent = year.lumber.sales.wood_rent / year.settings.costs.markup
    table = {
        "year": year.year,
        "allowable_cut": wood.allowable_cut,
        "harvest": harvest,
        "utilisation": ratio(harvest, wood.allowable_cut),
        "rent": rent,
        "netback": netback,
        "best_mill": year.sites.mills["id"].array.take(best_mill, allow_fill=True),
    }
    if (logs := year.roundwood) is not None:
        table |= {
            "rent": np.maximum(rent, logs.sales.mill_rent),
            "roundwood": logs.output,
            "revenue": logs.revenue.sum(axis=1),
            "profit": (logs.revenue - logs.spent).sum(axis=1),
        }
    return pd.DataFrame(table, index=_labels(year))


def _netback(year: Year) -> tuple[Floats, np.ndarray]:
    """The most that a mill could pay at each unit's roadside and still cover its costs, and that mill or else -1.

    A mill's lumber is worth the best price that a market it reaches paid this year, less tariff, duty and freight.
    """
    made, problem, markup = year.production, year.lumber.problem, year.settings.costs.markup
    wood, sellers = made.wood, made.sellers
    worth = np.where(problem.buyers.limit > 0, problem.buyers.net(year.lumber.sales.market_price), np.nan)
    at_gate = np.fmax.reduce(worth - problem.freight, axis=1, initial=-np.inf)
    # A mill's own all-in cost has its logs in it, at a price that we do not know: take the engine's.
    paid = np.full(len(at_gate), np.inf)
    np.minimum.at(paid, wood.mill, made.logs.cost)
    for_logs = (at_gate - sellers.cost) / sellers.logs_per_m3 / markup
    for_logs = for_logs[wood.mill] + np.where(np.isnan(made.given_cost), 0, paid)[wood.mill]
    bid = np.where(year.capacity[wood.mill] > 0, for_logs - made.logs.haul, -np.inf)
    best = least_by(wood.forest, -bid)
    best = best[np.isfinite(bid[best])]
    netback, mill = np.full(len(wood.allowable_cut), np.nan), np.full(len(wood.allowable_cut), -1)
    netback[wood.forest[best]], mill[wood.forest[best]] = bid[best], wood.mill[best]
    return netback, mill


def wood_flow_rows(year: Year, roundwood_km: Mapping[int, Floats]) -> pd.DataFrame:
    """Logs to mills, and then to markets. `roundwood_km` has each year's lengths, by unit and market."""
    made, logs, forests = year.production, year.lumber.sales.logs, _labels(year)
    to_mills = {
        "forest": forests[made.wood.forest],
        "mill": year.sites.mills.index[made.wood.mill],
        "market": -1,
        "volume": logs,
        "haul_km": made.haul_km,
        "cost": np.where(np.isnan(made.given_cost)[made.wood.mill], made.logs.cost, np.nan),
        "price": np.nan,
    }
    parts = [pd.DataFrame(to_mills)[logs > 0]]
    if year.roundwood is not None:
        problem, sales = year.roundwood.problem, year.roundwood.sales
        forest, market = pair = np.nonzero(sales.volume)
        to_markets = {
            "forest": forests[forest],
            "mill": -1,
            "market": year.sites.log_markets.index[market],
            "volume": sales.volume[pair],
            "haul_km": roundwood_km[year.year][pair],
            "cost": problem.sellers.cost[forest] + problem.freight[pair],
            "price": sales.price[pair],
        }
        parts.append(pd.DataFrame(to_markets))
    return pd.concat(parts).assign(year=year.year)


def _labels(year: Year) -> pd.Index:
    labels: pd.Index = pd.Index([]) if year.sites.forests is None else year.sites.forests.index
    return labels
