"""A year from its economy to a checked equilibrium, or to the words for why it has none."""

from dataclasses import dataclass

import numpy as np

from spatialforest.core import Floats, InfeasibleError, Place, Report, figure, least_shortfall, ratio, total_by
from spatialforest.markets import TOLERANCE, Cleared, clear, typical, without_waste
from spatialforest.models.equilibrium.activities import penalties
from spatialforest.models.equilibrium.world import World

_NOISE = 1e-7  # of the figures in a row


@dataclass(frozen=True)
class Solved:
    """A year's equilibrium."""

    year: int
    world: World
    cleared: Cleared

    def levels(self, kind: str) -> Floats:
        """Those of the rows of one table."""
        own = self.world.kind == kind
        return total_by(self.world.row[own], self.cleared.levels[own], len(self.world.tables[kind]))


def solve(year: int, world: World, last: Solved | None, report: Report) -> Solved:
    """The equilibrium. The `last` year's only speeds the search.

    Raises:
        InfeasibleError: with the bounds that clash, or else the market that would not clear.
    """
    world = _with_targets_met(_without_the_starved(world, report))
    cleared = without_waste(world.economy, clear(world.economy, _guess(world, last)))
    if not cleared.violations.residual < TOLERANCE:
        raise InfeasibleError(f"In year {year}, {_clash(world) or _unsettled(world, cleared)}")
    return Solved(year, world, cleared)


def _guess(world: World, last: Solved | None) -> Floats:
    """Each curve's level, as far along it as it was a year ago."""
    guess = np.full(len(world.kind), np.nan)
    for kind in ("demand", "supply", "processes"):
        if last and last.world.tables[kind].index.equals(world.tables[kind].index):
            before, now = last.world.kind == kind, world.kind == kind
            along = (last.cleared.levels / last.world.economy.curves.anchor)[before]
            curved = last.world.economy.curves.power[before] != 0
            guess[now] = np.where(curved, along * world.economy.curves.anchor[now], np.nan)
    return guess


def _without_the_starved(world: World, report: Report) -> World:
    """A curve of constant elasticity would pay any price for a first unit, so where none can come it has no price."""
    economy = world.economy
    starved = world.starved() & (economy.lower == 0)
    if len(unmet := np.flatnonzero(starved & (world.kind == "demand") & (economy.upper > 0))):
        names = [world.activity_name(each).removeprefix("demand for ") for each in unmet.tolist()]
        report.warn(
            "No supply, process or open route brings ",
            Place.named(names, "demand"),
            ". So that demand is 0, and has no price. Add one that does.",
        )
    return world.bounded(economy.lower, np.where(starved, 0, economy.upper))


def _with_targets_met(world: World) -> World:
    """A planned region that can meet all its targets does, and then trades for the most revenue (eq. 21)."""
    demand = world.tables["demand"]
    for region in sorted(demand.loc[penalties(world.tables).isin(["sum", "largest"]), "region"].unique()):
        own, lower = np.flatnonzero(demand["region"] == region), world.economy.lower.copy()
        lower[own] = demand["quantity"].iloc[own]
        if (lower <= world.economy.upper).all() and not _clash(met := world.bounded(lower, world.economy.upper)):
            world = met
    return world


def _clash(world: World) -> str:
    """What cannot all hold, if anything cannot."""
    economy = world.economy
    sizes = abs(economy.matrix)
    unit, row_size = typical(np.concatenate([economy.lower, economy.upper])), sizes.max(axis=1).toarray().ravel()
    row_size[row_size == 0] = 1
    matrix = economy.matrix.multiply(1 / row_size[:, None]).tocsc()
    bounds = economy.lower / unit, economy.upper / unit
    found = least_shortfall(matrix, economy.floor / row_size / unit, bounds, np.ones(len(row_size)))
    short = found.values * row_size * unit
    share = ratio(short, sizes @ economy.lower + np.abs(economy.floor) + unit * _NOISE, 0.0)
    if not (share > _NOISE).any():
        return ""
    worst = int(share.argmax())

    # The rows with duals, and the bounds that they press on, are together what cannot hold.
    pressure, clashing = matrix.T @ found.duals, found.duals > _NOISE
    pressed = np.abs(pressure) > _NOISE
    near = np.arange(len(short)) == worst
    while (wider := near | (clashing & (sizes @ (sizes.T @ near > 0) > 0))).sum() > near.sum():
        near = wider
    limits = [
        f"{world.row_name(row)} is {figure(abs(economy.floor[row]))}"
        for row in np.flatnonzero(near & (economy.floor != 0)).tolist()
    ]
    for column in np.flatnonzero(pressed & (sizes.T @ near > 0)).tolist():
        lower, upper = economy.lower[column], economy.upper[column]
        if pressure[column] > 0 or lower > 0:
            side = "fixed at" if lower == upper else "at most" if pressure[column] > 0 else "at least"
            limits.append(f"{world.activity_name(column)} is {side} {figure(upper if pressure[column] > 0 else lower)}")
    return (
        f"no solution exists: {world.row_name(worst)} falls short by {figure(short[worst])}. "
        f"These cannot all hold: {'; '.join(limits[:12])}{'; and others' * (len(limits) > 12)}. "
        "Ease one of them, or add a supply, a process or a route."
    )


def _unsettled(world: World, cleared: Cleared) -> str:
    rows, activities = (np.nan_to_num(each, nan=np.inf) for each in vars(cleared.violations).values())
    worst = (
        world.row_name(int(rows.argmax()))
        if rows.max() > activities.max()
        else world.activity_name(int(activities.argmax()))
    )
    return (
        f"no equilibrium was found: {worst} does not settle, and is out by {cleared.violations.residual:.1g}. "
        "Either bounds leave nothing for a demand that would pay any price, or something costs nothing and has no "
        "limit. Look at the bounds, costs and recipes there."
    )
