"""Why a mill makes no more, and the price that would start an idle one."""

import numpy as np
import pandas as pd
import pytest

import spatialforest as sf
from tests.output.page.test_products import study as two_mills
from tests.studies import tabled


def apart(mills, markets):
    """Each mill reaches only its own market, at a freight of 10. One that has no market reaches none."""
    freight = np.where(np.eye(len(mills), len(markets)) > 0, 10, np.nan)
    return tabled([{"capacity": 100, "cost": 50} | mill for mill in mills], markets, freight, format=2).run().mills


def short_of_wood():
    """Either mill could saw the 200 m³ that there are. The first earns 100 − 10 − 40 on 2 m³, a rent of 25 a m³."""
    return sf.Study(
        mills=pd.DataFrame({"id": ["a", "b"], "capacity": 500, "cost": [40, 60]}),
        markets=pd.DataFrame([{"id": "t", "demand": 900, "price": 100}]),
        forests=pd.DataFrame([{"id": "f", "allowable_cut": 200, "stock": 150}]),
        freight=pd.DataFrame(
            [
                {"mill": mill, "cost": cost} | end
                for mill in "ab"
                for end, cost in (({"market": "t"}, 10), ({"forest": "f"}, 0))
            ]
        ),
        format=2,
    )


def test_what_holds_a_mill_back():
    cases = [
        ("capacity", {}, {}),
        ("demand", {}, {"demand": 60}),
        ("quota", {}, {"quota": 60}),
        ("price", {}, {"price": 59}),
        ("price", {}, {"demand": 50, "elasticity": -0.5}),
        ("fixed cost", {"fixed_cost": 4100}, {}),
    ]
    expected, mills, markets = zip(*cases, strict=True)
    held = apart([*mills, {}], [{"demand": 200, "price": 100} | market for market in markets])["held_by"]
    assert held.tolist() == [*expected, "transport"]


def test_an_idle_mill_starts_at_its_price_and_not_below():
    """The third's marginal cost is 0.5 q, so its mean is 0.25 q + 400 / q. That is least at q = 40."""
    mills = [{}, {"fixed_cost": 1000}, {"fixed_cost": 400, "cost_elasticity": 1}]
    expected = np.array([50, 50 + 1000 / 100, 20])
    below, above = (
        apart(mills, [{"price": (price + 10) * 1.25, "tariff": 0.25} for price in expected + step])
        for step in (-0.1, 0.1)
    )
    assert (below["output"].max(), above["output"].gt(0).all(), above["start_price"].isna().all()) == (0, True, True)
    assert below["start_price"].tolist() == pytest.approx(expected)
    assert below["gate_price"].tolist() == pytest.approx(expected - 0.1)


def test_the_price_must_outbid_others_for_scarce_wood():
    def at(price):
        study = short_of_wood().edit("markets", add={"id": "gate", "price": price})
        return study.edit("freight", add={"mill": "b", "market": "gate", "cost": 0}).run().mills.iloc[1]

    below, above = at(109.9), at(110.1)
    assert (below["output"], below["held_by"], below["start_price"]) == (0, "wood", pytest.approx(60 + 2 * 25))
    assert above["output"] > 0


def test_by_products_lower_the_price():
    """Lumber costs 50 + 2 × 48, less 0.6 m³ of chips. The pulp mill gives (500 − 290) / 4 − 5 for them."""

    def at(price):
        return two_mills().edit("markets", ids=["2"], set={"price": price}).run().mills.iloc[0]

    below, above = at(117.4), at(117.6)
    assert (below["output"], below["start_price"]) == pytest.approx((0, 146 - 0.6 * 47.5), rel=1e-4)
    assert above["output"] > 0
