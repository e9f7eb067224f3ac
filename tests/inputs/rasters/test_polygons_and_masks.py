"""Fields of polygons from a raster, and masks, against hand arithmetic."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod, Transformer
from pytest import approx  # noqa: PT013

from spatialforest.inputs.rasters import band, masks
from tests.inputs.geotiffs import NORTH, WEST, cells, geotiff, read, said, stands
from tests.studies import problems


@pytest.fixture
def tif(tmp_path):
    return geotiff(tmp_path / "volume.tif", [[100, 200, np.nan], [300, 400, np.nan]])


def taken(polygons, tif, **options):
    return read({"data": polygons, "rasters": {"stock": tif, "inventory": tif}, "cut_share": 0.1} | options)


@pytest.mark.parametrize("crs", [3035, 4326])
def test_partly_covered_pixels_count_in_part(tif, crs):
    """The first has a half of the 100 and a quarter of the 200. The second has the 400, and a pixel with no value."""
    units, report = taken(stands((50, 0, 125, 100), (100, 100, 300, 200), stock=[1, 2]).to_crs(crs), tif)
    figures = units[["inventory", "stock", "allowable_cut", "input_stock"]].to_numpy(float)
    assert figures == approx(np.array([[100, 100 / 0.75, 10, 1], [400, 400, 40, 2]]), rel=1e-4)
    assert report.warnings == []


def test_holes_parts_and_overlaps_across_windows(tmp_path, monkeypatch):
    """Each pixel holds its column's number, so a shape holds about its hectares × the column of its centroid."""
    monkeypatch.setattr(band, "_WINDOW", 256)
    tif = geotiff(tmp_path / "a.tif", np.tile(np.arange(60) + 0.5, (40, 1)), tiled=True, blockxsize=16, blockysize=16)
    outer, hole, apart = stands((500, 530, 4500, 3530), (1000, 1000, 2000, 2000), (5000, 0, 6000, 150)).geometry
    shapes = gpd.GeoDataFrame(geometry=[(outer - hole) | apart, hole.centroid.buffer(900)], crs=3035)
    expected = [1200 * 25 - 100 * 15 + 15 * 55, shapes.area[1] / 1e4 * 15]
    assert taken(shapes, tif)[0]["inventory"].tolist() == approx(expected, rel=1e-6)


def test_a_polygon_across_the_180th_meridian(tmp_path):
    tif = geotiff(tmp_path / "a.tif", np.ones((4, 360)), crs=4326, corner=(-180, 67), size=(1, -1))
    shape = gpd.GeoDataFrame(geometry=[shapely.box(179.5, 65, 181, 66).segmentize(0.01)], crs=4326)
    ha = Geod(ellps="WGS84").geometry_area_perimeter(shape.geometry[0])[0] / 1e4
    assert [taken(each, tif)[0]["inventory"][0] for each in (shape, shape.to_crs(3571))] == approx([ha, ha], rel=1e-5)


def test_a_unit_holds_for_each_field_of_the_same_pixels(tif):
    unit = taken(stands((0, 0, 200, 100)), tif, units={"stock": "t/ha"}, tonnes_per_m3=0.5)[0].iloc[0]
    assert unit[["stock", "inventory"]].tolist() == approx([300, 600])
    clash = {"stock": "m3/ha", "inventory": "ft3/acre"}
    assert "differ in units" in problems(lambda: taken(stands((0, 0, 200, 100)), tif, units=clash))


def test_further_columns_and_where(tif, tmp_path):
    height = geotiff(tmp_path / "height.tif", [[-4, 10, 1], [30, 50, 1]])
    rasters = {"stock": tif, "height": {"path": height, "take": "mean"}, "all": {"path": height, "take": "total"}}
    polygons = stands((0, 0, 200, 100), (0, 100, 200, 200), (9000, 0, 9100, 100), owner=["a", "a", "b"])
    where = {"height": {"max": 20}, "owner": "a"}
    units, report = read({"data": polygons, "rasters": rasters, "where": where, "defaults": {"allowable_cut": 5}})
    assert units[["stock", "height", "all"]].to_numpy() == approx(np.array([[150, 3, 6]]))
    assert report.warnings == []


def test_polygons_that_the_raster_misses_are_named(tif):
    polygons = stands((0, 0, 100, 100), (0, 100, 100, 300), (200, 0, 300, 200), (900, 0, 999, 99), name=list("ABCD"))
    assert "row 4 (D): stock is blank" in problems(lambda: taken(polygons, tif))
    units, report = taken(polygons[:3], tif)
    assert units["stock"].tolist() == approx([100, 300, 0])
    assert "covers only a part of 1 polygon, and the rest is not counted: row 2 (B)" in report.warnings[0]
    assert "no pixel that counts in 1 polygon: row 3 (C)" in report.warnings[1]
    assert "none of its polygons lies on volume.tif" in problems(lambda: taken(polygons[3:], tif))
    assert "needs sound polygons" in problems(lambda: taken(polygons.set_geometry(polygons.centroid), tif))


@pytest.mark.parametrize(
    ("classes", "grid", "area", "m3"),
    [
        ([[1, 3, 1], [2, 9, 1]], {}, 2, 100 + 300),
        ([[1, 3, 3, 3], [3, 3, 3, 3], [3, 3, 2, 1], [3, 3, 2, 3]], {"size": (50, -50)}, 1, 100 / 4 + 400 * 3 / 4),
        ([[3, 1]], {"size": (250, -250), "corner": (WEST - 120, NORTH)}, 1.4, 0.7 * (200 + 400)),
    ],
    ids=["the same grid", "finer", "coarser and shifted"],
)
def test_a_mask_keeps_its_share_of_each_pixel(tif, tmp_path, monkeypatch, classes, grid, area, m3):
    monkeypatch.setattr(masks, "_MOST_PIXELS", 12)
    mask = {"path": geotiff(tmp_path / "kinds.tif", classes, dtype="uint8", nodata=9, **grid), "keep": [1, 2]}
    assert cells(tif, mask=mask)[["area", "inventory"]].to_numpy() == approx(np.array([[area, m3]]))
    assert taken(stands((0, 0, 200, 200)), tif, mask=mask)[0]["stock"].tolist() == approx([m3 / area])


@pytest.mark.parametrize("turn", [0, 360])
def test_a_mask_in_another_crs(tmp_path, turn):
    """Far to the west, the two grids are turned by 15°. The mask keeps a box of degrees, whose area is Karney's."""
    x, y = Transformer.from_crs(4326, 3035, always_xy=True).transform(-8, 53)
    tif = geotiff(tmp_path / "a.tif", np.ones((100, 100)), corner=(x - 5000, y + 5000))
    classes = np.zeros((200, 300))
    classes[80:120, 120:180] = 1
    kinds = geotiff(tmp_path / "b.tif", classes, crs=4326, corner=(turn - 8.15, 53.1), size=(0.001, -0.001))
    ha = Geod(ellps="WGS84").geometry_area_perimeter(shapely.box(-8.03, 52.98, -7.97, 53.02))[0] / 1e4
    assert cells(tif, mask={"path": kinds, "keep": 1})["area"].sum() == approx(ha, rel=0.002)


def test_a_mask_that_does_not_fit(tif, tmp_path):
    kinds = geotiff(tmp_path / "kinds.tif", [[1], [2]])
    warnings = said(tif, mask={"path": kinds, "keep": [1, 7]})
    assert "keep names 7, which no pixel has" in warnings
    assert "left out 2 pixels of 4 that the mask kinds.tif does not reach" in warnings
    assert "Choose keep from its classes: 1, 2" in problems(lambda: cells(tif, mask={"path": kinds, "keep": 7}))
    geotiff(kinds, [[1]], corner=(0, 0))
    assert "does not overlap volume.tif" in problems(lambda: cells(tif, mask={"path": kinds, "keep": 1}))
