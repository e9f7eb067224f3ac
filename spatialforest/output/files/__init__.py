"""GeoPackages and spreadsheets, and writing them whole, safely, and never over the user's own files.

It may import `styles`, a result's contents, `inputs` and `core`.
"""

from spatialforest.output.files.geopackage import read_geopackage, write_geopackage, write_layers, write_table
from spatialforest.output.files.new_files import write_new
from spatialforest.output.files.ownership import GEOPACKAGE, check_not_input, check_replaceable, is_ours
from spatialforest.output.files.spreadsheets import write_csv, write_workbook
from spatialforest.output.files.staging import Writer, claimed, write_file, write_together, writing_to

__all__ = [
    "GEOPACKAGE",
    "Writer",
    "check_not_input",
    "check_replaceable",
    "claimed",
    "is_ours",
    "read_geopackage",
    "write_csv",
    "write_file",
    "write_geopackage",
    "write_layers",
    "write_new",
    "write_table",
    "write_together",
    "write_workbook",
    "writing_to",
]
