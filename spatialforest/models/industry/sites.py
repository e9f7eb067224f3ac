"""A year's mills, markets, forest units and products, in the order that the model works in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialforest.core import EXAMPLES, Ints, Located, Place, listing
from spatialforest.inputs import Tables
from spatialforest.models.industry.memory import NEW_SHARE
from spatialforest.models.industry.products import LUMBER, Web, filled_in
from spatialforest.models.industry.settings import IndustrySettings


@dataclass(frozen=True)
class Sites:
    """Each layer is sorted by place, so that neither the order of its rows nor its ids break a tie between two places.

    The index keeps the order of the input.
    """

    mills: gpd.GeoDataFrame
    markets: gpd.GeoDataFrame
    log_markets: gpd.GeoDataFrame  # in format 1, those for roundwood, which are served after the mills
    forests: gpd.GeoDataFrame | None
    web: Web
    tables: Tables

    @classmethod
    def of(cls, tables: Tables, settings: IndustrySettings, web: Web | None = None) -> Self:
        """The sites of a study. An earlier year's `web` holds until an edit comes, but for its offers."""
        tables = filled_in(tables, settings.format)
        markets, mills = _by_place(tables["markets"]), _by_place(tables["mills"])
        later = (markets["product"] != LUMBER) & (settings.format == 1)
        forests = _by_place(_without_bare(tables["forests"])) if "forests" in tables else None
        if web is None:
            web = Web.of(tables, mills, forests)
        elif web.has_timber:
            web = web.offering(tables, forests)
        served = (markets[~later], markets[later]) if later.any() else (markets, markets.iloc[:0])
        return cls(mills, *served, forests, web, tables)

    @cached_property
    def sellers(self) -> pd.DataFrame:
        """The mills and then the forest units, with their `label` in their own layer's index."""
        layers = self.mills, self.mills["id"].to_frame() if self.forests is None else self.forests

        def column(name: str) -> pd.Series:
            parts = [each[name].to_numpy(object) if name in each else np.full(len(each), np.nan) for each in layers]
            return pd.Series(np.concatenate(parts, dtype=object), dtype=object)

        columns = {name: column(name) for name in ("id", "group", "country", NEW_SHARE)}
        return pd.DataFrame({**columns, "label": np.concatenate([each.index for each in layers])})

    @property
    def timber(self) -> set[str]:
        """The products that forests give."""
        return set(self.web.offers["product"].unique())

    @property
    def forests_placed(self) -> bool:
        """Whether there are forest units, all with a shape."""
        return self.forests is not None and bool(self.forests.geometry.notna().all())

    def listed(self, buyer: Literal["mill", "market"], given: str) -> list[pd.DataFrame]:
        """The freight rows to such buyers that have the field `given`: those for any product, then those for one.

        They have the numbers of the `seller`, the `buyer` and the `good`.
        """
        if "freight" not in self.tables:
            return []
        rows, count = self.tables["freight"], len(self.mills)

        def place(sites: pd.DataFrame, field: str) -> Ints:
            return np.asarray(pd.Index(sites["id"], dtype="str").get_indexer(pd.Index(rows[field], dtype="str")))

        timber, unit = rows["forest"].notna().to_numpy(), place(self.sellers[count:], "forest")
        seller = np.where(timber, np.where(unit >= 0, count + unit, -1), place(self.mills, "mill"))
        to_mill = np.where(timber, place(self.mills, "mill"), place(self.mills, "to_mill"))
        bought, good = to_mill if buyer == "mill" else place(self.markets, "market"), self.web.number(rows["product"])
        rows, known = rows.assign(seller=seller, buyer=bought, good=good), (seller >= 0) & (bought >= 0)
        known &= rows[given].notna().to_numpy()
        return [rows[known & rows["product"].isna().to_numpy()], rows[known & (good >= 0)]]


def _by_place(sites: pd.DataFrame) -> pd.DataFrame:
    by_id = sites["id"].array.argsort()
    return sites.take(by_id[np.lexsort(shapely.bounds(sites["geometry"].array)[by_id].T[::-1])])


def _without_bare(forests: pd.DataFrame) -> pd.DataFrame:
    """A unit with no stock yields nothing. It is costed at 1 m³ a hectare, since the engine divides by the stock."""
    bare = forests["stock"] == 0
    if not bare.any():
        return forests
    return forests.assign(stock=forests["stock"].mask(bare, 1), allowable_cut=forests["allowable_cut"].mask(bare, 0))


def named(sites: pd.DataFrame, most: int = EXAMPLES) -> str:
    """`Bratsk (m17), 23, 24 and 9 more`: sites for a message, in the order of the input."""
    return listing(Place.of("", sites).labels(), most)


def about(layer: str, sites: pd.DataFrame, message: str) -> str:
    """`message`, so that a map can point at `sites`, and the result lists them all."""
    return Located.at(Place.of(layer, sites), message)
