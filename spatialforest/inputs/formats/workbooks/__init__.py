"""Workbooks of Excel and LibreOffice, with their errors and merged cells.

It may import `core`, and what all readers share.
"""

from spatialforest.inputs.formats.workbooks.sheet_choice import read_workbook, sheet_names
from spatialforest.inputs.formats.workbooks.worksheets import Worksheet, Worksheets, opened

__all__ = ["Worksheet", "Worksheets", "opened", "read_workbook", "sheet_names"]
