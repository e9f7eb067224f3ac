"""How recipes and manufacturing costs move from one year to the next (Buongiorno and Zhu 2015)."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, floats, given_or, ratio
from spatialforest.inputs import MOST_FIBRE, ROUNDWOOD, STANDARD, Tables
from spatialforest.markets import Catalogue

ERRORS = {"low": -1, "average": 0, "high": 1}  # standard errors from the mean
# Table 2: the yearly change in an input for each unit of an output, and its standard error.
_INPUTS = {
    "81": {"83": (-0.003, 0.0015), "84": (-0.010, 0.0014), "85": (-0.002, 0.0003)}
    | {"86": (-0.001, 0.0003), "87": (0.024, 0.0046), "88": (-0.007, 0.0020)},
    "87": {"91": (0.0, 0.0003), "92": (-0.001, 0.0003), "93": (-0.001, 0.0003)},
    "88": {"91": (-0.003, 0.0005), "92": (-0.002, 0.0006), "93": (-0.001, 0.0003)},
    "89": {"91": (0.0, 0.0007), "92": (0.0, 0.0003), "93": (0.0, 0.0004)},
    "90": {"91": (0.003, 0.0004), "92": (0.001, 0.0007), "93": (0.002, 0.0004)},
}
# Table 3: the same for the cost of making an output, in US dollars of 2010.
_COSTS = {
    "83": (0.5, 0.5),
    "84": (7.6, 0.9),
    "85": (4.4, 0.7),
    "86": (8.4, 1.1),
    "87": (6.3, 0.9),
    "88": (7.1, 1.4),
    "91": (-1.8, 0.9),
    "92": (-3.0, 1.2),
    "93": (4.1, 1.6),
}


def main_outputs(recipes: pd.DataFrame, catalogue: Catalogue) -> pd.Series:
    """By process, the code of the standard product that it gives most of."""
    outputs = recipes[recipes["amount"] > 0].sort_values(["amount", "product"]).drop_duplicates("process", keep="last")
    return outputs.set_index("process")["product"].map(catalogue.codes)


def changed_technology(tables: Tables, catalogue: Catalogue, preset: str) -> dict[str, pd.DataFrame]:
    """Next year's recipes and processes."""
    recipes, processes = tables["recipes"], tables["processes"]
    if preset == "none" or recipes.empty:
        return {}
    amount, cost = floats(recipes["amount"]), floats(processes["cost"])
    if preset in ERRORS:
        outputs = main_outputs(recipes, catalogue)
        changes = {code: mean + ERRORS[preset] * error for code, (mean, error) in _COSTS.items()}
        planned = processes["region"].isin(tables["regions"].loc[tables["regions"]["planned"], "id"])
        cost = cost + floats(processes["process"].map(outputs).map(changes).mask(planned).fillna(0))
        moved = _by_preset(recipes, recipes["process"].map(outputs), catalogue, ERRORS[preset])
    else:
        cost = cost * (1 + floats(processes["cost_growth"])) + floats(processes["cost_change"])
        moved = amount + floats(recipes["change"])
    # A bound stops a change, but never makes one.
    output = recipes["is_output"].to_numpy(dtype=bool)
    lowest = np.fmin(np.fmax(floats(recipes["lowest"]), np.where(output, 0, -np.inf)), amount)
    highest = np.fmax(np.fmin(floats(recipes["highest"]), np.where(output, np.inf, 0)), amount)
    return {
        "recipes": recipes.assign(amount=np.clip(moved, lowest, highest)),
        "processes": processes.assign(cost=np.maximum(cost, 0)),
    }


def _by_preset(recipes: pd.DataFrame, outputs: pd.Series, catalogue: Catalogue, errors: int) -> Floats:
    """The change goes to the inputs that a recipe uses, shared among those of one kind, and keeps to Table A2."""
    amount, inputs = floats(recipes["amount"]), recipes["product"].map(catalogue.codes)
    rates = [_INPUTS.get(a, {}).get(b, (0.0, 0.0)) for a, b in zip(inputs, outputs, strict=True)]
    bounds = [
        ((b in STANDARD and STANDARD[b].roundwood) or (0, np.inf)) if a == ROUNDWOOD else (0, MOST_FIBRE)
        for a, b in zip(inputs, outputs, strict=True)
    ]
    kinds = [recipes["region"].fillna(""), recipes["process"], inputs.fillna("")]
    used = floats((-recipes["amount"]).clip(lower=0).groupby(kinds).transform("sum"))
    least, most = np.array(bounds, dtype=float).T
    after = np.clip(used + np.array(rates) @ [1, errors], np.minimum(least, used), np.maximum(most, used))
    return np.where(amount < 0, amount * given_or(ratio(after, used), 1.0), amount)
