"""A warning is short whatever the study, and the result holds its full list."""

import re
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import spatialforest as sf
from spatialforest.core import Cache, Note, Place, Report
from spatialforest.inputs import guess_mode
from spatialforest.output import Contents, mean_change, with_flagged, write_table
from spatialforest.output.files.geopackage import write_geopackage
from spatialforest.plugin_bridge.messages import for_panel
from spatialforest.transport import Routing, Transport
from tests.models.equilibrium.worlds import world
from tests.models.plan.plans import plan, table
from tests.studies import KM, between, lines, other, points

MANY = 100  # of each fault


def long_names(stem, count=MANY):
    return [f"{stem} {number} {'Forest Products Joint Venture ' * 20}".strip() for number in range(count)]


def messy():
    """One road from 0 to 100 km with a mill and a market, and `MANY` features with each of several faults."""
    row = np.arange(MANY) / 10

    def sites(stem, north, **columns):
        return points(*((x, north) for x in row), id=long_names(stem), name=long_names(stem.upper()), **columns)

    mills = [
        points((0, 0), id="good", capacity=1000),
        sites("blank", 1, capacity=np.nan),
        sites("shut", 2, capacity=0),
        sites("far", 300, capacity=1),
        sites("lost", 0, capacity=1).assign(geometry=gpd.GeoSeries([None] * MANY, crs=4326)),
    ]
    markets = [points((100, 0), id="town", demand=500), sites("remote", -300, demand=1), sites("isle", 900, demand=1)]
    stubs = lines(*([(x, -0.1), (x, -1)] for x in row + 50), name=long_names("stub"), length_km=0)
    network = [lines([(0, 0), (100, 0)]), lines([(0, 900), (40, 900)]), stubs]
    return {
        "mills": pd.concat(mills).assign(cost=10),
        "markets": pd.concat(markets).assign(price=100),
        "network": pd.concat(network),
    }


@pytest.fixture(scope="module")
def result():
    return sf.Study(**messy()).run()


def listed(result, words):
    [number] = [number for number, text in enumerate(result.warnings, 1) if words in text]
    return result.warnings[number - 1], result.flagged[result.flagged["warning"] == number]


def assert_short_and_listed(result, least):
    """At least `least` of its warnings have more features than they name."""
    sizes = result.flagged["warning"].value_counts()
    assert max(map(len, result.warnings)) < 500
    assert (sizes > 3).sum() >= least
    for number, text in enumerate(result.warnings, 1):
        more = re.search(r"and ([\d,]+) more", text)
        assert sizes.get(number, 0) == int(more[1].replace(",", "")) + 3 if more else sizes.get(number, 0) <= 3, text


@pytest.mark.parametrize(
    ("words", "layer", "stem", "cure"),
    [
        ("left out 100 mills with no capacity", "mills", "blank", "Fill it in"),
        ("left out 100 mills with no coordinates", "mills", "lost", "Give each its coordinates"),
        ("a capacity of 0", "mills", "shut", "give its capacity"),
        ("100 mills with no route", "mills", "far", "max_snap_km. Raise that"),
        ("REMOTE 0", "markets", "remote", "max_snap_km. Raise that"),
        ("ISLE 0", "markets", "isle", "leads nowhere. Add the lines"),
    ],
)
def test_a_warning_names_three_and_the_result_lists_all(result, words, layer, stem, cure):
    text, rows = listed(result, words)
    assert re.findall(rf"{stem.upper()} (\d+)", text) == ["0", "1", "2"]
    assert cure in text.partition(" and 97 more")[2]
    assert (rows["id"].tolist(), rows["name"].tolist()) == (long_names(stem), long_names(stem.upper()))
    assert set(rows["layer"]) == {layer}
    assert rows.geometry.isna().all() if stem == "lost" else np.allclose(rows.geometry.x, np.arange(MANY) / 10 * KM[0])


def test_every_warning_of_a_large_and_messy_study_is_short(result):
    assert_short_and_listed(result, 8)
    assert listed(result, "no capacity")[1]["remark"].iloc[0] == "mills, row 2"
    assert set(listed(result, "ISLE 0")[1]["remark"]) == {"0 m"}


def test_the_faults_of_a_network_keep_their_links_when_they_come_from_the_disk(monkeypatch):
    links = lines(*([(x, 0), (x + 1, 0)] for x in range(5)), km=0, name=list("abcde"))
    network = between([(0, 0)], [(5, 0)], links)._setup.inputs.read["network"]
    for _ in range(2):
        monkeypatch.setattr(Cache, "_memory", {})
        [warning] = Routing.of({"network": network}, Transport(), Cache.of_user()).advice()
        assert warning.place.names == list("abcde")


def test_a_plan_is_as_short():
    names = long_names("bare", 20)
    stands = table("forest age area", ("f", 0, 100))
    result = plan(forests=pd.DataFrame({"id": ["f", *names]}), stands=stands, years=5).run()
    assert_short_and_listed(result, 1)
    assert listed(result, "have no stands")[1]["id"].tolist() == names


def test_an_equilibrium_is_as_short():
    demand = [(name, "sawnwood", 100, 100, -1) for name in ["s", *long_names("island", 20)]]
    result = world(demand=demand, supply=[("s", "sawnwood", 100, 90, 1)]).run()
    assert_short_and_listed(result, 1)
    assert sorted(listed(result, "No supply")[1]["name"]) == sorted(f"sawnwood in {row[0]}" for row in demand[1:])


def test_a_warning_that_is_long_for_any_other_reason_keeps_its_cure_and_is_whole_in_the_table():
    report, whole = Report(), f"The column {'very ' * 300}long is odd. Rename it."
    report.warn(whole)
    [text] = report.warnings
    assert (len(text) < 500, text[:15], text[-12:]) == (True, "The column very", "… Rename it.")
    assert with_flagged(Contents({}, {}, {}, (text,), {}, "")).tables["flagged"]["remark"].tolist() == [whole]


def test_a_far_town_is_not_called_swapped_because_its_mirror_image_is_on_a_road():
    """In BC Albers, x and y are of one size. The last town's mirror image is exactly on the road."""

    def albers(shapes, **columns):
        return gpd.GeoDataFrame(geometry=shapes, crs=3005).assign(**columns)

    road = [(1_000_000, 500_000), (1_500_000, 1_200_000)]
    [warning] = other(
        sf.Study(
            mills=albers(shapely.points(road[:1]), capacity=100, cost=10),
            markets=albers(shapely.points([*road, (640_000, 1_100_000)]), demand=10, price=1000),
            network=albers([shapely.LineString(road)]),
        ).check()
    )
    assert warning.startswith("1 market with no route")
    assert "swapped" not in warning
    assert "max_snap_km" in warning


def test_notes_come_last_and_are_stored_with_the_table(result, tmp_path):
    [note] = result._contents.notes
    assert ("length_km is read as km" in note, result.warnings[-1]) == (True, note)
    write_geopackage(result._contents, tmp_path / "results.gpkg")
    stored = sf.read_result(tmp_path)
    assert (stored.warnings, stored._contents.notes) == (result.warnings, (note,))
    pd.testing.assert_frame_equal(stored.flagged, result.flagged)
    assert stored._contents.layers["flagged"].style not in stored._contents.styles_shown()

    with closing(sqlite3.connect(tmp_path / "results.gpkg")) as database:
        database.executescript(
            "DROP TABLE flagged; ALTER TABLE run DROP notes;"
            "DELETE FROM gpkg_geometry_columns WHERE table_name = 'flagged';"
            "DELETE FROM gpkg_contents WHERE table_name = 'flagged'"
        )
    earlier = sf.read_result(tmp_path)
    assert (earlier.warnings, earlier._contents.notes, len(earlier.flagged)) == (result.warnings, (), 0)


def small():
    mills = points((0, 0), (0, 1), (0, 300), id=["open", "other", "far"], capacity=100, cost=10)
    markets, road = points((10, 0), demand=150, price=1000), lines([(0, 0), (10, 0)], length_km=10)
    return sf.Study(mills=mills, markets=markets, network=road)


def test_comparisons_and_sweeps_number_their_own_warnings(tmp_path):
    base, closed = small(), small().edit("mills", ids=["other"], set={"capacity": 0})
    a, b = base.run(), closed.run()
    write_geopackage(b._contents, tmp_path / "results.gpkg")
    effect = sf.Result(mean_change([(a._contents, b._contents)], base._setup.model.settings))
    for changes in (sf.compare(a, sf.read_result(tmp_path)), effect):
        assert listed(changes, "After the change: These mills have a capacity of 0")[1]["id"].tolist() == ["other"]
        assert listed(changes, "no route")[1]["id"].tolist() == ["far"]
        assert changes._contents.notes == (changes.warnings[-1],)
    swept = base.sweep({"transport.access_cost_per_km": [0.1]}, jobs=1)
    assert listed(swept, "no route")[1]["id"].tolist() == ["far"]
    assert swept._contents.notes == (swept.warnings[-1],)


def test_check_sets_the_notes_apart_and_writes_the_full_lists(command, tmp_path):
    rows = "".join(f"m{number},0,0,\n" for number in range(10))
    (tmp_path / "mills.csv").write_text(f"id,lon,lat,capacity\n{rows}lost,,,5\ngood,0,0,5\n")
    (tmp_path / "markets.csv").write_text("lon,lat,demand,price\n0.1,0,5,500\n")
    write_table(tmp_path / "roads.gpkg", "roads", lines([(0, 0), (11, 0)], length_km=11))
    layers = 'network = "roads.gpkg"\nmills = "mills.csv"\nmarkets = "markets.csv"'
    (tmp_path / "study.toml").write_text(f"[layers]\n{layers}")
    said = command("check", tmp_path, "--out", tmp_path / "out").stderr.splitlines()
    assert [line[:9] for line in said] == ["Warning: "] * 3 + ["Notes on ", "  roads.g"]
    rows = pyogrio.read_dataframe(tmp_path / "out" / "check.gpkg", layer="problems").dropna(subset="id")
    assert rows["id"].tolist() == [*(f"m{number}" for number in range(10)), "lost"]
    assert (rows["row"].tolist(), rows.geometry.isna().sum()) == (list(range(2, 13)), 1)


def test_the_panel_hears_of_every_feature_and_of_notes(result):
    said = {text: for_panel(text, reworded=True) for text in result._contents.warnings}
    assert said[listed(result, "100 mills with no route")[0]]["ids"] == long_names("far")
    assert said[listed(result, "no capacity")[0]]["rows"] == list(range(2, MANY + 2))
    assert [text for text, each in said.items() if each.get("note")] == result.warnings[-1:]


def test_a_place_follows_the_order_of_the_input_and_a_note_stays_last():
    report = Report()
    report.warn(Note("Read as UTF-8."))
    report.warn("Far: ", Place.of("mills", pd.DataFrame({"id": ["b", "a"]}, index=[1, 0]), ["9 km", "2 km"]), ".")
    assert report.warnings == ["Far: a (2 km), b (9 km).", "Read as UTF-8."]


@pytest.mark.parametrize(
    ("names", "headers", "mode", "in_doubt"),
    [
        ("railroads_bc", [], "rail", False),
        ("BCRailways", [], "rail", False),
        ("Железные дороги", [], "rail", False),
        ("inland-waterways", [], "water", False),
        (["roads", "road_and_rail"], [], "road", False),
        ("lines", ["GAUGE"], "rail", False),
        ("railways", ["highway"], "rail", True),
        ("roads and rail", [], "road", True),
        ("lines", ["highway", "railway"], "road", True),
        *((name, [], "road", True) for name in ("trails", "township", "watershed", "Seattle", "strata", "guardrail")),
    ],
)
def test_the_guess_of_a_mode(names, headers, mode, in_doubt):
    guess = guess_mode(names, headers)
    assert (guess.mode, guess.in_doubt) == (mode, in_doubt)


@pytest.mark.parametrize(
    ("file", "layer", "options", "cure"),
    [
        ("railways", "lines", {}, 'mode = "rail"'),
        ("network", "railways", {}, 'mode = "rail"'),
        ("ferries", "lines", {"columns": {"mode": False}}, 'mode = "water"'),
        ("roads_and_railways", "lines", {}, "in a column mode"),
        ("railways", "lines", {"mode": "road"}, None),
        ("railways", "lines", {"defaults": {"mode": "rail"}}, None),
        ("trail", "trail", {}, None),
        ("river_roads", "lines", {}, None),
    ],
)
def test_a_network_that_is_named_for_another_mode_does_not_run_as_road_unseen(file, layer, options, cure, tmp_path):
    write_table(path := tmp_path / f"{file}.gpkg", layer, lines([(0, 0), (10, 0)]))
    said = other(between([(0, 0)], [(10, 0)], {"path": path, **options})._setup.warnings)
    assert [("runs as road" in each, cure in each, for_panel(each, reworded=True)["field"]) for each in said] == [
        (True, True, "mode")
    ] * bool(cure)
