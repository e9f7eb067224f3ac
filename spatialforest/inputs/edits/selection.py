"""The rows that an edit picks, and the checked values that it gives them."""

from typing import Any

import pandas as pd

from spatialforest.errors import Report, StudyError
from spatialforest.inputs.areas import inside
from spatialforest.inputs.changes import Change
from spatialforest.inputs.edits import Edit
from spatialforest.inputs.fields import FieldReader
from spatialforest.inputs.layers import Tables
from spatialforest.inputs.references import matched, rival_ids
from spatialforest.inputs.sheet import Sheet, as_text
from spatialforest.inputs.source import Source
from spatialforest.inputs.where import matches
from spatialforest.schema import Layer
from spatialforest.wording import counted, listing, suggestion


def picked(layer: Layer, edit: Edit, table: pd.DataFrame, report: Report) -> pd.DataFrame:
    """The rows that meet all of `ids`, `where` and `within`."""
    chosen = pd.Series(data=True, index=table.index)
    if edit.ids is not None:
        chosen &= _with_ids(layer, edit.ids, table)
        rival, named = rival_ids(layer, table, table["id"][chosen])
        if named and (table["id"][chosen] == (table.index[chosen] + 1).astype("str")).all():
            report.warn(
                f"An edit picks {some(layer, table[chosen])} by ids that are the numbers of their rows. If it means "
                f'the column {rival}, say so in the source of {layer.name}, with columns = {{ id = "{rival}" }}.'
            )
    for name, condition in (edit.where or {}).items():
        chosen &= _where(layer, name, condition, table)
    if edit.within is not None or edit.protect is not None:
        if "geometry" not in table or table["geometry"].isna().all():
            raise StudyError(f"{layer.name} has no coordinates. Pick its rows with ids or where.")
        if edit.within is not None:
            chosen &= inside(table["geometry"], edit.within)
    if not chosen.any():
        raise StudyError(f"it matches no {layer.noun}. Check its ids and where, and the place and CRS of within.")
    return table[chosen]


def _with_ids(layer: Layer, given: list[Any], table: pd.DataFrame) -> pd.Series:
    if "id" not in table:
        raise StudyError(f"{layer.name} has no ids. Pick its rows with where.")
    ids = matched(as_text(pd.Series(given, dtype=object)), table["id"]).fillna("")
    if unknown := list(ids[~ids.isin(table["id"])]):
        raise StudyError(
            f"there is no {layer.noun} with the id {listing(unknown)}. {suggestion(unknown[0], table['id'])}"
        )
    return table["id"].isin(ids)


def _where(layer: Layer, name: str, condition: object, table: pd.DataFrame) -> pd.Series:
    sheet = Sheet(layer.name, table, Report())
    headers = sheet.headers_like(name)
    if not headers or headers == ["geometry"]:
        raise StudyError(f"where names {name}, but {layer.name} has no such column. {sheet.it_has()}")
    found = matches(table[headers[0]], condition)
    if not found.any():
        held = listing(as_text(table[headers[0]]).dropna().unique(), 15)
        raise StudyError(f"it matches nothing: no {layer.noun} has {name} = {condition!r}. That column holds: {held}.")
    return found


def altering(
    layer: Layer, edit: Edit, year: int, rows: pd.DataFrame, tables: Tables, report: Report
) -> tuple[Change, str]:
    """The change that sets and scales `rows`, and what it does in words."""
    values, factors = dict(edit.set or {}), dict(edit.scale or {})
    for name in [*values, *factors]:
        if name not in layer.fields:
            raise StudyError(f"{layer.name} has no field {name}. {suggestion(name, layer.fields)}")
        field = layer.fields[name]
        if name in ("id", *layer.key) or (name in factors and field.type != "number"):
            raise StudyError(f"{name} cannot be {'scaled' if name in factors else 'set'}.")
        other = field.overridden_by or layer.overridden_by
        if other in tables and _overrides(tables[other], layer, name, rows):
            report.warn(f"An edit changes the {name} of {layer.name} that the layer {other} overrides. Edit that too.")
    words = [f"set {name} to {value}" for name, value in values.items()]
    words += [f"scaled {name} by {factor:g}" for name, factor in factors.items()]

    values = {name: _checked(layer, name, pd.Series([value], dtype=object)).iloc[0] for name, value in values.items()}
    values |= {twin: 1.0 for name in values if (twin := layer.fields[name].scaled_by)}
    factors = {layer.fields[name].scaled_by or name: factor for name, factor in factors.items()}
    for name, factor in factors.items():
        before = rows.assign(**values).reindex(columns=[name])[name]
        if before.isna().all():
            raise StudyError(f"{name} is blank in these rows, so it cannot be scaled. Give it a value with set.")
        if before.isna().any():
            report.warn(f"An edit scales {name}, which is blank and stays so in {some(layer, rows[before.isna()])}.")
        _checked(layer, name, before.dropna().drop_duplicates() * factor)
    return Change(layer.name, year, rows.index, values, factors), f"{' and '.join(words)} in {some(layer, rows)}"


def _overrides(other: pd.DataFrame, layer: Layer, name: str, rows: pd.DataFrame) -> bool:
    """`other` has a row for each field that it sets, or else a column."""
    if "field" in other:
        return bool(((other["layer"] == layer.name) & (other["field"] == name)).any())
    return bool(rows["id"].isin(other.dropna(subset=name)[layer.noun]).any())


def _checked(layer: Layer, name: str, values: pd.Series) -> "pd.Series[Any]":
    """`values` as a file's column of that field would be read."""
    if not values.map(pd.api.types.is_scalar).all():
        raise StudyError(f"{name} takes one value. For another in a later year, add an edit with from_year.")
    report, field = Report(), layer.fields[name]
    field = field.model_copy(update={"need": "required"}) if field.need == "essential" else field
    reader = FieldReader(Sheet("", values.to_frame(name), report), Source(columns={name: name}), layer, {name: name})
    read = reader.read(field)
    if report.problems:
        raise StudyError(report.problems[0].split(": ", 1)[1].split(" Say what each")[0].split(" If that ")[0])
    return read


def some(layer: Layer, rows: pd.DataFrame) -> str:
    """`2 mills (Bratsk, Kansk)`."""
    names = rows.get("name", rows["id"]).fillna(rows["id"]).unique() if "id" in rows and len(rows) <= 6 else []
    return counted(len(rows), layer.noun) + (f" ({listing(names)})" if len(names) else "")
