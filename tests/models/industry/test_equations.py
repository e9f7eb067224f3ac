import numpy as np
import pandas as pd
import pytest

import spatialforest as sf
from spatialforest.core.package_data import package_folder
from tests.studies import problems, tabled

STILL = {"investment": {"reserve": 100}}


def run(market, years=3, **more):
    """A mill with room to spare, so the price is its cost of 50 and the freight of 10."""
    markets = {name: [value] for name, value in ({"price": 200} | market).items()}
    return tabled({"capacity": [1e6], "cost": [50]}, markets, [[10]], years=years, **STILL, **more)


def demand(*arguments, **more):
    return list(run(*arguments, **more).run().markets["demand"])


def terms(form, **slopes):
    return pd.DataFrame({"term": list(slopes), "estimate": list(slopes.values()), "form": form})


def test_demand_by_population():
    market = {"population": 1000, "demand_per_head": 0.5, "population_growth": 0.1, "growth": 0.2}
    result = run(market).run()
    assert list(result.markets["demand"]) == pytest.approx([500, 660, 871.2])
    assert not [warning for warning in result.warnings if "any volume" in warning]
    halved = run(market).edit("markets", scale={"population": 0.5}, from_year=3).run()
    assert list(halved.markets["demand"]) == pytest.approx([500, 660, 435.6])


def test_a_preset_answers_to_last_years_price_and_this_years_income():
    market = {"population": 2000, "demand_per_head": 0.5, "base_price": 100, "income_growth": 0.1}
    expected = [1000] + [1000 + 2 * (34.503 * n * np.log(1.1) - 0.046208 * (60 - 100)) for n in (1, 2)]
    assert demand(market | {"equation": "western-europe-lumber"}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("log-log", 100 * 0.5**-0.01 * 1.1**0.02),
        ("log-linear", 100 * np.exp(0.6 + 0.06)),
        ("linear-log", 100 - 0.01 * np.log(0.5) + 0.02 * np.log(1.1)),
        ("linear-linear", 100 + 0.6 + 0.06),
    ],
)
def test_each_form(form, expected):
    market = {"demand": 100, "equation": "fitted", "base_price": 120, "income": 30, "income_growth": 0.1}
    assert demand(market, 2, equations=terms(form, Price=-0.01, gdp=0.02, rho=0.5)) == pytest.approx([100, expected])


def test_demand_that_a_tariff_ends_comes_back_without_it():
    study = run(
        {"demand": 100, "equation": "fitted", "base_price": 60, "duty": 50},
        4,
        equations=terms("linear-linear", price=-3),
    )
    assert list(study.edit("markets", set={"duty": 0}, from_year=3).run().markets["demand"]) == [100, 0, 0, 100]


def test_with_no_base_price_the_first_years_stands():
    study = run({"demand": 100, "equation": "fitted"}, equations=terms("log-log", price=-1))
    result = study.edit("markets", set={"duty": 60}, from_year=2).run()
    assert list(result.markets["demand"]) == pytest.approx([100, 100, 50])
    assert any("no base_price" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("market", "equations", "words"),
    [
        ({"demand": 1, "equation": "east-asia-lumbr"}, None, "Did you mean east-asia-lumber"),
        ({"demand": 1, "equation": "east-asia-lumber"}, None, "Give its population"),
        ({"demand_per_head": 1}, None, "Give its population"),
        ({"demand": np.nan, "equation": "fitted"}, terms("log-log", price=-1), "Give its demand"),
        ({"demand": 1, "equation": "fitted", "income_growth": 0.1}, terms("log-linear", gdp=1), "Give its income"),
        ({"demand": 1, "equation": "fitted"}, terms("log-log", price=-1, steel_price=1), "column driver"),
        ({"demand": 1, "equation": "fitted"}, terms(None, price=-1), "column form"),
    ],
)
def test_faults(market, equations, words):
    assert words in problems(lambda: run(market, equations=equations).run())


@pytest.mark.parametrize("solver", ["highs", "auction"])
def test_a_fit_goes_straight_into_a_study(solver, tmp_path):
    towns = package_folder("sample_data") / "towns"
    names = {"y": "lumber", "x": ["income", "price"], "log": ["lumber", "income", "price"]}
    fit = sf.demand(towns / "panel.csv", **names, unit="market", time="year", forecast=towns / "future.csv")
    fit.save(tmp_path)
    layers = {"mills": towns / "mills.csv", "network": towns / "network.geojson", "start_year": 2025, "years": 2}
    result = sf.Study(**layers, markets=towns / "markets.csv", demand=tmp_path / "forecast.csv").run(solver=solver)
    forecast = fit.forecast.set_index(["market", "year"])["demand"]
    assert list(result.markets["demand"]) == pytest.approx(
        list(forecast[zip(result.markets["id"], result.markets["year"], strict=True)])
    )

    markets = {"path": towns / "markets.csv", "defaults": {"equation": "fitted"}}
    port = (
        sf.Study(**layers, markets=markets, equations=tmp_path / "coefficients.csv")
        .run(solver=solver)
        .markets.query("id == 'port'")
    )
    income, price = fit.coefficients["estimate"]
    assert port["demand"].iloc[1] == pytest.approx(45_000 * 1.02**income * (port["price"].iloc[0] / 80) ** price)


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"equations": terms("log-log", gdp_constant_prices=1)}, "taken for the market's income"),
        ({"equations": terms("log-log", steel_price=1)}, "demand rises with steel_price"),
        ({"equations": terms("linear-log", income=1)}, "per = 1"),
        ({"demand": pd.DataFrame({"market": 1, "year": [1, 3], "demand": 1e6})}, "counts twice"),
        ({"demand": pd.DataFrame({"market": 1, "year": [1, 3], "demand": 0.5})}, "Is it per head?"),
        ({"demand": pd.DataFrame({"market": 1, "year": [1, 2], "demand": 1e6})}, "level from then to 3"),
    ],
)
def test_likely_mistakes_are_warned_of(more, words):
    market = {"demand": 1e6, "equation": "fitted", "income_growth": 0.02}
    assert words in " ".join(run(market, **{"equations": terms("log-log", income=1)} | more).check())
