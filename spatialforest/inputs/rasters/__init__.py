"""From a raster's pixels to a sheet's rows: square units of forest, or fields of polygons.

Pixels are read a window at a time, so that memory does not grow with the raster. rasterio and exactextract are imported
only once a raster is read. It may import `core`, `cells`, `formats`, the loader, and a source's options.
"""

from spatialforest.inputs.rasters.options import check_options, is_raster_source, lacks_cut
from spatialforest.inputs.rasters.sheets import as_read, fill_fields, further_checksums, raster_sheet, with_room

__all__ = [
    "as_read",
    "check_options",
    "fill_fields",
    "further_checksums",
    "is_raster_source",
    "lacks_cut",
    "raster_sheet",
    "with_room",
]
