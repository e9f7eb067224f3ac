"""What-ifs on the example `pulp-valley`, from Python and from the command line."""

import geopandas as gpd
import pandas as pd
import pytest

import spatialforest as sf
from spatialforest.study.examples import copy_example
from tests.models.industry.products.books import GROUPS, assert_accounts_close, assert_balances, column, prices


@pytest.fixture(scope="module")
def valley():
    return sf.example("pulp-valley")


@pytest.fixture(scope="module")
def before(valley):
    return valley.run()


@pytest.fixture
def folder(tmp_path):
    copy_example("pulp-valley", tmp_path / "study")
    return tmp_path / "study"


def test_the_example_is_clean_and_balances(valley, before):
    assert valley.check() == []
    assert before.warnings == []
    assert (before.mills["output"] > 0).all()
    assert len(before.timber) == 6 * 2
    assert_balances(before)
    assert_accounts_close(before)


def test_a_closure_lowers_pulpwood_most_near_the_mill_and_lowers_chips(valley, before):
    after = valley.scenario("closure").run()
    fall = (column(before, "timber", "price") - column(after, "timber", "price")).xs("pulpwood", level="product")
    assert (fall > 0).all()
    assert fall["rapids"] == pytest.approx(fall.max())
    assert fall["rapids"] > fall[["fell", "mere"]].max() + 1
    assert all(prices(after)[mill, "chips"] < prices(before)[mill, "chips"] - 1 for mill in ("s1", "s2", "s3"))
    assert_balances(after)

    change = sf.compare(before, after).summary.iloc[0]
    assert change["owner_surplus_change"] < 0
    assert sum(change[f"{group}_change"] for group in GROUPS) == pytest.approx(change["surplus_change"])


def test_a_duty_lowers_its_origins_gate_price_and_raises_the_buyers(valley, before):
    after = valley.scenario("duty").run()
    rise = pd.Series(prices(after)) - pd.Series(prices(before))
    assert rise["s3", "lumber"] < -1
    assert min(rise["town", "lumber"], rise["s1", "lumber"], rise["s2", "lumber"]) > 1
    assert rise["town", "lumber"] - rise["s3", "lumber"] == pytest.approx(20, abs=0.02)
    assert after.summary["taxes"][0] == pytest.approx(20 * after.mills.set_index("id")["output"]["s3"])
    assert_accounts_close(after)


def test_siting_builds_the_candidate_that_adds_most(valley):
    closed = valley.scenario("closure")
    sites = gpd.GeoDataFrame(
        {"id": ["west", "middle", "east"], "kind": "panel mill"},
        geometry=gpd.points_from_xy([25.0, 26.4, 27.8], [62.7, 63.3, 63.3]),
        crs=4326,
    )
    worth = {
        site: closed.edit("mills", add=sites[sites["id"] == site].assign(capacity=1e5)).run().summary["surplus"][0]
        - 1e6
        for site in sites["id"]
    }
    result = closed.site(sites, capacity=1e5, fixed_cost=1e6, best=1).run()
    assert result.mills.query("new_site == 1")["id"].tolist() == [max(worth, key=worth.get)]
    assert result.summary["surplus"][0] == pytest.approx(max(worth.values()), rel=1e-6)


def test_the_auction_comes_near_the_optimum(valley, before):
    result = valley.run(solver="auction")
    assert_balances(result)
    assert_accounts_close(result)
    assert 0.8 < result.summary["efficiency"][0] <= 1
    assert result.summary["surplus"][0] <= before.summary["surplus"][0]
    assert (result.mills["output"] > 0).all()


@pytest.mark.parametrize("solver", ["highs", "auction"])
def test_several_years(valley, solver):
    result = valley.edit("mills", ids=["pulp"], remove=True, from_year=3).run(years=3, solver=solver)
    assert_accounts_close(result)
    assert result.summary["output_tonnes"].gt(0).tolist() == [True, True, False]
    assert result.timber.groupby("year").size().tolist() == [12, 12, 12]
    assert (result.mills["output"] <= result.mills["capacity"] + 0.05).all()


def test_check_run_and_compare_on_the_command_line(command, folder, tmp_path, before):
    a, b, change = (tmp_path / name for name in ("a", "b", "change"))
    for words in (
        ["check", folder],
        ["run", folder, "--out", a],
        ["run", folder, "--scenario", "closure", "--out", b],
        ["compare", a, b, "--out", change],
    ):
        ran = command(*words)
        assert ran.exit_code == 0, ran.output
    assert prices(sf.read_result(a)) == pytest.approx(prices(before))
    assert sf.read_result(change).summary["output_tonnes_change"][0] == pytest.approx(-100_000)
    assert (change / "map.html").exists()


def test_effect_on_the_command_line(command, folder, tmp_path):
    ran = command("effect", folder, "--scenario", "closure", "--jobs", 1, "--out", tmp_path / "effect")
    assert ran.exit_code == 0, ran.output
    timber = sf.read_result(tmp_path / "effect").timber
    assert (timber.query("product == 'pulpwood'")["price_change"] < 0).all()


def test_a_sweep_on_the_command_line(command, folder, tmp_path):
    ran = command("sweep", folder, "--vary", "scenario=base,closure,duty", "--jobs", 1, "--out", tmp_path / "sweep")
    assert ran.exit_code == 0, ran.output
    runs = pd.read_csv(tmp_path / "sweep" / "sweep.csv").set_index("scenario")
    assert runs["taxes"].gt(0).to_dict() == {"base": False, "closure": False, "duty": True}
    assert runs["surplus"].idxmax() == "base"


def test_a_saved_study_means_the_same(command, valley, tmp_path):
    changed = valley.edit("timber", where={"product": "pulpwood"}, scale={"quantity": 0.9})
    changed.save(tmp_path)
    assert command("run", tmp_path, "--scenario", "duty").exit_code == 0
    assert prices(sf.read_result(tmp_path / "out")) == pytest.approx(prices(changed.scenario("duty").run()))
