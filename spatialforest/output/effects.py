"""Many pairs of runs as one comparison, in which each change has a mean and an interval."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Layer, StudySettings, counted
from spatialforest.output.comparison import can_pair, compared, cut_alike, in_order, key_of, paired
from spatialforest.output.contents import Contents, empty
from spatialforest.output.derived_layers import SIDES, is_compared, layers_for
from spatialforest.output.flagged import with_flagged
from spatialforest.output.formats import alike, check_units
from spatialforest.output.leakage import with_leakage

CONFIDENCE = 0.99  # so that, of a hundred mills that do not change, about one seems to
_TRIFLE = 1e-3  # of a site's figure: a change that is smaller is no more than the nudges themselves

Pair = tuple[Contents, Contents]


def mean_change(pairs: Sequence[Pair], kind: type[StudySettings]) -> Contents:
    """What changes from the first of each pair to the second. With one pair, the changes are taken to be exact."""
    a, b = (replace(side, tables={"summary": side.tables["summary"]}) for side in pairs[0])
    whole = compared(a, b, kind)
    pairs = [alike(*pair) for pair in pairs]
    first = pairs[0]
    check_units(*first)
    settings = {**whole.settings, "compared": whole.settings["compared"] | {"pairs": len(pairs)}}
    if len(pairs) > 1:
        settings["edits"] = [
            *settings["edits"],
            (
                f"Each figure is the mean of {counted(len(pairs), 'pair')} of runs, with its {CONFIDENCE:.0%} "
                "confidence interval. A change whose interval holds zero is no clear change, and is grey on the map."
            ),
        ]
    layers, tables = layers_for(first[1].layers, settings), {}
    for name, layer in first[1].layers.items():
        if can_pair(layer, [side for pair in pairs for side in pair]) and (layer.compare_by or len(pairs) == 1):
            runs = [side.tables.get(name, empty(layer)) for pair in pairs for side in pair]
            tables[name] = in_order(layers[name], _over_the_pairs(layer, runs, whole.years))
    return with_flagged(replace(whole, layers=layers, tables=with_leakage(layers, tables), settings=settings))


def _over_the_pairs(layer: Layer, runs: list[pd.DataFrame], years: list[int]) -> pd.DataFrame:
    """`runs` are a and b of each pair in turn. Text and shapes are those of the first pair that has the row."""
    runs, key = cut_alike(layer, runs), key_of(layer)
    rows = pd.concat([paired(layer, a, b, years) for a, b in zip(runs[::2], runs[1::2], strict=True)])
    group = rows.groupby(key, sort=False, dropna=False).ngroup().to_numpy() if key else np.zeros(len(rows), dtype=int)
    table = rows.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    mixed = (rows["side"].to_numpy() != table["side"].to_numpy()[group]).astype(float)
    figures = {"side": table["side"].mask(np.bincount(group, mixed, len(table)) > 0, "both")}
    for name, field in layer.fields.items():
        if field.numeric and is_compared(layer, field) and f"{name}_change" in rows:
            own = rows[[f"{name}_{suffix}" for suffix in (*SIDES, "change")]].astype(float).reset_index(drop=True)
            figures |= _interval(own, group, len(runs) // 2, total=field.is_total, trifle=_TRIFLE * bool(layer.style))
    table = pd.concat([table.drop(columns=list(figures), errors="ignore"), pd.DataFrame(figures)], axis=1)
    table = table.sort_values("year", kind="stable", ignore_index=True) if "year" in key else table
    return gpd.GeoDataFrame(table) if layer.geometry != "none" else table


def _interval(own: pd.DataFrame, group: np.ndarray, pairs: int, *, total: bool, trifle: float) -> dict[str, pd.Series]:
    """One field's means, and Student's interval of its mean change. A pair that lacks a row has none of a `total`."""
    from scipy.special import stdtrit

    a, b, change = own.columns
    grouped = own.groupby(group)
    count = grouped.count()
    if total:
        count = count.mask(count > 0, pairs)
    means = grouped.sum() / count.where(count > 0)
    half = pd.Series(0.0, means.index)
    if pairs > 1:
        n = count[change].where(count[change] > 1)
        spread = np.sqrt(((own[change] ** 2).groupby(group).sum() - n * means[change] ** 2).clip(lower=0) / (n - 1))
        half = stdtrit(n - 1, (1 + CONFIDENCE) / 2) * spread / np.sqrt(n) + trifle * means[[a, b]].abs().max(axis=1)
    name = change.removesuffix("_change")
    return {
        **{column: means[column] for column in own.columns},
        f"{name}_low": means[change] - half,
        f"{name}_high": means[change] + half,
        f"{name}_clear": means[change].where((means[change].abs() > half) | (pairs == 1)),
    }
