"""The result layers that follow the network: each route's real path, and what each link carries."""

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.arrays import Floats, Ints
from spatialforest.inputs.geometry import LONLAT
from spatialforest.models.industry.accounts import Year
from spatialforest.models.industry.reach import Freight
from spatialforest.models.industry.sites import Sites
from spatialforest.transport.network import Network
from spatialforest.transport.routes import Paths
from spatialforest.transport.traffic import Load, link_traffic


@dataclass(frozen=True)
class _Shipments:
    """One product's routed pairs."""

    product: str
    paths: Paths
    volumes: Floats  # pairs × years
    table: gpd.GeoDataFrame


def freight_routes(sellers: pd.DataFrame, markets: pd.DataFrame, freight: Freight) -> gpd.GeoDataFrame:
    """Every pair that can trade, as the layer `routes` would show it."""
    parts = [_listed(sellers, markets, freight, *np.nonzero(~np.isnan(freight.cost) & ~freight.routed))]
    if freight.routes is not None:
        seller, market = np.nonzero(freight.routed)
        paths = freight.routes.paths(seller, market)
        parts.append(_table("lumber", sellers.iloc[seller], markets.iloc[market], freight.cost[seller, market], paths))
    return pd.concat([part.to_crs(parts[-1].crs) for part in parts[::-1]])


def shipping_tables(sites: Sites, years: Sequence[Year]) -> tuple[dict[str, pd.DataFrame], Floats]:
    """`routes` and `links`, and each year's litres of fuel for freight."""
    reach = years[0].reach
    sold = np.stack([year.sales.volume for year in years], axis=-1)
    listed = _listed(sites.mills, sites.markets, reach.lumber, *np.nonzero(sold.any(axis=-1) & ~reach.lumber.routed))
    if reach.network is None or reach.lumber.routes is None:
        return {"routes": listed}, np.zeros(len(years))

    mill, market = np.nonzero(sold.any(axis=-1) & reach.lumber.routed)
    paths = reach.lumber.routes.paths(mill, market)
    table = _table("lumber", sites.mills.iloc[mill], sites.markets.iloc[market], reach.lumber.cost[mill, market], paths)
    shipments = [_Shipments("lumber", paths, sold[mill, market], table)]
    litres = paths.total(paths.graph.litres) @ sold[mill, market]

    hauls = reach.hauls
    if hauls.routes is not None and sites.forests is not None:
        cut = np.stack([year.sales.logs for year in years], axis=-1)
        used = np.flatnonzero(cut.any(axis=1) & hauls.routed)
        cost = np.stack([year.production.logs.haul for year in years])[(cut[used] > 0).argmax(axis=1), used]
        paths = hauls.routes.paths(hauls.forest[used], hauls.mill[used])
        table = _table("logs", sites.forests.iloc[hauls.forest[used]], sites.mills.iloc[hauls.mill[used]], cost, paths)
        shipments.append(_Shipments("logs", paths, cut[used], table))

    routes = pd.concat([*(each.table for each in shipments), listed.to_crs(reach.network.plane.crs)])
    return {"routes": routes, "links": _links(reach.network, shipments, [year.year for year in years])}, litres


def _table(
    product: str, origins: pd.DataFrame, destinations: pd.DataFrame, cost: Floats, paths: Paths
) -> gpd.GeoDataFrame:
    columns = {
        "origin": origins["id"].array,
        "destination": destinations["id"].array,
        "product": product,
        "km": paths.total(paths.graph.km),
        "cost": cost,
        "modes": paths.modes(),
    }
    table = gpd.GeoDataFrame(columns, geometry=paths.shapes(), crs=paths.graph.network.plane.crs)
    return table.iloc[np.lexsort([destinations.index, origins.index])]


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


def _links(network: Network, shipments: Sequence[_Shipments], years: Sequence[int]) -> gpd.GeoDataFrame:
    loads = []
    for each in shipments:
        nothing = np.zeros_like(each.volumes)
        loads.append(Load(each.paths, np.hstack([each.volumes, nothing][:: 1 if each.product == "lumber" else -1])))
    stretches, volumes = link_traffic(network, loads)
    lumber, logs = (part.T for part in np.split(volumes, 2, axis=1))
    year, stretch = used = np.nonzero(lumber + logs)
    return stretches.iloc[stretch].assign(
        year=np.array(years)[year], volume=(lumber + logs)[used], lumber=lumber[used], logs=logs[used]
    )
