"""Choosing among equilibria."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, eye_array, vstack

from spatialforest.errors import InfeasibleError
from spatialforest.models.equilibrium.clearing import TOLERANCE, Cleared
from spatialforest.models.equilibrium.conditions import typical, violations
from spatialforest.models.equilibrium.economy import Economy
from spatialforest.solver import Programme

_FREE = 1e-8  # of a typical price


def without_waste(economy: Economy, cleared: Cleared) -> Cleared:
    """Where free goods are made only to be thrown away, any amount is an equilibrium. This is the one with least."""
    curves, sizes = economy.curves, abs(economy.matrix)
    priced = cleared.duals > _FREE * typical(curves.cost)
    idle = (curves.cost == 0) & (sizes.T @ priced == 0) & (cleared.levels > economy.lower)
    if not idle.any() or not cleared.violations.residual < TOLERANCE:
        return cleared
    levels, unit = np.where(idle, economy.lower, cleared.levels), typical(cleared.levels[idle])
    rows = sizes @ idle > 0
    lacking = (np.minimum(economy.floor, economy.matrix @ cleared.levels) - economy.matrix @ levels)[rows]
    room = (economy.upper - economy.lower)[idle]
    programme = Programme(
        np.append(lacking, 0 * levels[idle]) / unit, np.append(np.full(len(lacking), np.inf), room) / unit
    )
    programme.add_columns(-np.ones(len(room)), csc_array(vstack([economy.matrix[:, idle][rows], eye_array(len(room))])))
    try:
        levels[idle] += np.clip(programme.solve().values * unit, 0, room)
    except InfeasibleError:  # the equilibrium holds all the same
        return cleared
    spared = replace(cleared, levels=levels, violations=violations(economy, levels, cleared.duals))
    return spared if spared.violations.residual < TOLERANCE else cleared
