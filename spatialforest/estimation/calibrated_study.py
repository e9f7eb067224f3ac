"""One calibrated year as an equilibrium study, whose solution is that year again."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spatialforest.inputs import WASTE_PAPER, places_of, standard_code

POOL, DISCREPANCY = "World pool", "Statistical discrepancy"
# All assumed.
DEMAND = {"elasticity": -0.3, "income_elasticity": 0.5}
SUPPLY_ELASTICITY = 1.0
COST_ELASTICITY = 0.1  # with none, every mill would just break even at any output
_TURNING = 0.1  # of the pool's price: what it costs to trade against the year's own direction
_ROUNDING = 1e-9


def world_tables(
    tables: Mapping[str, pd.DataFrame], year: int, recovery: Mapping[str, float]
) -> dict[str, pd.DataFrame]:
    """The study's layers. `recovery` is by the code of a paper."""
    rows, recipes, processes = (
        tables[name].query(f"year == {year:d}") for name in ("production", "recipes", "processes")
    )
    inputs = recipes[recipes["amount"] < 0].merge(processes[["region", "process", "quantity"]])
    used = (-inputs["amount"] * inputs["quantity"]).groupby([inputs["region"], inputs["product"]]).sum()
    rows = rows.join(used.rename("used"), on=["region", "product"]).fillna({"used": 0})
    rows["net"] = rows["exports"] - rows["imports"]
    left, turnover = rows["estimated"] - rows["net"] - rows["used"], rows["estimated"] + rows["net"].abs()
    rows["final"] = left.where(left > _ROUNDING * turnover, 0)
    weight = rows["net"].clip(lower=0) + _ROUNDING
    by_product = (
        pd.DataFrame({"net": rows["net"], "weight": weight, "paid": weight * rows["price"]})
        .groupby(rows["product"])
        .sum()
    )
    gaps = by_product.assign(price=by_product["paid"] / by_product["weight"], region=DISCREPANCY).reset_index()
    rows["pool"] = rows["product"].map(gaps.set_index("product")["price"])
    gaps = gaps[gaps["net"] != 0].assign(
        quantity=gaps["net"].abs(), elasticity=0.0, source="world exports less imports"
    )

    demand = rows[rows["final"] > 0].assign(
        quantity=rows["final"], **DEMAND, source="calibrated; elasticities and recovery assumed"
    )
    supply = rows[(rows["estimated"] > 0) & ~rows["product"].isin(processes["process"])]
    supply = supply.assign(
        quantity=supply["estimated"], elasticity=SUPPLY_ELASTICITY, source="calibrated; elasticity assumed"
    )
    recycles = WASTE_PAPER in set(supply["product"].map(standard_code))
    demand["recovery"] = demand["product"].map(standard_code).map(recovery) if recycles else np.nan
    curve = ["region", "product", "quantity", "price", "elasticity"]
    names = pd.Series([*rows["region"].unique(), POOL, DISCREPANCY], name="id")
    return {
        "regions": pd.concat([names, places_of(names)], axis=1).assign(growth=0.0, source="growth assumed"),
        "demand": pd.concat([demand, gaps[gaps["net"] > 0]])[[*curve, "income_elasticity", "recovery", "source"]],
        "supply": pd.concat([supply, gaps[gaps["net"] < 0]])[[*curve, "source"]],
        "processes": processes.drop(columns="year").assign(
            cost_elasticity=COST_ELASTICITY, source="calibrated; cost_elasticity assumed"
        ),
        "recipes": recipes.drop(columns="year"),
        "trade": _trade(rows[rows["product"].isin(rows.loc[turnover > 0, "product"])], gaps),
    }


def _trade(rows: pd.DataFrame, gaps: pd.DataFrame) -> pd.DataFrame:
    """Net trade, through the pool, at a cost that is just the gap in price. A negative one is a subsidy."""
    parts = []
    for sign, own, other in ((1, "origin", "destination"), (-1, "destination", "origin")):
        flow = (sign * rows["net"]).clip(lower=0)
        cost = (sign * (rows["pool"] - rows["price"]) + _TURNING * rows["pool"] * (flow == 0)).round(8)
        source = np.where(flow > 0, "the gap in price", "assumed")
        ends: dict[str, pd.Series | str] = {own: rows["region"], other: POOL}
        parts.append(
            rows.assign(**ends, cost=cost.clip(lower=0), duty=cost.clip(upper=0), quantity=flow, source=source)
        )
        parts.append(gaps[sign * gaps["net"] < 0].assign(**{own: DISCREPANCY, other: POOL}, cost=0.0, duty=0.0))
    return pd.concat(parts)[["origin", "destination", "product", "cost", "duty", "quantity", "source"]]
