"""A million real links, and generated sites on them."""

from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sample_data.open_data import osm_links

CENTRE = np.array([25.0, 52.0])


@cache
def _world() -> gpd.GeoDataFrame:
    links = pd.concat([osm_links("highways").assign(mode="road"), osm_links("railways").assign(mode="rail")])
    apart = shapely.get_coordinates(links.geometry.array)[::2] - CENTRE
    return links.iloc[np.argsort(np.hypot(*apart.T), kind="stable")].reset_index(drop=True)


def links(count: int) -> gpd.GeoDataFrame:
    """OpenStreetMap's highways and railways that are nearest to the middle of Europe."""
    return _world().iloc[:count]


def places(network: gpd.GeoDataFrame, count: int, seed: int) -> np.ndarray:
    """Junctions of its largest piece of road."""
    xy = shapely.get_coordinates(network.geometry[network["mode"] == "road"].array)
    node = pd.factorize(xy[:, 0] + 1j * xy[:, 1])[0]
    piece = connected_components(
        coo_array((np.ones(len(node) // 2), (node[::2], node[1::2])), (node.max() + 1,) * 2), directed=False
    )[1][node]
    main = np.unique(xy[piece == np.bincount(piece).argmax()], axis=0)
    return np.random.default_rng(seed).choice(main, count, replace=False)


def country(
    links_: int = 1_000_000, mills: int = 2000, markets: int = 200, forests: int = 20_000
) -> dict[str, gpd.GeoDataFrame]:
    """A study's layers. Whatever the counts, capacity is 200 million m³, and demand three quarters of that."""
    network, random = links(links_), np.random.default_rng(1)

    def sites(count: int, seed: int, **columns: object) -> gpd.GeoDataFrame:
        xy = places(network, count, seed) + random.normal(0, 0.01, (count, 2))
        return gpd.GeoDataFrame(geometry=shapely.points(xy), crs=4326).assign(**columns)

    def shares(count: int, total: float) -> np.ndarray:
        return (total * random.dirichlet(np.full(count, 3))).round()

    units = sites(forests, 3, stock=random.uniform(120, 300, forests).round(), allowable_cut=shares(forests, 5e8))
    return {
        "network": network,
        "mills": sites(mills, 1, capacity=shares(mills, 2e8)),
        "markets": sites(markets, 2, demand=shares(markets, 1.5e8), price=250),
        "forests": units.set_geometry(shapely.buffer(units.geometry.array, 0.08, quad_segs=3), crs=4326),
    }
