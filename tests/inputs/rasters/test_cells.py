"""Forest units from a raster, against hand arithmetic."""

import numpy as np
import pytest
import rasterio
from pyproj import Geod
from pytest import approx  # noqa: PT013
from rasterio.warp import calculate_default_transform, reproject

from spatialforest.inputs import raster_facts
from spatialforest.inputs.rasters import band
from tests.inputs.geotiffs import NORTH, WEST, cells, geotiff, read, said
from tests.studies import PUBLIC_DATA, needs_public_data, problems

VOLUME, SPECIES = (PUBLIC_DATA / "raster" / f"norway_sr16_{name}.tif" for name in ("V_m3ha", "Species"))


@pytest.fixture
def tif(tmp_path):
    return tmp_path / "volume.tif"


def test_cells_that_hold_forest_become_units(tif):
    values = np.full((10, 30), np.nan)
    values[:, :10], values[:5, 10:20], values[5, 10:20] = 200, 120, 0
    units = cells(geotiff(tif, values), defaults={"stumpage": 30})
    assert units["id"].tolist() == ["1kmE4321N3209", "1kmE4322N3209"]
    figures = units[["area", "inventory", "stock", "allowable_cut", "stumpage"]].to_numpy()
    assert figures == approx(np.array([[100, 20_000, 200, 400, 30], [60, 6000, 100, 120, 30]]))
    assert units.total_bounds.tolist() == [WEST, NORTH - 1000, WEST + 2000, NORTH]


def test_a_pixel_that_an_edge_cuts_is_shared_out(tif):
    """Of two pixels of 64 ha, the second has 200 of its 800 m in the first cell."""
    units = cells(geotiff(tif, [[100, 50]], size=(800, -800)))
    assert units["area"].tolist() == approx([80, 48])
    assert units["inventory"].tolist() == approx([6400 + 16 * 50, 48 * 50])
    assert cells(tif, cell_km=0.2)["inventory"].tolist() == approx(([400] * 4 + [200] * 4) * 4)


@pytest.mark.parametrize("layout", [{"blockysize": 7}, {"tiled": True, "blockxsize": 16, "blockysize": 16}])
def test_windows_clipping_and_the_order_of_rows_change_no_cell(tif, monkeypatch, layout):
    values = np.random.default_rng(1).integers(1, 400, (50, 70))
    expected = values.reshape(5, 10, 7, 10).sum(axis=(1, 3))
    monkeypatch.setattr(band, "_WINDOW", 300)
    whole = cells(geotiff(tif, values, **layout)).set_index("id")["inventory"]
    assert whole.to_numpy() == approx(expected.ravel())
    upturned = cells(geotiff(tif, values[::-1], corner=(WEST, NORTH - 5000), size=(100, 100), **layout))
    assert upturned.set_index("id")["inventory"].to_dict() == approx(whole.to_dict())
    clipped = cells(geotiff(tif, values[13:, 24:], corner=(WEST + 2400, NORTH - 1300), **layout)).set_index("id")
    assert clipped["inventory"]["1kmE4324N3207"] == approx(expected[2, 3])


@pytest.mark.parametrize(
    ("crs", "corner", "size"),
    [
        (4326, (25, 65), 0.01),
        (4326, (179.9, -40), 0.01),
        (4807, (1, 52), 0.01),
        (3857, (2_800_000, 9_600_000), 1000),
        (3978, (0, 1_500_000), 1000),
        (3413, (-10_000, 10_000), 1000),
        (2264, (2_000_000, 700_000), 3000),
    ],
)
def test_areas_are_those_on_the_ground(tif, crs, corner, size):
    """In degrees, grads, Web Mercator, a conic, about the pole and in feet. The outline's area is Karney's."""
    units = cells(geotiff(tif, np.full((30, 30), 100), crs=crs, corner=corner, size=(size, -size)), cell_km=5)
    outlines = units.geometry.segmentize(size / 5).to_crs(4326)
    ha = np.array([abs(Geod(ellps="WGS84").geometry_area_perimeter(each)[0]) / 1e4 for each in outlines])
    assert units["inventory"].sum() == approx(100 * ha.sum(), rel=1e-4)
    assert units["area"].to_numpy() == approx(ha, rel=3e-4)
    assert ha.max() == approx(2500, rel=0.07)


def test_a_projection_whose_inverse_is_not_exact(tif):
    """EPSG:6933 is cylindrical and of equal area."""
    for north in (4_501_000, -4_501_000, 1_000_000):
        geotiff(tif, np.ones((10, 20)), crs=6933, corner=(5_000_000, north))
        assert cells(tif)["area"].sum() == approx(200)


def test_the_whole_globe_has_its_area(tif):
    geotiff(tif, np.ones((18, 36)), crs=4326, corner=(-180, 90), size=(10, -10))
    assert cells(tif, cell_km=2000)["area"].sum() == approx(510_065_622 * 100)


def test_no_data_scale_and_offset(tif):
    geotiff(tif, [[1000, 65535, 500, 7]], dtype="uint16", nodata=65535, scales=[0.1], offsets=[5])
    assert cells(tif, nodata=7)[["area", "inventory"]].to_numpy() == approx(np.array([[2, 105 + 55]]))
    geotiff(tif, [[10, np.nan, -3.4e38]], nodata=-3.4e38)
    assert cells(tif)["area"].tolist() == approx([1])


def test_a_mask_inside_the_file_and_an_alpha_band_are_no_data(tif):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True), rasterio.open(geotiff(tif, [[10, 20]]), "r+") as file:
        file.write_mask(np.array([[True, False]]))
    assert cells(tif)["inventory"].tolist() == approx([10])
    assert cells(geotiff(tif, [[[10, 20]], [[0, 255]]], dtype="uint8", alpha="YES"))["inventory"].tolist() == approx(
        [20]
    )


@pytest.mark.parametrize(
    ("options", "m3"),
    [
        ({"units": {"stock": "ft3/acre"}}, 4 * 1000 * 0.0699725),
        ({"units": {"stock": "t/ha"}, "tonnes_per_m3": 0.5}, 4 * 2000),
        ({"units": {"stock": "dry ton/acre"}, "tonnes_per_m3": 0.5}, 4 * 2000 * 2.2417),
        ({"units": {"stock": "m3/pixel"}}, 1000),
        ({"scale": {"stock": 0.1}}, 400),
    ],
)
def test_units(tif, options, m3):
    """One pixel of 4 ha, which holds 1,000."""
    unit = cells(geotiff(tif, [[1000]], size=(200, -200)), **options).iloc[0]
    assert unit[["inventory", "stock", "allowable_cut"]].tolist() == approx([m3, m3 / 4, m3 * 0.02], rel=1e-5)


def test_the_unit_that_the_file_states(tif):
    geotiff(tif, [[50]], units=["Mg ha-1"])
    assert "tonnes_per_m3 = 0.5" in problems(lambda: cells(tif))
    assert cells(tif, tonnes_per_m3=0.4)["stock"].tolist() == approx([125])
    assert "converted from Mg ha-1, as the file says" in said(tif, tonnes_per_m3=0.4)


def test_a_unit_in_the_code_page_of_windows(tif):
    tif.write_bytes(geotiff(tif, [[50]], units=["m3/acre"]).read_bytes().replace(b"m3/", "m³/".encode("cp1252")))
    assert cells(tif)["stock"].tolist() == approx([50 * 2.471054])


def test_band_and_crs(tif):
    geotiff(tif, [[[10]], [[20]]], descriptions=["Spruce", "Pine"], crs=None)
    assert [cells(tif, band=each, crs="EPSG:3035")["stock"][0] for each in (1, 2, "pine")] == approx([10, 20, 20])
    assert "although the file says" in said(geotiff(tif, [[10]], crs=3857), crs="EPSG:3035")


def test_a_cell_size_that_is_left_out_is_said(tif):
    assert "cells of 1 km. Confirm or change that with cell_km = 1." in said(geotiff(tif, [[10]]), cell_km=None)
    assert "cells of 5 km" in said(geotiff(tif, [[10]], size=(4000, -4000)), cell_km=None)
    wide = np.full((400, 400), np.nan)
    wide[0, 0] = 10
    assert "cells of 2 km" in said(geotiff(tif, wide, size=(1000, -1000)), cell_km=None)


def test_zeros_are_forest_unless_they_are_no_data(tif):
    geotiff(tif, [[100, 0, 0, 0]])
    assert "75% of its pixels are 0" in said(tif)
    assert said(tif, nodata=0) == said(tif, nodata=[]) == ""
    assert [cells(tif, nodata=each)["stock"][0] for each in ([], 0)] == approx([25, 100])


def test_two_rasters_may_share_a_cell_and_where_picks_cells(tif):
    geotiff(tif, [[10] * 10 + [300] * 10])
    source = {"path": tif, "cell_km": 1, "cut_share": 0.1}
    units = read([source, source | {"where": {"stock": {"min": 50}}}])[0]
    assert units["id"].tolist() == ["1kmE4321N3209", "1kmE4322N3209", "1kmE4322N3209-2"]


def test_facts(tif):
    geotiff(tif, [[[1, 2, 2]], [[0.5, 7, -1]]], descriptions=["kind", "volume"], units=["", "m3/ha"], nodata=-1)
    facts = raster_facts(tif)
    assert (facts.width, facts.height, facts.pixel_km, facts.crs.to_epsg()) == (3, 1, 0.1, 3035)
    assert [(each.description, each.unit, each.classes, each.lowest) for each in facts.bands] == [
        ("kind", "", (1, 2), 1),
        ("volume", "m3/ha", (), 0.5),
    ]
    assert not facts.looks_like_classes


@needs_public_data
@pytest.mark.parametrize("km", [0.25, 1, 3.7, 100])
def test_norway_holds_its_volume_at_any_cell_size(km):
    assert cells(VOLUME, cell_km=km)["inventory"].sum() == approx(2.03e6, rel=5e-4)


def warped(source, path, crs):
    with rasterio.open(source) as file:
        place, width, height = calculate_default_transform(file.crs, crs, file.width, file.height, *file.bounds)
        values = np.full((height, width), np.nan, "float32")
        reproject(rasterio.band(file, 1), values, dst_transform=place, dst_crs=crs, dst_nodata=np.nan)
    return geotiff(path, values, crs=crs[5:], transform=place)


@needs_public_data
@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_norway_warped(tmp_path, crs):
    volume, species = (warped(each, tmp_path / each.name, crs) for each in (VOLUME, SPECIES))
    assert cells(volume)["inventory"].sum() == approx(2.03e6, rel=0.005)
    with rasterio.open(VOLUME) as volumes, rasterio.open(SPECIES) as kinds:
        pine = np.nansum(volumes.read(1)[kinds.read(1) == 2], dtype=float) * 0.0256
    assert cells(VOLUME, mask={"path": SPECIES, "keep": 2})["inventory"].sum() == approx(pine, rel=5e-4)
    # Two grids blur each other's edges, and pine stands beside spruce, which holds more.
    assert cells(VOLUME, mask={"path": species, "keep": 2})["inventory"].sum() == approx(pine, rel=0.02)
    assert cells(volume, mask={"path": species, "keep": 2})["inventory"].sum() == approx(pine, rel=0.005)
