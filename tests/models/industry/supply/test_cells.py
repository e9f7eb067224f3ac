"""`wood.cell_km`."""

import pandas as pd
import pytest
import shapely

import spatialforest as sf
from tests.models.industry.supply.plain import pulp_mills, spot
from tests.studies import KM, boxes, layer, lines, points, problems


def strip(timber=None, **more):
    """A unit 100 km long, with a mill at its west end. A haul costs 0.1 a km, and the wood 10 at the roadside."""
    offer = {"forest": ["long"], "product": "pulpwood", "price": 4, "harvest_cost": 6}
    layers = {
        "forests": boxes((0, -5, 100, 5), id=["long"], name="The long wood"),
        "network": lines([(0, 0), (100, 0)]),
        "timber": pd.DataFrame(offer | (timber or {"limit": 1000})),
        "transport": {"modes": {"road": {"cost_per_km": 0.1}}},
        "wood": {"cell_km": 25},
    }
    return sf.Study(format=2, **layers | pulp_mills(points((0, 0), id=["m"], capacity=400)) | more)


def test_a_mill_cuts_the_near_cells_first_and_the_result_is_the_units():
    result = strip().run()
    # Four cells of 250 m³, at 12.5, 37.5, 62.5 and 87.5 km. The mill takes the first, and 150 m³ of the second.
    assert result.wood_flows[["forest", "volume", "haul_km"]].to_numpy().tolist() == [
        ["long", 400, pytest.approx(21.875)]
    ]
    assert result.purchases["price"].tolist() == pytest.approx([13.75])
    unit = result.forests.iloc[0]
    assert (len(result.forests), unit["id"], unit["name"], unit["harvest"]) == (1, "long", "The long wood", 400)
    assert unit["owner_surplus"] == pytest.approx(250 * 2.5)
    assert unit.geometry.equals(boxes((0, -5, 100, 5)).geometry[0])
    assert result.timber["price"].tolist() == pytest.approx([4 + 250 * 2.5 / 400])
    assert result.woodsheds["forest_units"].tolist() == [1]
    assert strip(wood={}).run().wood_flows["haul_km"].tolist() == pytest.approx([50])


def test_cells_share_the_wood_by_area_or_by_a_wood_map():
    wedge = layer([shapely.Polygon([(0, 0), (100, -5), (100, 5)])], id=["long"])
    by_area = strip(forests=wedge, wood={"cell_km": 50}).supply(spot(0), competitors=False)
    assert by_area.curve["volume"].tolist() == pytest.approx([250, 1000], rel=1e-4)
    assert by_area.sources[["forest", "available"]].to_numpy().tolist() == [["long", pytest.approx(1000)]]
    # The second area of the map lies half in the third cell, and half in the fourth.
    wood_map = boxes((0, -5, 10, 5), (70, -5, 80, 5), inventory=[1, 4])
    mapped = strip(wood_map=wood_map).supply(spot(0), competitors=False).curve
    assert mapped["volume"].tolist() == pytest.approx([200, 600, 1000])
    assert mapped["marginal_cost"].tolist() == pytest.approx([11.25, 16.25, 18.75])
    assert "shows no wood in 1 forest unit" in strip(wood_map=boxes((200, 0, 210, 5), inventory=1)).check()[0]
    assert "wood_map does nothing" in strip(wood_map=wood_map, wood={}).check()[0]


def test_the_cost_engine_logs_a_cell_at_the_cost_of_its_whole_unit():
    whole, cut = (strip({"limit": 1000, "harvest_cost": None}, wood={"cell_km": km}) for km in (None, 25))
    assert cut.supply(spot(0), competitors=False).sites["logging"][0] == pytest.approx(
        whole.supply(spot(0), competitors=False).sites["logging"][0], rel=1e-9
    )


def test_the_near_cells_run_out_first_and_the_inventory_adds_up():
    fixed = {"max_growth": 1, "idle_survival": 1}
    result = strip({"inventory": 1600, "growth": 0}, years=3, investment=fixed).run()
    assert result.wood_flows["haul_km"].tolist() == pytest.approx([12.5, 37.5, 62.5])
    assert result.timber["inventory"].tolist() == pytest.approx([1600, 1200, 800])


@pytest.mark.parametrize(
    ("change", "left"),
    [
        (lambda study: study.edit("timber", set={"limit": 200}, from_year=2), 200),
        (lambda study: study.edit("timber", scale={"limit": 0.3}, from_year=2), 300),
        (lambda study: study.protect(tuple(KM[[0, 1, 0, 1]] * (0, -5, 90, 5)), from_year=2), 100),
    ],
)
def test_a_later_edit_of_a_unit_reaches_all_its_cells(change, left):
    result = change(strip(years=2, investment={"max_growth": 1})).run()
    assert result.forests["harvest"].tolist() == pytest.approx([400, left], rel=1e-4)


def test_what_was_observed_is_held_against_the_whole_unit():
    result = strip({"limit": 1000, "observed": 500}).run()
    assert result.observations[["id", "observed", "model"]].to_numpy().tolist() == [
        ["long", pytest.approx(500), pytest.approx(400)]
    ]
    assert result.timber["miss"].tolist() == pytest.approx([-100])


def test_a_unit_that_is_no_bigger_than_a_cell_changes_nothing():
    study = sf.example("pulp-valley")
    cut, whole = study.set({"wood.cell_km": 500}).run(), study.run()
    for name in ("forests", "timber", "summary"):
        a, b = (pd.DataFrame(getattr(each, name)).select_dtypes("number") for each in (cut, whole))
        assert a.sum().to_numpy() == pytest.approx(b.sum().to_numpy(), rel=1e-6, abs=1e-6), name


def test_what_cells_cannot_do_is_refused():
    assert "over 100,000 cells" in problems(strip(wood={"cell_km": 0.01}).run)
    assert "cannot be matched while wood.cell_km" in problems(strip({"limit": 1000, "observed": 500}).matched)
    assert "Only a study of format 2" in problems(sf.example("valley").set({"wood.cell_km": 10}).run)


def test_the_cells_of_a_unit_keep_to_its_freight_limit_together():
    loose, tight = (
        strip(freight=pd.DataFrame({"forest": ["long"], "mill": "m", "limit": most})).run() for most in (600, 300)
    )
    assert loose.purchases["price"].tolist() == pytest.approx([13.75])
    assert loose.bottlenecks.empty
    assert tight.wood_flows["haul_km"].tolist() == pytest.approx([(250 * 12.5 + 50 * 37.5) / 300])
    assert tight.bottlenecks[["id", "capacity"]].to_numpy().tolist() == [["long → m", 300]]
