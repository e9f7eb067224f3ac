"""The result tables that have a row for each site or sale, and their summary."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.allocation.problem import Allocation, Problem
from spatialforest.arrays import Floats, floats, least_by, ratio, total_by
from spatialforest.inputs.geometry import LONLAT
from spatialforest.models.industry.production import Production
from spatialforest.models.industry.reach import Reach
from spatialforest.models.industry.settings import IndustrySettings
from spatialforest.models.industry.sites import Sites
from spatialforest.transport.plane import Plane

KG_PER_TONNE = 1000


@dataclass(frozen=True)
class Year:
    """All that is known of one year, once it is allocated."""

    year: int
    settings: IndustrySettings
    reach: Reach
    production: Production
    problem: Problem
    sales: Allocation


def site_tables(sites: Sites, years: Sequence[Year], freight_litres: Floats) -> dict[str, pd.DataFrame]:
    """Every result table but the routes and links."""
    mills = [_mills(sites, year) for year in years]
    markets = [_markets(year) for year in years]
    flows = pd.concat(_flows(year, floats(own["cost"])) for year, own in zip(years, mills, strict=True))
    tables = {
        "mills": _by_site(sites.mills, mills),
        "markets": _by_site(sites.markets, markets),
        "flows": _between(flows, mill=sites.mills, market=sites.markets),
        "summary": pd.DataFrame(map(_summary, years, mills, markets, freight_litres)),
    }
    if sites.forests is not None:
        tables["forests"] = _by_site(sites.forests, [_forests(year) for year in years])
        tables["wood_flows"] = _between(pd.concat(map(_wood_flows, years)), forest=sites.forests, mill=sites.mills)
    return tables


def _mills(sites: Sites, year: Year) -> pd.DataFrame:
    sellers, sales, made = year.problem.sellers, year.sales, year.production
    output = sales.volume.sum(axis=1)
    unbuilt = (sites.mills["status"] == "candidate").to_numpy() & (output == 0)
    capacity = np.where(unbuilt, 0, sellers.capacity)
    revenue = (sales.volume * year.problem.buyers.net(sales.price)).sum(axis=1)
    freight = np.nansum(sales.volume * year.problem.freight, axis=1)
    fixed_cost = sellers.fixed_cost * (output > 0)
    costs = _unit_costs(year, output)
    table = {
        "year": year.year,
        "status": np.select([unbuilt, capacity > 0], ["candidate", "open"], "closed"),
        "capacity": capacity,
        "output": output,
        "utilisation": ratio(output, capacity),
        "freight": ratio(freight, output),
        "rent": np.where(sellers.capacity > 0, sales.mill_rent, np.nan),
        "jobs": made.sawing.workers * output + total_by(made.wood.mill, made.logs.workers * sales.logs, len(output)),
        "fixed_cost": fixed_cost,
        "revenue": revenue,
        "profit": revenue - np.nan_to_num(costs["cost"]) * output - freight - fixed_cost,
        "why_idle": _why_idle(year, output),
    }
    return pd.DataFrame(table | costs)


def _unit_costs(year: Year, output: Floats) -> dict[str, Floats]:
    """A m³ of lumber and its parts, at the mill's own mix of wood. An idle mill is costed with its cheapest."""
    made, wood, mills = year.production, year.problem.wood, len(output)
    mix = year.sales.logs.copy()
    cheapest = least_by(wood.mill, np.where(wood.allowable_cut[wood.forest] > 0, wood.cost, np.inf))
    mix[cheapest] += (output[wood.mill] == 0)[cheapest] & (wood.allowable_cut[wood.forest[cheapest]] > 0)

    def per_log(values: Floats) -> Floats:
        return ratio(total_by(wood.mill, values * mix, mills), total_by(wood.mill, mix, mills))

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
    by_engine = np.isnan(made.given_cost) & (made.sellers.capacity > 0)
    cost = np.where(by_engine, net * year.settings.costs.markup, made.given_cost)
    engine = {name: np.where(by_engine, values, np.nan) for name, values in parts.items()}
    return engine | {"cost": cost, "given_cost": made.given_cost}


def _why_idle(year: Year, output: Floats) -> pd.Series:
    problem = year.problem
    cost = problem.marginal_cost()
    margin = problem.buyers.net(problem.buyers.price) - problem.freight - cost[:, None]
    reasons = {
        "": output > 0,
        "no capacity": problem.sellers.capacity == 0,
        "no route to a market": np.isnan(problem.freight).all(axis=1),
        "no wood in reach": np.isinf(cost),
        "costs more than any market pays": ~(margin > 0).any(axis=1),
        "would not earn its fixed cost": (problem.sellers.fixed_cost > 0) & (year.sales.mill_rent > 0),
    }
    why = pd.Series(np.select(list(reasons.values()), list(reasons), "others get its markets or its wood"))
    return why.mask(why == "")


def _markets(year: Year) -> pd.DataFrame:
    buyers, sales = year.problem.buyers, year.sales
    supply, bounded = sales.volume.sum(axis=0), np.isfinite(buyers.demand)
    return pd.DataFrame(
        {
            "year": year.year,
            "demand": np.where(bounded, buyers.demand, np.nan),
            "supply": supply,
            "slack": np.where(bounded & (supply < buyers.demand * (1 - 1e-9)), buyers.demand - supply, 0),
            "price": sales.market_price,
            "quota_rent": sales.quota_rent,
        }
    )


def _forests(year: Year) -> pd.DataFrame:
    wood = year.problem.wood
    harvest = total_by(wood.forest, year.sales.logs, len(wood.allowable_cut))
    return pd.DataFrame(
        {
            "year": year.year,
            "allowable_cut": wood.allowable_cut,
            "harvest": harvest,
            "utilisation": ratio(harvest, wood.allowable_cut),
            "rent": year.sales.wood_rent / year.settings.costs.markup,
        }
    )


def _flows(year: Year, mill_cost: Floats) -> pd.DataFrame:
    sales, problem = year.sales, year.problem
    pair = np.nonzero(sales.volume)
    return pd.DataFrame(
        {
            "year": year.year,
            "mill": pair[0],
            "market": pair[1],
            "volume": sales.volume[pair],
            "freight": problem.freight[pair],
            "price": sales.price[pair],
            "margin": problem.buyers.net(sales.price)[pair] - mill_cost[pair[0]] - problem.freight[pair],
        }
    )


def _wood_flows(year: Year) -> pd.DataFrame:
    made, used = year.production, year.sales.logs > 0
    cost = np.where(np.isnan(made.given_cost)[made.wood.mill], made.logs.cost, np.nan)
    columns = {"forest": made.wood.forest, "mill": made.wood.mill, "volume": year.sales.logs, "haul_km": made.haul_km}
    return pd.DataFrame({"year": year.year, **columns, "cost": cost})[used]


def _summary(year: Year, mills: pd.DataFrame, markets: pd.DataFrame, freight_litres: float) -> dict[str, float]:
    sales = year.sales
    litres = freight_litres + year.production.logs.litres @ sales.logs
    paid = (sales.volume * sales.price).sum()
    return {
        "year": year.year,
        **{name: markets[name].sum() for name in ("demand", "slack")},
        **{name: mills[name].sum() for name in ("output", "capacity", "jobs", "revenue", "profit")},
        "open_mills": (mills["status"] == "open").sum(),
        "sawing_mills": (mills["output"] > 0).sum(),
        "harvest": sales.logs.sum(),
        "price": paid / sales.volume.sum() if sales.volume.any() else np.nan,
        "cost": (mills["cost"] * mills["output"]).sum() + mills["fixed_cost"].sum(),
        "freight": np.nansum(sales.volume * year.problem.freight),
        "surplus": year.problem.surplus(sales.volume, sales.logs),
        "tariff_revenue": (sales.volume * (sales.price - year.problem.buyers.net(sales.price))).sum(),
        "fuel": litres,
        "co2": litres * year.settings.costs.co2_per_litre / KG_PER_TONNE,
    }


def _by_site(sites: gpd.GeoDataFrame, years: Sequence[pd.DataFrame]) -> gpd.GeoDataFrame:
    """The years' tables as one layer, with each year's rows in the order of the input."""
    rows = pd.concat(year.set_axis(sites.index).sort_index() for year in years)
    return sites[["id", "name", "geometry"]].loc[rows.index].assign(**{name: rows[name].array for name in rows.columns})


def _between(rows: pd.DataFrame, **ends: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A layer of straight lines, from a table whose two `ends` hold sites' positions."""
    places = {name: rows[name].to_numpy(dtype=np.intp) for name in ends}
    anchors = [sites.geometry.representative_point().to_crs(LONLAT) for sites in ends.values()]
    plane = Plane.of(gpd.GeoSeries(pd.concat(anchors)))
    xy = np.stack([plane.points(anchor)[place] for anchor, place in zip(anchors, places.values(), strict=True)], axis=1)
    lines = np.where(np.isfinite(xy).all(axis=(1, 2)), shapely.linestrings(np.nan_to_num(xy)), None)
    named = rows.assign(**{name: sites["id"].array.take(places[name]) for name, sites in ends.items()})
    order = np.lexsort([*(sites.index[places[name]] for name, sites in reversed(ends.items())), rows["year"]])
    return gpd.GeoDataFrame(named, geometry=lines, crs=LONLAT).iloc[order]
