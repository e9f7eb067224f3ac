"""A year's rows of the result layer `mills`."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, floats, least_by, ratio, total_by
from spatialforest.models.industry.investment import Plan
from spatialforest.models.industry.memory import IS_SITE
from spatialforest.models.industry.trade import Year


def mill_rows(year: Year, plan: Plan) -> pd.DataFrame:
    """One row a mill."""
    trade, made, capacity = year.lumber, year.production, year.capacity
    output, sales = trade.output, trade.sales
    waiting = (year.sites.mills["status"] == "candidate").to_numpy() & (capacity == 0)
    table = {
        "year": year.year,
        "status": np.select([waiting, capacity > 0], ["candidate", "open"], "closed"),
        "why_idle": _why_idle(year),
        "new_site": floats(year.sites.mills[IS_SITE]) * (capacity > 0),
        "capacity": capacity,
        "output": output,
        "utilisation": ratio(output, capacity),
        "freight": ratio(np.nansum(sales.volume * trade.problem.freight, axis=1), output),
        "rent": np.where(made.sellers.capacity > 0, sales.mill_rent, np.nan),
        "jobs": made.sawing.workers * output + total_by(made.wood.mill, made.logs.workers * sales.logs, len(output)),
        "investment": plan.own + plan.outside,
        "outside_investment": plan.outside,
        "capacity_lost": plan.lost,
        "fixed_cost": made.sellers.fixed_cost * (output > 0),
        "revenue": trade.revenue.sum(axis=1),
        "profit": (trade.revenue - trade.spent).sum(axis=1),
    }
    return pd.DataFrame(table | _unit_costs(year), index=year.sites.mills.index)


def _unit_costs(year: Year) -> dict[str, Floats]:
    """A m³ of lumber and its parts, at the mill's own mix of wood. An idle mill is costed with its cheapest."""
    made, wood, output = year.production, year.production.wood, year.lumber.output
    mix = year.lumber.sales.logs.copy()
    cheapest = least_by(wood.mill, np.where(wood.allowable_cut[wood.forest] > 0, wood.cost, np.inf))
    mix[cheapest] += (output[wood.mill] == 0)[cheapest] & (wood.allowable_cut[wood.forest[cheapest]] > 0)

    def per_log(values: Floats) -> Floats:
        return ratio(total_by(wood.mill, values * mix, len(output)), total_by(wood.mill, mix, len(output)))

    logs_per_m3 = made.sellers.logs_per_m3
    parts = {
        "stumpage_cost": logs_per_m3 * per_log(made.logs.stumpage),
        "logging_cost": logs_per_m3 * per_log(made.logs.harvest),
        "haul_cost": logs_per_m3 * per_log(made.logs.haul),
        "labour_cost": made.sawing.labour,
        "capital_cost": made.sawing.capital,
        "materials_cost": made.sawing.materials,
    }
    net = np.sum(list(parts.values()), axis=0)
    parts |= {"overhead_cost": net * (year.settings.costs.markup - 1), "wood_cost": per_log(made.logs.cost)}
    by_engine = np.isnan(made.given_cost) & (made.sellers.capacity > 0) & ~np.isnan(net)
    cost = np.where(by_engine, net * year.settings.costs.markup, made.given_cost)
    engine = {name: np.where(by_engine, values, np.nan) for name, values in parts.items()}
    return engine | {"cost": cost, "given_cost": made.given_cost}


def _why_idle(year: Year) -> np.ndarray:
    problem = year.lumber.problem
    cost = problem.marginal_cost()
    margin = problem.buyers.net(problem.buyers.price) - problem.freight - cost[:, None]
    reasons = {
        "no capacity": problem.sellers.capacity == 0,
        "no route to a market": np.isnan(problem.freight).all(axis=1),
        "no wood in reach": np.isinf(cost),
        "costs more than any market pays": ~(margin > 0).any(axis=1),
        "not among the best sites": (year.capacity == 0) & (year.settings.allocation.max_new != "all"),
        "would not earn its fixed cost": (problem.sellers.fixed_cost > 0) & (year.lumber.sales.mill_rent > 0),
    }
    why = np.select(list(reasons.values()), list(reasons), "others get its markets or its wood")
    return np.where(year.lumber.output > 0, np.array(None), why)
