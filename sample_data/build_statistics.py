"""Write the files of the examples `statistics` and `towns`. All but China's figures are generated from a seed."""

from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
# Buongiorno and Zhu (2015, Table A1), in thousands of m³ or t: production, imports, exports, price and weight.
CHINA = {
    "industrial roundwood": (105373, 54729, 232, 121.2, 1.2),
    "sawnwood": (45869, 21037, 748, 284.9, 2.8),
    "veneer and plywood": (47724, 2049, 9228, 573.0, 5.7),
    "particleboard": (12827, 820, 188, 313.5, 3.1),
    "fiberboard": (49589, 604, 2868, 433.0, 4.3),
    "mechanical pulp": (865, 44, 0, 554.8, 5.5),
    "chemical pulp": (7344, 13461, 39, 693.4, 6.9),
    "other fiber pulp": (12036, 70, 75, 1312.0, 13.1),
    "waste paper": (47010, 28078, 1314, 218.8, 2.2),
    "newsprint": (4027, 627, 47, 682.6, 6.8),
    "printing and writing paper": (24639, 1561, 2889, 974.0, 9.7),
    "other paper and paperboard": (73302, 2959, 2502, 1064.9, 10.6),
}
# FAOSTAT's name and unit, and an assumed price.
ITEMS = {
    "Industrial roundwood": ("m3", 100),
    "Sawnwood": ("m3", 280),
    "Plywood": ("m3", 520),
    "Chemical wood pulp": ("t", 650),
    "Recovered paper": ("t", 170),
    "Other paper and paperboard": ("t", 950),
}
COUNTRIES = ["Austria", "Czechia", "Finland", "France", "Germany", "Italy", "Poland", "Romania", "Spain", "Sweden"]


def china() -> pd.DataFrame:
    """The paper's worked example, in our own layout."""
    table = pd.DataFrame(CHINA, ["production", "imports", "exports", "price", "weight"]).T.reset_index(names="product")
    table.insert(0, "year", 2011)
    table.insert(0, "region", "China")
    return table.assign(source="Buongiorno and Zhu 2015, Table A1; thousands")


def download(random: np.random.Generator) -> pd.DataFrame:
    """In FAOSTAT's layout. Mills save a little wood each year, and every third country reports too few logs."""
    rows = []
    for number, country in enumerate(COUNTRIES):
        made = random.uniform([2e6, 2e5, 5e5, 1e6], [12e6, 1e6, 4e6, 6e6])
        exported = random.uniform(-0.25, 0.25, len(ITEMS))
        for year in range(2015, 2021):
            sawn, ply, pulp, paper = made = made * random.normal(1.01, 0.02, 4)
            logs = (2.1 - 0.02 * (year - 2015)) * (sawn + ply) + 3 * pulp
            net = exported * [logs, sawn, ply, pulp, 0.4 * paper, paper]
            net[3] = pulp - 0.55 * paper
            output = np.array([logs + net[0], sawn, ply, pulp, 0.45 * paper + net[4], paper])
            output[0] *= 0.3 if number % 3 == 1 else 1
            for (item, (unit, price)), own, out in zip(ITEMS.items(), output, net, strict=True):
                imports, exports = 0.05 * own + max(-out, 0), 0.05 * own + max(out, 0)
                figures = [("Production", unit, own), ("Import quantity", unit, imports)]
                figures += [("Export quantity", unit, exports), ("Export value", "1000 USD", exports * price / 1000)]
                rows += [(country, element, item, year, kind, round(value)) for element, kind, value in figures]
    table = pd.DataFrame(rows, columns=["Area", "Element", "Item", "Year", "Unit", "Value"])
    world = table.groupby(["Element", "Item", "Year", "Unit"], sort=False, as_index=False)["Value"].sum()
    return pd.concat([table, world.assign(Area="World")]).assign(Flag="generated")


def towns(random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Twenty years of demand, with elasticities of 0.6 to income and −0.4 to price and a rho of 0.5; and the future."""
    past, future = [], []
    for market, level in {"town": 70_000, "port": 45_000, "east": 25_000, "hill": 12_000}.items():
        income = 30_000 * np.cumprod(random.normal(1.02, 0.015, 20))
        price, error = 80 * np.exp(random.normal(0, 0.12, 20)), [random.normal(0, 0.03 / np.sqrt(0.75))]
        for _ in range(19):
            error.append(0.5 * error[-1] + random.normal(0, 0.03))
        demand = level * (income / 45_000) ** 0.6 * (price / 80) ** -0.4 * np.exp(error)
        years = {"year": range(2005, 2025), "lumber": demand.round(), "income": income.round(), "price": price.round(1)}
        past.append(pd.DataFrame({"market": market, **years}))
        ahead = {"year": range(2025, 2035), "income": (income[-1] * 1.02 ** np.arange(1, 11)).round(), "price": 80}
        future.append(pd.DataFrame({"market": market, **ahead}))
    return pd.concat(past).assign(source="generated"), pd.concat(future).assign(source="assumed")


if __name__ == "__main__":
    panel, ahead = towns(np.random.default_rng(1))
    files = {
        "statistics/china-2011.csv": china(),
        "statistics/generated.csv": download(np.random.default_rng(1)),
        "towns/panel.csv": panel,
        "towns/future.csv": ahead,
    }
    for name, table in files.items():
        table.to_csv(HERE / name, index=False, float_format="%.10g")
