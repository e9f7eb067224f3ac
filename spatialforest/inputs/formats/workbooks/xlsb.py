"""The survey of a sheet in an .xlsb file, by the records of Microsoft's [MS-XLSB]."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from spatialforest.inputs.formats.sheet_survey import ERRORS, UNNAMED_ERROR, Span, Survey
from spatialforest.inputs.formats.workbooks.office_zip import linked_parts

_ROW, _SHEET, _MERGED = 0, 156, 176  # BrtRowHdr, BrtBundleSh, BrtMergeCell
_VALUES = range(2, 12)  # BrtCellRk to BrtFmlaError, each of which starts with its column and style
_ERRORS = {3, 11}  # BrtCellError, BrtFmlaError


def survey_xlsb(archive: ZipFile, book: str, name: str) -> Survey:
    """The sheet `name`, of those that the part `book` lists."""
    links = dict(_name_and_link(data) for kind, data in _records(archive.read(book)) if kind == _SHEET)
    survey, row = Survey(), 0
    for kind, data in _records(archive.read(linked_parts(archive, book)[links[name]])):
        if kind in _VALUES:
            (column,) = unpack_from("<I", data)
            survey.reach(row, column)
            if kind in _ERRORS:
                survey.add_fault(Span(row, column, row, column), ERRORS.get(data[8], UNNAMED_ERROR))
        elif kind == _ROW:
            (row,) = unpack_from("<I", data)
        elif kind == _MERGED:
            top, bottom, left, right = unpack_from("<4I", data)
            survey.merged.append(Span(top, left, bottom, right))
    return survey


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(part):
        kind, at = _number(part, at)
        size, at = _number(part, at)
        yield kind, part[at : at + size]
        at += size


def _number(part: bytes, at: int) -> tuple[int, int]:
    """A number of seven bits a byte, lowest first, and where it ends. A byte's top bit says that more follow."""
    number = 0
    for place in range(4):
        number |= (part[at + place] & 0x7F) << 7 * place
        if part[at + place] < 0x80:
            break
    return number, at + place + 1


def _name_and_link(data: bytes) -> tuple[str, str]:
    link, at = _text(data, 8)
    return _text(data, at)[0], link


def _text(data: bytes, at: int) -> tuple[str, int]:
    (letters,) = unpack_from("<i", data, at)  # -1 for none
    end = at + 4 + 2 * max(letters, 0)
    return data[at + 4 : end].decode("utf-16-le", "replace"), end
