"""Many pairs of runs as one comparison, in which each change has a mean and an interval."""

from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.core import Floats, Ints, Layer, StudySettings, counted, floats, ratio, total_by
from spatialforest.output.comparison import can_pair, compared, cut_alike, in_order, key_of, paired
from spatialforest.output.contents import Contents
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
            runs = [side.table(name) for pair in pairs for side in pair]
            tables[name] = in_order(layers[name], _over_the_pairs(layer, runs, whole.years))
    return with_flagged(replace(whole, layers=layers, tables=with_leakage(layers, tables), settings=settings))


def _over_the_pairs(layer: Layer, runs: list[pd.DataFrame], years: list[int]) -> pd.DataFrame:
    """`runs` are a and b of each pair in turn. Text and shapes are those of the first pair that has the row."""
    runs, key = cut_alike(layer, runs), key_of(layer)
    rows = pd.concat([paired(layer, a, b, years) for a, b in zip(runs[::2], runs[1::2], strict=True)])
    group = np.asarray(rows.groupby(key, sort=False, dropna=False).ngroup() if key else [0] * len(rows), dtype=np.intp)
    table = rows.iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    mixed = (rows["side"].to_numpy() != table["side"].to_numpy()[group]).astype(float)
    figures: dict[str, object] = {"side": table["side"].mask(np.bincount(group, mixed, len(table)) > 0, "both")}
    for name, field in layer.fields.items():
        if field.numeric and is_compared(layer, field) and f"{name}_change" in rows:
            own = [floats(rows[f"{name}_{suffix}"]) for suffix in (*SIDES, "change")]
            found = _interval(own, group, len(runs) // 2, total=field.is_total, trifle=_TRIFLE * bool(layer.style))
            figures |= {f"{name}_{suffix}": values for suffix, values in found.items()}
    table = pd.concat([table.drop(columns=list(figures), errors="ignore"), pd.DataFrame(figures)], axis=1)
    table = table.sort_values("year", kind="stable", ignore_index=True) if "year" in key else table
    return gpd.GeoDataFrame(table) if layer.geometry != "none" else table


def _interval(own: list[Floats], group: Ints, pairs: int, *, total: bool, trifle: float) -> dict[str, Floats]:
    """The means of one field's a, b and change, and Student's interval of that change.

    A pair that lacks a row has none of a `total`.
    """
    from scipy.special import stdtrit

    known = [np.where(np.isnan(values), 0, values) for values in own]
    counts = [total_by(group, ~np.isnan(values), 0) for values in own]
    counts = [np.where(count > 0, pairs, 0.0) for count in counts] if total else counts
    a, b, change = (ratio(total_by(group, values, 0), count) for values, count in zip(known, counts, strict=True))
    half = np.zeros(len(change))
    if pairs > 1:
        n = np.where(counts[-1] > 1, counts[-1], np.nan)
        with np.errstate(invalid="ignore"):
            spread = np.sqrt((total_by(group, known[-1] ** 2, 0) - n * change**2).clip(0) / (n - 1))
        half = stdtrit(n - 1, (1 + CONFIDENCE) / 2) * spread / np.sqrt(n) + trifle * np.fmax(np.abs(a), np.abs(b))
    clear = np.where((np.abs(change) > half) | (pairs == 1), change, np.nan)
    return {"a": a, "b": b, "change": change, "low": change - half, "high": change + half, "clear": clear}
