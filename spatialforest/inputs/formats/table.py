"""From the rows of a CSV file or a worksheet to a table: its header, and what stands above and below it."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from spatialforest.errors import StudyError
from spatialforest.inputs.formats.reading import Cells, check_columns
from spatialforest.inputs.sheet import as_text, plain

HEADER_WITHIN = 30  # rows of title and notes that may stand above the header
_TOTAL = re.compile(r"(grand )?totals?|sum|all|yhteensä|summa|totalt|summe|gesamt|insgesamt|итого|всего", re.IGNORECASE)
_NOTE = re.compile(r"\*.*|(sources?|notes?|lähde|källa|quelle|источник|примечание)\b.*", re.IGNORECASE | re.DOTALL)

Row = Sequence[Any]  # with "" in its blank cells


def header_score(row: Row, known: frozenset[str]) -> tuple[int, int]:
    """How like a header a row is: by its known headers, and then by its filled cells."""
    return len(known & {plain(cell) for cell in row if isinstance(cell, str)}), sum(cell != "" for cell in row)


def table_of(rows: Sequence[Row], top: int, how: list[str], dtype: type | str) -> Cells:
    """The rows under `rows[top]`, numbered as in a spreadsheet."""
    body = {number: row for number, row in enumerate(rows[top + 1 :], top + 2) if row.count("") < len(row)}
    if not rows or not (body or any(rows[top])):
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    headers = [" ".join(header.split()) for header in as_text(pd.Series(rows[top], dtype=object)).fillna("")]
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
        if not (_TOTAL.fullmatch(first.rstrip(":")) or (len(filled) == 1 < width and _NOTE.fullmatch(first))):
            break
        remarks.insert(0, f'left out row {number} ("{first[:40]}"), which is taken to be a total or a note.')
        del body[number]
    return remarks


def _check_shape(headers: list[str], body: dict[int, Row]) -> None:
    problems = [
        f"row {number} has {len(row)} cells under {len(headers)} headers. "
        "Put quotation marks round a value that holds the separator."
        for number, row in body.items()
        if any(row[len(headers) :])
    ][:20]
    problems += [
        f"two columns are named {name}. Rename one." for name, uses in Counter(headers).items() if name and uses > 1
    ]
    if problems:
        raise StudyError(problems)
