"""The result layers that follow the network: each route's real path, and what each link carries."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import LONLAT, Floats, Ints
from spatialforest.models.industry.reach import Freight
from spatialforest.models.industry.trade import Year
from spatialforest.transport import Load, Network, Paths, Routes, link_traffic


@dataclass
class Shipping:
    """The layers `routes` and `links`, and what other tables need to know of the paths."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    litres: list[float] = field(default_factory=list)  # by year, for lumber and roundwood
    roundwood_km: dict[int, Floats] = field(default_factory=dict)  # by year: forest units × markets


@dataclass(frozen=True)
class _Lanes:
    """Some pairs of sites that have a route."""

    product: str
    origins: pd.DataFrame
    destinations: pd.DataFrame
    routes: Routes

    def traced(self, origin: Ints, destination: Ints, cost: Floats) -> tuple[Paths, gpd.GeoDataFrame]:
        paths = self.routes.paths(origin, destination)
        columns = {
            "origin": self.origins["id"].array.take(origin),
            "destination": self.destinations["id"].array.take(destination),
            "product": self.product,
            "km": paths.total(paths.graph.km),
            "cost": cost,
            "modes": paths.modes(),
        }
        table = gpd.GeoDataFrame(columns, geometry=paths.shapes(), crs=paths.graph.crs)
        return paths, table.iloc[np.lexsort([self.destinations.index[destination], self.origins.index[origin]])]


def freight_routes(mills: pd.DataFrame, markets: pd.DataFrame, freight: Freight) -> pd.DataFrame:
    """Every pair that can trade, as the layer `routes` would show it."""
    parts = [_listed(mills, markets, freight, *np.nonzero(~np.isnan(freight.cost) & ~freight.routed))]
    if freight.routes is not None:
        mill, market = np.nonzero(freight.routed)
        parts.insert(
            0, _Lanes("lumber", mills, markets, freight.routes).traced(mill, market, freight.cost[mill, market])[1]
        )
    return _joined(parts)


def shipping_tables(years: Sequence[Year]) -> Shipping:
    """Trace the routes that were used. A pair whose route changes over the years shows the first."""
    shipping = Shipping()
    routes: list[gpd.GeoDataFrame] = []
    links = []
    for _, same in groupby(years, lambda year: id(year.reach)):
        spell = list(same)
        loads = _lumber(spell, routes, shipping) + _logs(spell, routes) + _roundwood(spell, routes, shipping)
        if routing := spell[0].reach.routing:
            links.append(_links(routing.network, loads, [year.year for year in spell]))
    shipping.tables["routes"] = _joined(routes).drop_duplicates(["origin", "destination", "product"])
    if links:
        shipping.tables["links"] = _joined(links)
    return shipping


# Each of the next three adds one product's rows to `routes`, and gives its load: years of lumber, then years of logs.


def _lumber(years: Sequence[Year], routes: list[gpd.GeoDataFrame], shipping: Shipping) -> list[Load]:
    sites, freight = years[0].sites, years[0].reach.lumber
    sold = np.stack([year.lumber.sales.volume for year in years], axis=-1)
    listed = _listed(sites.mills, sites.markets, freight, *np.nonzero(sold.any(axis=-1) & ~freight.routed))
    if freight.routes is None:
        routes.append(listed)
        shipping.litres += [0.0] * len(years)
        return []
    mill, market = pair = np.nonzero(sold.any(axis=-1) & freight.routed)
    paths, table = _Lanes("lumber", sites.mills, sites.markets, freight.routes).traced(mill, market, freight.cost[pair])
    routes += [table, listed]
    shipping.litres += list(paths.total(paths.graph.litres) @ sold[pair])
    return [Load(paths, np.pad(sold[pair], [(0, 0), (0, len(years))]))]


def _logs(years: Sequence[Year], routes: list[gpd.GeoDataFrame]) -> list[Load]:
    sites, hauls = years[0].sites, years[0].reach.hauls
    if hauls.routes is None or sites.forests is None:
        return []
    cut = np.stack([year.lumber.sales.logs for year in years], axis=-1)
    used = np.flatnonzero(cut.any(axis=1) & hauls.routed)
    cost = np.stack([year.production.logs.haul for year in years])[(cut[used] > 0).argmax(axis=1), used]
    paths, table = _Lanes("logs", sites.forests, sites.mills, hauls.routes).traced(
        hauls.forest[used], hauls.mill[used], cost
    )
    routes.append(table)
    return [Load(paths, np.pad(cut[used], [(0, 0), (len(years), 0)]))]


def _roundwood(years: Sequence[Year], routes: list[gpd.GeoDataFrame], shipping: Shipping) -> list[Load]:
    sites, freight = years[0].sites, years[0].reach.roundwood
    if freight is None or freight.routes is None or sites.forests is None:
        return []
    sold = np.stack([year.roundwood.sales.volume for year in years if year.roundwood], axis=-1)
    forest, market = pair = np.nonzero(sold.any(axis=-1))
    lanes = _Lanes("roundwood", sites.forests, sites.log_markets, freight.routes)
    paths, table = lanes.traced(forest, market, freight.cost[pair])
    routes.append(table)
    km = np.full(freight.cost.shape, np.nan)
    km[pair] = paths.total(paths.graph.km)
    shipping.litres[-len(years) :] = np.add(
        shipping.litres[-len(years) :], paths.total(paths.graph.litres) @ sold[pair]
    )
    shipping.roundwood_km |= {year.year: km for year in years}
    return [Load(paths, np.pad(sold[pair], [(0, 0), (len(years), 0)]))]


def _listed(mills: pd.DataFrame, markets: pd.DataFrame, freight: Freight, mill: Ints, market: Ints) -> gpd.GeoDataFrame:
    """Pairs whose cost is the freight table's. Their path is not known."""
    columns = {
        "origin": mills["id"].array.take(mill),
        "destination": markets["id"].array.take(market),
        "product": "lumber",
        "km": np.nan,
        "cost": freight.cost[mill, market],
        "modes": "freight table",
    }
    return gpd.GeoDataFrame(columns, geometry=[None] * len(mill), crs=LONLAT)


def _links(network: Network, loads: Sequence[Load], years: Sequence[int]) -> gpd.GeoDataFrame:
    stretches, volumes = link_traffic(network, loads)
    lumber, logs = (part.T for part in np.split(volumes, 2, axis=1))
    year, stretch = used = np.nonzero(lumber + logs)
    volume = (lumber + logs)[used]
    return stretches.iloc[stretch].assign(
        year=np.array(years)[year], volume=volume, lumber=lumber[used], logs=logs[used]
    )


def _joined(layers: Sequence[gpd.GeoDataFrame]) -> pd.DataFrame:
    table: pd.DataFrame = pd.concat([layer.to_crs(layers[0].crs) for layer in layers], ignore_index=True)
    return table
