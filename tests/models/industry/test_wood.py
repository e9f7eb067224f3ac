import geopandas as gpd
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.studies import boxes, lines, points, problems

ROAD = lines([(-500, 0), (500, 0)])
HOME, AWAY = (-10, -10, 10, 10), (110, -10, 130, 30)  # the road inside AWAY is nearest its centre 120 km out
MARKUP = 1.076 * 1.2


def study(forests, mill=(0, 0), **columns):
    mills = points(mill, capacity=100_000, **columns)
    return sf.Study(mills=mills, markets=points((0, 0), demand=1e6, price=100), forests=forests, network=ROAD)


def printed(value):
    return pytest.approx(value, abs=1e-3)


def test_a_mill_cuts_at_home_first_and_then_along_the_road():
    result = study(boxes(HOME, AWAY, stock=150, allowable_cut=[50_000, 1e6])).run()
    assert result.wood_flows[["volume", "haul_km", "cost"]].to_numpy().ravel() == printed(
        [50_000, 25.8544, 14.1584, 150_000, 120, 21.9978]
    )
    assert result.mills["cost"][0] == printed(0.25 * 58.1135 + 0.75 * 78.3580)
    assert result.forests["rent"].tolist() == printed([21.9978 - 14.1584, 0])
    assert result.routes.query("product == 'logs'")["km"].tolist() == printed([120])


@pytest.mark.parametrize("changes", [{"wood.supply": "catchment"}, {"wood.max_haul_km": 119}])
def test_a_mill_held_to_its_own_unit_passes_its_margin_to_the_wood(changes):
    result = study(boxes(HOME, AWAY, stock=150, allowable_cut=[50_000, 1e6])).set(changes).run()
    assert result.mills["output"].tolist() == [25_000]
    assert result.forests["rent"][0] == printed((100 - 58.1135) / 2 / MARKUP)


def test_a_unit_with_no_cut_has_the_rent_that_its_first_log_would_earn():
    result = study(boxes(HOME, AWAY, stock=150, allowable_cut=[0, 1e6])).run()
    assert result.forests["rent"].tolist() == printed([21.9978 - 14.1584, 0])


def test_a_haul_is_never_shorter_than_the_catchment():
    result = study(boxes(HOME, (12, -5, 20, 5), stock=150, allowable_cut=[0, 1e6])).run()
    assert result.wood_flows["haul_km"].tolist() == printed([25.8544])


def test_a_unit_with_no_road_is_routed_from_its_centre():
    result = study(boxes(HOME, (90, 10, 110, 30), stock=150, allowable_cut=[0, 1e6])).run()
    assert result.wood_flows["haul_km"].tolist() == printed([120])


@pytest.mark.parametrize("forests", [boxes((120, -9, 150, 9)), points((120, 0))])
def test_a_mill_in_no_unit_takes_the_nearest_at_the_straight_distance(forests):
    far = study(forests.assign(stock=150, allowable_cut=1e6)).set({"wood.supply": "catchment"})
    assert far.run().mills["cost"].tolist() == printed([78.3580])
    result = far.set({"wood.max_haul_km": 100}).run()
    assert "in a unit of its own within wood.max_haul_km (100 km), and so no wood: 1" in result.warnings[0]
    assert result.mills["why_idle"].tolist() == ["no wood in reach"]


def test_a_mill_with_its_own_cost_takes_the_nearest_wood_first():
    forests = boxes(
        (200, -9, 220, 9), AWAY, HOME, stock=[400, 150, 80], allowable_cut=[1e6, 1e6, 50_000], stumpage=[0, 5, 9]
    )
    result = study(forests, cost=33).run()
    assert result.forests["harvest"].tolist() == [0, 150_000, 50_000]
    assert result.mills["cost"].tolist() == [33]


def test_with_no_forests_wood_is_unlimited():
    assert study(None).run().mills["cost"].tolist() == printed([58.1135])
    assert study(None, stock=150).set({"wood.stock": 90}).run().mills["cost"].tolist() == printed([58.1135])
    assert study(None).run().forests.empty


def test_an_integrated_mill_takes_half_the_logs_unless_it_says_otherwise():
    assert study(None, integrated="yes").run().summary["harvest"].tolist() == [100_000]
    assert study(None, integrated="yes", logs_per_m3=1.5).run().summary["harvest"].tolist() == [150_000]


def test_a_row_overrides_a_setting_and_the_forests_value_wins():
    forests = boxes(HOME, stock=150, allowable_cut=1e6)
    quadrupled = study(forests, logging_years=280).run()
    assert quadrupled.wood_flows["haul_km"].tolist() == printed([2 * 25.8544])
    assert "overrides the setting harvesting.logging_years" in quadrupled.warnings[0]
    assert study(forests.assign(logging_years=70), logging_years=280).run().mills["cost"].tolist() == printed([58.1135])
    assert "downtime is 25, but it must be at least 0 and below 1" in problems(lambda: study(forests, downtime=25))


def test_a_forest_across_the_180th_meridian_stays_there():
    def at(shape, **columns):
        return gpd.GeoDataFrame(geometry=[shape], crs=4326).assign(**columns)

    forest = at(shapely.Polygon([(179, 0), (-179.5, 0), (-179.5, 1), (179, 1)]), stock=150, allowable_cut=9)
    site, freight = shapely.Point(179.9, 0.5), pd.DataFrame({"mill": [1], "market": 1, "cost": 0})
    result = sf.Study(
        mills=at(site, capacity=1), markets=at(site, demand=1, price=999), forests=forest, freight=freight
    ).run()
    assert result.wood_flows.geometry[0].length == pytest.approx(0.15)


def test_jobs_and_fuel_follow_output():
    half = study(boxes(HOME, stock=150, allowable_cut=100_000)).run().summary.iloc[0]
    assert half["jobs"] == printed((41.9575 + 1.5 * (3.1521 + 4.7281 + 46.9791)) / 2)
    litres = 2160 * (3.1521 * 15 + 4.7281 * 11 + 46.9791 * 8) / 2
    assert (half["fuel"], half["co2"]) == pytest.approx((litres, litres * 2.68e-3), rel=1e-5)
