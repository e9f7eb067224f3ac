"""Choosing among equilibria."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, eye_array, vstack

from spatialforest.arrays import Bools
from spatialforest.errors import InfeasibleError
from spatialforest.models.equilibrium.clearing import TOLERANCE, Cleared
from spatialforest.models.equilibrium.conditions import typical, violations
from spatialforest.models.equilibrium.economy import Economy
from spatialforest.solver import Programme

_FREE = 1e-8  # of a typical price


def without_waste(economy: Economy, cleared: Cleared) -> Cleared:
    """Any amount of free goods may be made and thrown away, or of any goods go round at no cost. Choose the least."""
    priced = cleared.duals > _FREE * typical(economy.curves.cost)
    free = abs(economy.matrix).T @ priced == 0
    passes_on = (economy.matrix.sum(axis=0) == 0) & (economy.tariff == 0)
    for kind in (free, passes_on & ~free):  # apart, so that a failure with the one does not undo the other
        cleared = _least(economy, cleared, kind & (economy.curves.cost == 0) & (cleared.levels > economy.lower), priced)
    return cleared


def _least(economy: Economy, cleared: Cleared, idle: Bools, priced: Bools) -> Cleared:
    """The same equilibrium, with as little as will do of the `idle` activities."""
    if not idle.any() or not cleared.violations.residual < TOLERANCE:
        return cleared
    levels, unit = np.where(idle, economy.lower, cleared.levels), typical(cleared.levels[idle])
    rows = abs(economy.matrix) @ idle > 0
    lacking = (np.minimum(economy.floor, economy.matrix @ cleared.levels) - economy.matrix @ levels)[rows]
    room = (economy.upper - economy.lower)[idle]
    most = np.where(priced, economy.matrix @ (cleared.levels - levels), np.inf)[rows]  # what has a price is not wasted
    programme = Programme(np.append(lacking, 0 * levels[idle]) / unit, np.append(most, room) / unit)
    programme.add_columns(-np.ones(len(room)), csc_array(vstack([economy.matrix[:, idle][rows], eye_array(len(room))])))
    try:
        levels[idle] += np.clip(programme.solve().values * unit, 0, room)
    except InfeasibleError:  # the equilibrium holds all the same
        return cleared
    spared = replace(cleared, levels=levels, violations=violations(economy, levels, cleared.duals))
    return spared if spared.violations.residual < TOLERANCE else cleared
