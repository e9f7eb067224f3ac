"""CSV and its kin, as spreadsheets save them."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice
from pathlib import Path

import pandas as pd

from spatialforest.errors import StudyError
from spatialforest.inputs.sheet import plain

SEPARATORS = ",;\t|"
HEADER_WITHIN = 30  # rows of title and notes that may stand above the header
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decoded(content: bytes, encoding: str | None, cure: str) -> str:
    """Text by its byte-order mark, or else by `encoding`, or else as UTF-8. A code page is never guessed."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    chosen = marked or encoding or "utf-8"
    try:
        text = content.decode(chosen)
    except LookupError as error:
        raise StudyError(f'there is no encoding "{chosen}". {cure}') from error
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise StudyError(f"line {line} is not {chosen.upper()} text. {cure}") from error
    if "\0" in text:
        raise StudyError(f"it is not {chosen.upper()} text. {cure}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_delimited(path: Path, encoding: str | None, headers: Collection[str]) -> tuple[pd.DataFrame, str]:
    """Every cell as text, indexed by the row's number in a spreadsheet, and the separator."""
    cure = 'Save it as UTF-8, or name its encoding: encoding = "cp1252" (Western), "cp1251" (Cyrillic) or "utf-16".'
    text = decoded(path.read_bytes(), encoding, cure)
    separators = SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() :]
    # One cell may hold a whole polygon.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    separator, top = _header_row(text, separators, {plain(header) for header in headers})
    rows = _rows(text, separator)
    if not any(map(any, rows)):
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    return _table(
        rows[top], {number: row for number, row in enumerate(rows[top + 1 :], top + 2) if any(row)}
    ), separator


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows = [[cell.strip() for cell in row] for row in _reader(text + "\n\0", separator)]
    if rows.pop() != ["\0"]:  # the end mark was swallowed by a quoted cell
        raise StudyError(f'row {len(rows) + 1} opens a quotation mark (") that is never closed. Close or remove it.')
    return rows


def _header_row(text: str, separators: str, known: set[str]) -> tuple[str, int]:
    """The separator and row that give the most known headers, and failing that the most cells."""
    scores = {
        (separator, number): (len(known & set(map(plain, row))), sum(map(bool, row)))
        for separator in separators
        for number, row in enumerate(islice(_reader(text, separator), HEADER_WITHIN))
    }
    return max(scores, key=scores.__getitem__, default=(separators[0], 0))


def _table(headers: list[str], rows: dict[int, list[str]]) -> pd.DataFrame:
    problems = [
        f"row {number} has {len(row)} cells under {len(headers)} headers. "
        "Put quotation marks round a value that holds the separator."
        for number, row in rows.items()
        if any(row[len(headers) :])
    ][:20]
    named = [header for header in headers if header]
    problems += [f"two columns are named {name}. Rename one." for name in dict.fromkeys(named) if named.count(name) > 1]
    if problems:
        raise StudyError(problems)
    columns = [header or f"column {number}" for number, header in enumerate(headers, 1)]
    padded = [[*row, *[""] * len(headers)][: len(headers)] for row in rows.values()]
    cells = pd.DataFrame(padded, index=list(rows), columns=columns, dtype="str")
    cells = cells.mask(cells == "")
    return cells.loc[:, cells.notna().any() | cells.columns.isin(named)]
