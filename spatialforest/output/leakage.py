"""Leakage: the share of the harvest that new protection stops which reappears in other forest units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from spatialforest.core import SHARE, Field, Layer, rounded
from spatialforest.output.contents import Contents

LEAKAGE = Field(
    name="leakage",
    unit=SHARE,
    meaning="The harvest gained in the other units, over the harvest lost in those that are newly protected.",
)


def has_leakage(layers: Mapping[str, Layer]) -> bool:
    """Whether a comparison of runs with these layers can tell it."""
    return "forests" in layers and "protected_share" in layers["forests"].fields


def with_leakage(layers: Mapping[str, Layer], tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A comparison's tables, with the field in its summary if that declares it."""
    if LEAKAGE.name not in layers["summary"].fields:
        return tables
    summary, moved = tables["summary"], _moved(tables)
    share = moved["gained"] / moved["lost"].where(moved["lost"] > 0)
    leakage = summary["year"].map(share).astype(float).rename(LEAKAGE.name) + 0.0
    return tables | {"summary": pd.concat([summary, leakage], axis=1)}


def _moved(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The harvest `lost` and `gained`, in each year that has both newly protected units and others."""
    names = ["year", "harvest_change", "protected_share_change"]
    units = pd.DataFrame(tables.get("forests")).reindex(columns=names).astype(float)
    protected, change = units["protected_share_change"] > 0, units["harvest_change"]
    parts = pd.DataFrame({"lost": -change.where(protected, 0), "gained": change.mask(protected, 0)})
    share = protected.groupby(units["year"]).mean()
    return parts.groupby(units["year"]).sum(skipna=False)[(share > 0) & (share < 1)].dropna()


def leakage_in_words(contents: Contents) -> str:
    """For the last year and for the whole period. It is empty if there is no leakage to tell."""
    if "compared" not in contents.settings or LEAKAGE.name not in contents.layers["summary"].fields:
        return ""
    moved, last = _moved(contents.tables), contents.years[-1]
    spans = {f"In year {last}": moved[moved.index == last]}
    if len(moved) > 1:
        spans[f"Over the years {moved.index[0]:.0f} to {moved.index[-1]:.0f}"] = moved
    return " ".join(
        f"{when}, the newly protected units cut {rounded(lost)} m³ less, and the other units {rounded(abs(gained))} m³ "
        f"{'less' if gained < 0 else 'more'}: a leakage of {np.round(100 * gained / lost) + 0:,.0f}%."
        for when, rows in spans.items()
        for lost, gained in [rows.sum()]
        if lost > 0
    )
