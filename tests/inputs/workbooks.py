"""One sheet, written in each format of workbook. A cell that starts with # is an error."""

from struct import pack
from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlwt
from openpyxl.utils import get_column_letter, range_boundaries

CODES = {"#DIV/0!": 7, "#N/A": 42}
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def spans(merged):
    """First and last row, and first and last column, from 0."""
    return [(top - 1, low - 1, left - 1, right - 1) for left, top, right, low in map(range_boundaries, merged)]


def filled(rows):
    return [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell is not None]


def zipped(path, parts):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def relationship(kind, target, links=LINKS):
    return (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f"<Relationship Target='{target}' Type='{links}/{kind}' Id='rId1'/></Relationships>"
    )


def raw_xlsx(path, xml, prefix="", main=MAIN, links=LINKS, target="worksheets/a.xml"):
    """`xml` is what the worksheet holds. Every tag gets the prefix."""

    def part(root, inner):
        text = f'<{root} xmlns{":" + prefix if prefix else ""}="{main}" xmlns:r="{links}">{inner}</{root}>'
        return text.replace("<", f"<{prefix}:").replace(f"<{prefix}:/", f"</{prefix}:") if prefix else text

    return zipped(
        path,
        {
            "_rels/.rels": relationship("officeDocument", "xl/workbook.xml", links),
            "xl/workbook.xml": part("workbook", "<sheets><sheet r:id='rId1' sheetId='1' name='A &amp; B'/></sheets>"),
            "xl/_rels/workbook.xml.rels": relationship("worksheet", target, links),
            "xl/worksheets/a.xml": part("worksheet", xml),
        },
    )


def write_xlsx(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row, column, cell in filled(rows):
        book.active[f"{get_column_letter(column + 1)}{row + 1}"] = cell
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(path)


def write_xls(path, rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for row, column, cell in filled(rows):
        if cell in CODES:
            sheet.row(row).set_cell_error(column, CODES[cell])
        else:
            sheet.write(row, column, cell)
    for cells in spans(merged):
        sheet.merge(*cells)
    book.save(path)


def raw_ods(path, xml):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    extension = 'xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    return zipped(
        path,
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {names}/>",
            "content.xml": f"<office:document-content {names} {extension}><office:body><office:spreadsheet>"
            f'<table:table table:name="A">{xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        },
    )


def ods_cell(cell, more=""):
    if cell is None:
        return "<table:table-cell/>"
    kind = 'office:value-type="string"' if isinstance(cell, str) else f'office:value-type="float" office:value="{cell}"'
    if cell in CODES:
        kind = f'table:formula="of:=1/0" {kind} office:string-value="" calcext:value-type="error"'
    return f"<table:table-cell {kind} {more}><text:p>{cell}</text:p></table:table-cell>"


def write_ods(path, rows, merged=()):
    cells = [[ods_cell(cell) for cell in [*row, *[None] * 9]] for row in rows]
    for top, low, left, right in spans(merged):
        for row in cells[top : low + 1]:
            row[left : right + 1] = ["<table:covered-table-cell/>"] * (right + 1 - left)
        size = f'table:number-rows-spanned="{low + 1 - top}" table:number-columns-spanned="{right + 1 - left}"'
        cells[top][left] = ods_cell(rows[top][left], size)
    raw_ods(path, "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in cells))


def record(kind, data=b""):
    return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(data)]) + data


def wide(text):
    return pack("<I", len(text)) + text.encode("utf-16-le")


def write_xlsb(path, rows, merged=()):
    sheet = record(129) + record(148, pack("<4I", 0, len(rows) - 1, 0, 9)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, pack("<I", number) + bytes(13))
        for _, column, cell in filled([row]):
            start = pack("<2I", column, 0)
            if cell in CODES:
                sheet += record(3, start + bytes([CODES[cell]]))
            else:
                sheet += record(6, start + wide(cell)) if isinstance(cell, str) else record(5, start + pack("<d", cell))
    sheet += record(146) + b"".join(record(176, pack("<4I", *cells)) for cells in spans(merged)) + record(130)
    listed = record(156, pack("<2I", 0, 1) + wide("rId1") + wide("A"))
    zipped(
        path,
        {
            "_rels/.rels": relationship("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": record(131) + record(143) + listed + record(144) + record(157, bytes(26)) + record(132),
            "xl/_rels/workbook.bin.rels": relationship("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet,
        },
    )


WRITERS = {".xlsx": write_xlsx, ".xls": write_xls, ".ods": write_ods, ".xlsb": write_xlsb}
