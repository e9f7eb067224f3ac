import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

import spatialforest as sf
from tests.studies import KM, boxes, lines, points, problems

ROAD = lines([(0, 0), (400, 0)])


@pytest.fixture
def study():
    """A dear mill serves two towns, 100 and 300 km away."""
    markets = points((100, 0), (300, 0), demand=[10, 20], price=200)
    return sf.Study(mills=points((0, 0), capacity=99, cost=60), markets=markets, network=ROAD)


def built(study):
    mills = study.run().mills.query("new_site == 1")
    return (mills.geometry.x / KM[0]).round().tolist()


def test_the_best_few_or_all_that_pay(study):
    """At a town, a mill saves 10 × 18 = 180 or 20 × 34 = 680."""
    sites = points((100, 0), (200, 0), (300, 0), cost=50)
    assert built(study.site(sites, capacity=20, fixed_cost=100)) == [100, 300]
    assert built(study.site(sites, capacity=20, fixed_cost=200)) == [300]
    assert built(study.site(sites, capacity=20, best=1)) == [300]
    assert built(study.site(sites, capacity=20, best=0)) == []
    assert study.site(sites, capacity=20, best=1).run(years=3).mills.groupby("year")["new_site"].sum().tolist() == [
        1,
        1,
        1,
    ]


def test_a_grid_over_an_area(study):
    sites = study.site(boxes((45, -30, 355, 30)), grid_km=25, capacity=20).run().mills[1:]
    assert len(sites) == 13 * 3
    assert Geod(ellps="WGS84").geometry_length(shapely.LineString(sites.geometry[:2])) == pytest.approx(
        25_000, rel=1e-3
    )
    assert "Raise grid_km" in problems(lambda: study.site([0, 0, 9, 9], grid_km=0.1, capacity=1))
    assert "needs polygons" in problems(lambda: study.site(points((0, 0)), grid_km=1, capacity=1))
    assert "no field for capacity" in problems(lambda: study.site(points((0, 0))))


def test_netback_and_woodshed_of_the_worked_example():
    """Lumber fetches 100 and costs 58.1135, so its two m³ of logs could cost so much more, before tax and overhead."""
    forests = boxes((-10, -10, 10, 10), (110, -10, 130, 10), stock=150, allowable_cut=[1e6, 1e6])
    study = sf.Study(
        mills=points((0, 0), capacity=1e5), markets=points((0, 0), price=100), forests=forests, network=ROAD
    )
    result = study.run()
    felling = result.mills["logging_cost"][0] / 2
    at_home = felling + (100 - 58.1135) / 2 / (1.076 * 1.2)
    assert result.forests["netback"].tolist() == pytest.approx([at_home, at_home - (21.9978 - 14.1584)], abs=1e-3)
    assert result.woodsheds.to_crs(6933).area[0] / 1e6 == pytest.approx(np.pi * 25.8544**2, rel=0.04)

    shed = study.edit("forests", ids=[1], set={"allowable_cut": 1e5}).run().woodsheds.iloc[0]
    assert pd.Series(shed)[["volume", "forest_units", "haul_km"]].tolist() == pytest.approx(
        [2e5, 2, (25.8544 + 120) / 2], abs=1e-3
    )
    assert shed.geometry.contains(shapely.Point(120 * KM[0], 0))
