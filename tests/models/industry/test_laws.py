import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatialforest as sf
from tests.studies import random_layers, study_seeds

PARTS = [
    f"{part}_cost" for part in ("stumpage", "logging", "haul", "labour", "capital", "materials", "overhead", "given")
]


def by(table, key, ids):
    return table.groupby(key)["volume"].sum().reindex(ids, fill_value=0).to_numpy()


def close(values):
    return pytest.approx(np.asarray(values, dtype=float), rel=1e-7, abs=1e-4)


@given(study_seeds, st.booleans())
def test_no_limit_is_exceeded_and_the_books_agree(seed, fixed_costs):
    layers = random_layers(seed, fixed_costs=fixed_costs)
    result = sf.Study(**layers).run()
    mills, markets, forests, flows = result.mills, result.markets, result.forests, result.flows
    assert not (mills["output"] > layers["mills"]["capacity"] + 1e-6).any()
    assert not (markets["supply"] > layers["markets"][["demand", "quota"]].min(axis=1) + 1e-6).any()
    assert not (forests["harvest"] > layers["forests"]["allowable_cut"] + 1e-6).any()
    assert by(flows, "mill", mills["id"]) == close(mills["output"])
    assert by(flows, "market", markets["id"]) == close(markets["supply"])
    assert by(result.wood_flows, "forest", forests["id"]) == close(forests["harvest"])
    assert by(result.wood_flows, "mill", mills["id"]) == close(mills["output"] * (2 - layers["mills"]["integrated"]))
    assert mills[PARTS].sum(axis=1).to_numpy() == close(mills["cost"].fillna(0))
    assert (flows["margin"] >= -1e-6).all()

    summary = result.summary.iloc[0]
    assert summary["profit"] == close(summary["revenue"] - summary["cost"] - summary["freight"])
    assert summary["profit"] == close(flows["margin"] @ flows["volume"] - mills["fixed_cost"].sum())
    assert summary["revenue"] + summary["tariff_revenue"] == close(flows["price"] @ flows["volume"])
    buyers = layers["markets"].fillna({"tariff": 0, "duty": 0})
    most = (buyers["price"] / (1 + buyers["tariff"]) - buyers["duty"]) @ markets["supply"]
    assert summary["surplus"] == close(most - summary["cost"] - summary["freight"])


@given(study_seeds)
def test_the_order_of_rows_changes_nothing(seed):
    layers = random_layers(seed)
    first = sf.Study(**layers).run()
    second = sf.Study(**{name: rows.sample(frac=1, random_state=seed) for name, rows in layers.items()}).run()
    for name, key in (("mills", ["id"]), ("markets", ["id"]), ("forests", ["id"]), ("flows", ["mill", "market"])):
        a, b = (
            getattr(result, name).set_index(key).sort_index().drop(columns="geometry") for result in (first, second)
        )
        pd.testing.assert_frame_equal(a, b, atol=1e-5)


@given(study_seeds)
def test_a_dearer_route_never_raises_the_surplus(seed):
    study = sf.Study(**random_layers(seed))
    dearer = study.set({"transport.modes.road.cost_per_km": 0.1, "transport.modes.rail.handling": 6})
    assert dearer.run().summary["surplus"][0] <= study.run().summary["surplus"][0] + 1e-4
