import numpy as np
import pandas as pd
import pytest
import shapely

import spatialforest as sf
from spatialforest.output import findings
from tests.models.industry.supply.plain import TRUCK, pulp_mills, spot, two_forests
from tests.studies import KM, boxes, lines, points, problems

EQUAL_AREA = "+proj=laea +lon_0=0 +lat_0=0 +datum=WGS84 +units=km"


@pytest.fixture(scope="module")
def study():
    return two_forests()


@pytest.fixture(scope="module")
def result(study):
    return study.supply(spot(0), volume=2500)


def test_a_site_between_two_forests(result):
    sources, site = result.sources.set_index("forest"), result.sites.iloc[0]
    figures = ["km", "hours", "available", "stumpage", "logging", "haul", "cost", "taken"]
    assert sources.loc["west", figures].tolist() == pytest.approx([20, 1, 1000, 10, 8, 16, 34, 1000])
    assert sources.loc["east", figures].tolist() == pytest.approx([40, 0.5, 3000, 20, 9, 12, 41, 1500])
    assert site[["marginal_cost", "mean_cost", "shortfall"]].tolist() == pytest.approx(
        [41, (34 * 1000 + 41 * 1500) / 2500, 0]
    )
    assert site[["mean_km", "longest_km", "longest_hours"]].tolist() == pytest.approx([32, 40, 1])
    assert result.warnings == []


def test_with_no_volume_the_whole_curve_is_given(study):
    whole = study.supply(spot(0))
    assert whole.curve[["volume", "marginal_cost", "mean_cost"]].to_numpy() == pytest.approx(
        np.array([[1000, 34, 34], [4000, 41, 39.25]])
    )
    assert whole.curve[["stumpage", "logging", "haul"]].iloc[1].tolist() == pytest.approx([17.5, 8.75, 13])
    assert whole.sources["taken"].isna().all()


def test_a_volume_that_cannot_be_had_has_a_shortfall(study):
    short = study.supply(spot(0), volume=5000)
    assert short.sites.iloc[0][["shortfall", "marginal_cost", "available"]].tolist() == pytest.approx([1000, 41, 4000])
    assert "can get only 4,000 m³ of the 5,000 m³" in findings(short._contents)[0]


def test_the_bands_follow_the_speed_of_the_roads(result):
    bands = result.bands.set_index("band")
    assert bands["available"][["15 to 30 min", "30 to 60 min"]].tolist() == [3000, 1000]
    assert bands["cumulative"].iloc[-1] == 4000
    # In half an hour a truck gets 10 km west, 40 km east, or 10 km off the road.
    within = bands[bands["hours"] <= 0.5].to_crs(EQUAL_AREA).union_all()
    assert within.bounds == pytest.approx((-10, -10, 40, 10), abs=0.6)
    assert within.area == pytest.approx(10 * 10 + 40 * 10, rel=0.03)
    assert bands.to_crs(EQUAL_AREA).area.sum() == pytest.approx(bands.to_crs(EQUAL_AREA).union_all().area, rel=1e-4)


def test_a_weak_bridge_and_a_one_way_road_cut_a_forest_off():
    heavy = {"truck": "log", "trucks": {"log": TRUCK["trucks"]["log"] | {"gross_weight": 40}}}
    roads = [(-30, 0), (0, 0)], [(0, 0), (100, 0)]
    weak = two_forests(network=lines(*roads, speed=50, max_weight=[30, None]), transport=heavy)
    assert weak.supply(spot(5)).sources["forest"].tolist() == ["east"]
    eastwards = two_forests(network=lines(*roads, speed=50, oneway="yes"))
    assert eastwards.supply(spot(5)).sources[["forest", "km"]].to_numpy().tolist() == [["west", pytest.approx(25)]]


@pytest.mark.parametrize(("format_", "cut"), [(1, False), (2, True)])
def test_on_an_even_forest_the_mean_haul_is_two_thirds_of_the_radius(format_, cut):
    side = np.arange(-30, 30)
    squares = [(-30, -30, 30, 30)] if cut else [(x, y, x + 1, y + 1) for x in side for y in side]
    forests = boxes(*squares, stock=150, allowable_cut=100 * 3600 / len(squares))  # 100 m³ a km²
    even = sf.Study(forests=forests, format=format_, wood={"cell_km": 1} if cut else None)
    result = even.supply(spot(0), volume=100 * np.pi * 24**2)
    site = result.sites.iloc[0]
    assert "The forests have no stumpage" in result.warnings[1]
    assert site[["mean_km", "longest_km"]].tolist() == pytest.approx([16, 24], rel=0.005)


def test_without_roads_a_truck_drives_straight_and_a_warning_says_so():
    straight = two_forests(network=None).supply(spot(0))
    # At the default 50 km/h.
    assert straight.sources["haul"].tolist() == pytest.approx([4 * (2 + 2 * 0.4), 4 * (2 + 2 * 0.8)])
    assert "straight line" in straight.warnings[0]
    assert straight.bands.to_crs(EQUAL_AREA).area.sum() == pytest.approx(np.pi * 50**2, rel=0.01)


def test_the_steps_of_one_unit_share_its_allowable_cut():
    timber = pd.DataFrame(
        {"forest": "west", "product": "pulpwood", "limit": 1000, "price": [10, 15], "harvest_cost": 8}
    )
    capped = two_forests(forests=boxes((-21, -1, -19, 1), id=["west"], allowable_cut=1500), timber=timber)
    curve = capped.supply(spot(0)).curve
    assert curve[["volume", "marginal_cost"]].to_numpy() == pytest.approx(np.array([[1000, 34], [1500, 39]]))


def test_on_a_supply_curve_a_lone_buyer_pays_less_than_the_usual_stumpage_and_is_warned():
    offer = {
        "forest": ["west"],
        "product": "pulpwood",
        "quantity": 1000,
        "price": 10,
        "elasticity": 0.5,
        "harvest_cost": 8,
    }
    elastic = two_forests(timber=pd.DataFrame(offer))
    half = elastic.supply(spot(0), volume=500)
    assert half.sites["marginal_cost"].iloc[0] == pytest.approx(10 * 0.5**2 + 8 + 16)
    assert "at a stumpage of 2.5, where the study's own is 10" in half.warnings[0]
    assert "must rise from 10 to 40" in elastic.supply(spot(0), volume=2000).warnings[0]


@pytest.fixture(scope="module")
def contested():
    """A mill in the east forest needs 3,500 m³. It pays 8 to haul from the east, and 20 from the west."""
    return two_forests(**pulp_mills(points((40, 0), id=["old"], capacity=3500)))


def test_against_a_mill_the_site_pays_what_that_mill_would(contested):
    """Alone, 1,000 m³ cost 34. Taking them leaves the mill short, and a m³ in the west is worth 100 − 20 to it."""
    result = contested.supply(spot(0), volume=1000)
    site, gains = result.sites.iloc[0], result.gains.set_index("id")["gain"]
    assert site[["marginal_cost", "competing_cost", "competing_km"]].tolist() == pytest.approx([34, 80 + 16, 20])
    # Before, wood at the mill's gate cost 10 + 8 + 20 = 38, and it made 62 on each of 3,500 t. Now it makes nothing.
    assert gains.to_dict() == pytest.approx({"old": -62 * 3500, "east": 62 * 3000, "west": 62 * 1000})
    assert site[["mills_gain", "owners_gain"]].tolist() == pytest.approx([-62 * 3500, 62 * 4000])
    assert result.curve.set_index("volume")["competing_cost"][1000] == pytest.approx(96)
    assert "forest owners gain 248,000 USD a year, and the other mills lose 217,000" in findings(result._contents)[-1]


def test_a_site_that_takes_only_spare_wood_costs_nobody_anything(contested):
    result = contested.supply(spot(0), volume=200)
    assert result.sites["competing_cost"].iloc[0] == pytest.approx(34)
    assert result.gains.empty
    assert contested.supply(spot(0), volume=1000, competitors=False).sites["competing_cost"].isna().all()


def test_a_mill_does_not_bid_against_itself(contested):
    site = contested.supply("old", volume=3500).sites.iloc[0]
    assert site[["site", "marginal_cost"]].tolist() == ["old", pytest.approx(38)]
    assert np.isnan(site["competing_cost"])
    # It still bids against another site that is asked about with it.
    assert contested.supply(["old", spot(0)], volume=1000).sites["competing_cost"].tolist() == pytest.approx([37, 96])


def test_where_a_full_link_keeps_wood_from_the_site_no_price_and_no_gains_are_made_up():
    roads = lines([(-30, 0), (0, 0)], [(0, 0), (5, 0)], [(5, 0), (100, 0)], speed=50, capacity=[None, 500, None])
    result = two_forests(network=roads, **pulp_mills(points((10, 0), capacity=1500))).supply(spot(0), volume=1600)
    site = result.sites.iloc[0]
    assert site[["shortfall", "competing_shortfall"]].tolist() == pytest.approx([0, 100])
    assert site[["competing_cost", "owners_gain"]].isna().all()
    assert result.gains.empty
    assert findings(result._contents) == [
        "In the whole market, only 1,500 m³ of pulpwood a year can reach Site 1, at any price."
    ]


def test_a_site_that_full_links_keep_short_is_not_ranked_among_those_that_get_the_volume():
    roads = lines([(-30, 0), (0, 0)], [(0, 0), (5, 0)], [(5, 0), (100, 0)], speed=50, capacity=[None, 500, None])
    study = two_forests(network=roads, **pulp_mills(points((10, 0), capacity=1000)))
    result = study.supply([spot(0), spot(20)], volume=1600)
    assert findings(result._contents)[0] == "Of 2 sites, only Site 2 can get the volume."


def test_what_a_supply_leaves_out_is_said():
    mills = pulp_mills(points((40, 0), id=["old"], capacity=100, fixed_cost=10))
    freight = pd.DataFrame({"forest": ["west"], "mill": "old", "cost": 1})
    study = two_forests(years=2, freight=freight, **mills).edit("timber", set={"limit": None}, where={"forest": "east"})
    said = " ".join(study.edit("timber", scale={"price": 2}, from_year=2).supply(["old", spot(0, 45)]).warnings)
    for words in (
        "the changes from year 2 on do not count",
        "across country to them: Site 2 (2, 45 km)",
        "its own rows of the table freight do not count: old",
        "have a fixed cost or are candidates: old",
        "a volume of a million is assumed",
    ):
        assert words in said


def test_in_format_1_a_market_for_roundwood_does_not_bid_and_a_huge_unit_is_hauled_as_it_is_costed():
    layers = {"forests": boxes((0, -9, 400, 9), allowable_cut=1e5, stock=200), "network": lines([(0, 0), (400, 0)])}
    markets = points((0, 0), (9, 0), product=["lumber", "roundwood"], demand=1e6, price=500)
    study = sf.Study(mills=points((10, 0), id=["m"], capacity=1000), markets=markets, **layers)
    site, flow = study.supply(spot(10), volume=2000).sites.iloc[0], study.run().wood_flows.dropna(subset="mill").iloc[0]
    assert site[["competing_cost", "mean_km"]].tolist() == pytest.approx(flow[["cost", "haul_km"]].tolist())


def test_sites_stand_side_by_side_and_the_summary_is_the_cheapest(study, tmp_path):
    points((0, 0), (40, 0), name=["Middle", "East"]).to_file(tmp_path / "sites.gpkg")
    result = study.supply(tmp_path / "sites.gpkg", volume=3000)
    assert result.sites["mean_cost"].tolist() == pytest.approx([(34 + 2 * 41) / 3, 37])
    assert result.summary["name"].tolist() == ["East"]
    assert result.curve["site"].nunique() == result.bands["site"].nunique() == 2
    assert findings(result._contents)[0].startswith("Of 2 sites, wood is cheapest at East: 37 USD/m³")


def test_each_cell_of_a_grid_is_costed_as_a_site_in_its_middle(contested):
    grid = contested.supply(grid_km=2, volume=1000)
    cells = grid.cells.assign(x=shapely.get_x(shapely.centroid(grid.cells.geometry.array)) / KM[0])
    assert cells["x"].tolist() == pytest.approx([-20, 40])
    assert cells["marginal_cost"].tolist() == pytest.approx([10 + 8 + 8, 20 + 9 + 8])
    # In the base run, the east's wood sells for 38 − 8 at the roadside.
    assert cells["competing_cost"].tolist() == pytest.approx([26, 38])
    assert "at the prices of the base run" in grid.warnings[1]


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({"at": spot(0, 80)}, "is off the network, 80 km from its nearest line"),
        ({"at": spot(900, 0)}, "is outside the data. The nearest forest unit is 860 km away"),
        ({"at": (10, 120)}, "They are swapped, so give the longitude first: 120,10"),
        ({"at": (500_000, 6_000_000)}, "Give them in degrees"),
        ({"at": "m9"}, 'There is no mill with the id "m9"'),
        ({"at": "sites.gpkg"}, "sites.gpkg: no such file"),
        ({"at": shapely.Point()}, "A site cannot be given as this Point"),
        ({"at": spot(0), "product": ["pulpwood"]}, "Give the id of one kind of wood"),
        ({"at": []}, "No site is given"),
        ({}, "either at one or more sites, or on a grid"),
        ({"at": spot(0), "volume": -5}, "The volume is -5. Give a number above 0"),
        ({"at": spot(0), "volume": float("nan")}, "Give a number above 0"),
        ({"at": spot(0), "product": "pulpwod"}, "Did you mean pulpwood?"),
        ({"grid_km": 1e-4}, "over 20,000 sites"),
    ],
)
def test_a_faulty_question_is_told_what_to_mend(study, asked, said):
    assert said in problems(lambda: study.supply(**asked))


def test_a_swapped_site_and_a_missing_product_are_named():
    georgia = sf.example("georgia")
    swapped = problems(lambda: georgia.supply((31.58, -84.16), "pine_pulpwood"))
    assert "swapped. Give the longitude first: -84.16,31.58." in swapped
    assert "Name one as the product: pine_sawlogs, pine_pulpwood" in problems(lambda: georgia.supply((-84.16, 31.58)))
    assert "Only mills make it" in problems(lambda: georgia.supply((-84.16, 31.58), "chips"))


def test_a_study_of_forests_alone_can_be_checked_saved_and_added_to_but_not_run(study, command, tmp_path):
    assert "it can tell the wood supply of a site" in problems(study.run)
    study.save(tmp_path)
    assert "No problems, and 0 warnings." in command("check", tmp_path).stdout
    assert sf.load(tmp_path).supply(spot(0)).sites["marginal_cost"].tolist() == pytest.approx([41])
    added = study.edit("mills", add={"id": "new", "lon": 0, "lat": 0, "capacity": 5})
    assert added.supply("new").sites["marginal_cost"].tolist() == pytest.approx([41])


def test_the_command_writes_a_result_that_opens_again(study, command, tmp_path):
    study.save(tmp_path / "study")
    ran = command("supply", tmp_path / "study", "--at", "-0.0,0", "--volume", 2500, "--out", tmp_path / "out")
    assert "38.2 USD/m³" in ran.stdout
    again = sf.read_result(tmp_path / "out")
    assert again.sources["taken"].tolist() == pytest.approx([1000, 1500])
    assert "The supply curve" in (tmp_path / "out" / "map.html").read_text("utf-8")
    assert "cannot be compared" in problems(lambda: sf.compare(again, again))
    faulty = command("supply", tmp_path / "study", "--at", "0,5;1,5", "--out", tmp_path / "out")
    assert (faulty.exit_code, "with points, as in --at -84.16,31.58" in faulty.stderr) == (2, True)
