"""A Shapefile's text, whose encoding is often unsaid or wrongly said."""

import codecs
import re
import warnings
from pathlib import Path

import pandas as pd
import pyogrio

from spatialforest.core import StudyError
from spatialforest.inputs.formats.gdal import dbf
from spatialforest.inputs.formats.request import Cells, Request
from spatialforest.inputs.formats.text import NAME_IT, Encoding, decoded, doubts, guessed

_RAW = "ISO-8859-1"  # gives each byte a letter of its own, so that nothing is lost before we decode it
# Byte 29 of a .dbf file. The other usual values mean "whatever this computer uses".
_LANGUAGE_DRIVERS = {
    0x26: "cp866",
    0x65: "cp866",
    0xC8: "cp1250",
    0xC9: "cp1251",
    0xCA: "cp1254",
    0xCB: "cp1253",
    0xCC: "cp1257",
}


def parts_of(path: Path) -> dict[str, Path]:
    """The files beside a .shp that belong to it, by their suffixes in lower case."""
    suffixes = {".shx", ".dbf", ".prj", ".cpg"}
    beside = sorted(other for other in path.parent.iterdir() if other.stem == path.stem)
    return {other.suffix.lower(): other for other in beside if other.suffix.lower() in suffixes}


def check_parts(path: Path) -> None:
    """Refuse a .shp that has come without the files that it needs, or not whole."""
    if missing := [path.stem + suffix for suffix in (".shx", ".dbf") if suffix not in parts_of(path)]:
        raise StudyError(
            f"a Shapefile is several files, and {' and '.join(missing)} must lie beside it. Fetch them too."
        )
    with path.open("rb") as file:
        words = int.from_bytes(file.read(28)[24:], "big")  # its own record of its length
    if path.stat().st_size < 2 * words:
        raise StudyError("it is cut short, and some of its shapes are missing. Fetch it again.")
    parts = parts_of(path)
    dbf.check_records(parts[".dbf"], shapes=max(parts[".shx"].stat().st_size - 100, 0) // 8)


def is_plain(path: Path) -> bool:
    """Whether it names its encoding, and holds no number that GDAL would misread."""
    parts = parts_of(path)
    return ".cpg" in parts and not dbf.misread_numbers(parts[".dbf"])


def read_shapefile(request: Request, named: Path) -> Cells:
    """`named` is the path by which GDAL knows it."""
    request.check_rows(pyogrio.read_info(named, encoding=_RAW)["features"])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*parsed incompletely")  # those cells are read again below
        frame = pyogrio.read_dataframe(named, encoding=_RAW, fid_as_index=True, on_invalid="warn")
    for position, text in dbf.misread_numbers(parts_of(request.path)[".dbf"]).items():
        frame[frame.columns[position]] = text.reindex(frame.index)
    frame = frame.reset_index(drop=True)
    texts = [name for name in frame.columns if pd.api.types.is_string_dtype(frame[name].dropna())]
    foreign = [
        cell
        for cells in [frame.columns, *(frame[name].dropna().unique() for name in texts)]
        for cell in cells
        if not cell.isascii()
    ]
    encoding = _encoding(request, "\n".join(foreign).encode(_RAW))
    decoded(b" ", encoding.name)  # refuses a name that is no encoding
    try:
        # A cell is cut at its column's width, which may be in the middle of a letter.
        words = {cell: codecs.getincrementaldecoder(encoding.name)().decode(cell.encode(_RAW)) for cell in foreign}
    except UnicodeDecodeError as error:
        raise StudyError(f"its text is not {encoding.name.upper()}. {NAME_IT}") from error
    for name in texts if words else ():
        frame[name] = frame[name].map(lambda cell: words.get(cell, cell), na_action="ignore")
    return Cells(frame.rename(columns=words), [encoding.name.upper()], doubts(encoding))


def _encoding(request: Request, foreign: bytes) -> Encoding:
    if request.encoding:
        return Encoding(request.encoding)
    guess, parts = guessed(foreign), parts_of(request.path)
    if guess.name == "utf-8":  # no other text passes for that, whatever the file claims
        return guess
    with parts[".dbf"].open("rb") as table:
        claimed = _LANGUAGE_DRIVERS.get(int.from_bytes(table.read(30)[29:]))
    if ".cpg" in parts:
        claimed = _code_page(parts[".cpg"].read_text(_RAW)) or claimed
    return guess if claimed in {None, "utf-8"} else Encoding(str(claimed))


def _code_page(written: str) -> str | None:
    """Python's name for what a .cpg file says, such as `ANSI 1251` or `88591`."""
    name = re.sub(r"(?i)^(ansi|oem)\s*", "", written.strip())
    name = re.sub(r"^8859-?", "iso8859-", name)
    try:
        return codecs.lookup(f"cp{name}" if name.isdigit() else name).name
    except (LookupError, ValueError):
        return None
