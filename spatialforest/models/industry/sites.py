"""A study's mills, markets and forest units, in the order that the model works in."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import pandas as pd

from spatialforest.inputs.layers import Tables
from spatialforest.wording import listing


@dataclass(frozen=True)
class Sites:
    """Each layer is sorted by id, so that the order of a file's rows never breaks a tie. The index keeps that order."""

    mills: gpd.GeoDataFrame
    markets: gpd.GeoDataFrame
    forests: gpd.GeoDataFrame | None

    @classmethod
    def of(cls, tables: Tables) -> Self:
        """The sites of a study."""
        forests = tables["forests"].sort_values("id") if "forests" in tables else None
        return cls(tables["mills"].sort_values("id"), tables["markets"].sort_values("id"), forests)


def named(sites: pd.DataFrame, remarks: Iterable[str] | None = None) -> str:
    """`Bratsk (m17), 23`: sites for a message, each with its remark."""
    labels = sites["id"].where(sites["name"].isna(), sites["name"] + " (" + sites["id"] + ")")
    if remarks is not None:
        labels = labels + pd.Series(list(remarks), index=labels.index, dtype="str")
    return listing(labels.sort_index(), most=200)
