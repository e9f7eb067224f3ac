"""Tables for people who work in spreadsheets. Users' text stays text in them, and never becomes a formula."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO

import pandas as pd

from spatialforest.core import SHARE, Field, flattened
from spatialforest.output.contents import OWN_UNIT, Contents
from spatialforest.output.files.ownership import MARK

MOST_ROWS = 1_048_575  # under a header, on one sheet of Excel's
_WIDEST = 110  # letters in a column of sentences


def write_csv(table: pd.DataFrame, path: Path | BinaryIO) -> None:
    """A text that a spreadsheet would run gets an apostrophe before it."""
    texts: pd.DataFrame = table.select_dtypes("str")
    safe = {name: texts[name].str.replace(r"^([=+\-@\t\r])", r"'\1", regex=True) for name in texts.columns}
    table.assign(**safe).to_csv(path, index=False, float_format="%.12g")


def write_workbook(contents: Contents, path: Path, further: Mapping[str, pd.DataFrame]) -> None:
    """A sheet for each table, then the fields' units, the settings and the warnings, and then the `further` ones.

    It opens on the first of those. They come last so that no sheet of an earlier version has moved.
    """
    import xlsxwriter

    fields = [
        (name, field.name, _unit(contents, field), field.meaning)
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
        "warnings": pd.DataFrame({"warning": list(map(str, contents.warnings))}),
        **further,
    }
    with (
        path.open("wb") as file,
        xlsxwriter.Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as book,
    ):
        # A second ago, so that a program that saves it again at once still leaves a later time of change.
        book.set_properties({"author": MARK, "created": datetime.now(UTC) - timedelta(seconds=1)})
        for name, table in sheets.items():
            for part, top in enumerate(range(0, max(len(table), 1), MOST_ROWS), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
                rows = table.iloc[top : top + MOST_ROWS]
                _write_headers(book, sheet, contents, name, rows)
                cells = rows.astype(object).where(rows.notna(), None).to_numpy().tolist()
                for number, row in enumerate(cells, 1):
                    sheet.write_row(number, 0, row)
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, len(rows), len(table.columns) - 1)
                if name in list(further)[:1]:
                    sheet.activate()


def _unit(contents: Contents, field: Field) -> str:
    return field.unit.replace("money", contents.settings["currency"]).replace(OWN_UNIT, contents.own_unit)


def _write_headers(book: Any, sheet: Any, contents: Contents, name: str, rows: pd.DataFrame) -> None:  # noqa: ANN401
    """A header holds the field's name, which programs read. Its format shows the unit after that, to people."""
    layer = contents.layers.get(name) if name in contents.tables else None
    for column, header in enumerate(rows.columns):
        field, heading = layer.fields.get(header) if layer else None, {"bold": True, "bottom": 1}
        unit = _unit(contents.viewing(layer, rows), field) if layer and field and field.unit != SHARE else ""
        width, look = max(len(f"{header} ({unit})" if unit else header) + 4, 13), dict[str, object]()
        if field and field.type == "number":
            look["num_format"] = "0.0%" if field.unit == SHARE else "#,##0" if field.is_total else "#,##0.00"
        elif layer is None:
            longest = max((len(str(cell)) for cell in rows[header]), default=0)
            width = max(width, min(longest + 2, _WIDEST if len(rows.columns) <= 2 else _WIDEST // 2))
            look = {"text_wrap": True, "valign": "top", "align": "left"}
        sheet.set_column(column, column, width, book.add_format(look) if look else None)
        # Between its quotes a format is plain text, and a currency's name must not end them.
        shown = {"num_format": '@" ({})"'.format(re.sub(r'["\\\x00-\x1f]', "", unit)[:100])} if unit else {}
        sheet.write_string(0, column, header, book.add_format(heading | shown))
