"""Applying edits: from what a user wrote to checked changes of the tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialforest.errors import Report, StudyError
from spatialforest.inputs.areas import covered_share, inside, read_area
from spatialforest.inputs.changes import Change
from spatialforest.inputs.edits import Edit, inline_rows
from spatialforest.inputs.fields import FieldReader
from spatialforest.inputs.layers import Tables, read_rows
from spatialforest.inputs.sheet import Sheet, as_text
from spatialforest.inputs.source import Source
from spatialforest.inputs.where import matches
from spatialforest.schema import Layer
from spatialforest.wording import counted, figure, listing, suggestion


@dataclass(frozen=True)
class Edited:
    """A study's tables as they were read, and all that has been done to them since."""

    layers: Mapping[str, Layer]
    read: Tables
    edits: tuple[Edit, ...] = ()  # with their files read in
    changes: tuple[Change, ...] = ()
    said: tuple[str, ...] = ()  # what each edit did, in words

    def tables(self, year: int | None) -> dict[str, pd.DataFrame]:
        """The tables in `year`. With None, only the changes that hold from the start are made."""
        tables = dict(self.read)
        for change in sorted(self.changes, key=lambda change: -np.inf if change.year is None else change.year):
            if change.year is None or (year is not None and change.year <= year):
                tables = change.applied(tables)
        return tables

    def every_row(self) -> dict[str, pd.DataFrame]:
        """The tables with every row that is ever in them."""
        tables = self.tables(None)
        for change in self.changes:
            if change.year is not None and change.added is not None:
                tables = change.applied(tables)
        return tables

    def after(self, edit: Edit, folder: Path, report: Report) -> Self:
        """With one more edit.

        Raises:
            StudyError: if the edit is faulty, or matches nothing.
        """
        if edit.layer not in self.layers:
            raise StudyError(f"there is no layer {edit.layer}. {suggestion(edit.layer, self.layers)}")
        layer, tables = self.layers[edit.layer], self.tables(edit.from_year)
        if edit.layer not in tables and (edit.add is None or edit.from_year is not None):
            raise StudyError(f"the study has no {edit.layer}.")
        areas = {name: getattr(edit, name) for name in ("within", "protect")}
        edit = edit.model_copy(
            update={k: read_area(area, folder, report) for k, area in areas.items() if area is not None}
        )
        if edit.add is not None:
            edit = edit.model_copy(update={"add": self._new_rows(layer, edit, tables, folder, report)})
            changes, words = [Change(layer.name, edit.from_year, added=edit.add)], f"added {_some(layer, edit.add)}"
        else:
            rows = _picked(layer, edit, tables[layer.name])
            if edit.protect is not None:
                changes, words = self._protecting(layer, edit, rows)
            elif edit.remove:
                changes, words = self._removing(layer, edit, rows, tables), f"removed {_some(layer, rows)}"
            else:
                changes, words = _altering(layer, edit, rows, tables, report)
        words = words[0].upper() + words[1:] + ("." if edit.from_year is None else f", from year {edit.from_year}.")
        return replace(self, edits=(*self.edits, edit), changes=(*self.changes, *changes), said=(*self.said, words))

    def _removing(self, layer: Layer, edit: Edit, rows: pd.DataFrame, tables: Tables) -> list[Change]:
        """The rows go, and with them those of other layers that refer to them."""
        if len(rows) == len(tables[layer.name]):
            raise StudyError(f"it would remove every {layer.noun}. Narrow it down.")
        changes = [Change(layer.name, edit.from_year, rows.index, remove=True)]
        changes += [
            Change(name, edit.from_year, table.index[table[field.name].isin(rows["id"])], remove=True)
            for name, table in tables.items()
            for field in self.layers[name].fields.values()
            if field.refers_to == layer.name
        ]
        return changes

    def _protecting(self, layer: Layer, edit: Edit, rows: pd.DataFrame) -> tuple[list[Change], str]:
        fields = [field for field in layer.fields.values() if field.by_area]
        if not fields:
            raise StudyError(f"only forests can be protected, and not {layer.name}.")
        year = edit.from_year or -1
        earlier = [past.protect for past in self.edits if past.protect is not None and (past.from_year or -1) <= year]
        share = pd.Series(covered_share(rows["geometry"], edit.protect, earlier), index=rows.index)
        if not share.any():
            raise StudyError(
                f"its area covers no {layer.noun} that is not protected already. Check its place and its CRS."
            )
        change = Change(layer.name, edit.from_year, rows.index[share > 0], factors={f.name: 1 - share for f in fields})
        lost = f"{figure(rows[fields[0].name] @ share)} {fields[0].unit} of {fields[0].title.lower()}"
        return [change], f"protected {lost} in {_some(layer, rows[share > 0])}"

    def _new_rows(self, layer: Layer, edit: Edit, tables: Tables, folder: Path, report: Report) -> pd.DataFrame:
        given = inline_rows(edit.add)
        ever = [self.read.get(layer.name), *(change.added for change in self.changes if change.layer == layer.name)]
        known = [table for table in ever if table is not None]
        numbers = [pd.to_numeric(table["id"], errors="coerce") for table in known if "id" in table]
        last_id = max(
            (int(ids[ids.between(0, 1e15)].max()) for ids in numbers if ids.between(0, 1e15).any()), default=0
        )
        placed = any(name in {*tables, layer.name} for name in layer.placed_with)
        rows = read_rows(layer, given, folder, report, placed=placed, ids_after=last_id)
        rows = rows.fillna({name: field.when_added for name, field in layer.fields.items() if field.when_added})
        rows.index += max((table.index.max() + 1 for table in known), default=0)
        for field in layer.fields.values():
            if field.refers_to and len(
                unknown := rows[field.name][~rows[field.name].isin(tables[field.refers_to]["id"])]
            ):
                raise StudyError(f"there is no {field.name} with the id {listing(unknown)}.")
        if layer.name not in tables:
            return rows
        if layer.key and len(twins := rows[layer.key].merge(self.every_row()[layer.name][layer.key])):
            raise StudyError(
                f"{layer.name} already has {listing(twins.astype('str').agg(' / '.join, axis=1))}. Give new ids."
            )
        return rows.to_crs(tables[layer.name].crs) if isinstance(rows, gpd.GeoDataFrame) else rows


def _picked(layer: Layer, edit: Edit, table: pd.DataFrame) -> pd.DataFrame:
    """The rows that meet all of `ids`, `where` and `within`."""
    chosen = pd.Series(data=True, index=table.index)
    if edit.ids is not None:
        chosen &= _with_ids(layer, edit.ids, table)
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
    ids = as_text(pd.Series(given, dtype=object)).fillna("")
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


def _altering(layer: Layer, edit: Edit, rows: pd.DataFrame, tables: Tables, report: Report) -> tuple[list[Change], str]:
    values, factors = dict(edit.set or {}), dict(edit.scale or {})
    for name in [*values, *factors]:
        if name not in layer.fields:
            raise StudyError(f"{layer.name} has no field {name}. {suggestion(name, layer.fields)}")
        field = layer.fields[name]
        if name in ("id", *layer.key) or (name in factors and field.type != "number"):
            raise StudyError(f"{name} cannot be {'scaled' if name in factors else 'set'}.")
        for other in filter(None, [field.overridden_by]):
            if other in tables and rows["id"].isin(tables[other].dropna(subset=name)[layer.noun]).any():
                report.warn(
                    f"An edit changes the {name} of {layer.name} that the layer {other} overrides. Edit that too."
                )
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
            report.warn(f"An edit scales {name}, which is blank and stays so in {_some(layer, rows[before.isna()])}.")
        _checked(layer, name, before.dropna().drop_duplicates() * factor)
    change = Change(layer.name, edit.from_year, rows.index, values, factors)
    return [change], f"{' and '.join(words)} in {_some(layer, rows)}"


def _checked(layer: Layer, name: str, values: pd.Series) -> "pd.Series[Any]":
    """`values` as a file's column of that field would be read."""
    if not values.map(pd.api.types.is_scalar).all():
        raise StudyError(f"{name} takes one value. For another in a later year, add an edit with from_year.")
    report, field = Report(), layer.fields[name]
    field = field.model_copy(update={"need": "required"}) if field.need == "essential" else field
    reader = FieldReader(Sheet("", values.to_frame(name), report), Source(columns={name: name}), layer, {name: name})
    read = reader.read(field)
    if report.problems:
        raise StudyError(report.problems[0].split(": ", 1)[1].split(" If that column")[0])
    return read


def _some(layer: Layer, rows: pd.DataFrame) -> str:
    """`2 mills (Bratsk, Kansk)`."""
    names = rows["name"].fillna(rows["id"]).unique() if "id" in rows and len(rows) <= 6 else []
    return counted(len(rows), layer.noun) + (f" ({listing(names)})" if len(names) else "")
