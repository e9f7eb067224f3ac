"""Generated rasters. In EPSG:3035, which is of equal area, a pixel of 100 m is one hectare."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from spatialforest.core import Report
from spatialforest.inputs import read_layers
from spatialforest.models import MODELS

WEST, NORTH = 4_321_000, 3_210_000  # the middle of EPSG:3035


def geotiff(path, values, *, corner=(WEST, NORTH), size=(100, -100), crs=3035, dtype="float32", **more):
    """`more` are options of the file, or else `scales`, `offsets`, `units` or `descriptions`."""
    bands = np.array(values, dtype=dtype, ndmin=3)
    notes = {name: more.pop(name) for name in ("scales", "offsets", "units", "descriptions") if name in more}
    profile = dict(zip(("count", "height", "width"), bands.shape, strict=True), dtype=dtype, crs=crs and f"EPSG:{crs}")
    profile["transform"] = rasterio.Affine(size[0], 0, corner[0], 0, size[1], corner[1])
    with warnings.catch_warnings(action="ignore"), rasterio.open(path, "w", "GTiff", **profile | more) as file:
        file.write(bands)
        for name, value in notes.items():
            setattr(file, name, value)
    return path


def stands(*corners, **columns):
    """Boxes, each by its left, top, right and bottom, in m east and south of the rasters' usual corner."""
    boxes = [
        shapely.box(WEST + left, NORTH - bottom, WEST + right, NORTH - top) for left, top, right, bottom in corners
    ]
    return gpd.GeoDataFrame(columns, geometry=boxes, crs=3035)


def read(source, name="forests", model="industry"):
    """One layer of a study of format 1, and the report on it."""
    layer, report = MODELS[model].schema_for(1).inputs[name], Report()
    tables = read_layers({name: layer}, {name: source}, Path(), report, "USD").tables
    report.stop_on_problems()
    return tables[name], report


def cells(path, **options):
    return read({"path": path, "cell_km": 1, "cut_share": 0.02} | options)[0]


def said(path, **options):
    return " ".join(read({"path": path, "cell_km": 1, "cut_share": 0.02} | options)[1].warnings)
