"""Two results of one model, side by side."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.ops import substring

from spatialforest.core import Layer, StudyError, StudySettings, describe, flattened, floats, listing, spans
from spatialforest.output.contents import Contents, empty, typed
from spatialforest.output.derived_layers import SIDES, is_compared, layers_for
from spatialforest.version import VERSION

_NOISE = 1e-9  # a change of this share of a figure is rounding
_NOT_INPUTS = {"name", "description", "credits", "scenarios", "edits"}


def compared(a: Contents, b: Contents, kind: type[StudySettings]) -> Contents:
    """What changes from `a` to `b`, whose settings are of that `kind`."""
    if any(key in side.settings for side in (a, b) for key in ("compared", "sweep")):
        raise StudyError("A comparison or a sweep cannot be compared. Give the results of two runs.")
    for setting in ("model", "currency"):
        if a.settings[setting] != b.settings[setting]:
            raise StudyError(
                f"The results differ in {setting}: {a.settings[setting]} and {b.settings[setting]}. Make them agree."
            )
    years = sorted(set(a.years) & set(b.years))
    if not years:
        raise StudyError(
            f"The results share no year: a starts in {a.years[0]}, and b in {b.years[0]}. Give them one start_year."
        )

    settings = {**b.settings, "edits": list(_differences(a, b, kind)), "compared": {"a": a.settings, "years": years}}
    layers = layers_for(b.layers, settings)
    tables = {}
    for name, layer in b.layers.items():
        if name in a.tables or name in b.tables:
            both = _paired(layer, a.tables.get(name, empty(layer)), b.tables.get(name, empty(layer)), years)
            tables[name] = typed(
                layers[name],
                both[[*layers[name].fields, *both.columns.difference(list(layers[name].fields), sort=False)]],
            )
    sided = [("", w) if w in b.warnings else ("In a: ", w) for w in a.warnings] + [
        ("In b: ", w) for w in b.warnings if w not in a.warnings
    ]
    warnings = ["".join(each) for each in sided]
    if a.years != b.years:
        warnings.append(f"The results run over different years. Changes are given for {years[0]} to {years[-1]}.")
    checksums = {
        f"{side}, {key}": value for side, own in zip(SIDES, (a, b), strict=True) for key, value in own.checksums.items()
    }
    return Contents(layers, tables, settings, tuple(warnings), checksums, VERSION, a.inputs + b.inputs)


def _differences(a: Contents, b: Contents, kind: type[StudySettings]) -> Iterator[str]:
    """How the two studies differ, in words."""
    if a.title != b.title:
        yield f"From a ({a.title}) to b ({b.title})."
    for side, own, other in (("a", a, b), ("b", b, a)):
        if only := [edit for edit in own.settings.get("edits", []) if edit not in other.settings.get("edits", [])]:
            yield f"In {side}: {' '.join(only)}"
    before, after = (flattened({k: v for k, v in side.settings.items() if k not in _NOT_INPUTS}) for side in (a, b))
    defaults = {each.key: each.info.default for each in describe(kind) if not each.info.is_required()}
    moved = []
    for key in before | after:  # one side may lack a table that the user names, such as a sector's drivers
        default = defaults.get(re.sub(r"[^.]+(?=\.[^.]+$)", "NAME", key))
        if (old := before.get(key, default)) != (new := after.get(key, default)):
            moved.append(f"{key} {_written(old)} → {_written(new)}")
    if moved:
        yield f"Settings: {listing(moved, 12)}."
    if files := [key for key, checksum in b.checksums.items() if a.checksums.get(key) != checksum]:
        yield f"Other input: {listing(files)}."


def _written(value: object) -> str:
    if isinstance(value, Mapping):
        return "(" + "; ".join(f"{year}: {_written(level)}" for year, level in value.items()) + ")"
    if isinstance(value, bool):
        return str(value).lower()
    return "not set" if value is None else str(value).removesuffix(".0")


def _paired(layer: Layer, a: pd.DataFrame, b: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    """Every row of either side. A total that one side lacks counts as 0 in the change."""
    crs = (a if len(a) else b).crs if isinstance(a, gpd.GeoDataFrame) else None
    if crs is not None:
        a, b = a.to_crs(crs), b.to_crs(crs)  # type: ignore[operator]
    if layer.along:
        a, b = _cut_alike(layer, a, b)
    key = [name for name in ("year", *layer.key, *layer.along) if name in layer.fields]
    rows = (
        pd.DataFrame(a)
        .assign(_order=np.arange(len(a)))
        .merge(pd.DataFrame(b), "outer", key, suffixes=("\0a", "\0b"), indicator="\0side")
    )
    rows = rows.sort_values([*key[: "year" in key], "_order"], kind="stable", ignore_index=True)
    side = rows["\0side"].map({"both": "both", "left_only": "only a", "right_only": "only b"}).astype("str")
    comparable = rows["year"].isin(years) if "year" in key else True

    table: dict[str, Any] = {name: rows[name] for name in key} | {"side": side}
    for name in dict.fromkeys([*a.columns, *b.columns]):
        if name in key:
            continue
        if name not in a or name not in b:
            table.setdefault(name, rows[name])
            continue
        before, after = rows[f"{name}\0a"], rows[f"{name}\0b"]
        field = layer.fields.get(name)
        if field is None or not is_compared(layer, field):
            table[f"input_{name}" if name in table else name] = after.where(side != "only a", before)
            continue
        table |= {f"{name}_a": before, f"{name}_b": after}
        if field.numeric:
            if field.is_total:
                before, after = (
                    before.mask((side == "only b") & comparable, 0),
                    after.mask((side == "only a") & comparable, 0),
                )
            change = after - before
            table[f"{name}_change"] = change.mask(change.abs() <= _NOISE * np.maximum(before.abs(), 1), 0.0)
    return pd.DataFrame(table) if crs is None else gpd.GeoDataFrame(table, crs=crs)


def _cut_alike(layer: Layer, a: pd.DataFrame, b: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both sides' stretches of lines, cut at the ends of either's, so that they pair up."""
    line, start, stop = layer.along
    both = pd.concat([a, b], ignore_index=True)
    offset = 2.0 * pd.factorize(both[line])[0]  # so that each line's shares have a range of their own
    low, high = (offset + floats(both[end].round(7)) for end in (start, stop))
    cuts = np.unique([low, high])
    first = np.searchsorted(cuts, low)
    piece, row = spans(first, np.searchsorted(cuts, high) - first)
    ends = np.column_stack([cuts[piece], cuts[piece + 1]])
    within = (ends - low[row, None]) / (high - low)[row, None]
    pieces = both.iloc[row].assign(
        **{start: (ends[:, 0] - offset[row]).round(7), stop: (ends[:, 1] - offset[row]).round(7)}
    )
    shapes = np.array(pieces["geometry"].array)
    for number in np.flatnonzero(np.ptp(within, axis=1) < 1):
        shapes[number] = substring(shapes[number], *within[number], normalized=True)
    pieces = pieces.assign(km=pieces["km"] * np.ptp(within, axis=1), geometry=gpd.array.from_shapely(shapes, both.crs))

    def summed(side: pd.DataFrame) -> pd.DataFrame:
        """Lines that lie on top of one another are one."""
        key = ["year", line, start, stop]
        totals: Mapping[str, Any] = {
            name: side.groupby(key)[name].transform("sum")
            for name, field in layer.fields.items()
            if field.is_total and is_compared(layer, field)
        }
        return side.assign(**totals).drop_duplicates(key)

    return summed(pieces[row < len(a)].reset_index(drop=True)), summed(pieces[row >= len(a)].reset_index(drop=True))
