"""Networks as they are really drawn: with gaps, overpasses, one-way lanes, closed ferries and sites far off."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.studies import KM, between, lines, points, problems


def cost(study):
    return pytest.approx(study.routes()["cost"].item(), abs=1e-3)


def in_degrees(mills, market, *shapes, **columns):
    def placed(shapes, **fields):
        return gpd.GeoDataFrame(geometry=list(shapes), crs=4326).assign(**fields)

    return sf.Study(
        mills=placed(shapely.points(mills), capacity=1000, cost=50),
        markets=placed(shapely.points([market]), demand=2000, price=200),
        network=placed(shapely.from_wkt(list(shapes)), **columns),
    )


def test_a_gap_inside_one_piece_is_named_with_the_tolerance_that_mends_it():
    shapes = "LINESTRING (25 62, 25 62.5)", "LINESTRING (26 62.25, 25.00006 62.25)"
    study = in_degrees([(25, 62)], (26, 62.25), *shapes, "LINESTRING (25 62.5, 26 63, 26 62.25)")
    [warning] = study.check()
    assert "link 2 at 62.25000, 25.00006. If they meet on the ground, transport.tolerance_m = 4 would" in warning
    mended = study.set({"transport.tolerance_m": 4})
    assert (cost(mended), mended.check()) == (79.830 * 0.08, [])


@pytest.mark.parametrize(
    ("paths", "gaps"),
    [
        ([[(0, 0), (9, 0)], [(9.01, 0), (20, 0), (10, 30), (0, 0)]], 1),  # two ends
        ([[(0, 0), (20, 0), (20, 9), (10, 9), (10, -0.005)]], 1),  # a line overshoots itself
        ([[(0, 0), (10, 0), (20, 0)], [(10, 0), (10, 0.005)]], 0),  # a short stub
        ([[(0, 0), (10, 0), (20, 0)], [(10, 0), (10, 0.1), (10.1, 0.1), (10.1, 0.005)]], 0),  # a short way round
        ([[(0, 0), (20, 0), (20, 9), (10, 9), (10, 0.05)]], 0),  # a true dead end
    ],
)
def test_only_a_near_miss_with_a_long_way_round_is_a_gap(paths, gaps):
    assert len(between([(0, 0)], [(20, 0)], lines(*paths)).check()) == gaps


def test_an_overpass_is_not_a_junction():
    bridge, beneath = "LINESTRING Z (25 62 100, 25 62.25 108, 25 62.5 100)", "LINESTRING Z (24 62.25 100, {})"
    study = in_degrees(
        [(25, 62)], (26, 62.25), bridge, beneath.format("25 62.25 100, 26 62.25 100"), "LINESTRING (25 62.5, 24 62.25)"
    )
    assert cost(study) == 218.437 * 0.08
    assert "link 1 at 62.25000, 25.00000" in study.check()[0]
    assert cost(study.set({"transport.overpass_m": 10_000})) == 79.830 * 0.08


NORTH, EAST = [(0, -10, 100), (0, 0, 108), (0, 10, 100)], [(-10, 0, 100), (0, 0, 100), (10, 0, 100)]


@pytest.mark.parametrize(
    ("paths", "km"),
    [
        ([NORTH[:2], NORTH[1:], EAST[:2], EAST[1:]], 40 + 200**0.5),  # both are cut at the crossing
        ([NORTH[:2], NORTH[1:], EAST[::2]], 40 + 200**0.5),  # only the bridge is
        ([[(x, y, z - 100) for x, y, z in path] for path in (NORTH, EAST)], 40 + 200**0.5),  # heights above ground
        ([NORTH, [(x, y, 107) for x, y, _ in EAST]], 20),  # noise
        ([NORTH, [(x, y, 0) for x, y, _ in EAST]], 20),  # heights that are not known
        ([NORTH, EAST[1:]], 20),  # a side road that ends at another height
    ],
)
def test_which_heights_keep_lines_apart(paths, km, tmp_path):
    shapes = [shapely.LineString([(x * KM[0], y * KM[1], z) for x, y, z in path]) for path in paths]
    network = pd.concat([gpd.GeoDataFrame(geometry=shapes, crs=4326), lines([(0, 10), (-10, 0)])], ignore_index=True)
    between([(0, -10)], [(10, 0)], network).save(tmp_path)
    assert sf.load(tmp_path).routes()["km"].item() == pytest.approx(km, abs=0.01)


def test_neighbours_off_the_road_trade_across_country():
    road = lines([(0, 0), (0, 100)])
    assert cost(between([(26, 50)], [(26, 50)], road)) == 0
    assert cost(between([(26, 50)], [(29, 54)], road)) == 5 * 0.12
    assert cost(between([(90, 50)], [(90, 50)], road)) == 0
    assert cost(between([(3, 10)], [(3, 17)], road)) == 6 * 0.12 + 7 * 0.08
    forest = points((26, 0), (26, 54), stock=150, allowable_cut=[1000, 1000])
    study = sf.Study(
        mills=points((26, 50), (26, 1), capacity=[1000, 0]),
        markets=points((0, 0), demand=1000, price=900),
        forests=forest,
        network=road,
    )
    assert study.run().routes.query("product == 'logs'")["km"].tolist() == pytest.approx([50], abs=0.01)


YARD = "LINESTRING (25 62, 25 62.5)", "LINESTRING (25 62.1, 25.002 62.1)", "LINESTRING (25.002 62.1004, 25 62.1004)"


def test_a_site_leaves_by_the_lane_out_and_is_reached_by_the_lane_in():
    study = in_degrees([(25.0022, 62.1001), (25, 62)], (25, 62.5), *YARD, oneway=["no", "yes", "yes"])
    result = study.run()
    assert (result.flows["volume"].sum(), result.warnings) == (2000, [])
    assert result.flows["freight"][0] == pytest.approx(0.035 * 0.12 + 44.640 * 0.08, abs=1e-3)
    inbound = in_degrees([(25, 62)], (25.0022, 62.1003), *YARD, oneway=["no", "yes", "yes"])
    assert cost(inbound) == (11.145 + 0.104) * 0.08 + 0.035 * 0.12


def test_a_site_that_one_way_links_shut_in_is_told_so():
    network = lines([(0, 0), (0, 50)], [(0, 10), (1, 10)], oneway=["no", "yes"])
    [warning] = between([(1, 10.016), (0, 0)], [(0, 50)], network).check()
    assert "network: 1 (16 m). One-way links leave no way through. Check their oneway" in warning


def test_a_closed_ferry_is_named_only_if_a_site_is_cut_off():
    network = lines(
        [(0, 0), (100, 0)],
        [(100, 0), (200, 0)],
        [(200, 0), (210, 0)],
        name=[None, "Sound ferry", None],
        oneway=["no", "closed", "no"],
    )
    assert between([(0, 0)], [(100, 0)], network).check() == []
    island = between([(210, 0)], [(0, 0)], network)
    assert "These links are closed" in problems(island.check)
    assert "Sound ferry (link 2)" in problems(island.check)
    assert cost(island.edit("network", ids=[2], set={"oneway": "no"})) == 210 * 0.08


def test_a_plan_hears_of_its_networks_faults():
    assert "km is 0" in " ".join(sf.example("lakeland").edit("network", set={"km": 0}).check())
