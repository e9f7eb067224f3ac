"""Tables for people who work in spreadsheets. Users' text stays text in them, and never becomes a formula."""

from pathlib import Path
from typing import BinaryIO

import pandas as pd

from spatialforest.core import SHARE, flattened
from spatialforest.output.contents import OWN_UNIT, Contents

MOST_ROWS = 1_048_575  # under a header, on one sheet of Excel's


def write_csv(table: pd.DataFrame, path: Path | BinaryIO) -> None:
    """A text that a spreadsheet would run gets an apostrophe before it."""
    texts: pd.DataFrame = table.select_dtypes("str")
    safe = {name: texts[name].str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True) for name in texts.columns}
    table.assign(**safe).to_csv(path, index=False, float_format="%.12g")


def write_workbook(contents: Contents, path: Path) -> None:
    """A sheet for each table, and then the fields' units, the settings and the warnings."""
    import xlsxwriter

    currency = contents.settings["currency"]
    fields = [
        (name, field.name, field.unit.replace("money", currency).replace(OWN_UNIT, contents.own_unit), field.meaning)
        for name in contents.tables
        for field in contents.layers[name].fields.values()
    ]
    settings = [
        (key, value if pd.api.types.is_scalar(value) else str(value))
        for key, value in flattened(contents.settings).items()
    ]
    sheets = {
        name: pd.DataFrame(table.drop(columns="geometry", errors="ignore")) for name, table in contents.tables.items()
    } | {
        "fields": pd.DataFrame(fields, columns=["sheet", "field", "unit", "meaning"]),
        "settings": pd.DataFrame(settings, columns=["setting", "value"]),
        "warnings": pd.DataFrame({"warning": contents.warnings}),
    }
    with (
        path.open("wb") as file,
        xlsxwriter.Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as book,
    ):
        bold = book.add_format({"bold": True, "bottom": 1})
        shapes = {"share": "0.0%", "total": "#,##0", "other": "#,##0.00"}
        formats = {kind: book.add_format({"num_format": shape}) for kind, shape in shapes.items()}
        for name, table in sheets.items():
            declared = contents.layers[name].fields if name in contents.layers else {}
            for part, top in enumerate(range(0, max(len(table), 1), MOST_ROWS), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
                for column, header in enumerate(table.columns):
                    field = declared.get(header)
                    kind = (
                        field
                        and field.type == "number"
                        and (SHARE if field.unit == SHARE else "total" if field.is_total else "other")
                    )
                    sheet.set_column(
                        column, column, max(len(header) + 3, 13 if declared else 32), formats.get(kind or "")
                    )
                sheet.write_row(0, 0, list(table.columns), bold)
                rows = table.iloc[top : top + MOST_ROWS].astype(object)
                for number, row in enumerate(rows.where(rows.notna(), None).to_numpy().tolist(), 1):
                    sheet.write_row(number, 0, row)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
