from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given
from pyproj import Geod

import spatialforest as sf
from tests.studies import KM, between, layer, lines, points, problems, random_layers, seeds

ROAD = [(0, 0), (100, 0)]


def near(value):
    return pytest.approx(value, rel=2e-4)


def only(study):
    routes = study.routes()
    assert len(routes) == 1
    return routes.iloc[0]


def pairs(study):
    return sorted(map(tuple, study.routes()[["origin", "destination"]].to_numpy().tolist()))


def test_sites_join_at_the_nearest_point_and_pay_for_their_connectors():
    route = only(between([(20, 5)], [(70, -2)], lines(ROAD)))
    assert (route["km"], route["cost"], route["modes"]) == (near(57), near(50 * 0.08 + 7 * 0.12), "road")
    assert shapely.get_coordinates(route.geometry) / KM == pytest.approx(
        np.array([(20, 5), (20, 0), (70, 0), (70, -2)])
    )


def test_a_route_follows_the_bends_of_its_lines_in_the_direction_of_travel():
    route = only(between([(0, 0)], [(60, 0)], lines([(30, 40), (15, 20), (0, 0)], [(30, 40), (60, 0)])))
    assert route["km"] == near(100)
    assert shapely.get_coordinates(route.geometry) / KM == pytest.approx(
        np.array([(0, 0), (15, 20), (30, 40), (60, 0)])
    )


def test_a_links_own_length_rate_and_toll_are_shared_out_along_it():
    route = only(between([(0, 0)], [(25, 0)], lines(ROAD, km=200, cost_per_km=0.1, toll=8)))
    assert (route["km"], route["cost"]) == near((50, 50 * 0.1 + 2))


def test_the_parts_of_one_link_share_its_length():
    parts = layer([shapely.MultiLineString([[(0, 0), (30, 0)], [(30, 0), (100, 0)]])], km=200)
    assert only(between([(0, 0)], [(30, 0)], parts))["km"] == near(60)


def test_handling_is_paid_at_each_boarding():
    legs = [(0, 0), (200, 0)], [(200, 0), (400, 0)], [(400, 0), (600, 0)], [(600, 0), (800, 0)]
    route = only(between([(0, 0)], [(800, 0)], lines(*legs, mode=["rail", "water", "rail", "road"])))
    assert route["cost"] == near(3 + 4 + 5 + 1.6 + 3 + 4 + 16)
    assert route["modes"] == "rail, water, rail, road"


def test_modes_meet_where_they_cross_or_come_near():
    crossing = lines(ROAD, [(50, -20), (50, 100)], mode=["road", "rail"])
    assert only(between([(0, 0)], [(50, 100)], crossing))["cost"] == near(4 + 3 + 2)
    apart = between([(0, 0)], [(50, 100)], lines(ROAD, [(50, 2), (50, 100)], mode=["road", "rail"]))
    assert pairs(apart) == []
    assert only(apart.set({"transport.transfer_km": 3}))["cost"] == near(4 + 2 * 0.12 + 3 + 98 * 0.02)


def test_with_terminals_loads_change_mode_nowhere_else():
    network = lines(ROAD, [(50, -20), (50, 0), (50, 100)], mode=["road", "rail"])
    route = only(between([(0, 0)], [(50, 100)], network, terminals=points((50, -20), cost=7)))
    assert route["cost"] == near(4 + 20 * 0.12 + 7 + 3 + 120 * 0.02)
    assert pairs(between([(0, 0)], [(50, 100)], network, terminals=points((0, 0)))) == []


@pytest.mark.parametrize(
    ("oneway", "expected"), [("yes", [("1", "2")]), (-1, [("2", "1")]), (False, [("1", "2"), ("2", "1")])]
)
def test_one_way_links(oneway, expected):
    found = pairs(between(ROAD, ROAD, lines(ROAD, oneway=oneway)))
    assert [pair for pair in found if pair[0] != pair[1]] == expected


def test_a_site_within_the_tolerance_of_a_node_joins_the_node():
    network = lines([(0, 0), (50, 0)], [(50, 0), (100, 0)], oneway=["no", "yes"])
    assert only(between([(50.0005, 0)], [(0, 0)], network))["km"] == near(50)
    assert pairs(between([(50.005, 0)], [(0, 0)], network)) == []


def test_an_end_joins_a_line_within_the_tolerance():
    study = between([(0, 0)], [(50, 200)], lines(ROAD, [(50, 0.0009), (50, 200)]))
    assert only(study)["km"] == near(250)
    broken = between([(-100, 0)], [(50, 200)], lines([(-100, 0), (100, 0)], [(50, 0.0195), (50, 200)]))
    assert "transport.tolerance_m = 20 would join" in problems(broken.check)
    assert only(broken.set({"transport.tolerance_m": 20}))["km"] == near(350)


def test_a_wide_tolerance_does_not_jump_a_toll_bridge():
    network = lines([(0, 0), (50, 0)], [(50, 0), (50.1, 0)], [(50.1, 0), (100, 0)], toll=[0, 5, 0])
    assert only(between([(0, 0)], [(100, 0)], network, transport={"tolerance_m": 200}))["cost"] == near(13)


def test_lines_that_merely_cross_join_only_on_request():
    study = between([(-100, 0)], [(0, 100)], lines([(-100, 0), (100, 0)], [(0, -100), (0, 100)]))
    assert "transport.node_crossings = true would join" in problems(study.check)
    assert only(study.set({"transport.node_crossings": True}))["km"] == near(200)
    shared = lines([(-100, 0), (0, 0), (100, 0)], [(0, -100), (0, 0), (0, 100)])
    assert only(between([(-100, 0)], [(0, 100)], shared))["km"] == near(200)


def test_a_stray_fragment_strands_nobody():
    assert only(between([(20, 10)], [(100, 0)], lines(ROAD, [(19, 10.1), (21, 10.1)])))["km"] == near(90)


def test_no_route_passes_through_a_site():
    network = lines(ROAD, [(105, 0), (300, 0)], mode=["road", "rail"])
    sites = [(0, 0), (102, 0)], [(102, 0), (300, 0)]
    assert pairs(between(*sites, network)) == [("1", "1"), ("2", "1"), ("2", "2")]


def test_a_site_out_of_reach_is_named_and_the_run_goes_on():
    result = between([(0, 0), (50, 70)], [(100, 0)], lines(ROAD)).run()
    assert "1 mill with no route to any market" in result.warnings[0]
    assert "2 (70 km)" in result.warnings[0]
    assert result.mills["output"].tolist() == [10, 0]
    assert result.mills["why_idle"][1] == "no route to a market"


def test_no_route_at_all_is_an_error():
    assert "No mill reaches any market" in problems(between([(50, 70)], [(100, 0)], lines(ROAD)).run)


def test_a_mill_and_a_market_on_one_node():
    result = between([(0, 0)], [(0, 0)], lines(ROAD)).run()
    assert (result.routes["cost"].tolist(), len(result.links)) == ([0], 0)


def test_rings_loops_duplicates_and_lines_of_no_length_do_no_harm():
    ring = [(500, 0), (510, 0), (510, 10), (500, 0)]
    network = lines(ROAD, ROAD, [(50, 0), (50, 0)], [(100, 0), (110, 5), (110, -5), (100, 0)], ring)
    assert only(between([(0, 0)], [(100, 0)], network))["km"] == near(100)


def test_a_mode_of_the_users_own():
    study = between([(0, 0)], [(100, 0)], lines(ROAD, mode="Ice"))
    assert "no rates for the mode ice" in problems(study.run)
    assert only(study.set({"transport.modes.ice": {"cost_per_km": 0.5, "handling": 2}}))["cost"] == near(52)


def test_fuel_moves_freight_only_by_the_change_in_its_price():
    study = between([(0, 0)], [(100, 0)], lines(ROAD))
    assert only(study.set({"costs.fuel_price": 1.3}))["cost"] == near(8 + 100 * 0.018)


@pytest.mark.parametrize("crs", [4326, 3857, 32635, "+proj=utm +zone=35 +units=us-ft"])
def test_lengths_are_geodesic_in_any_crs(crs):
    ends = [(25, 65), (27, 66)]
    road = gpd.GeoDataFrame(geometry=[shapely.LineString(ends)], crs=4326)
    mill, market = (gpd.GeoDataFrame(geometry=[shapely.Point(end)], crs=4326) for end in ends)
    study = sf.Study(mills=mill.assign(capacity=1), markets=market.assign(demand=1, price=1), network=road.to_crs(crs))
    assert only(study)["km"] == pytest.approx(Geod(ellps="WGS84").inv(25, 65, 27, 66)[2] / 1000)


def test_the_nearest_line_is_the_nearest_on_the_ground():
    """At 70° north, 0.2° of longitude is 7.6 km, and 0.1° of latitude 11.2 km."""
    road = gpd.GeoDataFrame(geometry=[shapely.LineString([(19, 70.1), (20.2, 70.1), (20.2, 69)])], crs=4326)
    mill, market = (gpd.GeoDataFrame(geometry=[shapely.Point(end)], crs=4326) for end in [(20, 70), (20.2, 69)])
    route = only(sf.Study(mills=mill.assign(capacity=1), markets=market.assign(demand=1, price=1), network=road))
    assert route.geometry.coords[1] == pytest.approx((20.2, 70), abs=1e-3)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_a_network_may_cross_the_180th_meridian(crs):
    halves = [shapely.LineString([(179, 0), (180, 0)]), shapely.LineString([(-180, 0), (-179, 0)])]
    mill, market = (gpd.GeoDataFrame(geometry=[shapely.Point(x, 0)], crs=4326) for x in (179.5, -179.5))
    network = gpd.GeoDataFrame(geometry=halves, crs=4326).to_crs(crs)
    route = only(sf.Study(mills=mill.assign(capacity=1), markets=market.assign(demand=1, price=1), network=network))
    assert (route["km"], route.geometry.length) == near((111.3195, 1))


@given(seeds)
def test_both_routers_agree_with_a_search_of_the_whole_graph(seed):
    study = sf.Study(**random_layers(seed))
    graph = study.graph()
    mills = [node for node in graph if isinstance(node, tuple) and node[0] == "mill"]
    expected = {
        (mill[1], node[1]): cost
        for mill in mills
        for node, cost in nx.single_source_bellman_ford_path_length(graph, mill, "cost").items()
        if isinstance(node, tuple) and node[0] == "market"
    }
    for router in ("networkx", "scipy"):
        routes = study.set({"transport.router": router}).routes().set_index(["origin", "destination"])
        assert routes["cost"].to_dict() == pytest.approx(expected)
        assert [Geod(ellps="WGS84").geometry_length(line) / 1000 for line in routes.geometry] == near(
            list(routes["km"])
        )


def test_both_routers_agree_on_siberia():
    by_networkx, by_scipy = (
        sf.example("siberia").set({"transport.router": name}).routes() for name in ("networkx", "scipy")
    )
    assert len(by_networkx) > 5000
    assert by_scipy["cost"].tolist() == pytest.approx(by_networkx["cost"].tolist(), abs=1e-8)


@pytest.mark.parametrize("bridge", [{"toll": [0, 20, 0, 0]}, {"oneway": ["no", "reverse", "no", "no"]}])
def test_a_railway_under_a_bridge_is_no_way_round_it(bridge):
    road = [(0, 0), (70, 0)], [(70, 0), (71, 0)], [(71, 0), (170, 0)]
    network = lines(*road, [(70.5, -9), (70.5, 9)], mode=["road"] * 3 + ["rail"], **bridge)
    assert between([(0, 0)], [(170, 0)], network).routes()["cost"].tolist() == near([33.6] if "toll" in bridge else [])


@pytest.mark.parametrize("order", [1, -1])
def test_a_site_joins_every_line_that_lies_on_the_nearest(order):
    network = lines(ROAD, ROAD[::-1], oneway="yes")[::order]
    assert only(between([(30, 1)], [(80, 1)], network))["km"] == near(52)


def test_a_wide_tolerance_does_not_jump_several_short_links():
    ends = [0, 50, 50.1, 50.2, 100]
    network = lines(*([(a, 0), (b, 0)] for a, b in pairwise(ends)), toll=[0, 10, 10, 0])
    assert only(between([(0, 0)], [(100, 0)], network, transport={"tolerance_m": 250}))["cost"] == near(28)


def test_settings_for_a_mode_that_no_link_has_are_a_warning():
    assert "Did you mean rail?" in sf.example("valley").set({"transport.modes.rial.cost_per_km": 1}).check()[0]


def test_forests_and_terminals_that_reach_nothing_are_named():
    forests = points((0, 1), (50, 66), name=["Near", "Lost"], stock=150, allowable_cut=100)
    study = between([(0, 0)], [(100, 0)], lines(ROAD), forests=forests, terminals=points((9, 0), name="Depot"))
    terminal, forest = study.check()
    assert "Depot (1)" in terminal
    assert "Lost (2, 66 km)" in forest
