"""What GDAL and pyogrio would change or drop in silence."""

import json
import math
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import spatialforest as sf
from spatialforest.inputs.cells.sheet import as_text
from spatialforest.inputs.formats.file_kinds import read_file
from spatialforest.inputs.formats.request import Request
from tests.studies import layer, points, problems


def cells(path):
    return read_file(Request(path)).frame


def mills_of(path, **options):
    markets, freight = (
        pd.DataFrame({"demand": [1], "price": [9]}),
        pd.DataFrame({"mill": "a", "market": [1], "cost": 1}),
    )
    return sf.Study(mills={"path": path, **options}, markets=markets, freight=freight).run().mills


def geojson(path, values, shape=None, **members):
    shape = shape or {"type": "Point", "coordinates": [1, 2]}
    features = [{"type": "Feature", "properties": {"a": value}, "geometry": shape} for value in values]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": features}))
    return path


@pytest.fixture
def shapefile(tmp_path):
    points((0, 0), (1, 0), (2, 0), id=list("abc"), capacity=[111.0, 222.0, 333.0], cost=1).to_file(tmp_path / "m.shp")
    return tmp_path / "m.shp"


def rewrite(path, old, new):
    content = path.read_bytes()
    assert content.count(old) == 1
    path.write_bytes(content.replace(old, new.rjust(len(old))))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "geojson"])
def test_long_ids_stay_apart_beside_a_blank(tmp_path, suffix):
    ids = pd.array([9007199254740993, None, 9007199254740992], dtype="Int64")
    points((0, 0), (1, 0), (2, 0), code=ids).to_file(tmp_path / f"m.{suffix}")
    read = cells(tmp_path / f"m.{suffix}")
    read = read.iloc[read.geometry.x.argsort()]
    assert as_text(read["code"]).fillna("").tolist() == ["9007199254740993", "", "9007199254740992"]


@pytest.mark.parametrize(("suffix", "driver"), [("gpkg", "GPKG"), ("fgb", "FlatGeobuf"), ("gdb", "OpenFileGDB")])
def test_an_arc_has_its_length(tmp_path, suffix, driver):
    half_circle = np.array([struct.pack("<BII6d", 1, 8, 3, 0, 0, 1000, 1000, 2000, 0)], dtype=object)
    kind = "LineString" if suffix == "gdb" else "Unknown"
    pyogrio.raw.write(
        str(tmp_path / f"r.{suffix}"), half_circle, [], [], driver=driver, geometry_type=kind, crs="EPSG:3005"
    )
    assert cells(tmp_path / f"r.{suffix}").length.item() == pytest.approx(1000 * math.pi, rel=3e-4)


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "geojson", "kml"])
def test_a_line_keeps_its_heights(tmp_path, suffix):
    line = shapely.LineString([(0, 0, 5), (1, 0, 7)])
    layer([line]).set_geometry([line], crs=4326).to_file(tmp_path / f"r.{suffix}", driver={"kml": "KML"}.get(suffix))
    assert shapely.get_coordinates(cells(tmp_path / f"r.{suffix}").geometry, include_z=True)[:, 2].tolist() == [5, 7]


def test_a_geopackage_whose_noted_count_is_too_low(tmp_path):
    points((0, 0), (1, 0), (2, 0), id=list("abc")).to_file(tmp_path / "m.gpkg")
    with closing(sqlite3.connect(tmp_path / "m.gpkg")) as database:
        database.executescript("UPDATE gpkg_ogr_contents SET feature_count = 2")
    read = cells(tmp_path / "m.gpkg")
    assert (read["id"].tolist(), list(read.columns), read.crs.to_epsg()) == (list("abc"), ["id", "geometry"], 4326)


def test_a_decimal_comma_in_a_dbf_number(shapefile):
    rewrite(shapefile.with_suffix(".dbf"), b"222.000000000000000", b"222,5")
    assert mills_of(shapefile)["capacity"].tolist() == [111, 222.5, 333]


def test_a_dbf_number_that_is_none(shapefile):
    rewrite(shapefile.with_suffix(".dbf"), b"222.000000000000000", b"12O000")
    assert '"12O000", which is not a number' in problems(lambda: mills_of(shapefile))


def test_a_deleted_record_and_stars(shapefile):
    table = shapefile.with_suffix(".dbf")
    rewrite(table, b" a    ", b"*a    ")
    rewrite(table, b"     222.000000000000000", b"*" * 24)
    rewrite(table, b"333.000000000000000", b"3,5")
    read = cells(shapefile)
    assert (read["id"].tolist(), read["capacity"].fillna("").tolist()) == (["b", "c"], ["", "3,5"])


def test_a_dbf_of_fewer_rows_than_there_are_shapes(shapefile):
    table = shapefile.with_suffix(".dbf")
    content = table.read_bytes()
    table.write_bytes(content[:4] + b"\2" + content[5:])
    assert "it has 3 shapes, but m.dbf has 2 rows" in problems(lambda: cells(shapefile))
    table.write_bytes(b"")
    assert "m.dbf is cut short" in problems(lambda: cells(shapefile))


@pytest.mark.parametrize(
    ("values", "text"),
    [([7, "1.50", "1e3"], ["7", "1.50", "1e3"]), (["2020/01/03"], ["2020/01/03"]), (["12:30"], ["12:30"])],
)
def test_geojson_text_stays_as_written(tmp_path, values, text):
    assert as_text(cells(geojson(tmp_path / "m.geojson", values))["a"]).tolist() == text


def test_numbers_and_words_in_one_geojson_property_give_no_remark(tmp_path):
    assert read_file(Request(geojson(tmp_path / "m.geojson", [1, "NA"]))).remarks == []


NAD27 = {"type": "name", "properties": {"name": "EPSG:4267"}}


@pytest.mark.parametrize(
    "members",
    [
        {"crs": NAD27},
        {"crs": "EPSG:4267"},
        {"crs": {"properties": {"name": "EPSG:4267"}}},
        {"crs": {"type": "EPSG", "properties": {"code": 4267}}},
        {"shape": {"type": "Point", "coordinates": [1, 2], "crs": NAD27}},
    ],
)
def test_each_form_of_a_geojson_crs(tmp_path, members):
    assert cells(geojson(tmp_path / "m.geojson", [1], **members)).crs.to_epsg() == 4267


def test_an_unknown_geojson_crs_is_not_taken_for_degrees(tmp_path):
    read = read_file(
        Request(geojson(tmp_path / "m.geojson", [1], crs={"type": "name", "properties": {"name": "mine"}}))
    )
    assert (read.frame.crs, read.remarks) == (None, ['its crs, "mine", is not known, and is passed over.'])


@pytest.mark.parametrize(
    "text",
    [
        '{"geometryType": "esriGeometryPoint", "fields": [], "features": [{"geometry": {"x": 1, "y": 2}}]}',
        '{"type": "Topology", "arcs": [], "objects": {"m": {"type": "Point", "coordinates": [1, 2]}}}',
        '{"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [1, 2]}}\n' * 2,
    ],
    ids=["Esri", "TopoJSON", "one a line"],
)
def test_the_relatives_of_geojson(tmp_path, text):
    (tmp_path / "m.json").write_text(text)
    assert cells(tmp_path / "m.json").geometry.tolist() == [shapely.Point(1, 2)] * max(text.count("\n"), 1)


@pytest.mark.parametrize("name", ["id", "ID"])
def test_a_kml_field_named_id(tmp_path, name):
    points((0, 0), (1, 0), **{name: ["007", "008"]}).to_file(tmp_path / "m.kml", driver="KML")
    read = cells(tmp_path / "m.kml").drop(columns="geometry")
    assert read.to_dict("list") == {name: ["007", "008"]}
