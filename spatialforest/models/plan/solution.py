"""Solving a plan, and saying why one cannot be solved."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from spatialforest.core import (
    Floats,
    InfeasibleError,
    Ints,
    Programme,
    Solution,
    StoppedError,
    StudyError,
    UnboundedError,
    figure,
)
from spatialforest.models.plan.assembly import Plan
from spatialforest.models.plan.decomposition import Decomposed
from spatialforest.models.plan.settings import OBJECTIVES, PlanSettings

MANY_UNITS = 30  # past which it pays to solve each unit by itself
_GROUPS = 60  # of neighbouring units. More would take fewer rounds, but longer ones
_SITE = 100  # the mean site's area in the solver's units, whose tolerances are absolute
_DUST = 1e-9


@dataclass(frozen=True)
class Solved:
    """A plan's optimum."""

    values: Floats  # by column
    totals: Floats  # by row
    duals: Floats  # by row: what the objective gains as its limit rises
    weight: Floats  # by period, the end too: what a unit of its money a year adds to the objective

    def price(self, rows: Ints) -> Floats:
        """The duals of rows that are by period first, in each period's money, for one unit a year."""
        return np.asarray((self.duals[rows].T / self.weight[: len(rows)]).T)


def weights_of(settings: PlanSettings) -> Floats:
    """Of each objective."""
    chosen: dict[str, float] = (
        settings.weights.model_dump() if settings.objective == "weighted" else {settings.objective: 1}
    )
    return np.array([chosen.get(name, 0) for name in OBJECTIVES], dtype=float)


class Scaled:
    """The rows that have limits and the columns that can move, in the solver's units."""

    def __init__(self, plan: Plan, ignored: Ints) -> None:
        matrix = plan.ledger.matrix
        lower, upper, ceilings = map(np.concatenate, (matrix.lower, matrix.upper, matrix.ceilings))
        lower[ignored] = -np.inf
        self.unit = float(plan.sector.estate.land.mean()) / _SITE
        self.rows, self.columns = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)), np.flatnonzero(ceilings)[1:]
        entries = csc_array(plan.entries[self.rows])
        constant = entries[:, [0]].toarray().ravel()
        self.lower, self.upper = ((limit[self.rows] - constant) / self.unit for limit in (lower, upper))
        self.entries = entries[:, self.columns]
        self._seconds = plan.sector.periods.settings[0].time_limit
        self._unit = np.full(len(lower), -1)
        nearest = np.nan_to_num(plan.sector.freight[0, : len(plan.sector.periods.rows["forests"])], nan=np.inf).argmin(
            axis=1
        )
        group = nearest.argsort(kind="stable").argsort() * min(_GROUPS, len(nearest)) // len(nearest)
        for rows, unit in matrix.blocks:
            self._unit[rows] = group[unit]
        # The other end conditions tie each unit's last period to its age classes, and so undo the gain.
        self._decomposed = len(group) > MANY_UNITS and plan.sector.periods.settings[0].end.condition == "shares"

    def maximiser(self, slack: Ints | None = None) -> Callable[[Floats], Solution]:
        """Maximises each gain in turn, among the optima of the last. The rows in `slack` each get a further column."""
        entries = self.entries
        if slack is not None:
            entries = csc_array(hstack([entries, csc_array(eye_array(len(self.rows)))[:, slack]]))
        if self._decomposed:
            return Decomposed(entries, self.lower, self.upper, self._unit[self.rows], self._seconds).maximise
        programme = Programme(self.lower, self.upper, seconds=self._seconds)
        programme.add_columns(np.zeros(entries.shape[1]), entries)
        return programme.maximise


def solve(plan: Plan, weights: Floats, *, floors: bool = True) -> Solved:
    """The plan that is best by these weights, and among those leaves firms and owners the most.

    Raises:
        InfeasibleError: with what cannot be met.
        StudyError: if nothing limits the objective.
    """
    scaled = Scaled(plan, plan.objectives.floors[: 0 if floors else None])
    gain = (weights @ plan.entries[plan.objectives.mean])[scaled.columns]
    second = plan.entries[[int(plan.objectives.surplus)]].toarray()[0, scaled.columns]
    worth, maximise = _typical(gain), scaled.maximiser()
    try:
        first = maximise(gain / worth)
    except UnboundedError as error:
        raise StudyError(
            "Nothing limits the plan: something can be made or bought for less than it sells at, without end. "
            "Give each market a quantity, or each process a capacity."
        ) from error
    except StoppedError:
        raise
    except InfeasibleError as error:
        raise InfeasibleError(_why(plan, scaled) or str(error)) from error
    try:
        best = maximise(second / _typical(second)).values
    except InfeasibleError:  # the first is as good by the objective
        best = first.values
    values, duals = np.zeros(plan.entries.shape[1]), np.zeros(plan.entries.shape[0])
    values[0], values[scaled.columns] = 1, np.where(best > _DUST, best * scaled.unit, 0)
    duals[scaled.rows] = first.duals * worth
    weight = plan.objectives.weight
    return Solved(values, plan.entries @ values, duals, np.append(weight, np.nan))


def _typical(gain: Floats) -> float:
    """The unit of gain for the solver. By the largest, one prohibitive cost would put the rest below its tolerance."""
    return float(np.median(np.abs(gain[gain != 0]))) if gain.any() else 1.0


def _why(plan: Plan, scaled: Scaled) -> str:
    """Let every requirement fall short at a cost, and name those that do."""
    requirements = plan.ledger.matrix.requirements
    rows = np.concatenate([each.rows.ravel() for each in requirements])
    kind = np.repeat(np.arange(len(requirements)), [each.rows.size for each in requirements])
    kind, rows = kind[held := np.isin(rows, scaled.rows)], rows[held]
    place = np.searchsorted(scaled.rows, rows)
    firmness = np.array([each.firmness for each in requirements])[kind]
    maximise = scaled.maximiser(place)
    for level in np.unique(firmness)[::-1]:  # the firmest are met first, as far as they can be
        values = maximise(np.append(np.zeros(len(scaled.columns)), -1.0 * (firmness == level))).values
    short = values[len(scaled.columns) :] if len(rows) else np.zeros(0)
    said = []
    for number in np.flatnonzero(short > 100 * _DUST):
        own = requirements[kind[number]]
        words = own.words(*np.unravel_index(rows[number] - own.rows.flat[0], own.rows.shape))
        said.append(f"{words} (short by {figure(short[number] * scaled.unit)})")
    cure = "Ask for less, or give the firms more cash."
    if said and "end condition" in said[0]:
        cure = "Allow more years, or choose an easier end. Forest is counted in hectares."
    more = f"; and {len(said) - 5:,} more" * (len(said) > 5)
    return f"No plan meets {'; or '.join(said[:5])}{more}. {cure}" * bool(said)
