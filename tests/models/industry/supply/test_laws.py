"""The supply of a site against the full model, which routes and allocates by other code."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import spatialforest as sf
from tests.models.industry.supply.plain import TRUCK, pulp_mills, spot
from tests.studies import boxes, points, random_network

seeds = given(st.integers(0, 2**32))


def woods(random):
    """Forests with steps, curves and allowable cuts, on roads with tolls and one-way links, a railway and a river."""
    corners = random.uniform(-10, 170, (8, 2))
    forests = boxes(*np.hstack([corners, corners + 15]), id=list("abcdefgh"), stock=random.uniform(80, 300, 8))
    forests["allowable_cut"] = random.uniform(500, 3000, 8)
    curved = random.random(12) < 0.4
    timber = {
        "forest": [*"abcdefgh", *"abcd"],
        "product": "pulpwood",
        "price": random.uniform(5, 30, 12),
        "quantity": np.where(curved, 1000, np.nan),
        "elasticity": np.where(curved, 0.6, np.nan),
        "limit": np.where(curved, np.nan, random.uniform(300, 2000, 12)),
    }
    products = {"id": ["pulpwood", "pulp"], "unit": ["m3", "t"], "tonnes": 0.9}
    products["modes"] = random.choice(["road", "road, rail, water"])
    network = random_network(random)
    network["speed"] = random.uniform(20, 80, len(network))
    layers = {"timber": pd.DataFrame(timber), "products": pd.DataFrame(products), "network": network}
    return layers | {"forests": forests, "format": 2, "transport": TRUCK if random.random() < 0.7 else None}


@settings(max_examples=4)
@seeds
def test_alone_the_curve_is_the_full_models_price_for_a_mill_of_that_size(seed):
    random = np.random.default_rng(seed)
    layers, place = woods(random), random.uniform(0, 180, 2)
    result = sf.Study(**layers).supply(spot(*place), volume=(volume := random.uniform(500, 3500)))
    full = sf.Study(**layers, **pulp_mills(points(place, capacity=volume), price=1000)).run()
    site = result.sites.iloc[0]
    assert site["shortfall"] == pytest.approx(volume - full.mills["output"].iloc[0], abs=0.1)
    if not site["shortfall"]:  # else the mill bids all that it can
        assert site["marginal_cost"] == pytest.approx(full.purchases["price"].iloc[0], rel=1e-4)
    taken = result.sources.set_index("forest").query("taken > 0.1")
    flows = full.wood_flows.set_index("forest").query("volume > 0.1").loc[taken.index]
    assert taken["taken"].to_numpy() == pytest.approx(flows["volume"], rel=1e-3, abs=0.5)
    assert taken[["km", "hours"]].to_numpy() == pytest.approx(flows[["haul_km", "hours"]].to_numpy())


@settings(max_examples=4)
@seeds
def test_with_no_timber_table_it_is_the_cost_engines_price(seed):
    random = np.random.default_rng(seed)
    layers, place, volume = woods(random), random.uniform(0, 180, 2), random.uniform(500, 3500)
    own = {"forests": layers["forests"].assign(stumpage=random.uniform(0, 5, 8)), "network": layers["network"]}
    if seed % 2:
        own["network"] = own["network"].drop(columns="speed")
    own["format"] = 2 - seed % 2
    site = sf.Study(**own).supply(spot(*place), volume=volume).sites.iloc[0]
    mills, markets = (
        points(place, capacity=volume / 2),
        points(place, price=10_000),
    )  # two m³ of logs make one of lumber
    if own["format"] == 2:  # or the sawmill's overhead would be in the owners' rent
        mills["processing_cost"] = 1
    flows = sf.Study(mills=mills, markets=markets, **own).run().wood_flows
    assert flows["volume"].sum() == pytest.approx(volume - site["shortfall"])
    if not site["shortfall"]:  # else the mill bids all that it can
        assert site["marginal_cost"] == pytest.approx(flows["cost"].max())


@settings(max_examples=3)
@seeds
def test_against_others_it_is_never_cheaper_and_is_what_a_real_mill_would_pay(seed):
    random = np.random.default_rng(seed)
    layers, places = woods(random), random.uniform(0, 180, (3, 2))
    mills = points(*places, id=["a", "b", "new"], capacity=[1500, 1500, 2000])
    result = sf.Study(**layers, **pulp_mills(mills[:2], price=1000)).supply(spot(*places[2]), volume=2000)
    assert (result.curve["competing_cost"] >= result.curve["marginal_cost"] * (1 - 1e-4)).all()
    assert (result.curve[["competing_cost", "marginal_cost"]].diff().dropna() >= -1e-3).all(axis=None)
    bought = sf.Study(**layers, **pulp_mills(mills, price=1000)).run().purchases.set_index("mill")
    assume(bought["volume"]["new"] > 1999.9)  # or it would have to outbid what its pulp is worth
    assert result.sites["competing_cost"].iloc[0] == pytest.approx(bought["price"]["new"], rel=1e-4)


@settings(max_examples=2)
@seeds
def test_a_nudge_and_another_site_change_next_to_nothing(seed):
    random = np.random.default_rng(seed)
    study, places = sf.Study(**woods(random)), [spot(*each) for each in random.uniform(0, 180, (2, 2))]
    figures = ["marginal_cost", "mean_cost", "mean_km"]
    alone = study.supply(places[0], volume=2000).sites[figures].iloc[0].tolist()
    assert study.supply(places, volume=2000).sites[figures].iloc[0].tolist() == alone
    assert study.supply(places[0], volume=2000.2).sites[figures].iloc[0].tolist() == pytest.approx(alone, rel=1e-3)
