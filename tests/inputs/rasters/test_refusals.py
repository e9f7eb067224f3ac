"""A raster that cannot be read as it is gets a message with the cure."""

import numpy as np
import pytest
import rasterio

from spatialforest.inputs.formats import GeoTiff
from tests.inputs.geotiffs import cells, geotiff, read, said, stands
from tests.studies import problems


@pytest.fixture
def tif(tmp_path):
    return tmp_path / "volume.tif"


@pytest.mark.parametrize(
    ("values", "file", "options", "message"),
    [
        ([[1]], {"crs": None}, {}, 'volume.tif: it has no CRS. Give it, as in crs = "EPSG:3067".'),
        ([[1]], {}, {"crs": "EPSG:4326"}, "it is not on Earth in WGS 84"),
        ([[1]], {"size": (1e-9, -1e-9)}, {}, "pixels of 1e-09, it is not on Earth"),
        ([[1]], {}, {"crs": "Finland's"}, "which is no map CRS"),
        ([[1]], {"transform": None}, {}, "does not say where its pixels lie"),
        ([[1]], {"transform": rasterio.Affine(9, 1, 0, 1, -9, 0)}, {}, "its grid is rotated"),
        ([[1]], {"dtype": "complex64"}, {}, "complex numbers"),
        ([[[1]], [[2]]], {"descriptions": ["a", ""]}, {}, "several bands: 1 (a), 2. Name one, as in band = 1."),
        ([[1]], {}, {"band": 2}, "band is 2, but its bands are: 1."),
        ([[1]], {}, {"band": 1.5}, "band is 1.5. Give its number"),
        ([[1]], {}, {"nodata": "-9999"}, "nodata is '-9999', but it should be a valid number"),
        ([[1, -9999]], {}, {}, "some pixels are -9999, which looks like a stand-in for no data"),
        ([[1, -9999, -1]], {}, {"nodata": -9999}, "say so with nodata = [-9999, -1]."),
        ([[1, -3.4028235e38]], {}, {}, "say so with nodata = -3.4028235e+38."),
        ([[1, np.inf]], {}, {}, "say so with nodata = inf."),
        ([[1, 32767]], {"dtype": "int16", "scales": [0.01]}, {}, "say so with nodata = 32767."),
        ([[1, 255]], {"dtype": "uint8"}, {}, "255, which is its highest value and fills 50% of it"),
        ([[1, 6000]], {}, {}, "or 6,000 m³/ha, and the most is 5,000"),
        ([[0, np.nan]], {}, {}, "no pixel holds any wood"),
        ([[1]], {}, {"cut_share": None}, "as in cut_share = 0.02, or give the study a preset"),
        ([[1]], {}, {"cut_share": 2}, "cut_share is 2, but it should be less than or equal to 1"),
        ([[1]], {}, {"defaults": {"stock": 9}}, "stock comes from the raster"),
        ([[1]], {}, {"layer": "a"}, "a raster takes no option layer"),
        ([[1]], {}, {"units": {"stock": "MBF/acre"}}, "depend on the log rule"),
        ([[1]], {}, {"units": {"stock": "tons/acre"}}, "may be short or metric"),
        ([[1]], {}, {"units": {"stock": "m3"}}, "cannot be converted to m³/ha"),
        ([[1]], {}, {"tonnes_per_m3": 0.5}, "tonnes_per_m3 does nothing"),
        ([[1]], {}, {"mask": "a.tif"}, "mask.keep must be given"),
        ([[1]], {}, {"mask": {"path": "a.tif", "keep": 1, "bands": 1}}, "no option mask.bands. Did you mean band?"),
        ([[1]], {}, {"mask": {"path": "volum.tif", "keep": 1}}, "volum.tif: no such file"),
        ([[1]], {"size": (4000, -4000)}, {"cell_km": 0.001}, "would number over 10,000,000"),
        ([[1]], {"size": (3300, -3300)}, {"cell_km": 0.01}, "108,900 cells of 0.01 km hold wood"),
    ],
)
def test_a_raster(tif, values, file, options, message):
    assert message in problems(lambda: cells(geotiff(tif, values, **file), **options))


@pytest.mark.parametrize(("value", "nodata"), [(-9999, -9999), (-3.4028235e38, -3.4028235e38), (np.inf, np.inf)])
def test_the_cure_for_a_stand_in_works(tif, value, nodata):
    assert cells(geotiff(tif, [[1, value]]), nodata=nodata)["area"].tolist() == pytest.approx([1])


def test_a_suspect_value_may_be_confirmed(tif):
    assert cells(geotiff(tif, [[1, 255]], dtype="uint8"), nodata=[])["stock"].tolist() == pytest.approx([128])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell_km": 1}, "cell_km is an option of a raster, and this source is no GeoTIFF"),
        ({"mask": {"path": "a.tif", "keep": 1}}, "mask needs a raster"),
        ({"rasters": {"stok": "a.tif"}}, "rasters names stok, which is no field of ours. Did you mean stock?"),
        ({"rasters": {"name": "a.tif"}}, "no numeric field"),
        ({"rasters": {"stock": {"path": "a.tif", "take": "total"}}}, "stock is in m³/ha, so it cannot be a total"),
        ({"rasters": {"stock": {"path": "a.tif", "take": "sum"}}}, "rasters.stock.take is 'sum', but it should be"),
        ({"rasters": {"stock": "a.tif"}, "cut_share": 0.1}, "cut_share is a share of the inventory"),
        ({"rasters": {"stock": "a.tif"}, "columns": {"stock": "V"}}, "both columns and rasters give stock"),
    ],
)
def test_the_options_of_polygons(options, message):
    assert message in problems(lambda: read({"data": stands((0, 0, 1, 1))} | options))


def test_only_forests_come_from_a_raster(tif):
    assert "can only give forests" in problems(lambda: read(geotiff(tif, [[1]]), "mills"))


def test_a_raster_of_another_format(tif):
    assert "a raster must be a GeoTIFF" in problems(lambda: cells(geotiff(tif.with_suffix(".img"), [[1]])))


def test_a_file_that_is_cut_short(tif):
    content = geotiff(tif, np.ones((100, 100))).read_bytes()
    for size in (6, len(content) // 2):
        tif.write_bytes(content[:size])
        assert "volume.tif: it is damaged or cut short" in problems(lambda: cells(tif))


@pytest.mark.parametrize(
    ("side", "block", "message"),
    [(150_000, 4096, "150,000 × 150,000 pixels, and the limit is 20,000,000,000"), (16, 16_384, "blocks of over")],
)
def test_one_past_the_limits_is_refused_before_a_pixel_is_read(tif, monkeypatch, side, block, message):
    layout = {"tiled": True, "blockxsize": block, "blockysize": block, "sparse_ok": True, "bigtiff": "yes"}
    place = rasterio.Affine(10, 0, 0, 0, -10, 0)
    rasterio.open(tif, "w", "GTiff", side, side, 1, "EPSG:3035", place, "float32", **layout).close()
    monkeypatch.delattr(GeoTiff, "read")
    assert message in problems(lambda: cells(tif))


def test_what_a_file_beside_it_says_is_not_passed_over_in_silence(tif):
    notes = geotiff(tif, [[1, 3]]).with_name("volume.tif.aux.xml")
    notes.write_text('<PAMDataset><PAMRasterBand band="1"><NoDataValue>3</NoDataValue></PAMRasterBand></PAMDataset>')
    assert "volume.tif.aux.xml beside it is not read" in said(tif)
    assert cells(tif)["stock"].tolist() == pytest.approx([2])
