"""Planned regions (Fedorov et al. 1984): the export floor, the import budget, the largest shortfall, and the plan."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from spatialforest.core import Floats, floats
from spatialforest.inputs import Tables
from spatialforest.models.equilibrium.activities import COLUMNS, penalties, weights

# Table 3: output for each m³ of fellings is a + b t + c max(t − 15, 0), with t in years from 1960.
_REGRESSIONS = {
    "sawnwood": (0.2851, 0.0015, -0.0045),
    "panels": (0.0026, 0.0014, 0.0),
    "newsprint": (0.00117, 0.00017, -0.00006),
    "printing": (0.00623, 0.00050, -0.00015),
    "packaging": (0.0018, 0.00047, -0.00016),
}


@dataclass(frozen=True)
class Limits:
    """Further rows of an economy, and an activity for each region's largest shortfall."""

    matrix: coo_array
    floor: Floats
    names: list[tuple[str, str]]  # a region's id, and words
    activities: pd.DataFrame


def plan_values(trade: pd.DataFrame) -> tuple[Floats, Floats]:
    """What a unit on each route earns its exporter and costs its importer, at the plan's prices (eq. 12 and 13)."""
    freight = trade["cost"].fillna(0) + trade["duty"]
    return floats(trade["plan_price"] - freight), floats(trade["plan_price"] + freight)


def limits_of(tables: Tables, first_route: int, count: int) -> Limits:
    """`count` activities come before the new ones: demand first, and trade from `first_route` on."""
    regions, trade, demand = (tables[name] for name in ("regions", "trade", "demand"))
    (earns, costs), weight, target = plan_values(trade), weights(demand), floats(demand["quantity"])
    rows: list[tuple[str, str, np.ndarray, Floats, float]] = []  # region, words, activities, amounts, floor
    units = []
    for region in regions[regions["planned"]].to_dict("records"):
        id_ = region["id"]
        out, into = (np.flatnonzero(trade[end] == id_) for end in ("origin", "destination"))
        if pd.notna(region["export_floor"]):
            rows.append((id_, "export floor", first_route + out, earns[out], region["export_floor"]))
        if pd.notna(region["import_budget"]):
            rows.append((id_, "import budget", first_route + into, -costs[into], -region["import_budget"]))
        own = np.flatnonzero((demand["region"] == id_) & (penalties(tables) == "largest") & (target * weight > 0))
        if len(own):  # eq. 20, with the shortfall in units that are worth as much as a product's
            units.append(float(np.mean(weight[own] / target[own])))
            for each in own:
                amounts = np.array([weight[each] / target[each], units[-1]])
                rows.append((id_, "largest shortfall", np.array([each, count + len(units) - 1]), amounts, weight[each]))
    matrix = coo_array(
        (
            np.concatenate([[], *(row[3] for row in rows)]),
            (
                np.repeat(np.arange(len(rows)), [len(row[2]) for row in rows]),
                np.concatenate([[], *(row[2] for row in rows)]).astype(np.intp),
            ),
        ),
        shape=(len(rows), count + len(units)),
    )
    added = pd.DataFrame([("shortfall", 0, unit, 1.0, 0.0, 0.0, np.inf, 0.0) for unit in units], columns=COLUMNS)
    return Limits(matrix, np.array([row[4] for row in rows], dtype=float), [row[:2] for row in rows], added)


def with_regressions(processes: pd.DataFrame, regions: pd.DataFrame, year: int) -> pd.DataFrame:
    """With the quantity of each process that follows a regression."""
    if processes["regression"].isna().all():
        return processes
    shares = {name: max(a + b * (year - 1960) + c * max(year - 1975, 0), 0) for name, (a, b, c) in _REGRESSIONS.items()}
    quantity = processes["regression"].map(shares) * processes["region"].map(regions.set_index("id")["roundwood"])
    return processes.assign(quantity=quantity.fillna(processes["quantity"]))
