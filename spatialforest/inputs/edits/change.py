"""A change to one checked table. Its rows are picked and its values checked, so that it cannot fail."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from spatialforest.core import Field, Layer, Report, StudyError, suggestion
from spatialforest.inputs.cells import FieldReader, Sheet
from spatialforest.inputs.edits.scenarios import Edit
from spatialforest.inputs.edits.selection import some, these
from spatialforest.inputs.layers import Tables
from spatialforest.inputs.source import Source

# A link's fields that say how fast it is, each with those that have the last word over it.
_OUTRANKED = {"class": ["speed", "max_speed"], "max_speed": ["speed"]}


@dataclass(frozen=True)
class Change:
    """Rows are known by their labels in the table's index, which no other row ever takes."""

    layer: str
    year: int  # the first in which it holds
    rows: pd.Index = field(default_factory=lambda: pd.Index([], dtype=int))
    values: Mapping[str, object] = field(default_factory=dict)
    factors: Mapping[str, float | pd.Series] = field(default_factory=dict)
    remove: bool = False
    added: pd.DataFrame | None = None

    def applied(self, tables: Tables) -> dict[str, pd.DataFrame]:
        """`tables` after the change. They themselves are left as they are."""
        if self.added is not None:
            return {**tables, self.layer: pd.concat([tables.get(self.layer), self.added])}
        table = tables[self.layer]
        picked = table.index.isin(self.rows)
        if self.remove:
            return {**tables, self.layer: table[~picked]}
        table = table.copy()
        for name, value in self.values.items():
            table.loc[picked, name] = value  # type: ignore[call-overload]
        for name, factor in self.factors.items():
            table.loc[picked, name] = (table[name] * factor).reindex(table.index)[picked]
        return {**tables, self.layer: table}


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
    given = values
    values = {name: _checked(layer, name, pd.Series([value], dtype=object)).iloc[0] for name, value in given.items()}
    words = [f"cleared {name}" if pd.isna(values[name]) else f"set {name} to {_plain(given[name])}" for name in given]
    words += [f"scaled {name} by {factor:g}" for name, factor in factors.items()]

    for name, value in values.items():
        _check_reference(layer.fields[name], value, tables)
    _doubt_outranked(layer, [*values, *factors], rows.assign(**values), report)
    values |= {twin: 1.0 for name in values if (twin := layer.fields[name].scaled_by)}
    factors = {layer.fields[name].scaled_by or name: factor for name, factor in factors.items()}
    for name, factor in factors.items():
        before = rows.assign(**values).reindex(columns=[name])[name]
        if before.isna().all():
            raise StudyError(f"{name} is blank in these rows, so it cannot be scaled. Give it a value with set.")
        if before.isna().any():
            blank = these(layer, rows[before.isna()])
            report.warn(
                f"An edit scales {name}, which is blank and stays so in ", *blank, ". Give it a value with set."
            )
        _checked(layer, name, before.dropna().drop_duplicates() * factor)
    return Change(layer.name, year, rows.index, values, factors), f"{' and '.join(words)} in {some(layer, rows)}"


def _plain(value: object) -> object:
    """A whole number has no decimal point."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _doubt_outranked(layer: Layer, names: list[str], rows: pd.DataFrame, report: Report) -> None:
    for name in names:
        for other in _OUTRANKED.get(name, []):
            if other not in names and other in rows and (held := rows[other].notna()).any():
                report.warn(
                    f"An edit changes the {name} of ",
                    *these(layer, rows[held]),
                    f', where {other} is given and still holds. Set {other} too, or clear it with {other} = "".',
                )


def _check_reference(field: Field, value: object, tables: Tables) -> None:
    if field.refers_if_given and field.refers_to in tables and isinstance(value, str):
        known = tables[field.refers_to]["id"]
        if value not in set(known):
            cure = suggestion(value, known)
            raise StudyError(f'{field.name} is "{value}", which is not in the layer {field.refers_to}. {cure}')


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
