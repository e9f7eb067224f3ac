"""The result layers that follow the network: each route's real path, and what each link carries."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import LONLAT, Bools, Floats, Ints
from spatialforest.models.industry.reach import ROUNDWOOD, Carriage, Freight
from spatialforest.models.industry.sites import Sites
from spatialforest.models.industry.trade import Year
from spatialforest.transport import Load, Network, Paths, link_traffic


@dataclass
class Shipping:
    """The layers `routes` and `links`, and what other tables need to know of the paths."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    litres: list[float] = field(default_factory=list)  # by year, but for the cost engine's own trucks
    km: dict[int, Floats] = field(default_factory=dict)  # by year: forest units × the markets that they sell to


@dataclass(frozen=True)
class _Pairs:
    """Sellers and their markets or mills, with the cost between them, and the volume in each year."""

    buyers: pd.DataFrame
    seller: Ints
    buyer: Ints
    product: np.ndarray
    cost: Floats
    routed: Bools
    listed: Bools
    volumes: Floats

    def traced(self, sites: Sites, carriage: Carriage) -> tuple[Ints, Paths, gpd.GeoDataFrame]:
        """Those that take these routes."""
        own = np.flatnonzero(self.routed & (self.product == carriage.product) & np.isin(self.seller, carriage.sellers))
        ends = np.searchsorted(carriage.sellers, self.seller[own]), np.searchsorted(carriage.buyers, self.buyer[own])
        paths = carriage.routes.paths(*ends)
        columns = self._columns(sites, own) | {"km": paths.total(paths.graph.km), "modes": paths.modes()}
        table = gpd.GeoDataFrame(columns, geometry=paths.shapes(), crs=paths.graph.crs)
        labels = [self.buyers.index.to_numpy()[self.buyer[own]], sites.sellers["label"].to_numpy()[self.seller[own]]]
        return own, paths, table.iloc[np.lexsort(labels)]

    def untraced(self, sites: Sites) -> gpd.GeoDataFrame:
        """Those whose cost is the freight table's. Their path is not known."""
        columns = self._columns(sites, np.flatnonzero(self.listed)) | {"km": np.nan, "modes": "freight table"}
        return gpd.GeoDataFrame(columns, geometry=[None] * self.listed.sum(), crs=LONLAT)

    def _columns(self, sites: Sites, own: Ints) -> dict[str, object]:
        return {
            "origin": sites.sellers["id"].to_numpy()[self.seller[own]],
            "destination": self.buyers["id"].array.take(self.buyer[own]),
            "product": self.product[own],
            "cost": self.cost[own],
        }


def _sales(markets: pd.DataFrame, freight: Freight, sold: Floats, first_seller: int = 0) -> _Pairs:
    seller, market = pair = np.nonzero(sold.any(axis=-1))
    known = freight.cost[pair], freight.routed[pair], freight.listed[pair], sold[pair]
    return _Pairs(markets, first_seller + seller, market, markets["product"].to_numpy()[market], *known)


def _hauls(years: Sequence[Year]) -> _Pairs:
    sites, hauls, web = years[0].sites, years[0].reach.hauls, years[0].sites.web
    hauled = np.stack([year.trade.sales.hauled for year in years], axis=-1)
    used = np.flatnonzero(hauled.any(axis=1))
    cost = np.stack([year.production.logs.haul[used] for year in years])[
        (hauled[used] > 0).argmax(axis=1), range(len(used))
    ]
    ends = web.sources.seller[hauls.source[used]], web.inlet_mill[hauls.inlet[used]]
    product = web.products.index.to_numpy()[web.inlet_product[hauls.inlet[used]]]
    return _Pairs(sites.mills, *ends, product, cost, hauls.routed[used], hauls.listed[used], hauled[used])


def freight_routes(sites: Sites, freight: Freight) -> pd.DataFrame:
    """Every pair of a seller and a market that can trade, as the layer `routes` would show it."""
    pairs = _sales(sites.markets, freight, ~np.isnan(freight.cost)[..., None] * 1.0)
    return _joined([*(pairs.traced(sites, each)[2] for each in freight.carriages), pairs.untraced(sites)])


def shipping_tables(years: Sequence[Year]) -> Shipping:
    """Trace the routes that were used. A pair whose route changes over the years shows the first."""
    shipping, routes, links = Shipping(), list[gpd.GeoDataFrame](), []
    for _, same in groupby(years, lambda year: id(year.reach)):
        spell = list(same)
        loads = _traced(spell, routes, shipping)
        if (routing := spell[0].reach.routing) and loads:
            links.append(_links(routing.network, loads, spell))
    shipping.tables["routes"] = _joined(routes).drop_duplicates(["origin", "destination", "product"])
    if links:
        shipping.tables["links"] = _joined(links)
    return shipping


def _traced(years: Sequence[Year], routes: list[gpd.GeoDataFrame], shipping: Shipping) -> list[tuple[Carriage, Load]]:
    """Add the rows of some years that have the same routes to `routes`, and their figures to `shipping`."""
    sites, reach = years[0].sites, years[0].reach
    sold = np.stack([year.trade.sales.volume for year in years], axis=-1)
    trips = [(_sales(sites.markets, reach.sales, sold), reach.sales.carriages), (_hauls(years), reach.hauls.carriages)]
    if reach.roundwood is not None:
        sold = np.stack([year.roundwood.sales.volume for year in years if year.roundwood], axis=-1)
        trips.append((_sales(sites.log_markets, reach.roundwood, sold, len(sites.mills)), reach.roundwood.carriages))
    loads, litres = [], np.zeros(len(years))
    for pairs, carriages in trips:
        km = np.full(len(pairs.seller), np.nan)
        for carriage in carriages:
            own, paths, table = pairs.traced(sites, carriage)
            routes.append(table)
            loads.append((carriage, Load(paths, pairs.volumes[own])))
            litres += paths.total(paths.graph.litres) @ pairs.volumes[own] * carriage.load
            km[own] = paths.total(paths.graph.km)
        routes.append(pairs.untraced(sites))
        if pairs.buyers is not sites.mills and (timber := pairs.seller >= len(sites.mills)).any():
            lengths = np.full((len(sites.sellers) - len(sites.mills), len(pairs.buyers)), np.nan)
            lengths[pairs.seller[timber] - len(sites.mills), pairs.buyer[timber]] = km[timber]
            shipping.km |= {year.year: lengths for year in years}
    shipping.litres += list(litres)
    return loads


def _links(network: Network, loads: Sequence[tuple[Carriage, Load]], years: Sequence[Year]) -> gpd.GeoDataFrame:
    """In format 2 a stretch has a row for each product, so that no tonnes are added to m³."""
    web, apart = years[0].sites.web, years[0].settings.format > 1
    names = (
        [each for each in web.products.index if any(own.product == each for own, _ in loads)] if apart else [ROUNDWOOD]
    )
    spread = []
    for carriage, load in loads:
        volumes = np.zeros((len(load.volumes), len(names), 2, len(years)))
        volumes[:, names.index(carriage.product) if apart else 0, int(carriage.sellers[0] >= web.mills)] = load.volumes
        spread.append(Load(load.paths, volumes.reshape(len(volumes), len(names) * 2 * len(years))))
    stretches, volumes = link_traffic(network, spread)
    goods, timber = volumes.reshape(len(volumes), len(names), 2, len(years)).transpose(2, 3, 1, 0)
    year, product, stretch = used = np.nonzero(goods + timber)
    rows = stretches.iloc[stretch].assign(
        year=np.array([each.year for each in years])[year],
        volume=(goods + timber)[used],
        lumber=goods[used],
        logs=timber[used],
    )
    return rows.assign(product=np.array(names)[product]) if apart else rows


def _joined(layers: Sequence[gpd.GeoDataFrame]) -> pd.DataFrame:
    crs = next((layer.crs for layer in layers if layer.geometry.notna().any()), layers[0].crs)
    table: pd.DataFrame = pd.concat([layer.to_crs(crs) for layer in layers], ignore_index=True)
    return table
