import numpy as np
import pandas as pd
import pytest
from scipy import stats

import spatialforest as sf
from spatialforest.models import MODELS
from spatialforest.output.effects import mean_change
from tests.studies import problems, tabled

DEAR_RAIL = {"transport.modes.rail.cost_per_km": 0.04}


@pytest.fixture(scope="module")
def bargained():
    return sf.example("valley").set({"allocation.solver": "auction"})


@pytest.fixture(scope="module")
def dear_rail(bargained):
    return bargained.effect(bargained.set(DEAR_RAIL), seeds=5)


def test_the_interval_is_students_and_a_row_that_a_run_lacks_counts_as_nothing():
    def sales(*capacities):
        return tabled({"capacity": list(capacities), "cost": 1}, {"demand": [999], "price": 9}, [[0]] * 3).run()

    a, b = [[10, 10, 5], [12, 20, 5], [11, 30, 0], [10, 40, 0]], [[20, 30, 0], [23, 5, 0], [20, 31, 0], [21, 30, 0]]
    pairs = [(sales(*one)._contents, sales(*other)._contents) for one, other in zip(a, b, strict=True)]
    tables = mean_change(pairs, MODELS["industry"].settings).tables
    change, trifle = np.subtract(b, a), 0.001 * np.maximum(np.mean(a, axis=0), np.mean(b, axis=0))
    low, high = stats.ttest_1samp(change, 0).confidence_interval(0.99)
    flows = tables["flows"]
    assert flows["volume_a"].tolist() == [10.75, 25, 2.5]
    assert flows["volume_low"].tolist() == pytest.approx(low - trifle)
    assert flows["volume_high"].tolist() == pytest.approx(high + trifle)
    assert flows["volume_clear"].tolist() == pytest.approx([10.25, np.nan, np.nan], nan_ok=True)
    whole = stats.ttest_1samp(change.sum(axis=1), 0).confidence_interval(0.99)
    assert tables["summary"][["output_low", "output_high"]].iloc[0].tolist() == pytest.approx(whole)


def test_a_study_with_no_noise_is_run_once_and_its_changes_are_exact():
    valley = sf.example("valley")
    effect, plain = valley.effect(valley.set(DEAR_RAIL)), sf.compare(valley.run(), valley.set(DEAR_RAIL).run())
    assert effect.summary["freight_clear"].item() == pytest.approx(60_000 * 200 * 0.02)
    for name in ("summary", "mills", "flows", "links", "routes"):
        pd.testing.assert_frame_equal(getattr(effect, name)[getattr(plain, name).columns], getattr(plain, name))
    assert (effect.mills["profit_low"] == effect.mills["profit_high"]).all()
    assert "noise" not in repr(plain)


def test_every_model_has_an_effect():
    study = sf.example("two-sectors")
    assert study.effect("dear_labour").summary.filter(like="_clear").abs().max(axis=None) > 0


def test_the_pairs_meet_the_same_luck_on_any_number_of_cores(bargained, dear_rail):
    same = bargained.effect(bargained.set({"seed": 7}), seeds=3)
    assert (same.mills.filter(like="_change").abs().max(axis=None), same.mills["output_clear"].count()) == (0, 0)
    apart = bargained.effect(bargained.set(DEAR_RAIL), seeds=5, jobs=2)
    pd.testing.assert_frame_equal(apart.links, dear_rail.links)
    assert dear_rail.links.geometry.notna().all()


def test_a_headline_says_what_is_not_clear(dear_rail):
    lines = {line.split("  ")[1]: line for line in repr(dear_rail).splitlines()[1:]}
    assert "no clear change" in lines["Lumber sawn"]
    assert "no clear change" not in lines["Freight to market"]
    assert dear_rail.summary["freight_low"].item() < 60_000 * 200 * 0.02 < dear_rail.summary["freight_high"].item()


def test_what_is_not_clear_is_grey_on_the_page(dear_rail, tmp_path, open_page):
    dear_rail.save(tmp_path)
    page = open_page(tmp_path / "map.html")
    grey = page.locator('path.sf-mills[fill="#b9bcc2"]').count()
    assert grey == dear_rail.mills["output_clear"].isna().sum() > 0
    assert "no clear change" in page.locator(".headlines").inner_text()


def test_two_single_runs_with_noise_say_that_they_cannot_tell(bargained, tmp_path):
    lumpy = sf.example("valley").set({"years": 2, "investment.min_project": 1000})
    for study in (bargained, lumpy):
        sf.compare(study.run(), study.set(DEAR_RAIL).run()).save(tmp_path)
        assert "cannot tell a change from noise. The command effect" in (tmp_path / "map.html").read_text("utf-8")
    assert "cannot tell" in repr(bargained.effect(bargained.set(DEAR_RAIL), seeds=1))


def test_the_command(valley, command, dear_rail):
    with (valley / "study.toml").open("a", encoding="utf-8") as file:
        file.write('\n[scenarios.dear]\nset = { "transport.modes.rail.cost_per_km" = 0.04 }\n')
    flags = "--scenario", "dear", "--seeds", 5, "--set", "allocation.solver=auction", "--out", valley / "effect"
    assert "no clear change" in command("effect", valley, *flags).output
    pd.testing.assert_frame_equal(sf.read_result(valley / "effect").summary, dear_rail.summary)
    assert command("effect", valley, "--scenario", "deer", "--out", valley / "effect").exit_code == 2


def test_faults_are_named_before_anything_is_run(bargained):
    assert "whole number from 1" in problems(lambda: bargained.effect(bargained, seeds=0))
    assert "For two results, use compare" in problems(lambda: bargained.effect(bargained.run()))
    assert "differ in model" in problems(lambda: bargained.effect(sf.example("two-sectors")))


def test_siberia_tells_the_cut_railway_from_a_nudge():
    study = sf.example("siberia").set({"years": 1})
    nudge = study.effect(study.set({"transport.modes.rail.cost_per_km": 0.020002}), seeds=6, jobs=1)
    assert nudge.mills["output_clear"].count() <= len(nudge.mills) / 20
    cut = study.effect("cut", seeds=6, jobs=1)
    assert cut.summary["freight_low"].item() > 0
    assert not cut.summary[["output_clear", "open_mills_clear", "surplus_clear"]].gt(0).any(axis=None)
    dearer = cut.routes.query("product == 'lumber' and cost_clear > 0.5")
    west, _, east, _ = dearer.to_crs(4326).bounds.to_numpy().T
    assert len(dearer) > 50
    assert ((west < 81) & (east > 76)).all()  # the stretch that is cut, between two junctions
