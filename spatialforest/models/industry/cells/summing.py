"""The results of a run on cells, by forest unit."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import floats, ratio
from spatialforest.models.industry.cells.cutting import SHARE, WHOLE
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.model import Case

_SUMMED = [
    *("allowable_cut", "harvest", "roundwood", "revenue", "profit", "owner_surplus", "volume"),
    *("quantity", "inventory", "protected", "growth", "killed", "salvaged", "net_growth"),
]
_FLOW = ["year", "forest", "mill", "market", "product"]


def combined(rows: pd.DataFrame, key: Sequence[str], sums: Sequence[str], means: Mapping[str, str]) -> pd.DataFrame:
    """A row for each `key`, in their order. Each of `means` is weighted by the column that it names.

    Any other column has its first value, and so has a mean whose weights are all 0.
    """
    rows = pd.DataFrame(rows).reset_index(drop=True)
    group = rows.groupby(list(key), sort=False, dropna=False).ngroup()
    table = rows[~group.duplicated()].reset_index(drop=True)
    present = [name for name in sums if name in rows]
    table[present] = rows[present].groupby(group).sum(min_count=1)
    for name, by in means.items():
        if name in rows:
            weight = rows[by].where(rows[name].notna(), 0).fillna(0)
            total = weight.groupby(group).sum()
            table[name] = ((rows[name] * weight).groupby(group).sum() / total).where(total > 0, table[name])
    return table


def by_units(
    results: Mapping[str, pd.DataFrame], whole: Case[IndustrySettings], cut: Case[IndustrySettings]
) -> dict[str, pd.DataFrame]:
    """The `results` of the study that was `cut`, as those of the `whole` one. Only the routes still start at cells."""
    if cut is whole:
        return dict(results)
    units, cells = (_every_forest(case).set_index("id") for case in (whole, cut))
    order = pd.Series(np.arange(len(units)), units.index)

    def summed(name: str, id_: str, key: list[str], first_by: str, means: Mapping[str, str]) -> gpd.GeoDataFrame:
        """What is no sum and no mean is that of the cell that comes `first_by` a column."""
        rows = results[name].sort_values(first_by, ascending=name == "timber", kind="stable")
        rows = rows.assign(**{SHARE: rows[id_].map(cells[SHARE]), id_: rows[id_].map(cells[WHOLE])})
        table = combined(rows, ["year", id_, *key], _SUMMED, means)
        table = table.assign(order=table[id_].map(order)).sort_values(["year", "order", *key], ignore_index=True)
        growth, own = floats(table["growth"]), units.loc[table[id_]]
        table["cut_to_growth"] = ratio(growth - floats(table["net_growth"]), growth)
        table["name"] = own["name"].array if name == "forests" else own["name"].fillna(own.index.to_series()).array
        return gpd.GeoDataFrame(table.drop(columns="geometry"), geometry=own.geometry.array)

    by_harvest = dict.fromkeys(["price", "stumpage", "stumpage_cost", "logging_cost", "haul_cost"], "harvest")
    forests = summed("forests", "id", [], "netback", by_harvest | {"rent": SHARE, "protected_share": SHARE})
    forests["utilisation"] = ratio(floats(forests["harvest"]), floats(forests["allowable_cut"]))
    flows = _flows(results["wood_flows"], cells[WHOLE])
    sheds, counts = results["woodsheds"], flows.groupby(["year", "mill"])["forest"].nunique()
    tables = {
        "forests": forests,
        "timber": summed("timber", "forest", ["product"], "price", by_harvest),
        "wood_flows": flows,
        "woodsheds": sheds.assign(forest_units=counts.reindex(pd.MultiIndex.from_frame(sheds[["year", "id"]])).array),
    }
    if "contracts" in results:
        signed = results["contracts"].assign(forest=results["contracts"]["forest"].map(cells[WHOLE]))
        tables["contracts"] = combined(signed, ["round", *_FLOW], ["volume"], {"price": "volume"})
    return {**results, **tables}


def _every_forest(case: Case[IndustrySettings]) -> pd.DataFrame:
    added = [change.added for change in case.changes if change.layer == "forests" and change.added is not None]
    return pd.concat([case.tables["forests"], *added])


def _flows(flows: gpd.GeoDataFrame, unit_of: pd.Series) -> gpd.GeoDataFrame:
    """Each line starts at the middle of the cells that it draws on."""
    start, stop = (shapely.get_point(flows.geometry.array, end) for end in (0, -1))
    rows = flows.assign(forest=flows["forest"].map(unit_of), x=shapely.get_x(start), y=shapely.get_y(start))
    rows = rows.assign(to_x=shapely.get_x(stop), to_y=shapely.get_y(stop))
    table = combined(rows, _FLOW, ["volume"], dict.fromkeys(["haul_km", "hours", "cost", "price", "x", "y"], "volume"))
    xy = table[["x", "y", "to_x", "to_y"]].to_numpy(dtype=float).reshape(-1, 2, 2)
    lines = np.where(np.isfinite(xy).all(axis=(1, 2)), shapely.linestrings(np.nan_to_num(xy)), np.array(None))
    return gpd.GeoDataFrame(table.drop(columns="geometry"), geometry=lines, crs=flows.crs)
