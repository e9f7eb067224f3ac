import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import spatialforest as sf
from benchmarks.calibration import fao_statistics
from spatialforest.core.package_data import package_folder
from spatialforest.study.calibration import save_study
from tests.studies import problems, seeds

EXAMPLE = package_folder("sample_data") / "statistics"
CHINA = pd.read_csv(EXAMPLE / "china-2011.csv")
COLUMNS = ["product", "production", "imports", "exports", "price"]


def sawmilling(logs, boards, *, region="Finland", year=2000, price=300, exported=0):
    rows = [("81", logs, 0, 0, 100), ("83", boards, 0, exported, price)]
    return pd.DataFrame(rows, columns=COLUMNS).assign(region=region, year=year)


def random_world(seed):
    random = np.random.default_rng(seed)
    countries = []
    for region in "abcd":
        figures = CHINA[COLUMNS[1:4]] * random.lognormal(0, 1, (12, 3)) * (random.random((12, 3)) < 0.8)
        countries.append(CHINA.assign(region=region, **figures, price=CHINA["price"] * random.uniform(0.9, 1.1, 12)))
    return pd.concat(countries)


def inputs(result):
    return -result.recipes.query("amount < 0").set_index(["process", "product"])["amount"]


def assert_solves_back(calibration, result):
    """Consumption is production and net imports, whether mills or people take it."""
    year = result.settings["start_year"]
    given = calibration.production.query(f"year == {year}").set_index(["region", "product"])
    found = result.balances.set_index(["region", "product"]).reindex(given.index)
    used = given["estimated"] + given["imports"] - given["exports"]
    dust = 1e-6 * given["estimated"].groupby("product").transform("max") + 1e-6
    assert (
        ((found["production"] + found["supply"]).fillna(0) - given["estimated"]).abs()
        <= 0.01 * given["estimated"] + dust
    ).all()
    assert ((found["consumption"].fillna(0) - used).abs() <= 0.01 * used + dust).all()
    traded = given["estimated"] + used > 10 * dust
    assert list(found["price"][traded]) == pytest.approx(list(given["price"][traded]), rel=0.01)


def test_china_gives_the_appendix():
    result = sf.calibrate(EXAMPLE / "china-2011.csv")
    production, recipe = result.production, inputs(result)
    assert list(production["estimated"] - production["reported"]) == pytest.approx([8369.6] + [0] * 11, abs=0.05)
    assert list(recipe.xs("industrial roundwood", level=1)) == pytest.approx([1.05, 1.05, 0.95, 0.95, 1.3, 1.3])
    assert list(recipe["other paper and paperboard"]) == pytest.approx([0.0124, 0.2833, 0.1641, 0.5763], abs=5e-5)
    for paper in ("newsprint", "printing and writing paper"):
        assert dict(recipe[paper]) == pytest.approx({"waste paper": 1.1})
    costs = [157.6, 445.7, 198.4, 317.9, 397.2, 535.8, 441.9, 733.3, 520.2]
    assert list(result.processes["cost"]) == pytest.approx(costs, abs=0.051)


def test_too_few_logs_are_corrected_to_the_least_that_the_boards_need():
    result = sf.calibrate(sawmilling(50, 100))
    assert list(result.production["estimated"]) == pytest.approx([105, 100])
    assert result.corrections.loc[0, ["corrected_value", "product"]].tolist() == [5500, "81"]
    assert result.corrections.geometry[0].y == pytest.approx(62, abs=3)


def test_bounds_of_ones_own():
    bounds = pd.DataFrame({"input": ["logs"], "output": ["lumber"], "lowest": [2]})
    assert sf.calibrate(sawmilling(50, 100), bounds=bounds).production["estimated"][0] == pytest.approx(200)
    assert "at least lowest" in problems(lambda: sf.calibrate(CHINA, bounds=bounds.assign(lowest=9)))
    assert "wrong way round" in problems(lambda: sf.calibrate(CHINA, bounds=bounds.assign(input="83", output="81")))


def test_trends_and_smoothing_by_hand():
    """Logs per m³ are 2.0, 1.9, 1.9 and 1.6: a slope of −0.12, with residuals whose squares sum to 0.018."""
    years = pd.concat(sawmilling(logs, 100, year=2000 + n) for n, logs in enumerate([200, 190, 190, 160]))
    trends = sf.calibrate(years).trends.set_index("kind")
    error = (0.018 / 2 / 5) ** 0.5
    assert trends.loc["input", ["change", "std_error"]].tolist() == pytest.approx([-0.12, error])
    assert trends.loc["cost", ["change", "std_error"]].tolist() == pytest.approx([12, 100 * error])
    smoothed = sf.calibrate(years, smooth=3).production.query("product == '81'")
    assert dict(zip(smoothed["year"], smoothed["reported"], strict=True)) == pytest.approx({2001: 580 / 3, 2002: 180})


def test_a_country_that_cannot_be_solved_is_named_and_the_rest_go_on():
    hopeless = sawmilling(200, 100, region="Chad", price=90, exported=50)
    result = sf.calibrate(pd.concat([hopeless, sawmilling(200, 100)]))
    assert set(result.production["region"]) == {"Finland"}
    assert any("Chad cannot be calibrated in 2000" in w and "sells at 90" in w for w in result.warnings)
    with pytest.raises(sf.InfeasibleError, match="Chad"):
        sf.calibrate(hopeless)


def test_without_prices_the_papers_stand_in():
    result = sf.calibrate(CHINA.drop(columns=["price", "weight"]))
    assert list(result.production["price"]) == list(CHINA["price"])
    assert any("Table A1" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (CHINA, {"smooth": 2}, "odd number"),
        (CHINA, {"smooth": 3}, "3 years in a row"),
        (CHINA, {"import_margin": 10}, "share from 0 to 1"),
        (CHINA.replace("newsprint", "newsprnt"), {}, "Did you mean newsprint"),
        (CHINA[1:], {}, "no industrial roundwood"),
        (CHINA.drop(columns="imports"), {}, "no imports"),
        (pd.concat([CHINA, CHINA[:1]]), {}, "duplicate"),
    ],
)
def test_faults(table, options, words):
    assert words in problems(lambda: sf.calibrate(table, **options))


@settings(max_examples=8)
@given(seeds)
def test_recipes_keep_their_bounds_and_the_world_solves_back(seed):
    calibration = sf.calibrate(random_world(seed))
    recipe = calibration.recipes.query("amount < 0")
    totals = -recipe.groupby(["process", "region"])["amount"].sum()
    for process, (least, most) in {"sawnwood": (1.05, 3), "chemical pulp": (1.3, 4), "newsprint": (1, 1.1)}.items():
        assert totals.get(process, pd.Series([least])).between(least - 1e-6, most + 1e-6).all()
    assert (calibration.processes["cost"] >= 1 - 1e-6).all()
    assert_solves_back(calibration, calibration.study().run())


def test_the_real_world_solves_back(timba):
    calibration = sf.calibrate(fao_statistics(timba).query("year == 2019"))
    assert calibration.summary["regions"][0] > 170
    assert_solves_back(calibration, calibration.study().run())


def test_the_command_writes_tables_a_map_and_a_study(command, tmp_path, open_page):
    out, study = tmp_path / "out", tmp_path / "study"
    words = ["calibrate", EXAMPLE / "generated.csv", "--out", out, "--study", study]
    assert command(*words, "--year", 2016).exit_code == 0
    assert open_page(out / "map.html").locator("path.sf-corrections").count() == 10
    assert_solves_back(sf.read_result(out), sf.load(study).run())
    assert pd.read_csv(study / "demand.csv")["source"].str.contains("assumed|exports less imports").all()
    again = command(*words, "--where", "Year=2018")
    assert (again.exit_code, "already holds another" in again.output) == (2, True)
    assert not (out / "trends.csv").exists()


def test_its_own_tables_go_into_a_study_as_they_are(tmp_path):
    calibration = sf.calibrate(EXAMPLE / "generated.csv")
    calibration.save(tmp_path / "out")
    save_study(calibration, tmp_path, None)
    own = {
        name: {"path": tmp_path / "out" / f"{name}.csv", "where": {"year": 2020}} for name in ("recipes", "processes")
    }
    own["processes"]["defaults"] = {"cost_elasticity": 0.1}
    rest = {name: tmp_path / f"{name}.csv" for name in ("regions", "demand", "supply", "trade")}
    assert_solves_back(calibration, sf.Study(model="equilibrium", start_year=2020, **own, **rest).run())


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pd.concat([CHINA, CHINA.assign(region="CHINA.")]), "different places"),
        (CHINA.assign(price=25 * CHINA["price"]), "cost is at its upper bound"),
        (sawmilling(200, 100, price=90), "corrected to nothing for 83 in Finland"),
        (pd.concat([CHINA, CHINA.assign(year=2012, price=np.nan)]), "stand-in prices"),
        (pd.concat([CHINA, CHINA.assign(year=2012, production=np.nan)]), "reported for China in 2012"),
    ],
)
def test_doubtful_results_are_warned_of(table, words):
    assert words in " ".join(sf.calibrate(table).warnings)
