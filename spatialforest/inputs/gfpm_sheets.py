"""The sheets of a GFPM workbook, with their columns by letter."""

from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from spatialforest.errors import StudyError

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_LETTERS = list(ascii_uppercase[:18])
_REGIONS, _PRODUCTS = {"id", "region", "origin", "destination"}, {"product", "output"}


class Book:
    """It keeps a list of what it has been told is not used."""

    def __init__(self, file: "CalamineWorkbook") -> None:
        self._file = file
        self._sheets: dict[str, pd.DataFrame] = {}
        self.unused: list[str] = []

    def __contains__(self, name: str) -> bool:
        return name in self._file.sheet_names

    def specification(self) -> pd.DataFrame:
        """The one sheet that has a row of headers, and no `=` signs."""
        return self.sheet("Specification").iloc[1:]

    def sheet(self, name: str) -> pd.DataFrame:
        """Its data, by their rows' numbers. A sheet that is not there has none."""
        if name not in self._sheets:
            rows = self._file.get_sheet_by_name(name).to_python(skip_empty_area=False) if name in self else []
            top = max((number for number, row in enumerate(rows, 1) if str(row[0]).strip() == "="), default=0)
            cells = np.array(rows[top:], dtype=object).reshape(len(rows) - top, -1 if rows[top:] else 0)[
                :, : len(_LETTERS)
            ]
            cells[cells == ""] = np.nan
            table = pd.DataFrame(cells, np.arange(top, len(rows)) + 1, _LETTERS[: cells.shape[1]], dtype=object)
            self._sheets[name] = table.infer_objects().reindex(columns=_LETTERS).dropna(how="all")
        return self._sheets[name]

    def table(self, name: str, /, **letters: str) -> pd.DataFrame:
        """Some columns of a sheet, under our names. Regions and products are text, and all else numbers."""
        return columns_of(self.sheet(name), name, letters)

    def records(self, name: str, kind: str, output: str, /, **letters: str) -> pd.DataFrame:
        """The same for the records of one kind, with the `process` that makes the product in column `output`."""
        sheet = self.sheet(name)
        return with_process(sheet[sheet["A"] == kind], name, output, letters)

    def note_unused(self, name: str, rows: pd.DataFrame, harmless: dict[str, int]) -> None:
        """Note those of the columns that hold anything but their `harmless` values."""
        if found := [letter for letter, value in harmless.items() if (rows[letter].dropna() != value).any()]:
            self.unused.append(f"{name} column{'s' * (len(found) > 1)} {' and '.join(found)}")


def columns_of(rows: pd.DataFrame, sheet: str, letters: dict[str, str]) -> pd.DataFrame:
    """See `Book.table`. A blank number is 0, as in the GFPM."""
    table: dict[str, pd.Series] = {}
    for name, letter in letters.items():
        if name in _REGIONS:
            table[name] = rows[letter].astype("str").str.strip()
            continue
        numbers = pd.to_numeric(rows[letter], errors="coerce")
        if len(faulty := rows[letter][numbers.isna() & rows[letter].notna()]):
            raise StudyError(f'{sheet}, cell {letter}{faulty.index[0]} is "{faulty.iloc[0]}", which is not a number.')
        numbers = numbers.astype(float).fillna(0)
        table[name] = numbers.astype(int).astype("str") if name in _PRODUCTS else numbers
    return pd.DataFrame(table)


def with_process(rows: pd.DataFrame, sheet: str, output: str, letters: dict[str, str]) -> pd.DataFrame:
    """A process is named by its product, its number and its input mix, as in `83-10-1`."""
    parts = columns_of(rows, sheet, {"a": output, "b": "F", "c": "G"}).astype(int).astype("str")
    return columns_of(rows, sheet, letters).assign(process=parts["a"] + "-" + parts["b"] + "-" + parts["c"])
