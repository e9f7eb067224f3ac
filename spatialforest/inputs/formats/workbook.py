"""Workbooks of Excel and LibreOffice."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zipfile import BadZipFile, ZipFile, is_zipfile

from spatialforest.errors import StudyError
from spatialforest.inputs.formats.reading import Cells, Request, check_bytes
from spatialforest.inputs.formats.table import HEADER_WITHIN, header_score, table_of
from spatialforest.inputs.numbers import readings

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MOST_CELLS = 100_000_000  # in the rectangle that a sheet's values span, all of which is held in memory
_VALUED = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*><')
_FAULTY = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"'
    rb'(?:[^>]* t="e"[^>]*>(?:<f.*?(?:</f>|/>))?<v>([^<]*)'  # an error
    rb'|(?![^>]* t="str")[^>/]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'  # a formula with no value
)


@contextmanager
def opened(path: Path) -> Iterator["CalamineWorkbook"]:
    """A workbook, whose faults become messages."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError

    try:
        if is_zipfile(path):
            with ZipFile(path) as archive:
                check_bytes(sum(member.file_size for member in archive.infolist()))
        # From its bytes, so that its content and not its suffix says what kind it is.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except PasswordError as error:
        raise StudyError("it has a password. Save a copy that has none.") from error
    except (CalamineError, BadZipFile) as error:
        raise StudyError(f"it cannot be read as a workbook ({error}). Open it, and save it again as .xlsx.") from error


def sheet_names(path: Path) -> list[str]:
    """Its worksheets that are not hidden."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with opened(path) as book:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]


def read_workbook(request: Request) -> Cells:
    """One sheet, in which numbers stay numbers. Unless it is named, it is the one whose header fits best."""
    visible, remarks = sheet_names(request.path), []
    with opened(request.path) as book:
        if request.layer is not None or request.name in map(str.casefold, visible):
            visible = [request.chosen_layer(book.sheet_names, "sheet")]
        sheets = {name: _rows(request.path, book, name) for name in visible}
    scores = {
        name: [header_score(row, request.headers) for row in rows[:HEADER_WITHIN]]
        for name, rows in sheets.items()
        if rows
    }
    if not scores:
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    best = max(max(each)[0] for each in scores.values())
    name = request.chosen_layer([name for name, each in scores.items() if max(each)[0] == best], "sheet")
    if len(scores) > 1:
        remarks.append(f'of its {len(scores)} sheets, {name} is read. Confirm that with layer = "{name}".')
    cells = table_of(sheets[name], scores[name].index(max(scores[name])), ["workbook", f"sheet {name}"], object)
    request.check_rows(len(cells.frame))
    cells.frame, cells.formatted = cells.frame.infer_objects(), True
    cells.remarks[:0] = remarks
    return cells


def _rows(path: Path, book: "CalamineWorkbook", name: str) -> list[list[Any]]:
    xml = _xml_of(path, name)
    _check_extent(xml, name)
    sheet = book.get_sheet_by_name(name)
    rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
    # The library gives a blank for an error, and for a formula that was never worked out. A blank may mean a default.
    for letters, number, error in _FAULTY.findall(xml) if b' t="e"' in xml or b"</f>" in xml else ():
        row, column = int(number) - 1, _column_number(letters) - 1
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = error.decode() or "a formula with no value"
    # Text that spans rows holds in each of them. A number would be counted twice.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if (
            top < len(rows)
            and left < len(rows[top])
            and isinstance(rows[top][left], str)
            and not readings(str(rows[top][left]))
        ):
            for spanned in rows[top + 1 : bottom + 1]:
                spanned[left] = rows[top][left]
    return rows


def _cell(value: object) -> object:
    if isinstance(value, str):
        return value.strip()
    return value if isinstance(value, int | float) else str(value)


def _xml_of(path: Path, name: str) -> bytes:
    """A sheet of an .xlsx file as it is stored. For any other kind of workbook, nothing."""
    if not is_zipfile(path):
        return b""
    with ZipFile(path) as archive:
        try:
            sheets, links = (archive.read(part).decode() for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
            link = next(tag["r:id"] for tag in _tags(sheets, "sheet") if tag["name"] == name)
            target = next(tag["Target"] for tag in _tags(links, "Relationship") if tag["Id"] == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        except (KeyError, StopIteration, UnicodeDecodeError):
            return b""


def _tags(xml: str, name: str) -> Iterator[dict[str, str]]:
    for tag in re.findall(rf"<{name} [^>]*>", xml):
        yield {key: unescape(value) for key, value in re.findall(r'([\w:]+)="([^"]*)"', tag)}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_extent(xml: bytes, name: str) -> None:
    """One stray cell in a far corner would have the library fill the memory."""
    declared = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d+)"', xml[:2000])
    if declared and _column_number(declared[1]) * int(declared[2]) <= MOST_CELLS:
        return
    cells = _VALUED.findall(xml)
    letters = max({letters for letters, _ in cells}, key=_column_number, default=b"A")
    row = max((int(row) for _, row in cells), default=0)
    if _column_number(letters) * row > MOST_CELLS:
        raise StudyError(
            f"the sheet {name} reaches to column {letters.decode()} and row {row:,}, and the limit is {MOST_CELLS:,} "
            "cells. Clear the cells that lie far from the table."
        )
