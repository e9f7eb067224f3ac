"""From a year's tables to its activities: buying, supplying, making and shipping."""

from typing import Any

import numpy as np
import pandas as pd

from spatialforest.core import Bools, Floats, floats, given_or, ratio
from spatialforest.inputs import Tables
from spatialforest.markets import Catalogue, recipe_items

# The columns of a table of activities. `row` is its place in the table of its `kind`.
COLUMNS = ["kind", "row", "cost", "anchor", "power", "lower", "upper", "tariff"]


def _activities(kind: str, count: int, **columns: Floats) -> pd.DataFrame:
    usual = {"kind": kind, "row": np.arange(count), "anchor": 1.0, "power": 0.0, "lower": 0.0, "tariff": 0.0}
    table: dict[str, Any] = usual | columns
    level = (table["power"] == 0) | (table["upper"] == table["lower"]) | (table["cost"] == 0)
    table |= {"power": np.where(level, 0.0, table["power"]), "anchor": np.where(level, 1.0, table["anchor"])}
    return pd.DataFrame({name: table[name] for name in COLUMNS})


def _inverse(elasticity: Floats) -> Floats:
    return np.sign(np.nan_to_num(elasticity)) * ratio(np.ones(len(elasticity)), np.abs(elasticity), 0.0)


def penalties(tables: Tables) -> pd.Series:
    """For each row of demand, its region's penalty, or "" outside the planned regions."""
    regions = tables["regions"]
    return tables["demand"]["region"].map(regions["penalty"].where(regions["planned"], "").set_axis(regions["id"]))


def weights(demand: pd.DataFrame) -> Floats:
    """The penalty for missing the whole of each target."""
    return given_or(floats(demand["weight"]), floats(demand["price"] * demand["quantity"]))


def buying(tables: Tables) -> pd.DataFrame:
    """Demand. Under a penalty on shortfalls it stops at its target (Fedorov et al. 1984, eq. 19 to 20′)."""
    demand, penalty = tables["demand"], penalties(tables)
    quantity, elasticity = floats(demand["quantity"]), floats(demand["elasticity"])
    targeted = penalty.isin(["sum", "largest"]).to_numpy()
    worth = np.where(targeted, ratio(weights(demand), quantity, 0.0) * (penalty == "sum"), demand["price"])
    fixed = ((elasticity == 0) & ~targeted) | (quantity == 0)
    return _activities(
        "demand",
        len(demand),
        cost=-worth,
        anchor=quantity,
        power=np.where(targeted, 0, _inverse(elasticity)),
        lower=np.where(fixed, quantity, 0),
        upper=np.where(fixed | targeted, quantity, np.inf),
    )


def supplying(tables: Tables, catalogue: Catalogue) -> pd.DataFrame:
    """Supply. That of waste paper is capped by what can be recovered of last year's consumption."""
    supply, demand = tables["supply"], tables["demand"]
    quantity, elasticity = floats(supply["quantity"]), floats(supply["elasticity"])
    recovered = (demand["recovery"] * demand["consumed"]).groupby(demand["region"]).sum(min_count=1)
    cap = floats(supply["region"].map(recovered).where(catalogue.is_waste(supply["product"])))
    upper = np.fmin(np.fmin(floats(supply["limit"]), cap), np.inf)
    fixed = (elasticity == 0) | ((quantity == 0) & (elasticity > 0))
    upper = np.where(fixed, np.fmin(quantity, upper), upper)
    return _activities(
        "supply",
        len(supply),
        cost=floats(supply["price"]),
        anchor=quantity,
        power=_inverse(elasticity),
        lower=np.where(fixed, upper, 0),
        upper=upper,
    )


def making(tables: Tables) -> pd.DataFrame:
    """Processes. In a planned region, one with a quantity runs at just that."""
    processes = tables["processes"]
    quantity, elasticity = floats(processes["quantity"]), floats(processes["cost_elasticity"])
    planned = processes["region"].map(tables["regions"].set_index("id")["planned"]).to_numpy(dtype=bool)
    fixed = (planned & ~np.isnan(quantity)) | ((quantity == 0) & (elasticity > 0))
    return _activities(
        "processes",
        len(processes),
        cost=floats(processes["cost"]),
        anchor=quantity,
        power=np.where(np.isnan(quantity), 0, elasticity),
        lower=np.where(fixed, quantity, 0),
        upper=np.where(fixed, quantity, given_or(floats(processes["capacity"]), np.inf)),
    )


def shipping(trade: pd.DataFrame) -> pd.DataFrame:
    """Trade, within its band about last year's (eq. 4 and 5), as far as its own bounds allow. No route, no trade.

    Where the band can be left at a cost, a route is three activities: up to the band, within it, and past it.
    """
    last, down = floats(trade["quantity"]), floats(trade["inertia"])
    up = given_or(floats(trade["inertia_up"]), down)
    least = floats(trade["minimum"])
    most = np.where(trade["cost"].isna(), least, given_or(floats(trade["maximum"]), np.inf))
    low = np.clip(given_or(last * (1 - down), 0.0), least, most)
    high = np.clip(given_or(last * (1 + up), np.inf), least, most)
    cost, extra = floats(trade["cost"].fillna(0) + trade["duty"]), floats(trade["inertia_cost"])
    soft = ~np.isnan(extra)

    def part(kept: Bools, cost: Floats, lower: Floats, upper: Floats) -> pd.DataFrame:
        return _activities("trade", len(trade), cost=cost, lower=lower, upper=upper, tariff=floats(trade["tariff"]))[
            kept
        ]

    below, past = soft & (least < low), soft & (high < most)
    return pd.concat(
        [
            part(np.ones(len(trade), dtype=bool), cost, low * ~below, high - low * below),
            part(below, cost - extra, least, low),
            part(past, cost + extra, 0 * least, most - np.where(past, high, 0)),
        ]
    )


def recipe_rows(tables: Tables) -> pd.DataFrame:
    """The `product` and `amount` of each `row` of processes. A region's own amount goes over the general one."""
    processes, recipes = tables["processes"], tables["recipes"]
    items = recipe_items(processes, recipes, "region")
    rows = pd.concat([processes[["region", "process"]].iloc[items["row"]].reset_index(drop=True), items], axis=1)
    rows["amount"] = floats(recipes["amount"])[items["recipe"]]
    return rows[rows["amount"] != 0]
