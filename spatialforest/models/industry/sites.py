"""A year's mills, markets and forest units, in the order that the model works in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import Located, Place, listing
from spatialforest.inputs import Tables


@dataclass(frozen=True)
class Sites:
    """Each layer is sorted by place, so that neither the order of its rows nor its ids break a tie between two places.

    The index keeps the order of the input.
    """

    mills: gpd.GeoDataFrame
    markets: gpd.GeoDataFrame  # for lumber
    log_markets: gpd.GeoDataFrame
    forests: gpd.GeoDataFrame | None

    @classmethod
    def of(cls, tables: Tables) -> Self:
        """The sites of a study."""
        markets = _by_place(tables["markets"])
        lumber = markets["product"] == "lumber"
        forests = _by_place(_without_bare(tables["forests"])) if "forests" in tables else None
        return cls(_by_place(tables["mills"]), markets[lumber], markets[~lumber], forests)


def _by_place(sites: pd.DataFrame) -> pd.DataFrame:
    sites = sites.sort_values("id")
    return sites.iloc[np.lexsort(shapely.bounds(sites["geometry"].array).T[::-1])]


def _without_bare(forests: pd.DataFrame) -> pd.DataFrame:
    """A unit with no stock yields nothing. It is costed at 1 m³ a hectare, since the engine divides by the stock."""
    bare = forests["stock"] == 0
    return forests.assign(stock=forests["stock"].mask(bare, 1), allowable_cut=forests["allowable_cut"].mask(bare, 0))


def named(sites: pd.DataFrame, remarks: Sequence[str] | None = None, most: int = 200) -> str:
    """`Bratsk (m17, 12 km), 23 (5 km)`: sites for a message, in the order of the input, each with its remark."""
    labels = []
    names = sites[["name", "id"]].fillna("").to_numpy()
    for number in np.argsort(sites.index):
        words = list(filter(None, [*names[number], remarks[number] if remarks else ""]))
        labels.append(words[0] + (f" ({', '.join(words[1:])})" if words[1:] else ""))
    return listing(labels, most)


def about(layer: str, sites: pd.DataFrame, message: str) -> str:
    """`message`, so that a map can point at `sites`."""
    return Located.at(Place(layer, sites["geometry"]), message)
