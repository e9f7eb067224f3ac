"""Recipes, manufacturing costs and their trends, for every country and year (Buongiorno and Zhu 2015)."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import stats

from spatialforest.core import LONLAT, InfeasibleError, Place, Report, counted, floats, listing, ratio, tracked, worded
from spatialforest.estimation.bounds import Bounds
from spatialforest.estimation.goal_programme import GoalProgramme, Reported
from spatialforest.inputs import places_of

_ROUNDING = 1e-9


def calibrated(rows: pd.DataFrame, bounds: Bounds, names: Mapping[str, str], report: Report) -> dict[str, pd.DataFrame]:
    """The result's tables, from the `prepared` rows. Products go by their `names`."""
    products = list(rows["product"].unique())
    programme = GoalProgramme(products, bounds)
    production, inputs = _solved(rows, programme, report)
    production["product"] = production["product"].map(names)
    inputs = inputs.assign(process=inputs["process"].map(names), product=inputs["product"].map(names))

    key = ["region", "year", "process"]
    processes = production.rename(columns={"product": "process", "estimated": "quantity"})
    processes = processes.merge(inputs.groupby(key, as_index=False)["spent"].sum())
    processes["cost"] = (processes["price"] - processes["spent"]).clip(lower=0)  # eq. 12
    _warn_of_costs(
        production,
        processes,
        {names[code]: bounds["cost", code][1] for code in products if ("cost", code) in bounds},
        report,
    )
    outputs = processes[key].assign(product=processes["process"], amount=1.0)
    recipes = pd.concat([outputs, inputs[inputs["amount"] > 0].assign(amount=lambda own: -own["amount"])])
    recipes = processes[key].merge(recipes)  # in the order of the products
    tables = {"production": production, "processes": processes, "recipes": recipes}
    tables |= _corrections(production)
    if len(set(production["year"])) > 1:
        costs = processes.assign(kind="cost", product="", amount=processes["cost"])
        tables["trends"] = _trends(pd.concat([inputs.assign(kind="input"), costs]))
    return tables


def _solved(rows: pd.DataFrame, programme: GoalProgramme, report: Report) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows with their `estimated` production, and each input of each product that is made (eq. 11)."""
    width = rows["product"].nunique()
    cases = rows.iloc[::width][["region", "year"]].reset_index(drop=True)
    columns = rows["production"], rows["exports"] - rows["imports"], rows["price"], rows["weight"]
    reported, net, price, weight = (floats(column).reshape(-1, width) for column in columns)
    made, used = np.full(reported.shape, np.nan), np.zeros((len(cases), len(programme.pairs)))
    reasons = {}
    for k in tracked("Calibrating", range(len(cases))):
        try:
            made[k], used[k] = programme.solve(Reported(reported[k], net[k], price[k], weight[k]))
        except InfeasibleError as error:
            reasons[k] = str(error)
    said = [
        worded(
            f"{region} cannot be calibrated in ",
            Place.named(own["year"]),
            f". In {own['year'].iloc[-1]}, {reasons[own.index[-1]]}.",
        )
        for region, own in cases.loc[list(reasons)].groupby("region")
    ]
    if len(reasons) == len(cases):
        raise InfeasibleError(" ".join([*said[:10], "Correct the prices, or widen the bounds."]))
    for words in said:
        report.warn(words)

    made = np.where(np.abs(made - reported) <= _ROUNDING * reported, reported, made)
    case, pair = np.nonzero(made[:, programme.output] > 0)
    amount, codes = used[case, pair] / made[case, programme.output[pair]], np.array(programme.pairs)[pair]
    inputs = cases.iloc[case].assign(
        product=codes[:, 0], process=codes[:, 1], amount=amount, spent=amount * price[case, programme.input[pair]]
    )
    production = rows.rename(columns={"production": "reported"}).assign(estimated=made.ravel())
    return production.dropna(subset="estimated"), inputs


def _warn_of_costs(
    production: pd.DataFrame, processes: pd.DataFrame, most: Mapping[str, float], report: Report
) -> None:
    """A price that is wrong, or in another money, changes the quantities through the bounds on cost."""

    def some(rows: pd.DataFrame, column: str) -> Place:
        return Place.named(
            dict.fromkeys(f"{product} in {region}" for product, region in rows[[column, "region"]].to_numpy())
        )

    if len(dear := processes[processes["cost"] >= processes["process"].map(most).astype(float) * (1 - 1e-6)]):
        report.warn(
            "The cost is at its upper bound, which bends the quantities, for ",
            some(dear, "process"),
            ". The paper's bounds are in dollars: convert the prices, or raise the bounds.",
        )
    ended = production[production["product"].isin(most) & (production["reported"] > 0) & (production["estimated"] == 0)]
    if len(ended):
        report.warn(
            "Production is corrected to nothing for ", some(ended, "product"), ". Check its price and its inputs."
        )


def _corrections(production: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """By region, by product as in Table 1, and in all. Products are added up by their value."""
    gap = production["estimated"] - production["reported"]
    rows = production.assign(
        gap=gap,
        corrected_value=gap.abs() * production["price"],
        value=production[["reported", "estimated"]].max(axis=1) * production["price"],
    )
    by_region = rows.groupby(["year", "region"])
    regions = rows.loc[by_region["corrected_value"].idxmax()].assign(
        **{name: floats(by_region[name].sum()) for name in ("corrected_value", "value")}
    )
    regions = regions.assign(
        id=regions["region"], name=regions["region"], kept_value=regions["value"] - regions["corrected_value"]
    )
    regions[["product", "reported", "estimated"]] = regions[["product", "reported", "estimated"]].where(
        regions["corrected_value"] > 0
    )
    places = places_of(regions["id"])
    points = gpd.GeoSeries.from_xy(places["lon"], places["lat"], crs=LONLAT).where(places["lon"].notna())
    products = rows.assign(corrected=gap != 0).groupby(["year", "product"], sort=False, as_index=False)
    summary = regions.assign(regions=1, corrected=regions["corrected_value"] > 0).groupby("year", as_index=False)
    totals = summary[["regions", "corrected", "corrected_value", "value"]].sum()
    return {
        "corrections": gpd.GeoDataFrame(_with_share(regions), geometry=points),
        "products": products[["reported", "estimated", "corrected"]].sum().sort_values("year", kind="stable"),
        "summary": _with_share(totals),
    }


def _with_share(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(share=ratio(floats(table["corrected_value"]), floats(table["value"]), 0.0))


def _trends(amounts: pd.DataFrame) -> pd.DataFrame:
    """A straight line through each year's mean over the regions that make the product, as in Tables 2 and 3."""
    found = []
    for key, own in amounts.groupby(["kind", "process", "product"], sort=False):
        means = own.groupby("year")["amount"].mean().round(10)
        if len(means) > 1:
            line = stats.linregress(means.index, means)
            error = np.nan_to_num(line.stderr).round(12) if len(means) > 2 else np.nan
            t = line.slope / error if error > 0 else np.nan
            found.append((*key, line.slope, error, t, 2 * stats.t.sf(abs(t), len(means) - 2), len(means)))
    return pd.DataFrame(found, columns=["kind", "process", "product", "change", "std_error", "t", "p", "years"])


def unplaced(corrections: gpd.GeoDataFrame) -> str:
    """The words for the regions that are not on the map, if any are not."""
    names = corrections.loc[corrections.geometry.isna(), "id"].unique()
    return f"The map lacks {counted(len(names), 'region')} with no known place: {listing(names, 12)}." * bool(
        len(names)
    )
