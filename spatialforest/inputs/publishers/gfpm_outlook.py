"""A GFPM workbook's changes by period, as the equilibrium model's outlook."""

import re
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spatialforest.core import StudyError
from spatialforest.inputs.publishers.gfpm_sheets import Book, columns_of, kinds_of, with_process

_SHEETS = ("ExogChange", "ExogChange2")
_KINDS = "DSFMPBTNLCEKW"
_KEYS = ["layer", "field", "region", "destination", "product", "process"]
# For each kind of record, the columns that are not read, and the value that makes each harmless.
_UNUSED = {
    "D": dict.fromkeys("IKLMNOPQ", 0),
    "S": dict.fromkeys("IKLM", 0),
    "F": {"H": -1, "I": -1, "K": 0, "L": 0, "M": 0, "N": 0, "O": -1, "P": -1, "Q": -1, "R": 0},
    "T": dict.fromkeys("HIJKL", 0),
    **{kind: {"H": 0} for kind in "NLCE"},
    "K": {"H": -1} | dict.fromkeys("IJKLMNO", 0),
    "W": dict.fromkeys("HIJ", 0),
}


def outlook_of(book: Book, base_year: int, layers: Mapping[str, pd.DataFrame]) -> tuple[pd.DataFrame, int]:
    """The outlook, and the last year of the last period. Every change is taken to be a year's."""
    rows = pd.concat([book.sheet(name) for name in _SHEETS])
    kinds = kinds_of(rows, _KINDS, "PERIOD")
    is_head = kinds.str.startswith("PERIOD").to_numpy(dtype=bool)
    found = [re.fullmatch(r"PERIOD\s*\d+\s*[X×]\s*([1-9]\d{0,2})", head) for head in kinds[is_head]]
    if not all(found):
        head = rows[is_head].iloc[found.index(None)]
        raise StudyError(f'{head["sheet"]}, row {head.name}: write the period as in "PERIOD2x5".')
    ends = base_year + np.cumsum([0, *(int(each[1]) for each in found if each)])
    period = np.cumsum(is_head)
    rows = rows.assign(year=ends[np.maximum(period - 1, 0)] + 1)
    of_kind = {kind: rows[(kinds == kind).to_numpy(dtype=bool)] for kind in _KINDS}
    for kind, harmless in _UNUSED.items():
        book.note_unused(f"ExogChange records {kind},", of_kind[kind], harmless)
    book.note_unused("ExogChange records S,", of_kind["S"][of_kind["S"]["N"] != -1], {"N": 0})
    outlook = pd.concat(_changes(of_kind), ignore_index=True).reindex(columns=["year", *_KEYS, "value"])
    outlook = outlook.astype(dict.fromkeys(_KEYS, "str"))

    # The discrepancy's trade stays as it is given, and a flow that is free or shut has no band to change.
    trade = layers["trade"]
    banded = trade.loc[trade["inertia"].notna() & (trade["origin"] != "zy") & (trade["destination"] != "zy")]
    routes = pd.MultiIndex.from_frame(outlook[["region", "destination", "product"]])
    outlook = outlook[
        (outlook["layer"] != "trade")
        | routes.isin(pd.MultiIndex.from_frame(banded[["origin", "destination", "product"]]))
    ]
    repeated = outlook["value"] == outlook.groupby(_KEYS, dropna=False, sort=False)["value"].shift()
    return outlook[~repeated], int(ends[-1])


def _changes(of_kind: Mapping[str, pd.DataFrame]) -> Iterator[pd.DataFrame]:
    def read(kind: str, layer: str, field: str, value: str, output: str = "", **letters: str) -> pd.DataFrame:
        rows, letters = of_kind[kind], {"region": "B", "value": value, **letters}
        table = with_process(rows, output, letters) if output else columns_of(rows, letters)
        return table.assign(layer=layer, field=field, year=rows["year"].to_numpy())

    yield read("D", "demand", "growth", "J", product="D")
    yield read("S", "supply", "growth", "J", product="D").query("value != -1")
    yield read("F", "regions", "income_growth", "J")
    yield read("M", "processes", "cost_growth", "H", "D")
    yield read("B", "recipes", "change", "H", "D", product="E")
    yield read("P", "recipes", "change", "H", "E", product="D").eval("value = -value")  # type: ignore[misc]
    # For these, 0 means unchanged. TiMBA has the inertia in column O, and the legend in column M.
    for kind, layer, field, letter in (
        ("D", "demand", "elasticity", "H"),
        ("D", "demand", "income_elasticity", "R"),
        ("S", "supply", "elasticity", "H"),
    ):
        yield read(kind, layer, field, letter, product="D").query("value != 0")
    for letter in "MO":
        yield read("T", "trade", "inertia", letter, destination="D", product="F").query("0 < value < 1")
