"""The one wrapper over PIQP."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csc_matrix, diags

from spatialforest.core.arrays import Floats


@dataclass(frozen=True)
class Point:
    """Where PIQP stopped. The caller must judge it, since it may have stopped short."""

    values: Floats
    duals: Floats  # the cost of one more unit of each row's floor
    infeasible: bool  # as it seemed. On figures of very different sizes it can be wrong


@dataclass(frozen=True)
class Effort:
    """How PIQP goes about it. With its usual regularisation of 1e-10, it stalls on a world's smallest markets."""

    iterations: int
    regularisation: float = 1e-13


def minimise(
    slope: Floats, cost: Floats, matrix: csc_array, floor: Floats, bounds: tuple[Floats, Floats], effort: Effort
) -> Point:
    """The least of `Σ slope · x² / 2 + cost · x`, with `matrix · x ≥ floor` and `x` within `bounds`."""
    import piqp

    if any(np.isnan(limit).any() for limit in (floor, *bounds)):  # PIQP would take a blank for no limit
        return Point(np.full(len(cost), np.nan), np.full(len(floor), np.nan), infeasible=False)
    limited = floor > -np.inf  # of any other row, PIQP prints a complaint
    entries = csc_matrix(matrix if limited.all() else matrix[limited], copy=True)
    entries.sum_duplicates()  # as SciPy means them. PIQP would stall on two entries at one place
    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs, settings.eps_duality_gap_abs = 1e-10, 1e-13
    settings.eps_rel = settings.eps_duality_gap_rel = 1e-13
    settings.max_iter, settings.reg_lower_limit = effort.iterations, effort.regularisation
    settings.reg_finetune_lower_limit = effort.regularisation / 100
    count = int(limited.sum())
    rows = {"G": entries, "h_l": floor[limited], "h_u": np.full(count, np.inf)} if count else {}
    solver.setup(csc_matrix(diags(slope)), cost, x_l=bounds[0], x_u=bounds[1], **rows)
    status = solver.solve()
    if status == piqp.PIQP_INVALID_SETTINGS:  # its result is then whatever lay in memory
        raise ValueError(f"PIQP refused {effort}.")
    duals = np.zeros(len(floor))
    duals[limited] = solver.result.z_l[:count]
    return Point(np.array(solver.result.x), duals, status == piqp.PIQP_PRIMAL_INFEASIBLE)
