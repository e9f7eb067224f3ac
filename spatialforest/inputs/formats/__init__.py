"""One reader for each kind of file, listed in `file_kinds.py`. Each gives the cells as they stand.

A reader knows nothing of our fields. It may import `core`, and `cells` to tell a header from a number.
"""

from spatialforest.inputs.formats.file_kinds import OSM, SUFFIXES, layers_in, read_file, readable_files
from spatialforest.inputs.formats.gdal import binary_file, parts_of, plain_layer
from spatialforest.inputs.formats.geotiff import (
    EARTH_KM,
    GeoTiff,
    RasterFacts,
    differs,
    is_raster,
    open_geotiff,
    raster_facts,
    unit_km,
)
from spatialforest.inputs.formats.osm import ROADS, road_class, sign_value
from spatialforest.inputs.formats.remote import check_crs, check_local
from spatialforest.inputs.formats.request import MOST_ROWS, Cells, Request, check_columns
from spatialforest.inputs.formats.sheet_survey import NO_VALUE
from spatialforest.inputs.formats.text import blocks, decoded, encoding_of
from spatialforest.inputs.formats.workbooks import Worksheet, Worksheets, opened

__all__ = [
    "EARTH_KM",
    "MOST_ROWS",
    "NO_VALUE",
    "OSM",
    "ROADS",
    "SUFFIXES",
    "Cells",
    "GeoTiff",
    "RasterFacts",
    "Request",
    "Worksheet",
    "Worksheets",
    "binary_file",
    "blocks",
    "check_columns",
    "check_crs",
    "check_local",
    "decoded",
    "differs",
    "encoding_of",
    "is_raster",
    "layers_in",
    "open_geotiff",
    "opened",
    "parts_of",
    "plain_layer",
    "raster_facts",
    "read_file",
    "readable_files",
    "road_class",
    "sign_value",
    "unit_km",
]
