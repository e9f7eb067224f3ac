"""`calibrate` on the FAO's quantities in TiMBA's wheel, from start to finish, beside the same programmes in linprog."""

import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.optimize import linprog
from scipy.sparse import csc_array

import spatialforest as sf
from benchmarks.timba_files import timba_input
from benchmarks.timing import agree, process, timed
from spatialforest.core.arrays import Floats
from spatialforest.core.errors import InfeasibleError
from spatialforest.core.linear_solver import Solution

_QUANTITIES = {
    "Supply": "production",
    "ManufactureCost": "production",
    "TransportationImport": "imports",
    "TransportationExport": "exports",
}


def fao_statistics(folder: Path) -> pd.DataFrame:
    """In our layout. They have no prices, and give regions by number. Three exports of −0.01 are made 0."""
    rows = pd.read_csv(folder / "02_Additional_Information/FAO_Data.csv")
    rows = rows.assign(kind=rows["domain"].map(_QUANTITIES)).dropna(subset="kind")
    table = rows.groupby(["RegionCode", "year", "CommodityCode", "kind"])["quantity"].sum(min_count=1).unstack()
    return table.clip(lower=0).reset_index().rename(columns={"RegionCode": "region", "CommodityCode": "product"})


class _InLinprog:
    """Stands in for our wrapper over HiGHS."""

    def __init__(self, lower: Floats, upper: Floats, **_: object) -> None:
        self.lower, self.equal = lower, lower == upper

    def add_columns(self, gain: Floats, matrix: csc_array) -> None:
        self.gain, self.matrix = gain, matrix.toarray()

    def solve(self) -> Solution:
        equal, lower = self.equal, self.lower
        found = linprog(-self.gain, -self.matrix[~equal], -lower[~equal], self.matrix[equal], lower[equal])
        if not found.success:
            raise InfeasibleError(found.message)
        return Solution(found.x, np.zeros(0))


def main() -> None:
    """Print the times, and check that both make corrections of the same worth."""
    table = fao_statistics(timba_input() or Path())
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(file := Path(folder, "statistics.csv"), index=False)
        seconds, peak = process("-m", "spatialforest", "calibrate", str(file), "--out", f"{folder}/out")
    print(f"  {table['region'].nunique()} regions, {table['year'].nunique()} years: {seconds:.1f} s, {peak:.0f} MB")
    ours, result = timed(lambda: sf.calibrate(table), 1)
    with patch("spatialforest.estimation.goal_programme.Programme", _InLinprog):
        theirs, other = timed(lambda: sf.calibrate(table), 1)
    agree(result.summary["corrected_value"].sum(), other.summary["corrected_value"].sum())
    print(f"  in memory {ours:.1f} s, with linprog {theirs:.1f} s: {theirs / ours:.1f} times faster")
