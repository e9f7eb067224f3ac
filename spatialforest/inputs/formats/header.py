"""The header of a CSV file or a worksheet. It may take several rows, as with a unit under each name."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from spatialforest.inputs.cells import BLANKS, UNIT_EXAMPLES, as_text, plain, readings, split_unit, unit_factor
from spatialforest.inputs.formats.sheet_survey import Span

HEADER_WITHIN = 30  # rows of title and notes that may stand above the header
_MOST_ROWS = 3  # of one header: a group, a name and a unit

Row = Sequence[Any]  # with "" in its blank cells


@dataclass(frozen=True)
class Header:
    """The name of each column, and the rows that they were read from, counted from 0."""

    names: list[str]
    top: int
    bottom: int


def is_number(cell: object) -> bool:
    """Whether a cell holds a number, even as text."""
    return bool(readings(cell.strip())) if isinstance(cell, str) else not isinstance(cell, bool)


def header_score(row: Row, known: frozenset[str]) -> tuple[int, bool, int, int]:
    """How like a header a row is: by known headers, by having several cells, by its words, and by its filled cells."""
    words = [cell for cell in row if isinstance(cell, str) and cell and not is_number(cell)]
    filled = sum(cell != "" for cell in row)
    return len(known & set(map(plain, words))), filled > 1, len(words), filled


def header_at(rows: Sequence[Row], best: int, known: frozenset[str], merged: Sequence[Span] = ()) -> Header:
    """The header of which `rows[best]` is a part."""
    if not rows:
        return Header([], 0, 0)
    near = [cells for cells in merged if cells.top <= best + _MOST_ROWS and cells.bottom - cells.top < _MOST_ROWS]
    tall = [cells for cells in near if cells.top <= best <= cells.bottom and not _reaches_data(rows, cells, best, near)]
    top, bottom = min([best, *(cells.top for cells in tall)]), max([best, *(cells.bottom for cells in tall)])
    if _is_units(rows, bottom + 1, bottom + 2):
        bottom += 1
    if top == best > 0 and _completes(rows, best, bottom, known):
        top -= 1
    lines = [_texts(row) for row in rows[top : bottom + 1]]
    if len(lines) == 1:
        return Header(lines[0], top, bottom)
    width = max(map(len, lines))
    lines = [line + [""] * (width - len(line)) for line in lines]
    for cells in near:
        if top <= cells.top <= bottom:  # a group's name or unit holds for each column that has a name of its own
            line = lines[cells.top - top]
            for n in range(cells.left + 1, cells.right + 1):
                line[n] = line[cells.left] if any(other[n] for other in lines) else ""
    names = [_joined([part for part in column if part], known) for column in zip(*lines, strict=True)]
    return Header(names, top, bottom)


def _texts(row: Row) -> list[str]:
    return [" ".join(text.split()) for text in as_text(pd.Series(row, dtype=object)).fillna("")]


def _reaches_data(rows: Sequence[Row], cells: Span, best: int, merged: Sequence[Span]) -> bool:
    """Numbers are data, unless they stand under the name of a group, as years may."""
    grouped = {
        n for each in merged if each.top == best and each.left < each.right for n in range(each.left, each.right + 1)
    }
    below = rows[best + 1 : cells.bottom + 1]
    return any(is_number(cell) and n not in grouped for row in below for n, cell in enumerate(row))


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in {"()", "[]"} else text


def _measures(text: str) -> bool:
    """Whether it is a unit that we know. A bare number is none, and three capitals might be anything."""
    bare = _unbracketed(text)
    if not bare or is_number(bare) or (len(text) == 3 and text.isalpha() and text.isupper() and text != "MBF"):
        return False
    return any(unit_factor(bare, ours) is not None for ours in UNIT_EXAMPLES)


def _is_unit(text: str) -> bool:
    bare = _unbracketed(text)
    return _measures(text) or (bare != text and not is_number(bare))


def _is_units(rows: Sequence[Row], number: int, data: int) -> bool:
    """Whether a row has a unit, and nothing but words over the columns of numbers that start in row `data`."""
    if number >= len(rows) or any(map(is_number, rows[number])):
        return False
    filled = {n: text for n, text in enumerate(_texts(rows[number])) if text and text.lower() not in BLANKS}
    below = rows[data : data + HEADER_WITHIN]
    numeric = {n for n in filled if any(n < len(row) and is_number(row[n]) for row in below)}
    return any(_is_unit(filled[n]) for n in numeric) and all(
        (n in numeric and not text.startswith("#")) or text != _unbracketed(text) for n, text in filled.items()
    )


def _completes(rows: Sequence[Row], best: int, bottom: int, known: frozenset[str]) -> bool:
    """Whether the row above is no title, but has the units of some columns, or the names over their units."""
    pairs = list(zip(_texts(rows[best - 1]), _texts(rows[best]), strict=False))
    if any(upper and plain(upper) in known and plain(own) not in known and _is_unit(own) for upper, own in pairs):
        return True
    return all(_measures(upper) for upper, _ in pairs if upper) and _is_units(rows, best - 1, bottom + 1)


def _joined(parts: list[str], known: frozenset[str]) -> str:
    """One column's texts, from the top down, as `name (unit)`."""
    parts = [part for n, part in enumerate(parts) if not n or part.lower() not in BLANKS or plain(part) in known]
    if len(parts) < 2:
        return "".join(parts)
    named = [n for n, part in enumerate(parts) if plain(part) in known and not _measures(part)]
    if whole := [
        n for n in range(1, len(parts)) if plain(" ".join(parts[: n + 1])) in known and not _is_unit(parts[n])
    ]:
        return _joined([" ".join(parts[: whole[0] + 1]), *parts[whole[0] + 1 :]], known)
    words = [n for n, part in enumerate(parts) if not _is_unit(part)] or [0]
    place = (named or words)[-1]
    name, unit = split_unit(parts[place])
    if not named:
        name = " ".join([*(parts[n] for n in words[:-1]), name])
    # What stands under a name is kept even if it is no unit that we know, for the field to refuse.
    under = [_unbracketed(part) for part in parts[place + 1 :]]
    over = [text for part in parts[:place] for text in (part, f"({split_unit(part)[1]})") if _measures(text)]
    unit = " ".join(dict.fromkeys(filter(None, [unit, *under]))) or _unbracketed(over[-1] if over else "")
    return f"{name} ({unit.replace('(', '').replace(')', '')})" if unit else name
