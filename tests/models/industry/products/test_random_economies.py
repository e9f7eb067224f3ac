"""Random economies of many products, held against an independent formulation and against the laws of a market."""

from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from tests.models.industry.products import books, reference
from tests.models.industry.products.books import column, prices
from tests.models.industry.products.economies import random_economy, study, table
from tests.studies import seeds

some, fewer = (settings(max_examples=settings().max_examples // part) for part in (2, 8))


@cache
def solved(seed):
    tables = random_economy(seed)
    return tables, study(tables).run()


def amounts(result):
    found = column(result, "timber", "harvest").to_dict() | column(result, "markets", "supply").to_dict()
    return found | {(row.id, "output"): row.output for row in result.mills.itertuples()}


def assert_alike(found, amount, price, within):
    """A mill's cost curve may be nearly flat, so amounts are less sharply fixed than prices."""
    ours = {key: value for key, value in amounts(found).items() if key in amount}
    assert ours == pytest.approx({key: amount[key] for key in ours}, rel=10 * within, abs=2e5 * within)
    ours = {key: value for key, value in prices(found).items() if key in price}
    assert ours == pytest.approx({key: price[key] for key in ours}, rel=within, abs=100 * within)


@some
@given(seeds)
def test_an_independent_formulation_agrees_and_every_law_holds(seed):
    tables, result = solved(seed)
    books.assert_balances(result)
    books.assert_recipes_and_limits(result, tables)
    books.assert_accounts_close(result)
    assert_no_route_would_pay(result, tables)
    assert_prices_lie_on_their_curves(result, tables)

    expected = reference.equilibrium(tables)
    assert amounts(result).keys() <= expected.amount.keys()
    assert prices(result).keys() <= expected.price.keys()
    assert_alike(result, expected.amount, expected.price, 2e-4)
    summary = result.summary.iloc[0]
    assert summary["surplus"] == pytest.approx(expected.surplus, rel=1e-4)
    assert summary["taxes"] == pytest.approx(expected.taxes, rel=2e-3, abs=100)


def assert_no_route_would_pay(result, tables):
    """A route in use just breaks even, but for the rent of a quota."""
    price, flows = prices(result), books.shipments(result).groupby(["seller", "buyer", "product"])["volume"].sum()
    logging = tables["timber"].set_index(["forest", "product"])["harvest_cost"]
    quota_rent = result.markets.set_index("id")["quota_rent"].fillna(0)
    ways = reference.routes(tables)
    assert set(flows.index) <= {way[:3] for way in ways}
    for seller, buyer, name, freight, tariff, duty in ways:
        if (seller, name) in price and (buyer, name) in price:
            kept = price[buyer, name] / (1 + tariff) - duty - quota_rent.get(buyer, 0)
            gain = kept - freight - price[seller, name] - logging.get((seller, name), 0)
            slack = 1e-4 * abs(price[buyer, name]) + 1e-6
            assert gain <= slack, (seller, buyer, name)
            assert gain >= -slack or flows.get((seller, buyer, name), 0) < 0.05, (seller, buyer, name)


def assert_prices_lie_on_their_curves(result, tables):
    """Stumpage stands above its curve only at a limit, and below it only where tops that follow are scarce."""
    price, amount = prices(result), amounts(result)
    cut, allowed = result.timber.groupby("forest")["harvest"].sum(), tables["forests"].set_index("id")["allowable_cut"]
    tops = tables["timber"].query("product == 'tops'").set_index("forest")["ratio"]
    owners = column(result, "timber", "owner_surplus")
    for row in tables["timber"].itertuples():
        if (key := (row.forest, row.product)) in price:
            on_curve = reference.stumpage(row, amount[key])
            tied = row.product != "pulpwood" and (
                amount[row.forest, "tops"] > tops[row.forest] * amount[row.forest, "sawlogs"] - 0.05
            )
            full = amount[key] > reference.most_cut(row) - 0.05 or cut[row.forest] > allowed[row.forest] - 0.05
            assert tied or price[key] >= on_curve * (1 - 1e-4), key
            assert tied or full or price[key] <= on_curve * (1 + 1e-4), key
            sold = result.wood_flows[
                (result.wood_flows["forest"] == row.forest) & (result.wood_flows["product"] == row.product)
            ]
            quota_rents = sold["market"].map(result.markets.set_index("id")["quota_rent"]).fillna(0) @ sold["volume"]
            earned = price[key] * amount[key] + quota_rents
            assert owners[key] == pytest.approx(
                earned - reference.stumpage_area(row, amount[key]), abs=2e-4 * abs(earned)
            )
    buyers = column(result, "markets", "buyer_surplus")
    for row in tables["markets"].itertuples():
        if (key := (row.id, row.product)) in price:
            sated = np.isnan(row.elasticity) and amount[key] > row.demand - 0.05
            most = reference.willing(row, amount[key])
            assert price[key] <= most * (1 + 1e-4), key
            assert sated or price[key] >= most * (1 - 1e-4), key
            spent = price[key] * amount[key]
            assert buyers[key] == pytest.approx(reference.willing_area(row, amount[key]) - spent, abs=2e-4 * spent)


@fewer
@given(seeds)
def test_the_order_of_rows_changes_nothing(seed):
    tables, first = solved(seed)
    second = study({name: rows.sample(frac=1, random_state=seed) for name, rows in tables.items()}).run()
    assert_alike(second, amounts(first), prices(first), 1e-4)


@fewer
@given(seeds)
def test_a_nudge_changes_all_but_nothing(seed):
    tables, first = solved(seed)
    nudged = study(tables).edit("mills", ids=["saw0"], scale={"capacity": 1.0001}).run()
    assert_alike(nudged, amounts(first), prices(first), 5e-4)


@fewer
@given(seeds)
def test_a_bystander_changes_nothing(seed):
    """The new mill's lumber could never bear its freight."""
    tables, first = solved(seed)
    mills = pd.concat([table("id kind capacity", ("aloof", "sawmill", 5e4)), tables["mills"]], ignore_index=True)
    ways = pd.DataFrame(
        [{"forest": "f0", "mill": "aloof", "cost": 5}, {"mill": "aloof", "market": "port", "cost": 900}]
    )
    second = study(tables, mills=mills, freight=pd.concat([ways, tables["freight"]], ignore_index=True)).run()
    assert amounts(second)["aloof", "output"] == 0
    assert_alike(second, amounts(first), prices(first), 1e-4)


@pytest.mark.parametrize(("seed", "status", "most"), [(1, "open", 3), (3, "candidate", 1)])
def test_the_choice_of_mills_is_the_best_of_all_choices(seed, status, most):
    tables = random_economy(seed, taxes=False)
    mills, fixed = tables["mills"], {"saw0": 2.5e6, "saw1": 1.5e6, "pulp0": 4e6}
    worth = {}
    for running in (chosen for count in range(most + 1) for chosen in combinations(fixed, count)):
        shut = mills["id"].isin(fixed.keys() - set(running))
        found = reference.equilibrium(tables | {"mills": mills.assign(capacity=mills["capacity"].mask(shut, 0))})
        worth[running] = found.surplus - sum(fixed[mill] for mill in running)
    costs = mills["id"].map(fixed)
    mills = mills.assign(fixed_cost=costs, status=np.where(costs.notna(), status, "open"))
    result = study(tables, mills=mills, allocation={"max_new": most}).run()
    assert tuple(mill for mill in fixed if amounts(result)[mill, "output"] > 1) == max(worth, key=worth.get)
    assert result.summary["surplus"][0] == pytest.approx(max(worth.values()), rel=1e-5)
    books.assert_balances(result)
    books.assert_accounts_close(result)


@fewer
@given(seeds)
def test_the_auction_keeps_the_limits_and_falls_short_of_the_optimum(seed):
    tables = random_economy(seed, taxes=False)
    result = study(tables).run(solver="auction")
    books.assert_balances(result)
    books.assert_recipes_and_limits(result, tables)
    books.assert_accounts_close(result)
    share = result.summary["surplus"][0] / reference.equilibrium(tables).surplus
    assert result.summary["efficiency"][0] == pytest.approx(share, abs=1e-4)
    assert 0.7 < share <= 1 + 1e-6


@fewer
@given(seeds)
def test_the_auction_closes_its_accounts_with_taxes(seed):
    tables = random_economy(seed)
    result = study(tables).run(solver="auction")
    books.assert_balances(result)
    books.assert_recipes_and_limits(result, tables)
    books.assert_accounts_close(result)
