"""From the rows of a CSV file or a worksheet to a table: its columns, its merged cells, and what stands below it."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import isclose

import pandas as pd

from spatialforest.core import StudyError
from spatialforest.inputs.cells import parse_numbers
from spatialforest.inputs.formats.header import Header, Row, is_number
from spatialforest.inputs.formats.request import Cells, check_columns
from spatialforest.inputs.formats.sheet_survey import Span

_TOTAL = re.compile(r"(?:(grand )?totals?|sum|yhteensä|summa|totalt|summe|(ins)?gesamt|итого|всего)\b", re.IGNORECASE)
_NOTE = re.compile(r"\*.*|(sources?|notes?|lähde|källa|quelle|источник|примечание)\b.*", re.IGNORECASE | re.DOTALL)


def table_of(
    rows: Sequence[Row], header: Header, how: list[str], dtype: type | str, merged: Sequence[Span] = ()
) -> Cells:
    """The rows under the header, numbered as in a spreadsheet."""
    start = header.bottom + 1
    body = {number: row for number, row in enumerate(rows[start:], start + 1) if row.count("") < len(row)}
    if not (body or any(header.names)):
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    headers = _told_apart(header.names)
    remarks = _drop_footer(body, sum(map(bool, headers)))
    _check_shape(headers, body)
    shared = _spread(body, headers, merged)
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
    place = f"rows {header.top + 1} to {start}" if header.top < header.bottom else f"row {start}"
    return Cells(frame, [*how, *[f"header in {place}"] * (start > 1)], remarks, "row", merged=shared)


def _spread(body: dict[int, Row], headers: list[str], merged: Sequence[Span]) -> dict[str, list[int]]:
    """Put what merged cells hold into each of them, and list by header the rows that then share a number.

    A row with nothing of its own, or a column with no header, only makes its neighbour look larger, and gets nothing.
    """
    shared: dict[str, list[int]] = {}
    for top, left, bottom, right in merged:
        if (first := body.get(top + 1)) is None:
            continue
        value = first[left]
        numbers = [number for number in range(top + 1, bottom + 2) if number in body]
        columns = [n for n in range(left, right + 1) if headers[n]]
        if not is_number(value) and first.count("") == len(first) - 1:  # a heading between the rows
            columns = [left]
        for number in numbers:
            body[number] = row = list(body[number])
            for n in columns or [left]:
                row[n] = value
        if is_number(value) and len(numbers) * len(columns or [left]) > 1:
            for n in columns or [left]:
                shared.setdefault(headers[n] or f"column {n + 1}", []).extend(numbers)
    return {name: sorted(numbers) for name, numbers in shared.items()}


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
