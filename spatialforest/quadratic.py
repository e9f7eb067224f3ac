"""The one wrapper over PIQP."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csc_matrix, diags

from spatialforest.arrays import Floats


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

    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.eps_abs, settings.eps_duality_gap_abs = 1e-10, 1e-13
    settings.eps_rel = settings.eps_duality_gap_rel = 1e-13
    settings.max_iter, settings.reg_lower_limit = effort.iterations, effort.regularisation
    settings.reg_finetune_lower_limit = effort.regularisation / 100
    rows = {"G": csc_matrix(matrix), "h_l": floor, "h_u": np.full(len(floor), np.inf)} if len(floor) else {}
    solver.setup(csc_matrix(diags(slope)), cost, x_l=bounds[0], x_u=bounds[1], **rows)
    infeasible = solver.solve() == piqp.PIQP_PRIMAL_INFEASIBLE
    return Point(np.array(solver.result.x), np.array(solver.result.z_l)[: len(floor)], infeasible)
