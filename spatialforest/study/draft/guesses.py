"""Guessing which layer a file is, and which of its columns are our fields."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import pandas as pd

from spatialforest.core import Field, Layer, Report
from spatialforest.inputs import (
    FieldReader,
    ModeGuess,
    Sheet,
    Source,
    as_text,
    find_coordinates,
    find_fields,
    guess_mode,
    parse_numbers,
    read_geometry,
    split_unit,
    unit_among,
    unit_factor,
)

_FITS = {"point": {"point", "area"}, "area": {"point", "area"}, "line": {"line"}, "none": {""}}
_SAMPLE = 2_000  # rows that guesses rest on


@dataclass
class Guess:
    """A source, as one of the model's layers. Each option comes with its reason."""

    layer: Layer
    score: float
    known: dict[str, str]  # the headers that will be found with no help
    columns: dict[str, tuple[str | bool, str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    options: dict[str, tuple[str, str]] = field(default_factory=dict)
    codes: dict[str, Mapping[str, str | float]] = field(default_factory=dict)
    where: dict[str, tuple[list[str], str]] = field(default_factory=dict)
    missing: list[Field] = field(default_factory=list)
    placed: bool = True  # if it needs to be
    mode: ModeGuess | None = None  # of a network that has no column for it
    doubts: list[str] = field(default_factory=list)  # that it is this layer

    @property
    def bare(self) -> bool:
        """Whether it has none of the figures that its layer needs."""
        needed = {name for name, each in self.layer.fields.items() if each.need != "optional"}
        return bool(self.missing) and not needed & {*self.known, *self.columns}


@dataclass
class Found:
    """One file, or one layer or sheet of it."""

    path: Path  # from the study's folder
    layer: str | None
    sheet: Sheet
    title: str = ""  # in a QGIS project

    @property
    def names(self) -> list[str]:
        """What it is called, with the most telling name first."""
        return list(dict.fromkeys(filter(None, [self.title, self.layer, self.path.name.partition(".")[0]])))

    @cached_property
    def shape(self) -> tuple[str, dict[str, tuple[str, str]]]:
        """`point`, `line`, `area` or nothing; and the options that it needs to be placed."""
        return _shape(self.sample)

    @property
    def sample(self) -> Sheet:
        """Its first rows, whose faults nobody hears of."""
        return Sheet("", self.sheet.cells.iloc[:_SAMPLE], Report(), semicolons=self.sheet.semicolons)


def guesses(found: Found, layers: Mapping[str, Layer]) -> list[Guess]:
    """What the source could be, the likeliest first."""
    return sorted((guess for guess in readings(found, layers) if guess.score > 1), key=lambda guess: -guess.score)


def readings(found: Found, layers: Mapping[str, Layer]) -> Iterator[Guess]:
    """The source as each layer that its shapes fit, however unlikely that is."""
    kind, placing = found.shape
    names = [name.casefold() for name in found.names]
    headers = " ".join(found.sheet.cells.columns).casefold()
    for layer in layers.values():
        if kind not in _FITS[layer.geometry] and not (kind == "" and layer.geometry != "line"):
            continue
        guess = _fields(found.sample, layer)
        needed = [each.name for each in layer.fields.values() if each.need != "optional"]
        named = max(
            4 - 1.5 * n if any(hint in name for hint in [layer.name, *layer.hints]) else 0
            for n, name in enumerate(names)
        )
        guess.score = 3 * sum(each in guess.known for each in needed) + 2 * sum(
            each in guess.columns for each in needed
        )
        guess.score += (
            named + 2 * (layer.name in names) + 2.5 * (layer.name.removesuffix("s") in headers and kind != "")
        )
        guess.score += 4 * (kind == "line") + (kind == layer.geometry == "area")
        guess.score -= len(guess.missing) / 2 + 2 * (kind == "" and layer.geometry != "none")
        guess.score += 6 * (layer.name == "freight") + 3 * (layer.name == "tariffs")  # for marks that are optional
        if layer.geometry == "none" and not _has_its_marks(guess, named=named > 0):
            guess.score = 0
        if layer.name == "wood_map" and not any(re.search("wood.?map", name) for name in names):
            guess.score = 0  # by its fields it is like any forests
        if "mode" in layer.fields and "mode" not in guess.known and layer.geometry == "line":
            guess.mode = guess_mode(found.names, found.sheet.cells.columns)
        guess.options |= placing
        guess.placed = bool(kind) or layer.geometry == "none"
        yield guess


def _has_its_marks(guess: Guess, *, named: bool) -> bool:
    """Whether a table has the columns without which it is surely not that layer."""
    name, known = guess.layer.name, set(guess.known)
    if name == "freight":
        return len(known & {"forest", "mill", "to_mill", "market"}) > 1
    if name == "tariffs":
        return bool(known & {"tariff", "duty"}) and (named or bool(known & {"origin", "destination"}))
    if name == "products":
        return named and not guess.missing and bool(known - {"id", "name"})
    if name in {"recipes", "processes", "timber"}:
        return not guess.missing and len(known) > 1
    return not any(each.refers_to for each in guess.missing)


def _shape(sheet: Sheet) -> tuple[str, dict[str, tuple[str, str]]]:
    options = {}
    headers = find_coordinates(sheet, Source())
    if not headers and not isinstance(sheet.cells, gpd.GeoDataFrame):
        ends = {"x": r"(?i)[\W_](lon|long|longitude)$", "y": r"(?i)[\W_](lat|latitude)$"}
        headers = {
            axis: header for axis, end in ends.items() for header in sheet.cells.columns if re.search(end, header)
        }
        options = {axis: (header, "by its name") for axis, header in headers.items()}
        if len(headers) < 2:
            return "", {}
    anything = Layer(name="", title="", meaning="", order=0, geometry="area", fields={})
    reader = FieldReader(sheet, Source(), anything, headers)
    shapes = read_geometry(reader, needed=False).dropna()
    if any("no CRS, and its coordinates are not degrees" in problem for problem in sheet.report.problems):
        options["crs"] = ("", "its coordinates are not degrees")
    kinds = shapes.geom_type.str.removeprefix("Multi").map({"Point": "point", "LineString": "line", "Polygon": "area"})
    return (str(kinds.mode().iloc[0]) if kinds.notna().any() else ""), options


def _fields(sheet: Sheet, layer: Layer) -> Guess:
    guess = Guess(layer, 0, find_fields(sheet, Source(), layer))
    for name, header in list(guess.known.items()):
        if reason := _misfit(sheet, layer, layer.fields[name], header):
            guess.columns[name] = (False, reason)
            del guess.known[name]
    for each in layer.fields.values():
        if each.name in guess.known or each.name in guess.columns:
            continue
        taken = {*guess.known.values(), *(header for header, _ in guess.columns.values())}
        if likely := next((header for header in _hinted(sheet, each) if header not in taken), None):
            guess.columns[each.name] = (likely, "by its name")
            guess.units |= _unit(each, likely)
        elif each.need != "optional":
            guess.missing.append(each)
    return guess


def _misfit(sheet: Sheet, layer: Layer, ours: Field, header: str) -> str:
    """Why a column that shares a field's name is not that field, if it plainly is not."""
    cells = as_text(sheet.cells[header]).dropna()
    if [ours.name] == layer.key and cells.duplicated().any():
        return f"{header} does not tell the rows apart"
    trial = Sheet("", sheet.cells, Report())
    FieldReader(trial, Source(), layer, {ours.name: header}).read(ours)
    if trial.faulty and not ours.numeric and ours.need == "optional" and not ours.code_sets:  # or directions are lost
        return f"{header} holds other words, such as {cells.iloc[0]}"
    return ""


def _hinted(sheet: Sheet, ours: Field) -> Iterator[str]:
    for hint in ours.hints:
        for header in sheet.cells.columns:
            if hint in header.casefold() and (not ours.numeric or holds_numbers(sheet.cells[header])):
                yield header


def holds_numbers(cells: pd.Series) -> bool:
    """Whether nearly all of its cells that are not blank are numbers."""
    parsed = parse_numbers(cells)
    return bool((parsed.values.notna() | parsed.ambiguous).sum() > 9 * parsed.unreadable.sum())


def _unit(ours: Field, header: str) -> dict[str, str]:
    """A unit in the column's name. One in brackets is read with no help."""
    unit, sure = unit_among(header, ours.unit)
    return {ours.name: unit} if sure and not split_unit(header)[1] and unit_factor(unit, ours.unit) != 1 else {}
