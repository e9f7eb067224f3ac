from .comparison import CANNOT_TELL, check_comparable, compared
from .contents import PAGE, Contents, empty, finished
from .derived_layers import QUANTILES, layers_for
from .effects import mean_change
from .files import (
    GEOPACKAGE,
    check_not_input,
    check_replaceable,
    is_ours,
    read_geopackage,
    write_csv,
    write_file,
    write_layers,
    write_new,
    write_table,
    write_together,
    write_workbook,
    writing_to,
)
from .flagged import FLAGGED, features_of, with_flagged
from .page import folium_map, notebook_card
from .result_folder import add_page, reserved, write_result
from .styles import calendar_shift

__all__ = ["FLAGGED", "features_of", "with_flagged",
    "CANNOT_TELL",
    "GEOPACKAGE",
    "PAGE",
    "QUANTILES",
    "Contents",
    "add_page",
    "calendar_shift",
    "check_comparable",
    "check_not_input",
    "check_replaceable",
    "compared",
    "empty",
    "finished",
    "folium_map",
    "is_ours",
    "layers_for",
    "mean_change",
    "notebook_card",
    "read_geopackage",
    "reserved",
    "write_csv",
    "write_file",
    "write_layers",
    "write_new",
    "write_result",
    "write_table",
    "write_together",
    "write_workbook",
    "writing_to",
]
