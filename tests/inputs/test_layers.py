import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.studies import boxes, layer, lines, other, points, problems

MILLS = "id,name,lon,lat,capacity\nm1,Östra,0.1,0,1500.5\n007,NA,0.2,0,2000\n"


@pytest.fixture
def read(tmp_path):
    """The result for some mills, given as the text or bytes of a CSV file or as a source."""

    def run(mills, **options):
        if isinstance(mills, str | bytes):
            (tmp_path / "mills.csv").write_bytes(mills.encode() if isinstance(mills, str) else mills)
            mills = tmp_path / "mills.csv"
        source = {"data" if isinstance(mills, pd.DataFrame) else "path": mills, **options}
        return sf.Study(
            mills=source,
            markets={"data": points((0, 0), price=999), "columns": {"demand": False}},
            network=lines([(0, 0), (99, 0)]),
        ).run()

    return run


@pytest.mark.parametrize(
    "content",
    [
        MILLS,
        MILLS.encode("utf-8-sig"),
        MILLS.encode("utf-16"),
        MILLS.replace("\n", "\r"),
        MILLS.replace(",", "\t"),
        MILLS.replace(",", ";").replace(".", ","),
        "sep=;\n" + MILLS.replace(",", ";"),
        "Our mills, 2025\n\n" + MILLS + ",,,,\n",
        MILLS.replace("1500.5", '"1,500.5"').replace("2000", '"2,000"'),
        MILLS.replace("id,name,lon,lat,capacity", " ID ,Name,Longitude,LATITUDE,Capacity (m3/year)"),
        "id,name,WKT,capacity\nm1,Östra,POINT Z (0.1 0 5),1 500.5\n007,NA,POINT (0.2 0),2e3\n",
    ],
)
def test_an_ordinary_table_reads_as_a_clean_one(read, content):
    mills = read(content).mills
    assert mills[["id", "name", "capacity"]].to_numpy().tolist() == [["m1", "Östra", 1500.5], ["007", "NA", 2000]]
    assert mills.geometry.x.tolist() == [0.1, 0.2]


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb"])
def test_gis_files_keep_their_crs_for_the_result(read, tmp_path, suffix):
    points((10, 0), capacity=5, integrated=True).to_crs(3857).to_file(tmp_path / f"mills{suffix}")
    result = read(tmp_path / f"mills{suffix}")
    assert (result.summary["harvest"][0], result.routes.crs.to_epsg()) == (5, 3857)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (MILLS.replace("2000", "12O000"), {}, 'mills.csv, row 3 (NA): capacity is "12O000", which is not a number.'),
        (MILLS.replace("2000", "-5"), {}, "row 3 (NA): capacity is -5, but it must be at least 0."),
        (MILLS.replace("2000", "2e13"), {}, "must be at least 0 and at most 1,000,000,000,000"),
        (MILLS.replace("2000", "1e999"), {}, "capacity is inf"),
        (MILLS.replace("007", "m1"), {}, 'row 3 (NA): id "m1" is a duplicate of row 2 (Östra)'),
        (
            MILLS.replace("capacity", "VOL"),
            {},
            'It has: id, name, lon, lat, VOL. Name one with columns = { capacity = "VOL" }',
        ),
        (MILLS.replace("lon", "east"), {}, "no coordinates"),
        (MILLS.replace("0.2,0", "55,120"), {}, "seem to be swapped"),
        (MILLS.replace(",0,", ",5000000,"), {}, "its coordinates are not degrees"),
        (MILLS.replace("2000", "2,000"), {}, "row 3 has 6 cells under 5 headers"),
        (MILLS.replace("Östra", '"Östra'), {}, "never closed"),
        (MILLS.replace("name", "id"), {}, "id could be any of id_, id__"),
        (MILLS.replace("capacity", "capacity (tons)"), {}, "cannot be converted"),
        (MILLS.encode("cp1252"), {"encoding": "utf-8"}, "line 2 is not UTF-8 text. Save it as UTF-8, or name its"),
        ('lon,lat,capacity\n0,0,"1,234"\n', {}, "could be thousands or decimals"),
        ("lon,lat,capacity,status\n0,0,1,operating\n", {}, "ignore it with columns = { status = false }"),
        ("lon,lat,capacity,notes\n0,0,5,\n0,0,5,\n0.1,0.1,100,000,\n", {}, "row 4 has 5 cells"),
        ('owner\tlon\tlat\tcapacity\nA\t0\t0\t1\n"\t0\t0\t2\n"\t0\t0\t3\n', {}, "row 3 has a quotation mark"),
        ("lon;lat;capacity\n0.1;0.0;2,125\n", {}, "could be thousands or decimals"),
        ("Pituus;Leveys;Teho;\n25;63;5;uusi\n", {}, "It has: Pituus, Leveys, Teho, column 4"),
        ("lon,lat,capacity\n", {}, "it has no rows"),
        ("lon,lat,capacity\n0,0,\n", {}, "no mill is left"),
        ("", {}, "it is empty"),
        (MILLS, {"columns": {"capacity": "size"}}, 'maps capacity to "size", but there is no such column'),
        (MILLS, {"columns": {"capacty": "lon"}}, "Did you mean capacity?"),
        (MILLS, {"colums": {}}, "Did you mean columns?"),
        (MILLS, {"where": {"name": "Ost"}}, "That column holds: Östra, NA"),
        (MILLS, {"where": {"name": {"min": 3}}}, "a range needs numbers"),
        (MILLS, {"where": {"region": 1}}, "where names region, but there is no such column"),
        (MILLS, {"units": {"capacity": "acre"}}, "cannot be converted to m³/year"),
        (MILLS, {"scale": {"cost": 2}}, "no field for cost"),
        (MILLS, {"defaults": {"cost": "cheap"}}, "must be a number"),
        (MILLS, {"crs": "Mars"}, "no map CRS"),
        (MILLS, {"encoding": "klingon"}, 'no encoding "klingon"'),
    ],
)
def test_bad_input_is_named_with_its_cure(read, content, options, message):
    assert message in problems(lambda: read(content, **options))


@pytest.mark.parametrize("path", ["https://example.invalid/mills.csv", "/vsicurl/mills.gpkg"])
def test_only_local_files_are_read(path):
    assert "local files only" in problems(lambda: sf.Study(mills=path))


def test_a_file_of_several_layers_needs_one_named(read, tmp_path):
    for name, capacity in (("old", 1), ("new", 2)):
        points((0, 0), capacity=capacity).to_file(tmp_path / "all.gpkg", layer=name)
    assert "several layers: old, new" in problems(lambda: read(tmp_path / "all.gpkg"))
    assert read(tmp_path / "all.gpkg", layer="new").mills["capacity"].tolist() == [2]


def test_a_source_adapts_a_file_that_was_made_for_something_else(read):
    text = "E;N;Größe;kind;status\n11132;0;2;saw;ok\n11132;0;;saw;ok\n11132;0;9;pulp;ok\n".encode("cp1252")
    result = read(
        text,
        encoding="cp1252",
        crs="EPSG:3857",
        columns={"x": "E", "y": "N", "capacity": "Größe", "status": False},
        where={"kind": ["saw", "plane"]},
        defaults={"capacity": 1, "cost": 30},
        units={"capacity": "MMBF"},
        scale={"capacity": 0.5},
    )
    assert result.mills[["id", "capacity", "cost", "kind", "input_status"]].to_numpy().tolist() == [
        ["1", 2360, 30, "saw", "ok"],
        ["2", 1180, 30, "saw", "ok"],
    ]
    assert result.routes["km"].tolist() == pytest.approx([11.132] * 2)
    assert other(result.warnings) == [
        "mills.csv: where names kind = 'plane', which no row has. Correct it, or take it out.",
        "mills.csv: capacity is converted from MMBF at the nominal 2.36 m³ per MBF.",
    ]


def test_where_takes_a_range_and_numbers_in_any_spelling(read):
    assert read(MILLS, where={"capacity": {"max": 1999}}).mills["id"].tolist() == ["m1"]
    assert read(MILLS.replace("2000", "2000.0"), where={"capacity": 2000}).mills["id"].tolist() == ["007"]


def test_rows_that_cannot_be_used_are_left_out_by_name(read):
    result = read(MILLS + "m3,Lost,,,700\nm4,Empty,0.3,0,\n")
    assert result.mills["id"].tolist() == ["m1", "007"]
    assert other(result.warnings) == [
        "mills.csv: left out 1 mill with no capacity: row 5 (Empty). Fill it in, or use defaults = { capacity = … }.",
        (
            "mills.csv: left out 1 mill with no coordinates, and 700 m³/year of capacity: row 4 (Lost). "
            "Give each its coordinates."
        ),
    ]


def test_further_columns_are_kept_whatever_their_names(read, tmp_path):
    read("lon,lat,capacity,fid,Output,code,staff\n0,0,1,a,b,007,12\n").save(tmp_path)
    row = sf.read_result(tmp_path).mills.iloc[0]
    assert row[["input_fid", "input_Output", "code", "staff"]].tolist() == ["a", "b", "007", 12]


def test_geometry_is_repaired_or_refused(read):
    assert "inside its shape" in read(boxes((0, 0, 2, 2), capacity=1)).warnings[-1]
    assert "it is a LineString, but mills needs points" in problems(lambda: read(lines([(0, 0), (1, 1)], capacity=1)))
    bow_tie = layer([shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])], capacity=1)
    assert "repaired 1 invalid polygon" in read(bow_tie).warnings[0]
    assert "no CRS" in read(gpd.GeoDataFrame({"capacity": [1]}, geometry=[shapely.Point(0, 0)])).warnings[0]


def test_ids_match_across_files_and_an_unknown_one_is_named():
    mills, markets = (
        pd.DataFrame({"id": ["12"], "capacity": 1}),
        pd.DataFrame({"id": ["town"], "demand": 1, "price": 999}),
    )
    freight = pd.DataFrame({"mill": [12.0], "market": "town", "cost": 1})
    assert sf.Study(mills=mills, markets=markets, freight=freight).run().flows["mill"].tolist() == ["12"]
    message = problems(lambda: sf.Study(mills=mills, markets=markets, freight=freight.assign(market="twon")))
    assert 'there is no market with the id "twon". Did you mean town?' in message


def test_a_missing_demand_is_refused_if_another_column_could_hold_it():
    def study(markets):
        return sf.Study(mills=points((0, 0), capacity=1), markets=markets, network=lines([(0, 0), (9, 0)]))

    markets = points((0, 0), price=999, VOL_M3=5)
    assert 'Name one with columns = { demand = "VOL_M3" }' in problems(lambda: study(markets))
    assert other(study({"data": markets, "columns": {"demand": False}}).check()) == []
    assert "takes any volume" in study(markets.drop(columns="VOL_M3")).check()[0]


def market(**columns):
    return {"mills": points((0, 0), capacity=1e3, cost=10), "network": lines([(0, 0), (9, 0)])} | {
        "markets": points((0, 0), **columns)
    }


@pytest.mark.parametrize("cell", ["25%", 25])
def test_per_cent_counts_once(cell):
    layers = market(demand=1, price=99, **{"Tariff (%)": cell})
    assert sf.Study(**layers).run().markets["price"].tolist() == [12.5]
    assert "not per cent" in problems(lambda: sf.Study(**market(demand=1, price=99, duty="25%")))


def test_a_headers_unit_and_a_scale_both_apply():
    layers = market(price=99, **{"demand (1000 m3)": 0.15})
    layers["markets"] = {"data": layers["markets"], "scale": {"demand": 1.1}}
    assert sf.Study(**layers).run().markets["demand"].tolist() == [165]


def test_another_currency_is_a_warning():
    assert "names RUB" in sf.Study(**market(demand=1, **{"price (RUB/m3)": 99})).check()[0]


def test_a_point_in_a_table_with_semicolons_could_be_thousands(read):
    assert "thousands or decimals" in problems(lambda: read("lon;lat;capacity\n0;0;120.000\n"))


def test_a_lone_x_is_no_longitude(read):
    assert read("X,lon,lat,capacity\n1,0.3,0,5\n").mills.geometry.x.tolist() == [0.3]


def test_odd_frames(read, tmp_path):
    mills = points((0, 0), region="north", id="a", capacity=5, blob=b"\xff\x00", half=np.float16(0.5))
    read(mills.set_index(["region", "id"])).save(tmp_path)
    assert sf.read_result(tmp_path).mills.loc[0, ["id", "region", "blob", "half"]].tolist() == [
        "a",
        "north",
        "ff00",
        0.5,
    ]


def test_a_shapefiles_cut_header_is_its_field(read, tmp_path):
    points((0, 0), capacity=5, logs_per_m=3).to_file(tmp_path / "mills.shp")
    assert read(tmp_path / "mills.shp").summary["harvest"].tolist() == [15]


@pytest.mark.parametrize("spelling", ["FEATURE", "Feature.", " Feature "])
def test_a_geojson_feature_is_never_skipped_in_silence(valley, spelling):
    file = valley / "forests.geojson"
    file.write_text(file.read_text().replace('"type": "Feature",', f'"type": "{spelling}",', 1))
    message = problems(lambda: sf.load(valley))
    assert "only 2 of its 3 features" in message
    assert "Look at feature 1." in message


def test_where_reads_numbers_as_the_fields_are_read(read):
    table, big = "lon;lat;capacity\n0;0;100.000\n0;0;600\n0;0;9", {"capacity": {"min": 500}}
    assert read(table, where=big, decimal=",").mills["capacity"].tolist() == [100_000, 600]
    assert "Give the decimal mark" in problems(lambda: read(table, where=big))


@pytest.mark.parametrize(
    ("last", "kept"), [("Summa,0.2,0,5,a,b", 3), ("Total capacity,,,3,,", 2), ("Итого по области,0,0,3,a,b", 2)]
)
def test_a_total_is_told_from_a_mill(read, last, kept):
    assert len(read(f"name,lon,lat,capacity,Source,Source\nA,0,0,1,a,b\nB,0,0,2,a,b\n{last}").mills) == kept


@pytest.mark.parametrize("unit", ["1000m3", "1 000 m³/v", "тыс. м3", "тыс. куб. м в год"])
def test_a_thousand_cubic_metres_as_people_write_it(read, unit):
    assert read(f"geometry;Долгота;Широта;Capacity ({unit})\n;0;0;5").mills["capacity"].tolist() == [5000]


def test_a_currency_sign_in_a_cell_is_heeded():
    assert "names EUR, but the study's currency is USD" in sf.Study(**market(demand=1e3, price="€110")).check()[0]
