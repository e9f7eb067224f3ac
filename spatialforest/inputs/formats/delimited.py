"""CSV and its kin, as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from spatialforest.core import StudyError
from spatialforest.inputs.formats.header import HEADER_WITHIN, header_at, header_score
from spatialforest.inputs.formats.request import Cells, Request, check_bytes
from spatialforest.inputs.formats.table import table_of
from spatialforest.inputs.formats.text import blocks, decoded, doubts, encoding_of

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_LINE_ENDS = bytes.maketrans(b"\r", b"\n")


def read_delimited(request: Request) -> Cells:
    """Every cell as text."""
    check_bytes(request.path.stat().st_size)
    _count_rows(request)
    content = request.path.read_bytes()
    encoding = encoding_of(content, request.encoding)
    text, separators = decoded(content, encoding.name), list(_SEPARATORS)
    if declared := re.match(r'"?sep=([^"\r\n ])"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
        separators, text = [declared[1]], text[declared.end() :]
    # One cell may hold a whole polygon.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text) + 2, 2**31 - 1)))
    scores = {
        (separator, number): header_score(row, request.headers)
        for separator in separators
        for number, row in enumerate(islice(_reader(text, separator), HEADER_WITHIN))
    }
    separator, top = max(scores, key=scores.__getitem__, default=(separators[0], 0))
    how = [f"text in {encoding.name.upper()}", f"separated by {_SEPARATORS.get(separator, separator)}"]
    rows = _rows(text, separator)
    cells = table_of(rows, header_at(rows, top, request.headers), how, "str")
    cells.remarks[:0], cells.semicolons = doubts(encoding), separator == ";"
    return cells


def _count_rows(request: Request) -> None:
    """Count the lines that hold something, outside quotation marks, and stop as soon as they are too many."""
    lines, quoted = 0, 0
    for block in blocks(request.path):
        letters = np.frombuffer(block.translate(_LINE_ENDS, b",;\t| \0"), dtype=np.uint8)
        breaks = letters == ord("\n")
        ends = np.flatnonzero(breaks[1:] & ~breaks[:-1]) + 1
        quotes = np.flatnonzero(letters == ord('"'))
        lines += int(((np.searchsorted(quotes, ends) + quoted) % 2 == 0).sum())
        quoted += len(quotes)
        request.check_rows(lines - HEADER_WITHIN)


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    for row in _reader(text + "\n\0", separator):
        if len(row) > 2 and any(
            cell.count(separator) == (len(row) - 1) * cell.count("\n") for cell in row if "\n" in cell
        ):
            raise StudyError(f'row {len(rows) + 1} has a quotation mark (") that swallows the next row. Remove it.')
        rows.append([cell.strip() for cell in row])
    if rows.pop() != ["\0"]:  # the end mark was swallowed by a quoted cell
        raise StudyError(f'row {len(rows) + 1} opens a quotation mark (") that is never closed. Close or remove it.')
    return rows
