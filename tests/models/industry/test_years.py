import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spatialforest as sf
from spatialforest.models.industry.prices import price_filter
from tests.studies import boxes, lines, points, problems, random_layers, random_network, seeds, study_seeds, tabled

FLAT_PRICE = {"plant_price": 100, "plant_power": 0}  # a m³ of capacity costs 100 at any size


def course(result, field, layer="mills"):
    return getattr(result, layer).pivot(index="id", columns="year", values=field).to_numpy()


def one_market(capacity, demand, years=2, *, cost=50, growth=0, mills=None, **investment):
    freight = np.zeros((len(capacity), 1))
    markets = {"demand": [demand], "price": 100, "growth": growth}
    rows = {"capacity": capacity, "cost": cost} | (mills or {})
    return tabled(rows, markets, freight, sawmilling=FLAT_PRICE, investment={"reserve": 0} | investment).run(
        years=years
    )


def test_a_mill_that_does_not_build_loses_idle_and_then_inherited_capacity():
    result = one_market([1000], 400, idle_survival=0.7, old_survival=0.9)
    assert course(result, "capacity")[0] == pytest.approx([1000, (400 + 0.7 * 600) * 0.9])


def test_a_mill_below_the_least_size_closes():
    result = one_market([100, 1000], 50, 3, cost=[40, 50], idle_survival=0.3)
    assert course(result, "capacity")[1] == pytest.approx([1000, 300, 0])
    assert course(result, "status")[1].tolist() == ["open", "open", "closed"]
    assert result.summary["open_mills"].tolist() == [2, 2, 1]


def test_own_funds_build_as_far_as_they_and_the_target_go():
    """A short market pays 100, so 1,000 m³ earn 50,000. Seven tenths of that would buy 350, but the gap is 250."""
    assert course(one_market([1000], 5000, outside=0), "investment")[0] == pytest.approx([250, 312.5])
    assert course(one_market([1000], 5000, outside=0, overshoot=30), "investment")[0, 0] == pytest.approx(280)
    assert course(one_market([1000], 5000, outside=0, reinvest=0.1), "investment")[0, 0] == pytest.approx(50)


def test_funds_wait_and_earn_interest_until_they_pay_for_the_least_project():
    result = one_market([1000], 5000, 3, outside=0, reinvest=0.1, interest=0.2, min_project=100)
    assert course(result, "investment")[0] == pytest.approx([0, 50 * 1.2 + 50, 0])


def test_new_capacity_does_not_wear_out_as_inherited_capacity_does():
    result = one_market([1000], 1200, 3, outside=0, old_survival=0.5)
    assert course(result, "capacity")[0] == pytest.approx([1000, 1200, 500 + 200])


@pytest.mark.parametrize(("outside", "built"), [("shortfall", 100), ("foresight", 210), (40, 40), ({1: 7, 3: 9}, 7)])
def test_outside_capital_is_shared_by_the_mills_gaps(outside, built):
    result = one_market([200, 800], 1100, growth=0.1, reinvest=0, outside=outside)
    assert course(result, "outside_investment")[:, 0] == pytest.approx([0.2 * built, 0.8 * built])


def test_where_shares_are_too_small_to_build_the_largest_claims_go_first():
    result = one_market([400, 600, 1000], 9999, reinvest=0, outside=200, min_project=70)
    assert course(result, "investment")[:, 0] == pytest.approx([0, 75, 125])


def test_a_market_with_no_demand_draws_no_outside_capital():
    assert one_market([1000], None, reinvest=0).summary["investment"].tolist() == [0, 0]


def test_under_the_auction_a_candidate_opens_once_it_is_built():
    mills = {"capacity": [100, 1000], "cost": 50, "status": ["open", "candidate"]}
    result = tabled(mills, {"demand": [900], "price": 100}, [[0], [0]]).run(solver="auction", years=2)
    assert course(result, "status")[1].tolist() == ["candidate", "open"]
    assert course(result, "capacity")[1, 0] == 0
    assert result.summary["slack"].tolist() == pytest.approx([800, 0])


def test_costs_follow_capacity():
    study = tabled(
        {"capacity": [1e6]}, {"demand": [1e5], "price": 100}, [[0]], investment={"idle_survival": 0, "min_size": 0}
    )
    assert course(study.run(years=2), "cost")[0] == pytest.approx([64.090, 58.1135], abs=1e-3)


def test_demand_by_growth_and_by_path():
    markets = {"demand": 100, "price": 90, "growth": [0.1, 0.1]}
    path = pd.DataFrame({"market": 2, "year": [2027, 2028], "demand": [200, 50], "price": [None, 120]})
    result = tabled({"capacity": [1], "cost": 1}, markets, [[0, 0]], demand=path, start_year=2025).run(years=5)
    assert course(result, "demand", "markets") == pytest.approx(
        np.array([100 * 1.1 ** np.arange(5), [100, 150, 200, 50, 50]])
    )
    assert course(result, "price", "markets")[1] == pytest.approx([90, 100, 110, 120, 120])
    assert "Set start_year" in problems(tabled({"capacity": [1]}, markets, [[0, 0]], demand=path).run)


def test_any_number_may_be_a_path(tmp_path):
    paths = {
        "transport.modes.rail.cost_per_km": {2: 0.02, 4: 0.04},
        "auction.rounds": {1: 10, 4: 11},
        "allocation.max_new": {1: 1, 4: 2},
    }
    result = sf.example("valley").set(paths).run(years=5)
    assert result.flows.query("mill == 'm1' and market == 'port'")["freight"].tolist() == pytest.approx(
        [7, 7, 9, 11, 11]
    )
    assert len(result.routes.query("origin == 'm1' and destination == 'port'")) == 1
    result.save(tmp_path)
    assert sf.read_result(tmp_path).settings["auction"]["rounds"] == {"1": 10, "4": 11}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs.wage": {1: 700, 9: -1}}, "costs.wage is -1"),
        ({"wood.supply": {1: "routed"}}, "only a number"),
        ({"years": {1: 2}}, "only a number"),
        ({"costs.wage": {2025: 700}}, "Set start_year"),
        ({"investment.outside": "plenty"}, '"foresight", "shortfall" or a volume'),
        ({"prices.step_c1": 0.5}, "give all of step_c1 to step_c4"),
        ({"prices.c3": -9}, "must be above 1"),
    ],
)
def test_bad_settings(changes, message):
    assert message in problems(lambda: sf.example("valley").set(changes))


def test_the_price_filter():
    assert price_filter(np.array([-1e9, 1, 2, 1e9]), 0.75, 0.5, -0.5, 1) == pytest.approx(
        [0.75, 1, 0.75 + 0.5 / (0.5 + 1.5 / np.e), 1.75]
    )


def opening(cost=50, **changes):
    """Two years of one round each, for a mill of 1,000 m³ and a demand of 1,500 that opens at 60."""
    markets = {"demand": [1500], "price": 500, "open_price": 60}
    rules = {"auction": {"rounds": 1, "share": 1, "uncertainty": False}, "sawmilling": FLAT_PRICE}
    return (
        tabled({"capacity": [1000], "cost": cost}, markets, [[0]], **rules).set(changes).run(solver="auction", years=2)
    )


@pytest.mark.parametrize(("count_losses", "lacking"), [(True, 1000), (False, 500)])
def test_the_opening_price_follows_the_need_for_capacity(count_losses, lacking):
    need = lacking * 100 - 2 * 0.7 * 10_000
    pressure = (need / 2 + 50_000) / 60_000
    prices = opening(**{"prices.count_losses": count_losses}).markets["price"]
    assert prices.tolist() == pytest.approx([60, 60 * (0.75 + 0.5 / (0.5 + 1.5 * np.exp(1 - pressure)))])


def test_the_opening_price_rises_most_with_no_sales_and_keeps_to_its_floor():
    assert opening(cost=70).markets["price"][1] == pytest.approx(60 * 1.75)
    assert opening(cost=1, **{"sawmilling.plant_price": 1}).markets["price"][1] == 60


def test_the_step_has_a_filter_of_its_own():
    constants = {"prices": {"c4": 0, "step_c1": 0.5, "step_c2": 1.5, "step_c3": -1, "step_c4": 1}}
    result = opening(cost=75, **constants, **{"auction.rounds": 2, "auction.step": 10})
    assert result.contracts[["year", "price"]].to_numpy().tolist() == [[2, 60 + 10 * 2]]


def test_a_rising_opening_price_makes_buyers_less_sure():
    """It rises by 45 with 395 to go, so with a response of 2 the width grows by 90 / 395."""
    doubt = {"auction.uncertainty": True, "auction.share": 0.1, "auction.learning": 1, "auction.price_width": 0}
    calm, nervous = (
        opening(cost=70, **doubt, **{"auction.buyer_response": r}).summary["output"][1] - 150 for r in (0, 2)
    )
    assert nervous / calm == pytest.approx(1 + 90 / 395)


@pytest.mark.parametrize("solver", ["highs", "auction"])
def test_roundwood_is_served_second_from_what_the_mills_left(solver):
    study = sf.Study(
        mills=points((0, 0), capacity=60_000),
        markets=points((0, 0), (100, 0), demand=[1e6, 1e6], price=[99, 999], product=["lumber", "roundwood"]),
        forests=boxes((-9, -9, 9, 9), stock=150, allowable_cut=200_000, stumpage=2),
        network=lines([(-9, 0), (100, 0)]),
    )
    result = study.run(solver=solver)
    sale = result.wood_flows.dropna(subset="market").iloc[0]
    roadside = 14.1584 - 25.8544 * (21.9978 - 14.1584) / (120 - 25.8544) + 2
    assert sale[["volume", "haul_km", "cost"]].tolist() == pytest.approx([80_000, 100, roadside + 8], abs=1e-3)
    assert result.summary.loc[0, ["output", "harvest", "roundwood", "demand"]].tolist() == pytest.approx(
        [6e4, 2e5, 8e4, 1e6]
    )
    assert [*result.links["logs"], *result.forests["utilisation"]] == pytest.approx([80_000, 1])
    only_logs = study.edit("markets", ids=["1"], remove=True).run(solver=solver, years=2)
    assert only_logs.summary["roundwood"].tolist() == pytest.approx([2e5, 2e5])


@given(study_seeds, st.sampled_from(["highs", "auction"]))
def test_each_years_capacity_is_the_last_plus_what_was_built_less_what_was_lost(seed, solver):
    layers, random = random_layers(seed, fixed_costs=seed % 3 == 0), np.random.default_rng(seed)
    layers["mills"]["status"] = random.choice(["open", "open", "candidate"], len(layers["mills"]))
    layers["markets"]["growth"] = random.uniform(-0.1, 0.2)
    rules = {
        "min_project": random.choice([0, 2e4]),
        "old_survival": random.uniform(0.7, 1),
        "outside": ["foresight", "shortfall", 5e4][seed % 3],
    }
    result = sf.Study(**layers, investment=rules, auction={"rounds": 30, "target_rounds": 30}).run(
        solver=solver, years=4
    )
    capacity, built, lost, output = (
        course(result, name) for name in ("capacity", "investment", "capacity_lost", "output")
    )
    assert capacity[:, 1:] == pytest.approx((capacity + built - lost)[:, :-1], abs=1e-5)
    assert (output <= capacity + 1e-5).all()
    assert min(built.min(), lost.min()) >= 0
    assert not ((built > 0) & ((lost > 0) | (built < rules["min_project"] * 0.999))).any()
    assert not (result.summary["efficiency"] > 1 + 1e-7).any()
    assert not (result.forests["utilisation"] > 1 + 1e-9).any()


@settings(max_examples=4)
@pytest.mark.parametrize("solver", ["highs", "auction"])
@pytest.mark.parametrize("size", [2000, 500_000])
@given(seed=seeds)
def test_by_default_a_supplied_study_stays_supplied_at_steady_prices(solver, size, seed):
    random = np.random.default_rng(seed)
    capacity, weight = size * random.uniform(0.5, 1.5, 12), random.uniform(1, 3, 4)
    demand = weight / weight.sum() * capacity.sum() / random.uniform(1.1, 1.8)
    mills = points(*random.uniform(0, 180, (12, 2)), capacity=capacity)
    markets = points(*random.uniform(0, 180, (4, 2)), demand=demand, price=1000, growth=random.choice([0, 0.03]))
    summary = (
        sf.Study(mills=mills, markets=markets, network=random_network(random)).run(solver=solver, years=10).summary
    )
    assert (summary["slack"] < 0.001 * summary["demand"]).all()
    assert summary["price"].max() < 1.15 * summary["price"].min()
