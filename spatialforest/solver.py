"""The one wrapper over HiGHS: sparse matrices in, values and duals out."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csc_array, eye_array, vstack

from spatialforest.arrays import Floats
from spatialforest.errors import InfeasibleError

Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Solution:
    """The best point that HiGHS found."""

    values: Floats
    duals: Floats  # the gain from one more unit of each row's limit; meaningless with whole-number columns
    bound: float = np.inf  # with whole-number columns, what no solution can beat
    proven: bool = True  # false if the time ran out, and then `values` are empty if nothing was found


class Programme:
    """Maximise `gain · x` over `x ≥ 0`, with `lower ≤ matrix · x ≤ upper`. Columns may be added between solves."""

    def __init__(self, lower: Floats, upper: Floats, *, presolve: bool = True) -> None:
        self._highs = highspy.Highs()
        self._set(output_flag=False, presolve="choose" if presolve else "off")
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        nothing = np.zeros(0, dtype=np.int32)
        _accepted(self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0)))
        self._mixed = False

    def add_columns(self, gain: Floats, matrix: csc_array, *, binary: bool = False) -> None:
        """Append one variable for each column of `matrix`."""
        first, count = self._highs.getNumCol(), len(gain)
        upper = np.full(count, 1.0 if binary else np.inf)
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        _accepted(self._highs.addCols(count, gain, np.zeros(count), upper, matrix.nnz, starts, rows, matrix.data))
        if binary:
            columns = np.arange(first, first + count, dtype=np.int32)
            whole = np.full(count, highspy.HighsVarType.kInteger.value, dtype=np.uint8)
            _accepted(self._highs.changeColsIntegrality(count, columns, whole))
            self._mixed = True

    def solve(self, *, gap: float = 0.0, seconds: float = np.inf) -> Solution:
        """Solve, from the last basis if there is one. `gap` is absolute: the gain that may be left unfound."""
        self._set(mip_rel_gap=0.0, mip_abs_gap=float(gap), time_limit=float(seconds))
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status == Status.kModelEmpty:
            return Solution(np.zeros(0), np.zeros(self._highs.getNumRow()))
        if status != Status.kOptimal and not (status == Status.kTimeLimit and self._mixed):
            raise InfeasibleError(f"HiGHS found no solution: {self._highs.modelStatusToString(status).lower()}.")
        solution = self._highs.getSolution()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible.value
        values = np.array(solution.col_value if found or status == Status.kOptimal else [])
        bound = info.mip_dual_bound if self._mixed and found else np.inf
        return Solution(values, np.array(solution.row_dual), bound, status == Status.kOptimal)

    def _set(self, **options: float | str) -> None:
        for name, value in options.items():
            _accepted(self._highs.setOptionValue(name, value))


def _accepted(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise InfeasibleError("HiGHS refused the problem. Look for an extreme figure in the input.")


def least_shortfall(matrix: csc_array, floor: Floats, bounds: tuple[Floats, Floats], weight: Floats) -> Solution:
    """How near `matrix · x ≥ floor` can come to holding, with `x` within `bounds`.

    The values are each row's shortfall, whose sum by `weight` is least. The duals are not 0 in the rows that clash.
    """
    lower, upper = bounds
    rows, capped = len(floor), np.flatnonzero(np.isfinite(upper))
    programme = Programme(
        np.concatenate([floor - matrix @ lower, np.full(len(capped), -np.inf)]),
        np.concatenate([np.full(rows, np.inf), (upper - lower)[capped]]),
    )
    programme.add_columns(-weight, csc_array(eye_array(rows + len(capped), rows)))
    programme.add_columns(np.zeros(len(lower)), csc_array(vstack([matrix, csc_array(eye_array(len(lower)))[capped]])))
    solution = programme.solve()
    return Solution(solution.values[:rows], -solution.duals[:rows])
