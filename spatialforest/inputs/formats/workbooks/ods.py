"""The survey of the sheets in an .ods file (OpenDocument 1.3, part 3, chapter 9)."""

import re
from zipfile import ZipFile

from spatialforest.inputs.formats.sheet_survey import NO_VALUE, UNNAMED_ERROR, Span, Survey
from spatialforest.inputs.formats.workbooks.office_zip import Attributes, elements, local, new_parser, parse

_CELLS = {"table-cell", "covered-table-cell"}
_VALUES = {"value", "string-value", "boolean-value", "date-value", "time-value"}
# OpenOffice stores a formula that failed as the number 0. Only the text that it shows tells, in the user's language.
_SHOWN_ERROR = re.compile(r"#[^\W\d][\w/ ]*[!?]|#\w/\w|#NV|#[¡¿].+|(Err|Fehler|Virhe|Fel|Ошибка): ?\d{3}")


def has_password(archive: ZipFile) -> bool:
    """Whether its content is encrypted."""
    manifest = "META-INF/manifest.xml"
    return manifest in archive.namelist() and bool(elements(archive, manifest, "encryption-data"))


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    """Every sheet, by its name, since one part holds them all."""
    scan = _Scan()
    parse(archive, "content.xml", scan.parser)
    return scan.surveys


class _Scan:
    """A row or a cell may stand for many that are alike."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.parser = new_parser()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self._survey = Survey()
        self._rows = self._columns = range(0)
        self._cell: Attributes = {}
        self._is_error = False
        self._depth = 0  # inside a cell, which may also hold a comment, or a drawing with a table of its own
        self._shown: list[str] | None = None

    def _start(self, name: str, attributes: Attributes) -> None:
        tag = local(name)
        if self._depth:
            self._depth += 1
            if self._depth == 2 and tag == "p":
                self._shown = self._shown or []
                self.parser.CharacterDataHandler = self._shown.append
            return
        own = {local(key): value for key, value in attributes.items()}
        if tag in _CELLS:
            self._cell, self._depth, self._shown = own, 1, None
            self._columns = _following(self._columns, own.get("number-columns-repeated"))
            # LibreOffice gives a second value-type, in a namespace of its own.
            self._is_error = "error" in attributes.values() and any(
                local(key) == "value-type" and value == "error" for key, value in attributes.items()
            )
        elif tag == "table-row":
            self._rows, self._columns = _following(self._rows, own.get("number-rows-repeated")), range(0)
        elif tag == "table":
            self._survey, self._rows = Survey(), range(0)
            self.surveys.setdefault(own.get("name", ""), self._survey)

    def _end(self, _: str) -> None:
        if self._depth:
            self._depth -= 1
            if self._depth == 1:
                self.parser.CharacterDataHandler = None
            elif not self._depth and (self._cell or self._shown):
                self._judge(self._cell, "".join(self._shown or ()).strip())

    def _judge(self, cell: Attributes, shown: str) -> None:
        own = Span(self._rows.start, self._columns.start, self._rows.stop - 1, self._columns.stop - 1)
        valued = not _VALUES.isdisjoint(cell) or cell.get("value-type") == "string"
        if self._is_error or "error-value" in cell or ("formula" in cell and _SHOWN_ERROR.fullmatch(shown)):
            self._survey.add_fault(own, cell.get("error-value") or shown or UNNAMED_ERROR)
        elif "formula" in cell and not valued and self._shown is None:
            self._survey.add_fault(_grown(own, cell, "number-matrix"), NO_VALUE)
        elif shown and not valued:  # text of no stated type, which the library passes over
            self._survey.add_fault(own, shown)
        elif valued:
            self._survey.reach(own.bottom, own.right)
        if "number-rows-spanned" in cell or "number-columns-spanned" in cell:
            for row in self._rows if valued else ():
                self._survey.check_extent(next(reversed(self.surveys)))
                self._survey.merged += [_grown(Span(row, n, row, n), cell, "number") for n in self._columns]


def _following(before: range, repeated: str | None) -> range:
    return range(before.stop, before.stop + max(int(repeated or 1), 1))


def _grown(cells: Span, attributes: Attributes, prefix: str) -> Span:
    rows, columns = (max(int(attributes.get(f"{prefix}-{way}-spanned", 1)), 1) for way in ("rows", "columns"))
    return Span(cells.top, cells.left, cells.bottom + rows - 1, cells.right + columns - 1)
