"""Workbooks of Excel and LibreOffice: which sheet holds the table."""

from pathlib import Path

from spatialforest.core import StudyError
from spatialforest.inputs.formats.header import HEADER_WITHIN, header_at, header_score
from spatialforest.inputs.formats.request import Cells, Request
from spatialforest.inputs.formats.table import table_of
from spatialforest.inputs.formats.workbooks.worksheets import opened


def sheet_names(path: Path) -> list[str]:
    """Its worksheets that are not hidden."""
    with opened(path) as book:
        return book.visible


def read_workbook(request: Request) -> Cells:
    """One sheet, in which numbers stay numbers. Unless it is named, it is the one whose header fits best."""
    with opened(request.path) as book:
        names = book.visible
        if request.layer is not None or request.name in map(str.casefold, names):
            names = [request.chosen_layer(book.names, "sheet")]
        sheets = {name: book.read(name) for name in names}
    scores = {
        name: [header_score(row, request.headers) for row in sheet.rows[:HEADER_WITHIN]]
        for name, sheet in sheets.items()
        if sheet.rows
    }
    if not scores:
        raise StudyError("it is empty. It needs a row of headers, and rows below that.")
    best = max(max(each)[0] for each in scores.values())
    name = request.chosen_layer([name for name, each in scores.items() if max(each)[0] == best], "sheet")
    sheet = sheets[name]
    header = header_at(sheet.rows, scores[name].index(max(scores[name])), request.headers, sheet.merged)
    cells = table_of(sheet.rows, header, ["workbook", f"sheet {name}"], object, sheet.merged)
    request.check_rows(len(cells.frame))
    cells.frame, cells.formatted = cells.frame.infer_objects(), True
    if len(scores) > 1:
        cells.remarks.insert(0, f'of its {len(scores)} sheets, {name} is read. Confirm that with layer = "{name}".')
    return cells
