"""28 searches of a grid of roads, by SciPy beside NetworkX."""

from functools import partial

import geopandas as gpd
import numpy as np
import shapely

import spatialforest as sf
from benchmarks.timing import agree, timed


def grid_study(side: int) -> sf.Study:
    """200 mills and 28 markets on a bent grid of `side` × `side` junctions."""
    random = np.random.default_rng(1)
    node = (np.stack(np.mgrid[:side, :side], axis=-1) + random.uniform(-0.3, 0.3, (side, side, 2))) * 10 / side
    links = [np.stack(ends, axis=2).reshape(-1, 2, 2) for ends in ((node[1:], node[:-1]), (node[:, 1:], node[:, :-1]))]
    mills, markets = (
        gpd.GeoDataFrame(geometry=shapely.points(random.uniform(0, 9, (n, 2))), crs=4326) for n in (200, 28)
    )
    network = gpd.GeoDataFrame(geometry=shapely.linestrings(np.concatenate(links)), crs=4326)
    return sf.Study(mills=mills.assign(capacity=1), markets=markets.assign(demand=1, price=1), network=network)


def total_cost(side: int, router: str) -> float:
    """The sum over all routes, from the lines."""
    return float(grid_study(side).set({"transport.router": router}).routes()["cost"].sum())


def main() -> None:
    """Print the figures."""
    for side in (35, 115, 225):
        (fast, ours), (slow, theirs) = (timed(partial(total_cost, side, router), 1) for router in ("scipy", "networkx"))
        agree(ours, theirs)
        links = 2 * side * (side - 1)
        print(f"  {links:>7,} links: SciPy {fast:.1f} s, NetworkX {slow:.1f} s, ratio {slow / fast:.1f}")
