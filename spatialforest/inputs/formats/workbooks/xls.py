"""The survey of a sheet in an .xls file."""

import io
from pathlib import Path

from spatialforest.inputs.formats.sheet_survey import ERRORS, UNNAMED_ERROR, Span, Survey


def survey_xls(path: Path, name: str) -> Survey:
    """The sheet `name`. The format has too few cells to fill the memory."""
    import xlrd

    survey = Survey()
    try:
        with xlrd.open_workbook(
            file_contents=path.read_bytes(),
            logfile=io.StringIO(),
            on_demand=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,
            formatting_info=True,  # without which it passes over merged cells
        ) as book:
            sheet = book.sheet_by_name(name)
    except OSError:
        raise
    except Exception as error:  # it meets a damaged file with errors of many kinds, assertions among them
        raise ValueError(str(error) or "it is damaged") from error
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                text = ERRORS.get(sheet.cell_value(row, column), UNNAMED_ERROR)
                survey.add_fault(Span(row, column, row, column), text)
    survey.merged = [Span(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
    return survey
