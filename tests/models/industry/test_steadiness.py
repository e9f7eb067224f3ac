"""A nudge, a bystander, the order of rows and the names of ids must not show on a map of differences."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatialforest as sf
from tests.studies import between, lines, points, random_layers, seeds, study_seeds

NUDGE = 1.0001
RATES = {
    "costs.price_index": 1,
    "costs.wage": 700,
    "transport.modes.rail.cost_per_km": 0.02,
    "transport.modes.road.cost_per_km": 0.08,
    "transport.modes.rail.handling": 3,
    "transport.access_cost_per_km": 0.12,
}


def on_one_railway(seed):
    """Mills of two sizes, some of them twins, send their lumber along one line, so that very many allocations tie."""
    random = np.random.default_rng(seed)
    spots = np.column_stack([random.uniform(0, 500, 6), random.uniform(1, 9, 6)])
    towns = np.column_stack([random.uniform(400, 1000, 4), random.uniform(1, 9, 4)])
    return {
        "mills": points(
            *spots[random.integers(0, 6, 12)], id=[*"abcdefghijkl"], capacity=random.choice([3e4, 9e4], 12)
        ),
        "markets": points(*towns, id=[*"wxyz"], demand=random.choice([6e4, 9e4, 15e4], 4), price=200),
        "forests": points(*spots[:4], id=[*"pqrs"], stock=150, allowable_cut=random.choice([3e5, 6e5], 4)),
        "network": lines([(0, 0), (1000, 0)], [(0, 5), (500, 5)], mode=["rail", "road"]),
    }


def moved(a, b, layer, key, field, year):
    """How much of the total goes elsewhere."""
    before, after = (getattr(run, layer).query(f"year == {year}").set_index(key)[field] for run in (a, b))
    return before.sub(after, fill_value=0).abs().sum() / before.sum()


@given(seeds, st.sampled_from(list(RATES)))
def test_a_nudge_moves_next_to_nothing(seed, key):
    study = sf.Study(**on_one_railway(seed), years=4)
    a, b = study.run(), study.set({key: RATES[key] * NUDGE}).run()
    assert moved(a, b, "flows", ["mill", "market"], "volume", 1) < 0.01
    assert moved(a, b, "wood_flows", ["forest", "mill"], "volume", 1) < 0.01
    assert moved(a, b, "mills", "id", "output", 4) < 0.005


@pytest.fixture(scope="module")
def siberia():
    study = sf.example("siberia").set({"allocation.solver": "highs"})
    return study, study.run()


@pytest.mark.parametrize("key", ["costs.price_index", "transport.modes.rail.cost_per_km"])
def test_a_nudge_leaves_siberia_as_it_was(siberia, key):
    study, a = siberia
    b = study.set({key: RATES[key] * NUDGE}).run()
    assert moved(a, b, "flows", ["mill", "market"], "volume", 1) < 0.01
    assert moved(a, b, "mills", "id", "output", 10) < 0.005


@given(seeds)
def test_neither_the_order_of_rows_nor_the_names_of_ids_change_anything(seed):
    layers = on_one_railway(seed)
    renamed = {
        name: rows.assign(id=[f"{999 - ord(each)}" for each in rows["id"]], name=rows["id"]) if "id" in rows else rows
        for name, rows in layers.items()
    }
    a = sf.Study(**layers, years=2).run()
    b = sf.Study(**{name: rows.sample(frac=1, random_state=seed) for name, rows in renamed.items()}, years=2).run()
    for layer, fields in (("mills", ["output", "rent"]), ("markets", ["price"]), ("forests", ["harvest", "rent"])):
        ours, theirs = (getattr(run, layer).sort_values(["year", by])[fields] for run, by in ((a, "id"), (b, "name")))
        assert theirs.to_numpy() == pytest.approx(ours.to_numpy(), abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("router", ["networkx", "scipy"])
def test_of_routes_of_equal_cost_the_shortest_is_taken_and_of_those_always_the_same(router):
    north, south = [(0, 0), (50, 30), (100, 0)], [(0, 0), (50, -30), (100, 0)]

    def taken(network):
        route = between([(0, 0)], [(100, 0)], network, transport={"router": router}).routes().iloc[0]
        return route["cost"], route.geometry.centroid.y > 0

    for order in (1, -1):
        assert taken(lines(north, south, km=[200, 100], cost_per_km=[0.04, 0.08])[::order]) == (8, False)
        assert taken(lines(north, south, km=100)[::order]) == taken(lines(north, south, km=100))


@pytest.mark.parametrize("solver", ["highs", "auction"])
@given(seed=study_seeds, capacity=st.sampled_from([2, 1e6]))
def test_a_bystander_changes_no_price(solver, seed, capacity):
    study = sf.Study(**random_layers(seed))
    watched = study.edit("mills", add=points((90, 90), id="dear", capacity=capacity, cost=420))
    before, after = (each.run(solver=solver).markets["price"].tolist() for each in (study, watched))
    assert after == pytest.approx(before, rel=0.005, nan_ok=True)


@pytest.mark.parametrize("cost", [1, 75, 420])
def test_a_mill_of_2_m3_does_not_set_the_auctions_price(cost):
    valley = sf.example("valley").set({"allocation.solver": "auction"})
    watched = valley.edit("mills", add={"lon": 25, "lat": 63, "capacity": 2, "cost": cost})
    assert watched.run().markets["price"].tolist() == pytest.approx(valley.run().markets["price"].tolist(), rel=0.005)


def test_a_market_that_goes_short_bids_up():
    valley = sf.example("valley").set({"allocation.solver": "auction", "years": 5})
    supplied, short = (each.run().summary for each in (valley, valley.edit("markets", scale={"demand": 2.5})))
    assert (short["slack"].min() > 1e5, supplied["slack"].max()) == (True, 0)
    assert (short["price"] > 1.15 * supplied["price"]).all()


def test_log_sales_are_in_the_accounts_and_the_rents():
    """The mill takes 200 of the 1,000 m³. The other 800 fetch 300 / 1.2, and cost 5 + 10 + 50 × 0.08."""
    study = sf.Study(
        mills=points((0, 0), capacity=100, cost=50),
        markets=points(
            (0, 0), (50, 0), product=["lumber", "logs"], demand=[100, 5000], price=[80, 300], tariff=[0, 0.2]
        ),
        forests=points((0, 0), stock=150, allowable_cut=1000, stumpage=5, harvest_cost=10),
        network=lines([(0, 0), (50, 0)]),
        harvesting={"road_cost": 0, "loading": 0, "drain": 0, "relief": 0, "road": 0},
    )
    result = study.run()
    summary, forest = result.summary.iloc[0], result.forests.iloc[0]
    assert forest[["roundwood", "revenue", "profit", "rent"]].tolist() == pytest.approx([800, 2e5, 800 * 231, 231])
    expected = {"revenue": 5000 + 2e5, "cost": 5000 + 800 * 15, "freight": 800 * 4, "tariff_revenue": 800 * 50}
    expected |= {"roundwood_revenue": 2e5, "profit": 800 * 231, "surplus": 100 * 30 + 800 * 231}
    assert summary[list(expected)].to_dict() == pytest.approx(expected)
    without = study.edit("markets", ids=[2], remove=True).run().summary.iloc[0]
    assert summary["fuel"] == pytest.approx(without["fuel"] + 800 * (without["fuel"] / 200 + 50 * 0.018), rel=0.05)
