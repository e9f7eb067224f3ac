"""The numbers in a Shapefile's table, which stores them as text. GDAL reads as much of that text as is a number."""

import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from spatialforest.core import StudyError

_ENTRY = 32  # bytes in the file's head, and in the description of each field
_NUMBER_OR_BLANK = r"^ *([-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|\**) *$"
_TOO_LONG = r"^ *-?[1-9][0-9]{15,} *$"  # a whole number that a float may not hold


def _sizes(path: Path) -> tuple[int, int, int]:
    """The number of records, the bytes before the first, and the bytes in each."""
    with path.open("rb") as file:
        records, start, width = struct.unpack_from("<IHH", file.read(_ENTRY).ljust(_ENTRY, b"\0"), 4)
    return records, start, width


def check_records(path: Path, shapes: int) -> None:
    """Refuse a table that is not that of so many shapes. GDAL would drop the surplus of either, and pair the rest."""
    records, start, width = _sizes(path)
    if start < _ENTRY or path.stat().st_size < start + records * width:
        raise StudyError(f"{path.name} is cut short, and some of its rows are missing. Fetch it again.")
    if records != shapes:
        raise StudyError(
            f"it has {shapes:,} shapes, but {path.name} has {records:,} rows, so they cannot be paired. "
            "Fetch all its files again. A .dbf must not be edited in a spreadsheet."
        )


def misread_numbers(path: Path) -> dict[int, pd.Series]:
    """By their positions, the numeric fields with a cell such as `1,5`, or too many digits for a float, as text.

    The index holds the records' numbers, from 0. Stars are a blank, since GDAL and QGIS write a blank so.
    """
    records, start, width = _sizes(path)
    content = path.read_bytes()
    table = np.frombuffer(content, np.uint8, records * width, start).reshape(records, width)
    found, offset = {}, 1  # a record's first byte says whether it is deleted
    for position, at in enumerate(range(_ENTRY, start - _ENTRY + 1, _ENTRY)):
        if content[at] == ord("\r"):
            break
        kind, length = chr(content[at + 11]), content[at + 16]
        if kind in "NF" and 0 < length <= width - offset and records:
            cells = np.ascontiguousarray(table[:, offset : offset + length]).view(f"S{length}")[:, 0]
            if _any_misread(cells[table[:, 0] != ord("*")]):
                text = pd.Series(np.char.decode(cells, "latin-1"), dtype="str").str.strip(" \0")
                found[position] = text.mask(text.str.fullmatch(r"\**"))
        offset += length
    return found


def _any_misread(cells: NDArray[np.bytes_]) -> bool:
    column = pa.array(cells, pa.binary())
    plain, long = (pc.match_substring_regex(column, pattern) for pattern in (_NUMBER_OR_BLANK, _TOO_LONG))
    return bool(pc.any(pc.or_(pc.invert(plain), long)).as_py())
