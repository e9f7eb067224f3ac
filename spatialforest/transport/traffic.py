"""What the network's links carry."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from scipy.sparse import coo_array

from spatialforest.core import LONLAT, Floats, spans
from spatialforest.transport.network import Network
from spatialforest.transport.polylines import at, drawn
from spatialforest.transport.routes import Paths


@dataclass(frozen=True)
class Load:
    """Volumes on some routes: one row a route, and one column for each year and product that is told apart."""

    paths: Paths
    volumes: Floats


def link_traffic(network: Network, loads: Sequence[Load]) -> tuple[gpd.GeoDataFrame, Floats]:
    """The used stretches of links, and the sum of `loads` on each. A link is cut only where its traffic changes."""
    stretches, carried = [], []
    for load in loads:
        paths = load.paths
        uses = coo_array((np.ones(len(paths.arc)), (paths.arc // 2, paths.route)), (len(paths.graph.km), paths.count))
        volumes = np.asarray(uses.tocsr() @ load.volumes)
        used = volumes.any(axis=1) & (paths.graph.stretch[:, 0] < len(network.xy))
        stretches.append(paths.graph.stretch[used])
        carried.append(volumes[used])

    # Each graph cuts the links at its own sites, so add the loads up between the cuts of them all.
    cuts, ends = np.unique(np.concatenate(stretches).ravel(), return_inverse=True)
    piece, stretch = spans(ends[::2], ends[1::2] - ends[::2])
    covers = coo_array((np.ones(len(piece)), (piece, stretch)), (len(cuts), len(ends) // 2))
    volumes = covers.tocsr() @ np.concatenate(carried)
    changes = np.flatnonzero(np.diff(volumes, axis=0, prepend=0).any(axis=1))
    used = volumes[changes[:-1]].any(axis=1)
    start, stop = cuts[changes[:-1]][used], cuts[changes[1:]][used]

    link = network.link[start.astype(np.intp)]
    table = network.links[["id", "name", "mode"]].iloc[link].reset_index(drop=True)
    before = network.share[np.searchsorted(network.link, link)]
    table["start"], table["stop"] = at(network.share, start) - before, at(network.share, stop) - before
    table["km"] = (table["stop"] - table["start"]) * network.link_km[link]
    table["line"] = _digests(network.links.iloc[np.unique(link)])[np.unique(link, return_inverse=True)[1]]
    shapes = drawn(network.xy, start, stop, np.arange(len(start)))
    return gpd.GeoDataFrame(table, geometry=shapes, crs=network.plane.crs), volumes[changes[:-1]][used]


def _digests(links: gpd.GeoDataFrame) -> np.ndarray:
    """A name for each link's mode and shape, to about a metre, that is the same in any CRS."""
    shapes = shapely.transform(np.asarray(links.geometry.to_crs(LONLAT).array), lambda xy: xy.round(5) + 0.0)
    parts = [
        shapely.get_coordinates(shape).tobytes() + mode.encode()
        for shape, mode in zip(shapes, links["mode"], strict=True)
    ]
    return np.array([hashlib.blake2b(part, digest_size=8).hexdigest() for part in parts], dtype=object)
