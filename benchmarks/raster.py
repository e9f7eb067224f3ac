"""A generated raster of a billion pixels, as cells and in polygons, beside exactextract alone on the same squares."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from benchmarks.timing import agree, process

WIDTH, HEIGHT, PIXEL_M, CELL_M, BLOCK = 32_000, 31_250, 16, 2000, 512
WEST, NORTH = 4_000_004, 3_500_004  # so that the cells' edges cut through pixels
NODATA, MOST_MB = 65535, 2048
OURS = """
import sys, time
from pathlib import Path
from spatialforest.core import Report
from spatialforest.inputs import read_layers
from spatialforest.models import MODELS
layers, report = {"forests": MODELS["industry"].schema_for(2).inputs["forests"]}, Report()
tables = read_layers(layers, {"forests": SOURCE}, Path(sys.argv[1]), report, "USD").tables
report.stop_on_problems()
Path(sys.argv[1], "total").write_text(f"{tables['forests']['inventory'].sum()} {time.process_time()}")
"""
ALONE = f"""
import sys, time
from pathlib import Path
import geopandas, rasterio
from exactextract import exact_extract
squares, raster = geopandas.read_file(Path(sys.argv[1], "squares.gpkg")), Path(sys.argv[1], "volume.tif")
with rasterio.Env(GDAL_CACHEMAX=256 * 2**20):
    sums = exact_extract(rasterio.open(raster), squares, ["sum", "count"], output="pandas")
Path(sys.argv[1], "total").write_text(f"{{sums['sum'].sum() * {PIXEL_M**2 / 1e4}}} {{time.process_time()}}")
"""


def _write(folder: Path) -> float:
    """The raster, a mask in degrees that keeps all of it, and the cells as polygons. Gives the m³ in all."""
    stands = np.random.default_rng(1).integers(0, 500, (BLOCK // 8, WIDTH // 8)).astype("uint16")
    strip = np.where(stands > 400, NODATA, stands).repeat(8, axis=0).repeat(8, axis=1)  # a fifth is no forest
    layout = {"tiled": True, "blockxsize": BLOCK, "blockysize": BLOCK, "compress": "deflate", "zlevel": 1}
    place, total = rasterio.Affine(PIXEL_M, 0, WEST, 0, -PIXEL_M, NORTH), 0
    with rasterio.open(
        folder / "volume.tif", "w", "GTiff", WIDTH, HEIGHT, 1, "EPSG:3035", place, "uint16", NODATA, **layout
    ) as file:
        for top in range(0, HEIGHT, BLOCK):
            rows = strip[: HEIGHT - top]
            file.write(rows, 1, window=((top, top + len(rows)), (0, WIDTH)))
            total += int(rows.sum(where=rows != NODATA))
    place = rasterio.Affine(0.001, 0, 4, 0, -0.001, 56)
    with rasterio.open(
        folder / "mask.tif", "w", "GTiff", 10_000, 7000, 1, "EPSG:4326", place, "uint8", **layout
    ) as file:
        file.write(np.ones((1, 7000, 10_000), "uint8"))
    x, y = np.meshgrid(
        np.arange(WEST // CELL_M * CELL_M, WEST + WIDTH * PIXEL_M, CELL_M),
        np.arange(NORTH // CELL_M * CELL_M, NORTH - HEIGHT * PIXEL_M - CELL_M, -CELL_M),
    )
    squares = gpd.GeoSeries(shapely.box(x, y, x + CELL_M, y + CELL_M).ravel(), crs=3035)
    squares.to_file(folder / "squares.gpkg")
    print(f"{WIDTH * HEIGHT:,} pixels, {len(squares):,} squares, {(folder / 'volume.tif').stat().st_size >> 20} MB")
    return total * PIXEL_M**2 / 1e4


def main() -> None:
    """Each in a process of its own, from its start, and held against the sum of the pixels."""
    cells = {"path": "volume.tif", "cell_km": CELL_M / 1000, "cut_share": 0.02}
    polygons = {
        "path": "squares.gpkg",
        "rasters": {"stock": "volume.tif", "inventory": "volume.tif"},
        "cut_share": 0.02,
    }
    masked = cells | {"mask": {"path": "mask.tif", "keep": [1]}}
    sources = {"cells": cells, "polygons": polygons, "cells, with a mask in another CRS": masked}
    codes = {name: OURS.replace("SOURCE", repr(source)) for name, source in sources.items()}
    with tempfile.TemporaryDirectory() as folder:
        total = _write(Path(folder))
        for name, code in (codes | {"exactextract alone": ALONE}).items():
            seconds, megabytes = process("-c", code, folder, repeats=1)
            found, busy = map(float, Path(folder, "total").read_text().split())
            print(f"{name:<34}{seconds:6.1f} s ({busy:5.1f} s of processor) {megabytes:6.0f} MB {found:17,.0f} m³")
            agree(found, total, 1e-6)
            if name in codes and megabytes > MOST_MB:
                raise SystemExit(f"That is over {MOST_MB} MB.")
