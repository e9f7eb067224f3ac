"""The result tables that have a row for each site or sale, and their summary.

While they are built, a site is known by its label in the index of its input table.
"""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import LONLAT, Floats, floats, ratio
from spatialforest.markets import Contracts
from spatialforest.models.industry.demand import buyers_in
from spatialforest.models.industry.investment import Plan
from spatialforest.models.industry.results.forest_accounts import forest_rows, wood_flow_rows
from spatialforest.models.industry.results.mill_accounts import mill_rows
from spatialforest.models.industry.results.shipping import Shipping
from spatialforest.models.industry.results.woodsheds import woodshed_rows
from spatialforest.models.industry.trade import Trade, Year
from spatialforest.transport import Plane

KG_PER_TONNE = 1000
_LONLAT = ["lon", "lat"]


def site_tables(years: Sequence[Year], plans: Sequence[Plan], shipping: Shipping) -> dict[str, pd.DataFrame]:
    """Every result table but the routes and links."""
    mills = _every([year.sites.mills for year in years])
    markets = _every([layer for year in years for layer in (year.sites.markets, year.sites.log_markets)])
    accounts = list(map(mill_rows, years, plans))
    ends = {"mill": mills, "market": markets}
    cut = [year for year in years if year.sites.forests is not None]
    if cut:
        ends["forest"] = _every([year.sites.forests for year in cut])
    places = _places(ends)
    flows = pd.concat(_flows(year, floats(own["cost"])) for year, own in zip(years, accounts, strict=True))
    tables = {
        "mills": _by_site(mills, accounts),
        "markets": _by_site(markets, list(map(_markets, years))),
        "flows": _between(flows, places, "mill", "market"),
        "woodsheds": gpd.GeoDataFrame(pd.concat(_woodsheds(year, places) for year in years), crs=LONLAT),
        "summary": pd.DataFrame(map(_summary, years, accounts, shipping.litres)),
    }
    if cut:
        tables["forests"] = _by_site(ends["forest"], list(map(forest_rows, cut)))
        wood_flows = pd.concat(wood_flow_rows(year, shipping.roundwood_km) for year in cut)
        tables["wood_flows"] = _between(wood_flows, places, "forest", "mill", "market")
    if years[0].settings.allocation.solver == "auction":
        tables["contracts"] = pd.concat(map(_contracts, years))
    return tables


def _markets(year: Year) -> pd.DataFrame:
    def rows(markets: pd.DataFrame, trade: Trade | None) -> pd.DataFrame:
        demand = buyers_in(markets, year.paths, year.year).demand
        table = {
            "year": year.year,
            "product": markets["product"],
            "population": markets["population"],
            "demand": np.where(demand < np.inf, demand, np.nan),
        }
        if trade is None:
            return pd.DataFrame(table | {"supply": 0.0, "slack": np.where(demand < np.inf, demand, 0)})
        sales = trade.sales
        sold = {"supply": sales.volume.sum(axis=0), "slack": trade.slack}
        return pd.DataFrame(table | sold | {"price": sales.market_price, "quota_rent": sales.quota_rent})

    return pd.concat([rows(year.sites.markets, year.lumber), rows(year.sites.log_markets, year.roundwood)])


def _flows(year: Year, mill_cost: Floats) -> pd.DataFrame:
    sales, problem = year.lumber.sales, year.lumber.problem
    mill, market = pair = np.nonzero(sales.volume)
    return pd.DataFrame(
        {
            "year": year.year,
            "mill": year.sites.mills.index[mill],
            "market": year.sites.markets.index[market],
            "volume": sales.volume[pair],
            "freight": problem.freight[pair],
            "price": sales.price[pair],
            "margin": problem.buyers.net(sales.price)[pair] - mill_cost[mill] - problem.freight[pair],
        }
    )


def _contracts(year: Year) -> pd.DataFrame:
    signed = year.lumber.sales.contracts or Contracts.joined([])
    ids = {
        "mill": year.sites.mills["id"].array.take(signed.mill),
        "market": year.sites.markets["id"].array.take(signed.market),
    }
    return pd.DataFrame(
        {"year": year.year, "round": signed.round, **ids, "volume": signed.volume, "price": signed.price}
    )


def _summary(year: Year, mills: pd.DataFrame, freight_litres: float) -> dict[str, float]:
    trade, sales = year.lumber, year.lumber.sales
    litres, jobs, roundwood = freight_litres + year.production.logs.litres @ sales.logs, mills["jobs"].sum(), 0.0
    if year.roundwood and year.roadside:
        sold = year.roundwood.output
        litres, jobs, roundwood = litres + year.roadside.litres @ sold, jobs + year.roadside.workers @ sold, sold.sum()
    paid = [(each.sales.volume * each.sales.price).sum() for each in year.trades]
    revenue = [each.revenue.sum() for each in year.trades]
    spent = sum(each.spent.sum() for each in year.trades)
    freight = sum(np.nansum(each.sales.volume * each.problem.freight) for each in year.trades)
    totals = mills[["output", "capacity", "investment", "outside_investment", "capacity_lost"]].sum()
    return {
        "year": year.year,
        **{str(name): total for name, total in totals.items()},
        "own_investment": totals["investment"] - totals["outside_investment"],
        "demand": trade.problem.buyers.demand.sum(where=trade.problem.buyers.demand < np.inf),
        "slack": trade.slack.sum(),
        "open_mills": (year.capacity > 0).sum(),
        "sawing_mills": (trade.output > 0).sum(),
        "harvest": sales.logs.sum() + roundwood,
        "roundwood": roundwood,
        "jobs": jobs,
        "price": float(ratio(paid[0], sales.volume.sum())),
        "revenue": sum(revenue),
        "roundwood_revenue": sum(revenue[1:]),
        "cost": spent - freight,
        "freight": freight,
        "profit": sum(revenue) - spent,
        "surplus": sum(each.problem.surplus(each.sales.volume, each.sales.logs) for each in year.trades),
        "gap": sales.gap,
        "efficiency": year.efficiency,
        "tariff_revenue": sum(paid) - sum(revenue),
        "fuel": litres,
        "co2": litres * year.settings.costs.co2_per_litre / KG_PER_TONNE,
    }


def _every(layers: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Each site that is in any year's layer."""
    seen, parts = layers[0].index, [layers[0]]
    for layer in layers[1:]:
        if len(new := layer.index.difference(seen)):
            seen = seen.union(new)
            parts.append(layer.loc[new])
    return pd.concat([part[["id", "name", "geometry"]] for part in parts])


def _by_site(sites: gpd.GeoDataFrame, years: Sequence[pd.DataFrame]) -> gpd.GeoDataFrame:
    """The years' tables as one layer, with each year's rows in the order of the input."""
    rows = pd.concat(year.sort_index() for year in years)
    return gpd.GeoDataFrame(pd.concat([sites.loc[rows.index], rows], axis=1))


def _places(layers: Mapping[str, gpd.GeoDataFrame]) -> dict[str, pd.DataFrame]:
    """Each site's `id`, and the `lon` and `lat` of a point inside it, with no jump at the 180th meridian."""
    inner = {}
    for name, sites in layers.items():
        own = Plane.of(sites.geometry)
        inner[name] = gpd.GeoSeries(shapely.point_on_surface(own.project(sites.geometry)), crs=own.crs).to_crs(LONLAT)
    plane = Plane.of(gpd.GeoSeries(pd.concat(inner.values())))
    return {
        name: pd.DataFrame(plane.points(inner[name]), sites.index, _LONLAT).assign(id=sites["id"])
        for name, sites in layers.items()
    }


def _between(rows: pd.DataFrame, places: Mapping[str, pd.DataFrame], *ends: str) -> gpd.GeoDataFrame:
    """A layer of straight lines. Each row starts at a site of the first of `ends`, and stops at one of another."""
    rows = rows.sort_values(["year", *ends])
    sites = {name: places[name].reindex(rows[name]) for name in ends}
    start, *stops = (each[_LONLAT].to_numpy() for each in sites.values())
    xy = np.stack([start, np.fmax.reduce(stops)], axis=1)
    lines = np.where(np.isfinite(xy).all(axis=(1, 2)), shapely.linestrings(np.nan_to_num(xy)), np.array(None))
    return gpd.GeoDataFrame(rows.assign(**{name: sites[name]["id"].array for name in ends}), geometry=lines, crs=LONLAT)


def _woodsheds(year: Year, places: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    mills, forests = year.sites.mills, year.sites.forests
    units = None if forests is None else places["forest"].loc[forests.index, _LONLAT].to_numpy()
    return woodshed_rows(year, places["mill"].loc[mills.index, _LONLAT].to_numpy(), units)
