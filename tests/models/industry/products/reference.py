"""The equilibrium of an economy's tables, found apart from the model: every route is a column of one `linprog`.

A tariff on the price is no cost of a programme. It is charged as a duty at the last round's price, until prices rest.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog

CEILING = 10  # times a market's price: the most that buyers on a curve pay
NEAR = 1 + np.outer([-1, 1], np.geomspace(2e-6, 0.5, 12)).ravel()


@dataclass(frozen=True)
class Equilibrium:
    """Amounts and prices, by (site, product). A mill's whole output is under (mill, "output")."""

    amount: dict
    price: dict
    surplus: float
    taxes: float


def given(value, default=np.inf):
    return default if pd.isna(value) else value


def stumpage(row, cut):
    return row.price * (cut / row.quantity) ** (1 / row.elasticity) if row.elasticity > 0 else row.price + 0 * cut


def stumpage_area(row, cut):
    return stumpage(row, cut) * cut / (1 + 1 / row.elasticity if row.elasticity > 0 else 1)


def most_cut(row):
    return min(given(row.limit), row.quantity if row.elasticity == 0 else np.inf)


def willing(row, bought):
    if not row.elasticity < 0:
        return row.price + 0 * bought
    return row.price * np.minimum((np.maximum(bought, 1e-9) / row.demand) ** (1 / row.elasticity), CEILING)


def willing_area(row, bought):
    if not row.elasticity < 0 or bought <= (first := row.demand * CEILING**row.elasticity):
        return willing(row, bought) * bought
    power = 1 + 1 / row.elasticity
    ends = np.array([first, bought]) / row.demand
    return row.price * (CEILING * first + row.demand * np.diff(ends**power / power if power else np.log(ends))[0])


def levy(tables, seller, market):
    """The tariff and the duty on a sale, by the most specific row."""
    sites = pd.concat([tables["mills"], tables["forests"]]).set_index("id")
    origins = [None, sites["country"][seller], sites["group"][seller], seller]
    best, rates = (-1,), (market.tariff, market.duty)
    for row in tables["tariffs"].itertuples() if "tariffs" in tables else ():
        asked = [given(value, None) for value in (row.origin, row.destination, row.product)]
        offered = origins, [None, market.country, market.id], [None, market.product]
        if all(value in among for value, among in zip(asked, offered, strict=True)):
            rank = tuple(among.index(value) for value, among in zip(asked, offered, strict=True))
            if rank > best:
                best, rates = rank, (given(row.tariff, market.tariff), given(row.duty, market.duty))
    return rates


def routes(tables):
    """Each (seller, buyer, product, freight, tariff, duty) that the tables allow."""
    parts = tables["mills"][["id", "kind"]].merge(tables["processes"]).merge(tables["recipes"])
    sells = {(row.id, row.product) for row in parts.itertuples() if row.amount > 0}
    buys = {(row.id, row.product) for row in parts.itertuples() if row.amount < 0}
    markets = {row.id: row for row in tables["markets"].itertuples()}
    found = [
        (mill, row.id, name, 0)
        for mill, name in sorted(sells)
        for row in markets.values()
        if row.anywhere and row.product == name
    ]
    sells |= {(row.forest, row.product) for row in tables["timber"].itertuples()}
    buys |= {(row.id, row.product) for row in markets.values()}
    for row in tables["freight"].itertuples():
        seller, buyer = [site for site in (row.forest, row.mill, row.to_mill, row.market) if pd.notna(site)]
        names = tables["products"]["id"] if pd.isna(row.product) else [row.product]
        found += [
            (seller, buyer, name, row.cost) for name in names if (seller, name) in sells and (buyer, name) in buys
        ]
    return [(*way, *(levy(tables, way[0], markets[way[1]]) if way[1] in markets else (0, 0))) for way in found]


class Programme:
    """Columns with names. A row of two words is a balance, and one of three is a limit."""

    def __init__(self, ends):
        self.ends = ends  # of each curve's steps, kept from round to round
        self.cost, self.most, self.columns, self.cells, self.rows, self.limits = [], [], {}, [], {}, {}

    def add(self, name, cost, entries, most=np.inf):
        cost = np.atleast_1d(cost)
        self.columns[name] = at = len(self.cost) + np.arange(len(cost))
        self.cost += list(cost)
        self.most += list(np.broadcast_to(most, cost.shape))
        for row, value in entries.items():
            self.cells.append(np.broadcast_arrays(value, self.rows.setdefault(row, len(self.rows)), at))

    def curve(self, name, price, entries, most, around):
        """Steps up to `most`, which are narrowest round the earlier answers."""
        most = min(most, 1e7)
        earlier = self.ends.get(name, [0, *np.geomspace(1, 1e7, 25), most])
        self.ends[name] = ends = np.unique(np.clip([*earlier, *np.round(around * NEAR, 2)], 0, most))
        self.add(name, price((ends[1:] + ends[:-1]) / 2), entries, np.diff(ends))

    def solve(self):
        value, row, column = np.concatenate(self.cells, axis=1)
        matrix = sparse.csr_array((value, (row.astype(int), column.astype(int))), (len(self.rows), len(self.cost)))
        balances, limits = ([row for row in self.rows if len(row) == words] for words in (2, 3))
        found = linprog(
            self.cost,
            matrix[[self.rows[row] for row in limits]],
            [self.limits.get(row, 0) for row in limits],
            matrix[[self.rows[row] for row in balances]],
            np.zeros(len(balances)),
            np.column_stack([np.zeros(len(self.most)), self.most]),
            options={"presolve": False},
        )
        assert found.success
        amounts = {name: found.x[at].sum() for name, at in self.columns.items()}
        return amounts, dict(zip(balances, found.eqlin.marginals, strict=True))


def equilibrium(tables):
    ways, rows = routes(tables), {name: list(table.itertuples()) for name, table in tables.items()}
    amount, paid = defaultdict(lambda: 5e4), {row.id: row.price for row in rows["markets"]}
    ends = {}
    for _ in range(40):
        programme = Programme(ends)
        _forests(programme, rows, amount)
        _mills(programme, rows, amount)
        _trade(programme, rows, amount, ways, paid)
        last, (amount, price) = amount, programme.solve()
        before, paid = paid, {row.id: _paid(row, amount, price) for row in rows["markets"]}
        moved = max(abs(amount[key] - last[key]) / (last[key] + 100) for key in amount if len(key) == 2)
        if moved < 2e-5 and all(abs(paid[key] / before[key] - 1) < 1e-5 for key in paid):
            break
    else:
        raise AssertionError("The reference did not settle.")
    price |= {(row.id, row.product): paid[row.id] for row in rows["markets"]}
    price |= {(row.forest, row.product): price[row.forest, row.product] - row.harvest_cost for row in rows["timber"]}
    taxes = sum(amount[way[:3]] * _tax(way, paid) for way in ways)
    costs = sum(amount[name] * programme.cost[at[0]] for name, at in programme.columns.items() if len(name) == 3)
    return Equilibrium(amount, price, _areas(rows, amount) - costs + taxes, taxes)


def _paid(market, amount, price):
    bought = amount[market.id, market.product]
    sated = np.isnan(market.elasticity) and bought > market.demand - 1e-6
    return price[market.id, market.product] if sated else float(willing(market, bought))


def _tax(way, paid):
    _, buyer, _, _, tariff, duty = way
    return paid.get(buyer, 0) * tariff / (1 + tariff) + duty


def _forests(programme, rows, around):
    cuts = {row.id: given(row.allowable_cut, 1e9) for row in rows["forests"]}
    for row in rows["timber"]:
        key = row.forest, row.product
        entries = {key: 1, (row.forest, "allowable", "cut"): 1}
        programme.limits[row.forest, "allowable", "cut"] = cuts[row.forest]
        for other in rows["timber"]:
            if other.forest == row.forest and other.follows == row.product:
                entries[row.forest, other.product, "follows"] = -other.ratio
        if pd.notna(row.follows):
            entries[*key, "follows"] = 1
        programme.curve(
            key, lambda cut, row=row: stumpage(row, cut) + row.harvest_cost, entries, most_cut(row), around[key]
        )


def _cheapest(rows, mill):
    return min(process.cost for process in rows["processes"] if process.kind == mill.kind)


def _marginal(rows, mill, output):
    cost = given(mill.processing_cost, _cheapest(rows, mill))
    return cost * (output / max(mill.capacity, 1e-9)) ** mill.cost_elasticity


def _mills(programme, rows, around):
    disposal = {row.id: row.disposal for row in rows["products"]}
    for mill in rows["mills"]:
        own = [process for process in rows["processes"] if process.kind == mill.kind]
        key, made = (mill.id, "output"), set()
        entries = {key: 1} | {(mill.id, process.process, "share"): -process.max_share for process in own}
        most = max(mill.capacity, 1e-9)
        programme.curve(key, lambda output, mill=mill: _marginal(rows, mill, output), entries, most, around[key])
        for process in own:
            parts = {(mill.id, row.product): row.amount for row in rows["recipes"] if row.process == process.process}
            made |= {name for (_, name), amount in parts.items() if amount > 0}
            entries = parts | {key: -1, (mill.id, process.process, "share"): 1}
            programme.add((mill.id, "runs", process.process), process.cost - _cheapest(rows, mill), entries)
        for name in sorted(made):
            programme.add((mill.id, "dumps", name), disposal[name], {(mill.id, name): -1})


def _trade(programme, rows, around, ways, paid):
    for row in rows["markets"]:
        key = row.id, row.product
        most = min(given(row.quota), np.inf if row.elasticity < 0 else given(row.demand))
        programme.curve(key, lambda bought, row=row: -willing(row, bought), {key: -1}, most, around[key])
    for way in ways:
        seller, buyer, name, freight, *_ = way
        programme.add(way[:3], freight + _tax(way, paid), {(seller, name): -1, (buyer, name): 1})


def _areas(rows, amount):
    """What buyers would pay, less the areas under the curves of stumpage and of mills' costs, and less logging."""
    total = sum(willing_area(row, amount[row.id, row.product]) for row in rows["markets"])
    for row in rows["timber"]:
        cut = amount[row.forest, row.product]
        total -= stumpage_area(row, cut) + row.harvest_cost * cut
    for mill in rows["mills"]:
        output = max(amount[mill.id, "output"], 0)
        total -= _marginal(rows, mill, output) * output / (1 + mill.cost_elasticity)
    return total
