"""Reading a result of many products, and the balances that hold whichever solver made it."""

import pandas as pd
import pytest

from tests.models.industry.products.reference import given, most_cut

GROUPS = ["owner_surplus", "mill_surplus", "buyer_surplus", "taxes"]
SITES = {"timber": "forest", "purchases": "mill", "production": "mill", "markets": "id"}


def column(result, layer, field):
    """A field by (site, product)."""
    return getattr(result, layer).set_index([SITES[layer], "product"])[field]


def prices(result):
    """The price at each (site, product) where something is cut, bought, made or sold."""
    found = {}
    for layer, amount in zip(SITES, ["harvest", "volume", "volume", "supply"], strict=True):
        found |= column(result, layer, "price")[column(result, layer, amount) > 1].to_dict()
    return found


def shipments(result):
    """Every flow, from a forest or a mill."""
    wood, goods = result.wood_flows, result.flows
    ends = [(wood, "forest", "mill"), (goods, "mill", "to_mill")]
    return pd.concat(
        rows[["product", "volume"]].assign(seller=rows[start], buyer=rows[end].where(rows[end].notna(), rows["market"]))
        for rows, start, end in ends
    )


def same(found, expected):
    """Amounts by key agree. A missing one is 0."""
    found, expected = found.to_dict(), expected.to_dict()
    keys = found.keys() | expected.keys()
    assert {key: found.get(key, 0) for key in keys} == pytest.approx(
        {key: expected.get(key, 0) for key in keys}, rel=1e-6, abs=0.05
    )


def assert_balances(result):
    flows = shipments(result)
    made = column(result, "production", "volume") - column(result, "production", "disposed")
    same(flows.groupby(["seller", "product"])["volume"].sum(), pd.concat([column(result, "timber", "harvest"), made]))
    taken = pd.concat([column(result, "purchases", "volume"), column(result, "markets", "supply")])
    same(flows.groupby(["buyer", "product"])["volume"].sum(), taken)
    totals = result.products.set_index("product")
    same(totals["made"], totals[["used", "sold", "disposed"]].sum(axis=1))
    assert (flows["volume"] >= 0).all()
    assert (result.production["disposed"] >= -1e-6).all()


def assert_recipes_and_limits(result, tables):
    """In these economies each process has an input of its own, from which its level can be read."""
    bought, made = column(result, "purchases", "volume"), column(result, "production", "volume")
    output, cut = result.mills.set_index("id")["output"], column(result, "timber", "harvest")
    for mill in tables["mills"].itertuples():
        net = pd.Series(0.0, tables["products"]["id"])
        levels = []
        for process in tables["processes"][tables["processes"]["kind"] == mill.kind].itertuples():
            parts = tables["recipes"][tables["recipes"]["process"] == process.process].set_index("product")["amount"]
            levels.append(bought.get((mill.id, parts.idxmin()), 0) / -parts.min())
            net = net.add(parts * levels[-1], fill_value=0)
            assert levels[-1] <= process.max_share * output[mill.id] + 0.05
        same(net, pd.Series({key: made.get((mill.id, key), 0) - bought.get((mill.id, key), 0) for key in net.index}))
        assert sum(levels) == pytest.approx(output[mill.id], abs=0.05)
        assert output[mill.id] <= mill.capacity + 0.05
    for row in tables["timber"].itertuples():
        most = row.ratio * cut.get((row.forest, row.follows), 0) if pd.notna(row.follows) else most_cut(row)
        assert cut.get((row.forest, row.product), 0) <= most + 0.05
    for row in tables["forests"].itertuples():
        assert result.timber["harvest"][result.timber["forest"] == row.id].sum() <= given(row.allowable_cut) + 0.05
    for row in tables["markets"].itertuples():
        most = min(given(row.quota), given(row.demand if pd.isna(row.elasticity) else None))
        assert column(result, "markets", "supply")[row.id, row.product] <= most + 0.05


def assert_accounts_close(result):
    summary = result.summary.set_index("year")
    assert summary[GROUPS].sum(axis=1).tolist() == pytest.approx(summary["surplus"].tolist(), rel=1e-7)
    parts = [("timber", "owner_surplus", "owner_surplus"), ("forests", "owner_surplus", "owner_surplus")]
    for layer, field, total in [
        *parts,
        ("markets", "buyer_surplus", "buyer_surplus"),
        ("mills", "profit", "mill_surplus"),
    ]:
        assert getattr(result, layer).groupby("year")[field].sum().tolist() == pytest.approx(
            summary[total].tolist(), abs=1
        )
