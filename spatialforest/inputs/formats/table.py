"""From the rows of a CSV file or a worksheet to a table: its header, and what stands above and below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import isclose
from typing import Any

import pandas as pd

from spatialforest.errors import StudyError
from spatialforest.inputs.formats.reading import Cells, check_columns
from spatialforest.inputs.numbers import parse_numbers, readings
from spatialforest.inputs.sheet import as_text, plain

HEADER_WITHIN = 30  # rows of title and notes that may stand above the header
_TOTAL = re.compile(r"(?:(grand )?totals?|sum|yhteensä|summa|totalt|summe|(ins)?gesamt|итого|всего)\b", re.IGNORECASE)
_NOTE = re.compile(r"\*.*|(sources?|notes?|lähde|källa|quelle|источник|примечание)\b.*", re.IGNORECASE | re.DOTALL)

Row = Sequence[Any]  # with "" in its blank cells


def header_score(row: Row, known: frozenset[str]) -> tuple[int, bool, int, int]:
    """How like a header a row is: by known headers, by having several cells, by its words, and by its filled cells."""
    words = [cell for cell in row if isinstance(cell, str) and cell and not readings(cell.strip())]
    filled = sum(cell != "" for cell in row)
    return len(known & set(map(plain, words))), filled > 1, len(words), filled


def table_of(rows: Sequence[Row], top: int, how: list[str], dtype: type | str) -> Cells:
    """The rows under `rows[top]`, numbered as in a spreadsheet."""
    body = {number: row for number, row in enumerate(rows[top + 1 :], top + 2) if row.count("") < len(row)}
    if not rows or not (body or any(rows[top])):
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    headers = [" ".join(header.split()) for header in as_text(pd.Series(rows[top], dtype=object)).fillna("")]
    headers = _told_apart(headers)
    remarks = _drop_footer(body, sum(map(bool, headers)))
    _check_shape(headers, body)
    used = [
        n
        for n, header in enumerate(headers)
        if header or any(row[n : n + 1] not in ([], [""]) for row in body.values())
    ]
    check_columns(len(used))
    columns = {
        headers[n] or f"column {n + 1}": [row[n] if n < len(row) and row[n] != "" else None for row in body.values()]
        for n in used
    }
    frame = pd.DataFrame(columns, index=list(body), dtype=dtype)
    return Cells(frame, [*how, *[f"header in row {top + 1}"] * bool(top)], remarks, "row")


def _drop_footer(body: dict[int, Row], width: int) -> list[str]:
    """Take away the totals and notes at the foot. Any other odd row stays, for the checks to name."""
    remarks: list[str] = []
    while len(body) > 1:
        number = next(reversed(body))
        filled = [cell for cell in body[number] if cell != ""]
        first = str(filled[0]).strip()
        if not (
            (_TOTAL.match(first) and _is_total(list(body.values())))
            or (len(filled) == 1 < width and _NOTE.fullmatch(first))
        ):
            break
        remarks.insert(0, f'left out row {number} ("{first[:40]}"), which is taken to be a total or a note.')
        del body[number]
    return remarks


def _is_total(rows: list[Row]) -> bool:
    """Whether the last row is mostly blank, or holds a column's sum. A mill may well be called Summa."""
    *above, last = rows
    if 2 * sum(cell != "" for cell in last) <= sum(cell != "" for cell in above[-1]):
        return True
    columns = (pd.Series([row[n] if n < len(row) else "" for row in rows], dtype=object) for n in range(len(last)))
    numbers = [parse_numbers(column).values for column in columns]
    return len(above) > 1 and any(
        abs(each.iloc[-1]) > 0 and isclose(each.iloc[-1], each.iloc[:-1].sum(), rel_tol=1e-4) for each in numbers
    )


def _check_shape(headers: list[str], body: dict[int, Row]) -> None:
    """A row that is too long has had a value split, even if only a blank was pushed off its end."""
    usually_fits = 2 * sum(len(row) <= len(headers) for row in body.values()) > len(body)
    problems = [
        f"row {number} has {len(row)} cells under {len(headers)} headers. "
        "Put quotation marks round a value that holds the separator."
        for number, row in body.items()
        if len(row) > len(headers) and (any(row[len(headers) :]) or (usually_fits and _could_be_split(row)))
    ]
    if problems:
        raise StudyError(problems[:20])


def _could_be_split(row: Row) -> bool:
    return any(str(a).isdigit() and str(b).isdigit() for a, b in pairwise(row))


def _told_apart(headers: list[str]) -> list[str]:
    """Namesakes get underscores. They all still match their field, so that one which is needed must be chosen."""
    uses, seen = Counter(headers), Counter[str]()
    named = []
    for header in headers:
        seen[header] += 1
        named.append(header + "_" * seen[header] if header and uses[header] > 1 else header)
    return named
