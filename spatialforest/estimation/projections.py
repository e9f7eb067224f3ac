"""Forecasts from a demand equation, with their intervals (Obersteiner 1998, eq. 3.17)."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from spatialforest.core import Floats, Ints, Place, Report, StudyError, counted, suggestion, worded
from spatialforest.estimation.equation import Equation
from spatialforest.inputs import Panel

LEVEL = 0.95
_SIDES = {"demand": 0, "lower": -1, "upper": 1}
_AT_ONCE = 200  # rows, each of which takes a dense column of all the effects


def projected(equation: Equation, future: Panel, report: Report) -> pd.DataFrame:
    """`market`, `year`, `demand`, `lower` and `upper`."""
    layout, fit, rho = equation.layout, equation.fit, equation.rho
    unit = equation.markets.get_indexer(pd.Index(future.rows["market"]))
    if len(unknown := future.rows["market"][unit < 0].unique()):
        words = worded(
            f"{future.label}: no forecast for ", Place.named(unknown), ", for want of a usable row in the panel."
        )
        if (unit < 0).all():
            raise StudyError(f"{words} {suggestion(unknown[0], equation.markets)}")
        report.warn(words)
    future = replace(future, rows=future.rows[unit >= 0], values=future.values[unit >= 0])
    unit, year = unit[unit >= 0], future.rows["year"].to_numpy()
    last = np.searchsorted(layout.unit, unit, side="right") - 1
    ahead = year - layout.year[last]
    if past := int((ahead <= 0).sum()):
        report.warn(f"{future.label}: the panel runs past {counted(past, 'row')}, where the forecast is just the fit.")
    carried = np.where(ahead > 0, rho ** np.maximum(ahead, 1), 0)
    years = np.unique(layout.year)
    held = years[np.maximum(np.searchsorted(years, year, side="right") - 1, 0)]  # the year whose effect stands
    dummies, residual = layout.dummies(equation.effects, unit, held), equation.residuals[last]
    mean = dummies @ fit.effects + future.values @ fit.slopes + carried * residual

    # The error is that of the coefficients, as far as the last residual does not make up for it, and new errors.
    dummies = (dummies - layout.dummies(equation.effects)[last].multiply(carried[:, None])).tocsr()
    x = future.values - carried[:, None] * equation.panel.values[last, 1:] - dummies @ fit.within.explained[:, 1:]
    parts = (dummies[top : top + _AT_ONCE].toarray().T for top in range(0, len(year), _AT_ONCE))
    of_effects = np.concatenate([(part * fit.within.gram.solve(part)).sum(axis=0) for part in parts])
    variance = fit.variance * (of_effects + (x @ fit.spread * x).sum(axis=1) + (1 - carried**2) / (1 - rho**2))
    steps = np.maximum(ahead, 0)
    variance += (steps * rho ** np.maximum(steps - 1, 0) * residual * np.nan_to_num(equation.rho_error or 0)) ** 2
    if equation.effects == "both" and (held != year).any():
        report.warn(
            f"The forecast holds the last known year's effect, that of {held.max()}, and widens to allow for it."
        )
        variance += _wander(equation, years, np.abs(year - held))
    reach = stats.t.ppf((1 + LEVEL) / 2, fit.freedom) * np.sqrt(variance)
    table = pd.DataFrame({name: equation.in_own_units(mean + side * reach) for name, side in _SIDES.items()})
    if below := int((table["demand"] < 0).sum()):
        report.warn(f"The forecast is below 0 in {counted(below, 'row')}, and is given as 0. A log would prevent that.")
    return pd.concat([future.rows.reset_index(drop=True), table.clip(lower=0)], axis=1)


def _wander(equation: Equation, years: Ints, ahead: Ints) -> Floats:
    """The mean square by which the year effect moves in `ahead` years, as a random walk with its past drift."""
    levels = equation.layout.dummies("both", 0 * years, years) @ equation.fit.effects
    drift, gaps = (levels[-1] - levels[0]) / (years[-1] - years[0]), np.diff(years)
    variance = np.sum((np.diff(levels) - drift * gaps) ** 2 / gaps) / max(len(gaps) - 1, 1)
    return np.asarray(ahead * variance + (ahead * drift) ** 2)
