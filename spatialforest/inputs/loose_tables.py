"""Tables whose columns no layer declares: a download, or a panel whose columns the user names."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from spatialforest.core import Field, Layer, Place, Reading, Report, StudyError, spelt_alike, worded
from spatialforest.inputs.cells import FieldReader, Sheet, as_text
from spatialforest.inputs.loader import read_sheet
from spatialforest.inputs.parts import keep_where
from spatialforest.inputs.source import Source, parse_sources


@dataclass(frozen=True)
class Loose:
    """One source's cells. Faults in them go to the sheet's report."""

    sheet: Sheet
    source: Source

    @classmethod
    def open(cls, name: str, given: object, headers: Iterable[str], report: Report) -> Self:
        """`given` is a path, a frame or a source. `headers` are those by which the header row is known."""
        layer, adapting = _layer(name, ()), {}
        if isinstance(given, dict):  # only a declared layer knows what these would mean
            adapting = {key: given[key] for key in ("columns", "defaults", "units", "scale") if key in given}
            given = {key: value for key, value in given.items() if key not in adapting}
        sources = parse_sources(layer, given, report) or []
        report.stop_on_problems()
        if len(sources) > 1:
            raise StudyError(f"The {name} must be one table. Join the files first.")
        sheet = read_sheet(layer, sources[0], Path(), [*headers, *sources[0].where], report)
        if sheet.cells.empty:
            raise StudyError(f"{sheet.label}: it has no rows.")
        keep_where(FieldReader(sheet, sources[0], layer, {}))
        report.readings.append(Reading(name, sheet.label, sheet.path, {}))
        return cls(sheet, sources[0].model_copy(update=adapting))

    def as_it_is(self) -> Self:
        """Refuse the options that adapt a file to a layer's fields."""
        if given := [key for key in ("columns", "defaults", "units", "scale") if getattr(self.source, key)]:
            raise StudyError(f"{self.sheet.label}: it is read as it is, so {given[0]} does nothing. Leave that out.")
        return self

    def header(self, *names: str) -> str | None:
        """The first header that spells one of `names`."""
        return next(iter(self.sheet.headers_like(*names)), None)

    def needed(self, *names: str) -> list[str]:
        """The header of each of `names`."""
        found = [self.sheet.headers_like(name) for name in names]
        faults = [
            f"{self.sheet.label}: "
            + (
                f"{name} could be {' or '.join(own)}. Give it in full."
                if own
                else f"no column {name}. {self.sheet.it_has()}"
            )
            for name, own in zip(names, found, strict=True)
            if len(own) != 1
        ]
        if faults:
            raise StudyError(faults)
        return [own[0] for own in found]

    def text(self, header: str) -> pd.Series:
        """A column as text."""
        return as_text(self.sheet.cells[header])

    def numbers(self, headers: Iterable[str]) -> pd.DataFrame:
        """Some columns as finite numbers, with NaN for blanks. One in a merged cell could be counted twice."""
        headers, rows = list(headers), self.sheet.cells.index
        for header in headers:
            shared = pd.Series(rows.isin(self.sheet.merged.get(header, [])), rows)
            self.refuse(shared, header, "in a merged cell. Unmerge it, and give each cell its own number")
        return self._numbers(headers)

    def _numbers(self, headers: list[str]) -> pd.DataFrame:
        layer = _layer("", headers)
        reader = FieldReader(self.sheet, self.source, layer, {header: header for header in layer.fields})
        table = pd.DataFrame({header: reader.numbers(header, self.sheet.cells[header])[0] for header in layer.fields})
        for header in layer.fields:
            self.refuse(table[header].abs() > 1e100, header, "which is too large")
        return table

    def years(self, header: str) -> pd.Series:
        """A column of whole years, with NaN for blanks."""
        years = self._numbers([header])[header]
        self.refuse(years.notna() & ~years.isin(np.arange(10_000)), header, "which is no whole year")
        return years

    def warn_of_twins(self, names: pd.Series) -> None:
        """Names that differ only in case, accents or punctuation are likely one place."""
        if twins := spelt_alike(names.dropna().unique()):
            self.sheet.warn(
                worded("these count as different places: ", Place.named(twins), ". If they are one, spell it one way.")
            )

    def refuse(self, rows: pd.Series, header: str, fault: str) -> None:
        """Refuse one column's cells in `rows`."""
        self.sheet.refuse(rows, lambda row: f'{header} is "{self.sheet.cells[header][row]}", {fault}.')


def _layer(name: str, numeric: Iterable[str]) -> Layer:
    return Layer(name=name, title="", meaning="", order=0, fields={h: Field(name=h, meaning="") for h in numeric})
