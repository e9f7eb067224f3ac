"""What `calibrate` reads: the statistics, in our layout or FAOSTAT's, and the bounds."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from spatialforest.core import Place, Report, StudyError, StudySettings, load_schema, suggestion
from spatialforest.inputs.layers import read_rows
from spatialforest.inputs.loose_tables import Loose
from spatialforest.inputs.publishers import faostat
from spatialforest.inputs.publishers.faostat import QUANTITIES
from spatialforest.inputs.publishers.faostat_names import groups_among
from spatialforest.inputs.publishers.product_codes import CALIBRATED, STANDARD, standard_code

CALIBRATION = load_schema(("calibration",), StudySettings)
LIMITS = ("total", "cost", "recovery")  # what a row of bounds may have in place of an input
_NAMES = [STANDARD[code].name for code in CALIBRATED]


@dataclass(frozen=True)
class Statistics:
    """`rows` has `region`, `year`, `product` by its code, the quantities, `price`, `world_price` and `weight`."""

    label: str
    checksum: str
    rows: pd.DataFrame
    names: dict[str, str]  # what the user calls each product


def read_statistics(given: object, report: Report) -> Statistics:
    """Whatever is not reported is blank."""
    layer = CALIBRATION.inputs["statistics"]
    table = Loose.open(layer.name, given, [*layer.fields, *faostat.HEADERS], report)
    label, names = table.sheet.label, {code: STANDARD[code].name for code in CALIBRATED}
    if faostat.is_faostat(table):
        rows = faostat.read_faostat(table)
    else:
        rows, own = _by_code(read_rows(layer, given, Path(), report, placed=False), label, report)
        names |= own
    table.warn_of_twins(rows["region"])
    columns = ["region", "year", "product", *QUANTITIES, "price", "world_price", "weight"]
    return Statistics(label, table.sheet.checksum, rows.reindex(columns=columns).astype({"year": int}), names)


def _by_code(rows: pd.DataFrame, label: str, report: Report) -> tuple[pd.DataFrame, dict[str, str]]:
    """Products that count as one are added up."""
    codes = {name: standard_code(name) for name in rows["product"].unique()}
    if unknown := [name for name, code in codes.items() if code is None]:
        raise StudyError(f'{label}: "{name}" is no standard product. {suggestion(name, _NAMES)}' for name in unknown)
    if others := [name for name, code in codes.items() if code not in CALIBRATED]:
        report.warn(f"{label}: left out ", Place.named(others), ", which no mill makes or takes.")
    if groups := list(groups_among(list(rows["region"].unique()))):
        report.warn(f"{label}: ", Place.named(groups), " may be the sum of other regions. If so, leave it out.")
    names = {}
    for code in CALIBRATED:
        own = [name for name in codes if codes[name] == code]
        names[code] = own[0] if len(own) == 1 else STANDARD[code].name
        if len(own) > 1:
            report.warn(f"{label}: {' and '.join(own)} are added up as {names[code]}.")
    rows = rows.assign(product=rows["product"].map(codes), price=rows["price"].where(rows["price"] > 0))
    rows = rows[rows["product"].isin(CALIBRATED)]
    size = (rows[QUANTITIES].sum(axis=1) + 1e-9).where(rows["price"].notna())
    parts = rows.assign(size=size, price=rows["price"] * size).groupby(["region", "year", "product"])
    sums = parts[[*QUANTITIES, "price", "size"]].sum(min_count=1)
    return sums.assign(price=sums["price"] / sums["size"], weight=parts["weight"].mean()).reset_index(), names


def read_bounds(given: object, report: Report) -> pd.DataFrame:
    """`input`, `output`, `lowest` and `highest`, with the products by their codes."""
    rows = read_rows(CALIBRATION.inputs["bounds"], given, Path(), report, placed=False)
    for column, others in (("input", LIMITS), ("output", ())):
        codes = {name: name.casefold() if name.casefold() in others else standard_code(name) for name in rows[column]}
        for name, code in codes.items():
            if code not in {*CALIBRATED, *others}:
                report.problem(f'bounds: the {column} "{name}" is not known. {suggestion(name, [*_NAMES, *others])}')
        rows[column] = rows[column].map(codes)
    report.stop_on_problems()
    return rows
