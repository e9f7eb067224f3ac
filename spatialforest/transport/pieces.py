"""The connected pieces of a network, as lines."""

import geopandas as gpd
import numpy as np
import shapely

from spatialforest.transport.network import Network


def pieces_of(network: Network) -> gpd.GeoDataFrame:
    """One row for each piece, with the longest of each mode first."""
    _, start = np.unique(network.line, return_index=True)
    lines = shapely.linestrings(network.xy, indices=np.unique(network.line, return_inverse=True)[1])
    pieces, first, piece_of_line = np.unique(network.piece[start], return_index=True, return_inverse=True)
    order = np.argsort(piece_of_line, kind="stable")
    table = gpd.GeoDataFrame(
        {"mode": np.array(network.modes)[network.mode[start][first]], "km": network.piece_km[pieces]},
        geometry=shapely.multilinestrings(lines[order], indices=piece_of_line[order]),
        crs=network.plane.crs,
    ).sort_values(["mode", "km"], ascending=[True, False], ignore_index=True)
    rank = table.groupby("mode").cumcount() + 1
    return table.assign(rank=rank, kind=np.where(rank == 1, "longest", "detached"))
