"""Closed forms. With elasticities of −1 and 1, demand is a / p and supply is b p."""

from math import sqrt

import pandas as pd
import pytest

import spatialforest as sf
from tests.models.equilibrium.worlds import balance, world
from tests.studies import lines, points, problems


def near(expected):
    return pytest.approx(expected, rel=2e-5, abs=1e-6)


def two(*trade, **more):
    """In a, demand is 1,000 / p and supply 40 p. In b, they are 9,000 / p and 10 p."""
    demand = [("a", "logs", 100, 10, -1), ("b", "logs", 900, 10, -1)]
    supply = [("a", "logs", 400, 10, 1), ("b", "logs", 100, 10, 1)]
    return world(demand=demand, supply=supply, trade=trade and list(trade), **more)


def prices(result):
    return list(balance(result, "price").values())


def test_no_trade():
    assert prices(two().run()) == near([5, 30])


def test_curves_far_from_their_anchors_are_met_and_not_their_tangents():
    result = world(demand=[("a", "logs", 1e6, 50, -0.3)], supply=[("a", "logs", 1e3, 50, 0.7)]).run()
    assert prices(result) == near([50 * 1000 ** (1 / (0.3 + 0.7))])


def test_free_trade():
    result = two(("a", "b", "logs", 0)).run()
    price = sqrt(10_000 / 50)
    assert prices(result) == near([price, price])
    assert result.trade["volume"].tolist() == near([40 * price - 1000 / price])


def test_a_tariff_is_a_share_of_the_origins_price():
    result = two(("a", "b", "logs", 0, {"tariff": 0.5})).run()
    price = sqrt((1000 + 9000 / 1.5) / (40 + 15))
    assert prices(result) == near([price, 1.5 * price])
    assert result.summary["tariff_revenue"][0] == near(0.5 * price * (40 * price - 1000 / price))


def test_freight_and_duty_part_the_prices():
    home, abroad = prices(two(("a", "b", "logs", 3, {"duty": 2})).run())
    assert (abroad - home, 1000 / home + 9000 / abroad) == near((5, 40 * home + 10 * abroad))


def test_a_binding_quota_earns_a_rent():
    result = two(("a", "b", "logs", 1, {"maximum": 250})).run()
    home, abroad = (250 + sqrt(250**2 + 4 * 40 * 1000)) / 80, (-250 + sqrt(250**2 + 4 * 10 * 9000)) / 20
    assert prices(result) == near([home, abroad])
    assert result.trade[["volume", "rent"]].iloc[0].tolist() == near([250, abroad - home - 1])


def test_inertia_holds_a_flow_to_a_band_about_last_years():
    result = two(("a", "b", "logs", 0, {"quantity": 100, "inertia": 0.5})).run(years=4)
    assert result.trade["volume"].tolist() == near([150, 225, 337.5, 40 * sqrt(200) - 1000 / sqrt(200)])


def test_a_flow_leaves_its_band_at_a_cost():
    home, abroad = prices(two(("a", "b", "logs", 1, {"quantity": 10, "inertia": 0.1, "inertia_cost": 4})).run())
    assert abroad - home == near(5)


def test_a_pool_passes_goods_on_and_they_are_counted_once():
    result = two(("a", "pool", "logs", 0), ("pool", "b", "logs", 0)).run()
    assert prices(result) == near([sqrt(200)] * 3)
    assert result.summary["trade_value"][0] == near(40 * 200 - 1000)


SAW = [("saw", "logs", -2), ("saw", "boards", 1)]


def test_a_two_stage_chain():
    """Boards cost 2 p + 30, and 2 × 5,000 / (2 p + 30) = 5 p gives p = 25."""
    study = world(
        demand=[("a", "boards", 50, 100, -1)],
        supply=[("a", "logs", 5, 1, 1)],
        processes=[("a", "saw", 30)],
        recipes=SAW,
    )
    result = study.run()
    assert balance(result, "price") == near({("a", "boards"): 80, ("a", "logs"): 25})
    assert result.summary[["harvest", "value_added"]].iloc[0].tolist() == near([125, 30 * 62.5])


def test_the_cheaper_technology_runs_to_its_capacity_which_grows():
    processes = [("a", "saw", 30), ("a", "new", 35, {"capacity": 40, "capacity_growth": 0.5})]
    recipes = [*SAW, ("new", "logs", -1.5), ("new", "boards", 1)]
    demand, supply = [("a", "boards", 100, 0, 0)], [("a", "logs", None, 20)]
    result = world(demand=demand, supply=supply, processes=processes, recipes=recipes).run(years=2)
    assert result.processes["level"].tolist() == near([60, 40, 40, 60])
    assert result.processes["rent"].tolist() == near([0, 5, 0, 5])


def test_a_glut_of_a_by_product_is_free_and_no_free_good_is_made_in_vain():
    demand, supply = [("a", "boards", 100, 0, 0), ("a", "chips", 20, 0, 0)], [("a", "trees", None, 0)]
    recipes = [*SAW, ("saw", "chips", 0.5), ("fell", "trees", -1), ("fell", "logs", 1)]
    result = world(demand=demand, supply=supply, processes=[("a", "saw", 30), ("a", "fell", 0)], recipes=recipes).run()
    assert (balance(result, "disposal")["a", "chips"], balance(result, "price")["a", "chips"]) == near((30, 0))
    assert result.summary["harvest"][0] == near(200)


def test_waste_paper_is_capped_by_what_can_be_recovered():
    recipes = [("recycle", "waste paper", -1), ("recycle", "paper", 1), ("pulp", "logs", -4), ("pulp", "paper", 1)]
    study = world(
        demand=[("a", "paper", 100, 0, 0, {"recovery": 0.3})],
        supply=[("a", "logs", None, 50), ("a", "waste paper", None, 10)],
        processes=[("a", "recycle", 100), ("a", "pulp", 100)],
        recipes=recipes,
    )
    result = study.run()
    assert (result.summary["waste_paper"][0], balance(result, "price")["a", "waste paper"]) == near((30, 200))


def test_freight_comes_from_the_network_and_rises_when_a_link_closes():
    regions = points((0, 0), (100, 0), id=["a", "b"])
    network = lines([(0, 0), (100, 0)], [(0, 0), (0, 25), (100, 25), (100, 0)], id=["short", "long"])
    study = two(("a", "b", "logs", None), regions=regions, network=network).set(
        {"transport.modes.road.cost_per_km": 0.05}
    )
    for case, km in ((study, 100), (study.edit("network", ids=["short"], remove=True), 150)):
        result = case.run()
        home, abroad = prices(result)
        assert (abroad - home, result.routes["km"][0]) == pytest.approx((0.05 * km, km), rel=1e-3)
    assert study.routes()["cost"].tolist() == pytest.approx([5, 5], rel=1e-3)
    assert ("origin", "a") in study.graph()


def test_an_impossible_study_has_status_3_and_names_what_clashes(tmp_path, command):
    regions = pd.DataFrame({"id": ["a", "b"], "name": ["Alba", "Borea"]})
    demand, supply = [("b", "logs", 900, 0, 0)], [("a", "logs", 400, 10, 1), ("b", "logs", 100, 10, 0)]
    world(regions=regions, demand=demand, supply=supply, trade=[("a", "b", "logs", 1, {"maximum": 250})]).save(tmp_path)
    ran = command("run", tmp_path)
    assert ran.exit_code == 3
    for words in (
        "logs in Borea falls short by 550",
        "demand for logs in Borea is fixed at 900",
        "the supply of logs in Borea is fixed at 100",
        "trade in logs from Alba to Borea is at most 250",
    ):
        assert words in ran.stderr


def test_a_minimum_above_the_maximum_is_impossible():
    with pytest.raises(sf.InfeasibleError, match="logs from a to b has the minimum 9, and the maximum 5"):
        two(("a", "b", "logs", 1, {"minimum": 9, "maximum": 5})).run()


def test_a_demand_that_nothing_reaches_is_0_and_is_named():
    result = world(demand=[("a", "logs", 1, 1, -1), ("b", "logs", 1, 1, -1)], supply=[("a", "logs", 1, 1, 1)]).run()
    assert balance(result, "demand") == near({("a", "logs"): 1, ("b", "logs"): 0})
    assert "brings logs in b" in result.warnings[0]


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ({"trade": [("a", "a", "logs", 1)]}, "it ends where it starts"),
        ({"trade": [("a", "b", "logs", None)]}, "it has no cost"),
        ({"trade": [("a", "b", "log", 1)]}, 'nothing supplies or makes "log". Did you mean logs?'),
        ({"trade": [("a", "b", "logs", 1, {"inertia": 0.1})]}, "inertia needs last year's quantity"),
        ({"demand": [("a", "logs", 1, 1, 0.5)]}, "elasticity is 0.5"),
        ({"demand": [("a", "logs", 1, 0, -0.5)]}, "passes through a price of 0"),
        ({"processes": [("a", "saw", 1)]}, "a / saw: it has no recipe with an output"),
        ({"outlook": [(2, "demand", "quantiti", 1)]}, "Did you mean quantity?"),
        ({"outlook": [(2, "demand", "elasticity", 1)]}, "demand.elasticity must be at least -100 and at most 0"),
    ],
)
def test_faulty_tables(more, said):
    given = {"demand": [("a", "logs", 1, 1, -1)], "supply": [("a", "logs", 1, 1, 1)]}
    assert said in problems(lambda: world(**given | more).run())
