"""A site's unit cost as a stack of parts, from stumpage to freight, in figures that add up as they are shown."""

from typing import Any

import numpy as np
import pandas as pd

from spatialforest.core import Layer, floats
from spatialforest.output.contents import Contents
from spatialforest.output.page.canvas import BLUE, GREEN, GREY

PART_COLOURS = {
    "stumpage_cost": "#2f5d3a",
    "logging_cost": GREEN,
    "haul_cost": "#a9cf94",
    "bought_cost": "#7b4fa3",
    "labour_cost": "#c8553d",
    "capital_cost": "#e9963e",
    "materials_cost": "#f3d27a",
    "processing_cost": "#c99a6b",
    "overhead_cost": "#a8adb5",
    "given_cost": "#8a6a4f",
    "freight": BLUE,
}
_OF_A_MARKET = {
    "timber": ("Timber, delivered", GREEN),
    "by_product": ("By-product, at the gate", "#7b4fa3"),
    "margin": ("Margins, rents and any tariff", GREY),
}


def cost_stacks(contents: Contents, layer: Layer, rows: pd.DataFrame) -> tuple[dict[str, Any], list[Any]] | None:
    """The parts' names and colours, and for each row its parts as whole numbers of the last decimal, or None."""
    if "compared" in contents.settings or "sweep" in contents.settings:
        return None
    if layer.stack:
        source, parts = layer, rows[layer.stack].astype(float)
        title, field = "What its cost is made of", layer.fields[layer.stack[0]]
    elif layer.name == "markets" and "flows" in contents.tables and contents.layers["mills"].stack:
        source, parts = contents.layers["mills"], _of_markets(contents, rows)
        title, field = "What the price pays for", layer.fields["price"]
    else:
        return None
    parts = parts.loc[:, (parts.abs() > 1e-9).any()]
    if parts.empty:
        return None
    ends = parts.fillna(0).to_numpy().cumsum(axis=1)
    usual = np.abs(ends[parts.notna().any(axis=1), -1]).mean()
    decimals = int(np.clip(2 - np.floor(np.log10(usual or 1)), 0, 6)) + bool(100 <= usual < 1000)
    # The running total is rounded, and not each part, so that the parts that are shown add up to the total.
    whole = np.diff((ends * 10**decimals).round().astype(np.int64), axis=1, prepend=0)
    looks = [
        _OF_A_MARKET.get(name) or (source.fields[name].title, PART_COLOURS.get(name, GREY)) for name in parts.columns
    ]
    stack = {"title": title, "unit": contents.unit(field), "decimals": decimals, "parts": looks}
    return stack, [row if any(row) else None for row in whole.tolist()]


def _of_markets(contents: Contents, markets: pd.DataFrame) -> pd.DataFrame:
    """The mean of the suppliers' parts, by the volumes that they sell there, and what is left of the price."""
    made = [name for name in contents.layers["mills"].stack if name != "freight"]
    mills = pd.DataFrame(contents.tables["mills"]).set_index(["year", "id"])[made]
    sales = pd.DataFrame(contents.tables["flows"]).dropna(subset="market").join(mills, on=["year", "mill"])
    main = sales["margin"].notna()  # a mill's cost is that of its main output
    sales[made] = sales[made].where(main, 0, axis=0)
    sales["by_product"] = (sales["price"] - sales["freight"]).mask(main, 0)
    if "wood_flows" in contents.tables:
        timber = pd.DataFrame(contents.tables["wood_flows"]).dropna(subset="market")
        sales = pd.concat(
            [sales, timber[["year", "market", "volume"]].assign(timber=timber["cost"])], ignore_index=True
        )
    parts = sales.reindex(columns=["timber", *made, "by_product", "freight"]).astype(float).fillna(0)
    by = [sales["year"], sales["market"]]
    means = parts.mul(sales["volume"], axis=0).groupby(by).sum().div(sales["volume"].groupby(by).sum(), axis=0)
    means = means.reindex(pd.MultiIndex.from_frame(markets[["year", "id"]]))
    return means.assign(margin=floats(markets["price"]) - means.sum(axis=1, min_count=1))
