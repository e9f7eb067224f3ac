"""What engineers know of recipes: the bounds of Buongiorno and Zhu (2015, Table A2), and a user's changes to them."""

import pandas as pd

from spatialforest.core import StudyError
from spatialforest.inputs import MOST_FIBRE, ROUNDWOOD, STANDARD

Bounds = dict[tuple[str, str], tuple[float, float]]  # by input and output. An input may be total, cost or recovery

_FIBRES = ("87", "88", "89", "90")
_LEAST_FIBRE = {"91": 1.0, "92": 0.85, "93": 0.85}
_COST, _RECOVERY = (1.0, 9999.0), (0.0, 0.8)


def bounds_of(changes: pd.DataFrame | None) -> Bounds:
    """The paper's, but for what `changes` fills in."""
    bounds: Bounds = {(ROUNDWOOD, code): each.roundwood for code, each in STANDARD.items() if each.roundwood}
    for paper, least in _LEAST_FIBRE.items():
        bounds |= {(fibre, paper): (0.0, MOST_FIBRE) for fibre in _FIBRES}
        bounds |= {("total", paper): (least, MOST_FIBRE), ("recovery", paper): _RECOVERY}
    bounds |= {("cost", output): _COST for _, output in bounds}
    for row in [] if changes is None else changes.to_dict("records"):
        key = row["input"], row["output"]
        least, most = bounds.get(key, (0.0, float("nan")))
        least, most = (
            usual if pd.isna(row[side]) else row[side] for side, usual in (("lowest", least), ("highest", most))
        )
        what = f"bounds: for {STANDARD[key[0]].name if key[0] in STANDARD else key[0]} in {STANDARD[key[1]].name}"
        if ("cost", key[1]) not in bounds or key[0] == key[1]:
            raise StudyError(f"{what}, there is no such recipe. Are input and output the wrong way round?")
        if not least <= most:
            raise StudyError(f"{what}, highest must be given, and be at least lowest, which is {least:g}.")
        bounds[key] = least, most
    return bounds
