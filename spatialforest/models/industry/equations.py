"""The equation by which each market's demand answers to price and income (Obersteiner 1998, eq. 3.12)."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, Place, Report, floats, given_or, listing, suggestion
from spatialforest.inputs import Tables
from spatialforest.models.industry.memory import BASE_INCOME, INCOME_INDEX, LAST_PRICE
from spatialforest.models.industry.sites import about, named

# The slopes of ln GNP per head and of the price, from Tables 3.1, 3.2 and 3.6 to 3.8.
PRESETS = {
    "east-asia-roundwood": (-17.219, -0.34544),
    "east-asia-lumber": (27.229, -0.0012116),
    "western-europe-roundwood": (61.553, -0.1213),
    "western-europe-lumber": (34.503, -0.046208),
    "eastern-europe-roundwood": (87.601, -0.221),
}
_PRESETS_PER = 1000  # people. Assumed: the paper says per head, but its slopes fit only m³ per thousand
# What a term's name has in it. Income is first, since it may be "at constant prices".
_DRIVERS = {"income": "income|gdp|gnp", "price": "price"}
_OF_A_TERM = "estimate", "form", "per"
_ASKING = "equation", "demand_per_head"  # the fields of a market that need others beside them
_LEAST_PRICE = 0.01  # of the base price, so that a free good's log is finite


def _terms(tables: Tables) -> pd.DataFrame:
    """The study's own equations, and the presets whose names it has not taken."""
    rows = [
        (name, driver, slope, form, driver, _PRESETS_PER)
        for name, slopes in PRESETS.items()
        for driver, slope, form in zip(("income", "price"), slopes, ("linear-log", "linear-linear"), strict=True)
    ]
    presets = pd.DataFrame(rows, columns=["equation", "term", "estimate", "form", "driver", "per"])
    if "equations" not in tables:
        return presets
    own = tables["equations"][presets.columns].query("term != 'rho'")
    for driver, words in _DRIVERS.items():
        own["driver"] = own["driver"].mask(own["driver"].isna() & own["term"].str.contains(words, case=False), driver)
    return pd.concat([own, presets[~presets["equation"].isin(own["equation"])]], ignore_index=True)


def with_slopes(tables: Tables) -> pd.DataFrame:
    """The markets, with the `estimate`, `form` and `per` of each driver's term as `price_estimate` and so on.

    A market on a curve has no price term, since the curve already answers to the price, and within the year.
    """
    markets = tables["markets"]
    if markets["equation"].isna().all():
        return markets.assign(**{f"{driver}_{name}": np.nan for driver in _DRIVERS for name in _OF_A_TERM})
    terms, curved = _terms(tables), floats(markets.reindex(columns=["elasticity"])["elasticity"]) < 0
    for driver in _DRIVERS:
        own = terms[terms["driver"] == driver].drop_duplicates("equation").set_index("equation")
        own = own.reindex(markets["equation"].mask(curved & (driver == "price")))
        markets = markets.assign(**{f"{driver}_{name}": own[name].array for name in _OF_A_TERM})
    return markets


def answered(demand: Floats, markets: pd.DataFrame, people: Floats, ahead: int) -> Floats:
    """`demand`, moved by how far last year's price, and the income of `ahead` years on, are from their base."""
    if markets["equation"].isna().all():
        return demand
    base_price, base_income = floats(markets["base_price"]), given_or(floats(markets[BASE_INCOME]), 1)
    grown = floats(markets[INCOME_INDEX] * (1 + markets["income_growth"]) ** ahead)
    moves = {
        "price": (base_price, np.maximum(floats(markets[LAST_PRICE]), _LEAST_PRICE * base_price)),
        "income": (base_income, given_or(floats(markets["income"]), base_income) * grown),
    }
    exponent, shift = np.zeros((2, len(markets)))
    for driver, (base, now) in moves.items():
        form = markets[f"{driver}_form"].fillna("").to_numpy(dtype=str)
        change = np.where(np.strings.endswith(form, "log"), np.log(now / base), now - base)
        change = np.nan_to_num(change * floats(markets[f"{driver}_estimate"]))
        exponent += change * np.strings.startswith(form, "log")
        shift += change * np.strings.startswith(form, "linear") * given_or(people / floats(markets[f"{driver}_per"]), 1)
    return np.maximum(demand * np.exp(np.clip(exponent, -20, 20)) + shift, 0)


def check_equations(tables: Tables, report: Report) -> None:
    """Report an equation that is unknown or unclear, and a market that lacks what its equation needs."""
    if "equations" not in tables and all(tables["markets"][name].isna().all() for name in _ASKING):
        return
    terms, markets = _terms(tables), with_slopes(tables)
    chosen = markets["equation"].dropna().unique()
    for name in chosen:
        own = terms[terms["equation"] == name]
        driven = own[own["driver"].isin(list(_DRIVERS))]
        if own.empty:
            report.problem(f'markets: there is no equation "{name}". {suggestion(name, terms["equation"].unique())}')
        elif driven.empty or driven["driver"].duplicated().any():
            report.problem(
                f"equations: {name} has the terms {listing(own['term'])}. "
                "Mark at most one as the price and one as the income, in a column driver."
            )
        elif driven["form"].isna().any():
            report.problem(f"equations: {name} does not say which logs it takes. Add a column form.")
        elif "equations" in tables and name in set(tables["equations"]["equation"]):
            _say_how_it_is_read(name, own, tables["equations"], report)
    if "equations" in tables and (unused := sorted(set(tables["equations"]["equation"]) - set(chosen))):
        report.warn(
            "No market has the equation ",
            Place.named(unused, "equations"),
            f'. Choose it with defaults = {{ equation = "{unused[0]}" }}.',
        )
    _check_needs(markets, tables, report)


def _say_how_it_is_read(name: str, terms: pd.DataFrame, given: pd.DataFrame, report: Report) -> None:
    marked = set(given.loc[(given["equation"] == name) & given["driver"].notna(), "term"])
    for term, estimate, driver in terms[["term", "estimate", "driver"]].to_numpy():
        if pd.isna(driver):
            report.warn(f"equations: in {name}, {term} is neither price nor income, and is held as it is.")
        elif term not in marked and term.casefold() != driver:
            report.warn(
                f"equations: in {name}, {term} is taken for the market's {driver}. If not, add a column driver."
            )
        if driver == "price" and estimate > 0:
            report.warn(f"equations: in {name}, demand rises with {term}. Is that the product's own price?")
    if (terms["form"].isin(["linear-log", "linear-linear"]) & terms["per"].isna()).any():
        report.warn(
            f"equations: the slopes of {name} are taken to be in m³ for the whole market. "
            "If demand was per head, say so with defaults = { per = 1 }."
        )


def _check_needs(markets: pd.DataFrame, tables: Tables, report: Report) -> None:
    pathed = markets["id"].isin(tables["demand"].dropna(subset="demand")["market"] if "demand" in tables else [])
    per_head = pd.Series(data=False, index=markets.index)
    for driver in _DRIVERS:
        per_head |= markets[f"{driver}_per"].notna() & markets[f"{driver}_form"].isin(["linear-log", "linear-linear"])
    needs = {
        "population": per_head | (markets["demand"].isna() & markets["demand_per_head"].notna()),
        "income": markets["income_form"].isin(["log-linear", "linear-linear"]) & (markets["income_growth"] != 0),
        "demand": markets["equation"].notna() & markets["demand_per_head"].isna() & ~pathed,
    }
    for name, needed in needs.items():
        if len(rows := markets[needed & markets[name].isna()]):
            report.problem(
                about(
                    "markets", rows, f"markets: the demand of {named(rows, 20)} cannot be worked out. Give its {name}."
                )
            )
    if len(rows := markets[markets["demand"].notna() & markets["demand_per_head"].notna()]):
        report.warn(
            about(
                "markets",
                rows,
                f"markets: demand_per_head is passed over where there is a demand: {named(rows)}. Clear one of them.",
            )
        )
    if len(rows := markets[pathed & markets["income_estimate"].notna() & (markets["income_growth"] != 0)]):
        message = f"In {named(rows)}, income_growth adds to the table demand. If that is a forecast, it counts twice."
        report.warn(about("markets", rows, message))
    if len(rows := markets[markets["price_estimate"].notna() & markets["base_price"].isna()]):
        message = (
            f"With no base_price, demand answers only to how the price moves after the first year, in {named(rows)}. "
            "Give one before you compare scenarios."
        )
        report.warn(about("markets", rows, message))
