"""From statistics as they are reported to a full, smoothed and priced table for the goal programme."""

import numpy as np
import pandas as pd

from spatialforest.core import Place, Report, StudyError, counted
from spatialforest.estimation.bounds import Bounds
from spatialforest.inputs import CALIBRATED, QUANTITIES, STANDARD, Statistics

# Buongiorno and Zhu (2015, Table A1): China's, in 2011.
_PRICES = [121.2, 284.9, 573.0, 313.5, 433.0, 554.8, 693.4, 1312.0, 218.8, 682.6, 974.0, 1064.9]
_TABLE_A1 = dict(zip(CALIBRATED, _PRICES, strict=True))
_STAND_IN = "China's of 2011 stand in, from Buongiorno and Zhu (2015, Table A1)."
_KEY = ["region", "year", "product"]


def prepared(statistics: Statistics, bounds: Bounds, smooth: int, margin: float, report: Report) -> pd.DataFrame:
    """A row for every product of the file, in each region and year that has any figure, sorted by the three."""
    rows, label = statistics.rows, statistics.label
    products = [code for code in CALIBRATED if code in set(rows["product"])]
    _check_enough(statistics, products, bounds, report)
    active = rows[rows[QUANTITIES].sum(axis=1) > 0][_KEY[:2]].drop_duplicates()
    if idle := len(rows[_KEY[:2]].drop_duplicates()) - len(active):
        report.warn(f"{label}: left out {counted(idle, 'year')} in which a region has only blanks and zeros.")
    rows = active.merge(pd.DataFrame({"product": products}), "cross").merge(rows, "left", _KEY)
    if blanks := int(rows[QUANTITIES].isna().to_numpy().sum()):
        report.warn(f"{label}: {blanks:,} of {3 * len(rows):,} quantities are not reported, and are taken as 0.")
    silent = rows["production"].isna().groupby([rows["region"], rows["year"]]).all()
    if names := [f"{region} in {year}" for region, year in silent.index[silent]]:
        report.warn(f"{label}: no production at all is reported for ", Place.named(names), ".")
    said = len(report.warnings)
    rows = _with_prices(rows.fillna(dict.fromkeys(QUANTITIES, 0.0)), label, report)
    rows = _with_likely_prices(rows, bounds, margin, label, report)
    if len(report.warnings) > said and len(set(rows["year"])) > 1:
        report.warn("The costs, and so their trends and standard errors, rest in part on those stand-in prices.")
    rows = _smoothed(rows.assign(weight=rows["weight"].fillna(rows["price"] / 100)), smooth, label, report)
    if rows["landed"].any():
        report.warn(
            f"Net importers pay {100 * margin:g}% over the world price, for freight and tariffs. "
            "That is assumed: set your own import margin."
        )
    dearer = 1 + margin * rows.pop("landed") * (rows["imports"] > rows["exports"])
    return rows.assign(price=rows["price"] * dearer, weight=rows["weight"] * dearer).sort_values(
        _KEY, ignore_index=True
    )


def _check_enough(statistics: Statistics, products: list[str], bounds: Bounds, report: Report) -> None:
    label, rows = statistics.label, statistics.rows
    if lacking := [name for name in QUANTITIES if rows[name].isna().all()]:
        report.problem(f"{label}: it has no {' and no '.join(lacking)}. Add the quantities of production and trade.")
    inputs = {code: [k for k, n in bounds if n == code and k in STANDARD] for code in products}
    if not any(inputs.values()):
        report.problem(f"{label}: it has nothing that a mill makes. Add sawnwood, panels, pulp or paper.")
    for code, own in inputs.items():
        if own and not set(own) & set(products):
            needed = " or ".join(STANDARD[each].name for each in own)
            report.problem(f"{label}: it has {STANDARD[code].name}, but no {needed} to make that from. Add that item.")
    if rows[QUANTITIES].sum(axis=None) == 0:
        report.problem(f"{label}: every quantity is 0 or blank.")
    report.stop_on_problems()
    if absent := [STANDARD[code].name for code in CALIBRATED if code not in products]:
        report.warn(
            f"{label}: it has no ", Place.named(absent), ". So what they take or give is put down to the others."
        )


def _with_prices(rows: pd.DataFrame, label: str, report: Report) -> pd.DataFrame:
    """`landed` is 1 where the price is the world's, to which an importer must add."""

    def filled(price: pd.Series, others: pd.Series, words: str) -> pd.Series:
        if len(found := rows.loc[price.isna() & others.notna(), "product"]):
            names = Place.named(STANDARD[code].name for code in found.unique())
            report.warn(f"{label}: {counted(len(found), 'price')} missing, for ", names, f". {words}")
        return price.fillna(others)

    by_year = (
        rows["price"]
        .fillna(rows["world_price"])
        .groupby([rows["product"], rows["year"]])
        .mean()
        .reset_index(name="mean")
    )
    known = by_year.dropna().sort_values("year")
    nearest = pd.merge_asof(
        by_year[["product", "year"]].sort_values("year"), known, "year", by="product", direction="nearest"
    )
    same_year, any_year = (rows[_KEY].merge(table, "left")["mean"] for table in (by_year, nearest))
    price = rows["price"] if rows["price"].notna().any() else same_year
    price = filled(price, same_year, "The mean of the other regions' stands in.")
    price = filled(price, any_year, "That of the nearest year stands in.")
    landed = price.notna() & bool(rows["world_price"].notna().any())
    price = filled(price, rows["product"].map(_TABLE_A1), _STAND_IN)
    return rows.assign(price=price, landed=landed * 1.0).drop(columns="world_price")


def _with_likely_prices(rows: pd.DataFrame, bounds: Bounds, margin: float, label: str, report: Report) -> pd.DataFrame:
    """Unit values of a few countries can be far from world prices: one that exports teak has logs dearer than boards.

    In a year when they leave no mill of some product its costs, all its production would be corrected to nothing.
    """
    if not rows["landed"].any():
        return rows
    prices = rows.groupby(["year", "product"])["price"].first().unstack()
    likely = pd.Series(data=True, index=prices.index)
    for output in (code for code in prices.columns if ("cost", code) in bounds):
        least = pd.Series({code: bounds[code, output][0] for code in prices.columns if (code, output) in bounds})
        rest = max(bounds.get(("total", output), (0, 0))[0] - least.sum(), 0)
        inputs = prices[least.index] @ least + rest * prices[least.index].min(axis=1)
        likely &= prices[output] >= (1 + margin) * inputs + bounds["cost", output][0]
    if likely.all():
        return rows
    report.warn(
        f"{label}: by its unit values, some product is worth less than its inputs in ",
        Place.named(prices.index[~likely]),
        ". ",
        ("The prices of the nearest sound year stand in." if likely.any() else _STAND_IN),
    )
    if not likely.any():
        return rows.assign(price=rows["product"].map(_TABLE_A1), landed=0.0)
    sound = prices[likely].reindex(prices.index, method="nearest").melt(ignore_index=False, value_name="price")
    return rows.drop(columns="price").merge(sound.reset_index(), "left")


def _smoothed(rows: pd.DataFrame, span: int, label: str, report: Report) -> pd.DataFrame:
    """Centred means. As in the paper, a year without its neighbours is left out."""
    if span == 1:
        return rows
    shifts = np.arange(span) - span // 2
    windows = pd.concat(rows.assign(year=rows["year"] + shift) for shift in shifts).groupby(_KEY)
    means = windows.mean()[windows.size() == span].reset_index()
    if means.empty:
        raise StudyError(f"{label}: no region has {span} years in a row to smooth over. Add years, or smooth over 1.")
    lost = (len(rows) - len(means)) // rows["product"].nunique()
    report.warn(f"Smoothing over {span} years leaves out {lost:,} of the regions' years, which lack a neighbour.")
    return means
