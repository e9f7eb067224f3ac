"""Cases of many products whose answers are published, or can be worked with a pencil."""

import numpy as np
import pandas as pd
import pytest

import spatialforest as sf
from tests.inputs.valley import layers
from tests.models.industry.products.books import assert_accounts_close, assert_balances, column, prices
from tests.models.industry.products.economies import recipes, study, table, worked_example


def near(value):
    return pytest.approx(value, rel=2e-4, abs=1e-3)


def test_the_worked_example():
    """P wants 200,000 m³ and S has 60,000 of chips. So 140,000 are cut, at 10 × 1.4², and cost 37.6 at P."""
    result = study(worked_example()).run()
    price = prices(result)
    assert column(result, "timber", "harvest").to_dict() == near({("F", "sawlogs"): 2e5, ("F", "pulpwood"): 1.4e5})
    assert [price["F", "pulpwood"], price["P", "pulpwood"], price["P", "chips"]] == near([19.6, 37.6, 40.1])
    assert [price["S", "chips"], price["S", "sawlogs"], price["F", "sawlogs"]] == near([35.1, 48, 30])
    assert result.mills.set_index("id")["rent"].to_dict() == pytest.approx({"S": 75.06, "P": 49.6}, abs=0.01)
    summary = result.summary.iloc[0]
    assert summary["owner_surplus"] == near(19.6 * 140_000 * 2 / 3)
    assert summary["mill_surplus"] == near(75.06 * 100_000 + 49.6 * 50_000)
    assert summary[["buyer_surplus", "taxes", "output", "output_tonnes"]].tolist() == near([0, 0, 100_000, 50_000])
    assert_balances(result)
    assert_accounts_close(result)


@pytest.mark.parametrize("closing", [{"set": {"capacity": 0}}, {"remove": True}])
def test_the_worked_example_when_the_pulp_mill_closes(closing):
    result = study(worked_example()).edit("mills", ids=["P"], **closing).run()
    assert column(result, "timber", "harvest")["F", "pulpwood"] == near(0)
    assert prices(result)["S", "chips"] == near(-2)
    assert column(result, "production", "disposed")["S", "chips"] == near(60_000)
    assert result.mills.set_index("id")["rent"]["S"] == near(200 - 50 - 2 * 48 - 0.6 * 2)
    assert_balances(result)


def test_the_spatial_equilibrium_of_miranda_and_fackler():
    """Applied Computational Economics and Finance, p. 56. Each straight line is given as steps of 0.1 in quantity."""
    supply, demand = {"a": (9, 1), "b": (3, 2), "c": (18, 1)}, {"a": (42, 2), "b": (54, 3), "c": (51, 1)}
    freight = pd.DataFrame([[0, 3, 9], [3, 0, 3], [6, 3, 0]], list("abc"), list("abc"))
    middles = np.arange(0.05, 25, 0.1)
    offers = [(at, "logs", base + slope * q, 0.1, 0) for at, (base, slope) in supply.items() for q in middles]
    bids = [(at, base - slope * q) for at, (base, slope) in demand.items() for q in middles if base - slope * q > 15]
    markets = table("region price", *bids).assign(product="logs", demand=0.1, id=[f"k{n}" for n in range(len(bids))])
    pairs = [(at, row.id, freight.loc[at, row.region]) for at in supply for row in markets.itertuples()]
    result = sf.Study(
        format=2,
        mills=table("id capacity processing_cost", ("idle", 0, 1)),
        timber=table("forest product price limit harvest_cost", *offers),
        markets=markets,
        freight=table("forest market cost", *pairs),
    ).run()
    timber, sold = result.timber.groupby("forest"), result.markets.query("supply > 0.099").groupby("region")
    assert timber["price"].mean().tolist() == pytest.approx([24, 27, 30], abs=0.11)
    assert sold["price"].min().tolist() == pytest.approx([24, 27, 30], abs=0.11)
    bought = result.markets.groupby("region")["supply"].sum()
    assert (timber["harvest"].sum() - bought).tolist() == pytest.approx([6, 3, -9], abs=0.11)


def test_a_mill_uses_its_own_chips_with_no_freight():
    """Boards earn 300 − 20 from 2 chips. With L of lumber, 0.3 L of boards fit, and 1.3 L is the capacity."""
    tables = worked_example() | {
        "products": table("id", "sawlogs", "pulpwood", "chips", "lumber", "boards"),
        "recipes": recipes(sawing={"lumber": 1, "sawlogs": -2, "chips": 0.6}, gluing={"boards": 1, "chips": -2}),
        "processes": table("process cost", ("sawing", 50), ("gluing", 20)),
        "mills": table("id capacity", ("S", 130_000)),
        "markets": table("id product price anywhere", ("yard", "lumber", 200, True), ("shop", "boards", 300, True)),
        "freight": table("forest mill cost", ("F", "S", 8)),
    }
    result = study(tables).run()
    assert result.markets["supply"].tolist() == near([100_000, 30_000])
    assert result.summary["surplus"][0] == near(100_000 * (200 - 50 - 96) + 30_000 * 280)


@pytest.mark.parametrize(
    ("rows", "kept"),
    [
        ([("north", None, None, None, 7)], 200 / 1.25 - 7),
        ([("north", None, None, 0, None)], 200 - 3),
        ([("north", "yard", "lumber", 0, 1), ("combine", None, None, 0, 2)], 198),
        ([("combine", "yard", "lumber", 0, 1), ("S", None, None, 0, 2)], 198),
        ([(None, "yard", "lumber", 0, 1), ("north", None, None, 0, 2)], 198),
        ([("S", "south", "lumber", 0, 1), ("S", "yard", None, 0, 2)], 198),
        ([("S", "yard", None, 0, 1), ("S", "yard", "lumber", 0, 2)], 198),
        ([("P", None, None, 0, 1)], 200 / 1.25 - 3),
    ],
)
def test_the_most_specific_tariff_replaces_the_markets_own(rows, kept):
    tables = worked_example()
    tables["mills"] = tables["mills"].assign(country="north", group=["combine", None])
    tables["markets"] = tables["markets"].assign(country=["south", None], tariff=[0.25, 0], duty=[3, 0])
    result = study(tables, tariffs=table("origin destination product tariff duty", *rows)).run()
    assert prices(result)["S", "lumber"] == near(kept)
    assert_accounts_close(result)


@pytest.mark.parametrize("solver", ["highs", "auction"])
def test_the_valley_is_the_same_in_both_formats(solver):
    old, new = (sf.Study(format=number, **layers()).run(solver=solver) for number in (1, 2))
    for name, fields in {
        "flows": ["mill", "market", "volume", "freight", "price"],
        "wood_flows": ["forest", "mill", "volume", "haul_km"],
        "markets": ["id", "supply", "price"],
        "mills": ["id", "output", "cost", "rent"],
    }.items():
        pd.testing.assert_frame_equal(getattr(new, name)[fields], getattr(old, name)[fields], atol=1e-4)


def test_in_format_1_a_column_called_kind_is_a_further_column(valley_result):
    valley = layers()
    valley["mills"] = valley["mills"].assign(kind=["Pulp Mill", "big", "small"], cost_elasticity=-4)
    valley["markets"] = valley["markets"].assign(elasticity=2, anywhere="perhaps")
    result = sf.Study(**valley).run()
    assert result.mills["kind"].tolist() == ["Pulp Mill", "big", "small"]
    assert result.mills["output"].tolist() == near([100_000, 50_000, 10_000])
    assert result.markets["price"].tolist() == near(valley_result.markets["price"].tolist())
