"""Numbers as people type them: `1 234,5`, `1,234.5`, `$120`, `15%`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from spatialforest.core import Floats
from spatialforest.inputs.cells.sheet import as_text

BLANKS = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".."}
SHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!"}  # of a spreadsheet
DECIMAL_CURE = 'Give the decimal mark with decimal = "." or decimal = ",".'
_DRESSING = re.compile(r"^([+-]?)[$€£¥₽]\s*|\s*[$€£¥₽%]$")
_PLAIN = re.compile(r"-?\d+(\.(?:\d{1,2}|\d{4,}))?", re.ASCII)  # three decimals could be thousands
_SPACES = r"[ \u00a0\u202f\u2009'’]"


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+|\d{{1,3}}(?:{_SPACES}\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_GRAMMARS = {".": _grammar(r"\.", ","), ",": _grammar(",", r"\.")}


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that it can be read with."""
    if plain := _PLAIN.fullmatch(text):
        return dict.fromkeys("." if plain[1] else ".,", float(text))
    bare = _DRESSING.sub(r"\1", text.replace("−", "-").removeprefix("'"))
    found = {}
    for mark, grammar in _GRAMMARS.items():
        if grammar.fullmatch(bare):
            digits = re.sub(rf"[^\deE+\-{mark}]", "", bare).replace(",", ".")
            found[mark] = float(digits) / (100 if text.endswith("%") else 1)
    return found


def decimal_marks(columns: Iterable[pd.Series]) -> set[str]:
    """The decimal marks that some cell of `columns` can only be read with."""
    marks: set[str] = set()
    for cells in columns:
        if not pd.api.types.is_numeric_dtype(cells):
            for cell in cells.unique().tolist():
                if isinstance(cell, str) and len(found := readings(cell.strip())) == 1:
                    marks.update(found)
    return marks


@dataclass(frozen=True)
class Parsed:
    """A column of numbers, with NaN in the cells that are blank, `unreadable` or `ambiguous`."""

    values: pd.Series
    unreadable: pd.Series
    ambiguous: pd.Series


def _stored_numbers(cells: pd.Series) -> Floats:
    """Those cells of a mixed column that are numbers already, to which no decimal mark applies."""
    if cells.dtype != object:
        return np.full(len(cells), np.nan)
    numbers = [
        _as_float(cell) if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) else np.nan for cell in cells
    ]
    return np.array(numbers, dtype=float)


def _as_float(number: Real | Decimal) -> float:
    return float(str(number)) if isinstance(number, int) and abs(number) > 1e300 else float(number)


def parse_numbers(cells: pd.Series, stated: str | None = None, of_file: Iterable[str] = ()) -> Parsed:
    """Read a column. The decimal mark of `1,234` is the `stated` one, else its column's, else its file's."""
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        nowhere = pd.Series(data=False, index=cells.index)
        return Parsed(cells.astype(float), nowhere, nowhere)
    stored = _stored_numbers(cells)
    is_stored = ~np.isnan(stored)
    codes, distinct = as_text(cells.mask(is_stored) if is_stored.any() else cells).array.factorize()
    written = {code: cell for code, cell in enumerate(distinct.tolist()) if cell.lower() not in BLANKS}
    read = {code: readings(cell) for code, cell in written.items()}
    shown = {mark for found in read.values() if len(found) == 1 for mark in found}
    marks = {stated} if stated else shown or set(of_file)
    values = np.full(len(distinct) + 1, np.nan)  # the last is for blanks, whose code is -1
    unreadable, ambiguous = np.zeros((2, len(values)), dtype=bool)
    for code, cell in written.items():
        found = {mark: value for mark, value in read[code].items() if stated in {None, mark}}
        if not found:
            unreadable[code] = True
        elif len(set(found.values())) == 1:
            values[code] = next(iter(found.values()))
        elif len(marks) == 1:
            values[code] = found[next(iter(marks))]
        elif not marks and "," not in cell:  # nothing in the file hints at a decimal comma
            values[code] = found["."]
        else:
            ambiguous[code] = True
    columns = np.where(is_stored, stored, values[codes]), unreadable[codes], ambiguous[codes]
    return Parsed(*(pd.Series(column, cells.index, name=cells.name) for column in columns))
