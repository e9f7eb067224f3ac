"""GeoPackage, Shapefile, GeoJSON, FlatGeobuf, KML and File Geodatabase, each opened only by its own GDAL driver.

It may import `core`, `cells`, and what all readers share.
"""

from spatialforest.inputs.formats.gdal.drivers import binary_file
from spatialforest.inputs.formats.gdal.shapefile import parts_of
from spatialforest.inputs.formats.gdal.vector_files import GDAL_SUFFIXES, layer_names, plain_layer, read_gdal

__all__ = ["GDAL_SUFFIXES", "binary_file", "layer_names", "parts_of", "plain_layer", "read_gdal"]
