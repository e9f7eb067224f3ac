"""The first year against what was observed: the result tables `observations` and `fit`."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, floats, total_by
from spatialforest.models.industry.cells import WHOLE, combined
from spatialforest.models.industry.observed import Observations
from spatialforest.models.industry.results.forest_accounts import stands_in_m3
from spatialforest.models.industry.trade import Year

_WHAT = {"mills": "Mills' output of ", "timber": "Cut of ", "forests": "Forest units' harvest"}
_WEIGHTS = ["capacity", "inventory", "allowable cut", "quantity"]  # of a naive guess, the best first
_KEYS = {"mills": ["id"], "forests": ["id"], "timber": ["forest", "product"]}


def with_observations(tables: dict[str, pd.DataFrame], year: Year) -> dict[str, pd.DataFrame]:
    """The result tables, with what was observed in the first `year` beside the model's figures."""
    seen = Observations.of(year.sites)
    if seen.rows.empty:
        return tables
    rows, fits = _weighted(seen.rows.assign(year=year.year, model=seen.reached(year.trade.sales)), year), []
    rows["miss"], rows["naive"], rows["forest"] = rows["model"] - rows["observed"], np.nan, rows["id"]
    rows["what"] = rows["layer"].map(_WHAT) + rows["product"].fillna("")
    for what, own in rows.groupby("what", sort=False):
        known = {by: floats(own[by]) for by in _WEIGHTS}
        by = next((by for by, each in known.items() if np.isfinite(each).all() and each.any()), "equal shares")
        observed, model = floats(own["observed"]), floats(own["model"])
        rows.loc[own.index, "naive"] = naive = _scaled(known.get(by, np.ones(len(own))), observed)
        totals = {
            "what": what,
            "count": len(own),
            "unit": own["unit"].iloc[0],
            "observed": observed.sum(),
            "model": model.sum(),
        }
        scores = {"r2": model, "scaled_r2": _scaled(model, observed), "naive_r2": naive}
        fits.append(totals | {name: _r2(each, observed) for name, each in scores.items()} | {"naive_by": by})
    beside = {
        name: tables[name].merge(own[["year", *_KEYS[name], "observed", "miss"]], "left", ["year", *_KEYS[name]])
        for name in _KEYS
        if len(own := rows[rows["layer"] == name])
    }
    fit = pd.DataFrame(fits).assign(year=year.year, matched="shifts" in year.sites.tables)
    return tables | beside | {"observations": rows, "fit": fit}


def _weighted(rows: pd.DataFrame, year: Year) -> pd.DataFrame:
    """The observations with a column for each of the weights. Those of cells are summed to their units."""
    rows, forests = rows.assign(**dict.fromkeys(_WEIGHTS, np.nan)), year.sites.forests
    for layer, weights in _weights(year).items():
        own = rows["layer"] == layer
        for by, each in weights.items():
            rows.loc[own, by] = each[rows["place"][own]]
    if forests is None or WHOLE not in forests:
        return rows
    unit = rows["id"].map(forests.set_index("id")[WHOLE]).where(rows["layer"] != "mills", rows["id"])
    rows = rows.assign(id=unit, name=rows["name"].mask(rows["name"] == rows["id"], unit))
    return combined(rows, ["layer", "id", "product"], ["observed", "model", *_WEIGHTS], {})


def _weights(year: Year) -> dict[str, dict[str, Floats]]:
    """For each layer, what a naive guess could share the observed total by."""
    web, timber, quantity = year.sites.web, year.trade.problem.timber, floats(year.stands["quantity"])
    in_m3 = (quantity * web.figure("wood", web.sources.product))[web.is_timber]
    by_unit = total_by(web.sources.seller[web.is_timber] - web.mills, in_m3, len(timber.allowable_cut))
    return {
        "mills": {"capacity": floats(year.sites.mills["capacity"])},
        "timber": {"inventory": floats(year.stands["inventory"]), "quantity": quantity},
        "forests": {
            "inventory": stands_in_m3(year)["inventory"],
            "allowable cut": timber.allowable_cut,
            "quantity": by_unit,
        },
    }


def _scaled(values: Floats, observed: Floats) -> Floats:
    return values * (observed.sum() / values.sum() if values.any() else 0)


def _r2(values: Floats, observed: Floats) -> float:
    spread = ((observed - observed.mean()) ** 2).sum()
    return float(1 - ((values - observed) ** 2).sum() / spread) if spread > 0 else np.nan
