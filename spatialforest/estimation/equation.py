"""A demand equation: what stands in the way of fitting it, and the tables that describe its fit."""

from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd
from scipy import stats
from scipy.sparse import csr_array

from spatialforest.core import Floats, Ints, Place, Report, StudyError, counted, floats, listing, ratio
from spatialforest.estimation.fixed_effects import MOST_RHO, Fit, Layout, Within, likeliest_rho
from spatialforest.inputs import Columns, Panel

RHO = "rho"  # the autocorrelation's row among the coefficients
Prior = tuple[pd.DataFrame, pd.DataFrame | None]  # coefficients, and their correlations
_NOTHING = 1e-8  # of a column's size
_TESTS = {"unit": {"unit": "none"}, "both": {"both": "none", "unit": "time", "time": "unit"}}  # and what is then left


@dataclass(frozen=True)
class Equation:
    """A panel, and its fit."""

    panel: Panel
    columns: Columns
    markets: pd.Index
    layout: Layout
    effects: str
    rho: float
    rho_error: float | None  # None if there is no autocorrelation in the equation
    fit: Fit

    @classmethod
    def fitted(
        cls, panel: Panel, columns: Columns, effects: str, report: Report, *, ar1: bool, prior: Prior | None
    ) -> Self:
        """Fit the panel, or say why that cannot be done."""
        unit, markets = pd.factorize(panel.rows["market"])
        layout = Layout(unit, panel.rows["year"].to_numpy())
        dummies = layout.dummies(effects)
        _check_enough(panel, layout, dummies, ar1=ar1)
        _check_distinct(panel, columns, Within.of(panel.values, dummies, layout.whitening(0)).left, effects)
        rho, error = likeliest_rho(panel.values, dummies, layout) if ar1 else (0.0, None)
        if abs(rho) > MOST_RHO - 1e-3:
            report.warn(f"rho is at its limit of {rho:.3f}: the errors do not die away. Is a driver missing?")
        if len(single := markets[np.bincount(unit) == 1]):
            report.warn(
                f"{panel.label}: with one year only, these say nothing of the slopes: ",
                Place.named(single),
                ". Give each more years.",
            )
        fit = Fit.of(Within.of(panel.values, dummies, layout.whitening(rho)))
        if prior is not None:
            belief = _belief(prior, columns, report)
            alone, fit = fit, fit.given(*belief)
            slopes = listing(f"{slope:.4g}" for slope in alone.slopes)
            if (
                stats.f.sf(
                    (fit.squares - alone.squares) / alone.variance / len(belief[0]), len(belief[0]), alone.freedom
                )
                < 1e-3
            ):
                report.warn(
                    f"The prior and the data disagree: alone, these give {slopes}. "
                    "Are the columns in the same units in both?"
                )
        return cls(panel, columns, markets, layout, effects, rho, error, fit)

    @property
    def residuals(self) -> Floats:
        """By row."""
        level = self.layout.dummies(self.effects) @ self.fit.effects
        return np.asarray(self.panel.values @ np.append(1, -self.fit.slopes) - level)

    def in_own_units(self, y: Floats) -> Floats:
        """With any log undone."""
        return np.exp(np.minimum(y, 700)) if self.columns.y in self.columns.log else y

    def tables(self) -> dict[str, pd.DataFrame]:
        """All of the result's but the forecast."""
        y, residuals, x = self.panel.values[:, 0], self.residuals, list(self.columns.x)
        spread = np.sqrt(np.maximum(np.diag(self.fit.spread), 0))
        rows = {"term": x, "estimate": self.fit.slopes, "std_error": spread * np.sqrt(self.fit.variance)}
        coefficients = pd.DataFrame(rows).assign(form=list(map(self.columns.form, x)))
        if self.rho_error is not None:
            coefficients.loc[len(x)] = [RHO, self.rho, self.rho_error, None]
        coefficients["t"] = ratio(floats(coefficients["estimate"]), floats(coefficients["std_error"]))
        coefficients["p"] = 2 * stats.t.sf(coefficients["t"].abs(), self.fit.freedom)
        within = Within.of(self.panel.values, self.layout.dummies(self.effects), self.layout.whitening(0)).left[:, 0]
        summary = {
            "rows": len(y),
            "units": len(self.markets),
            "years": len(set(self.layout.year)),
            "r2": 1 - residuals @ residuals / (len(y) * y.var()),
            "r2_within": 1 - residuals @ residuals / (within @ within),
            "error": np.sqrt(self.fit.variance),
        }
        tables = {
            "summary": pd.DataFrame([summary]),
            "coefficients": coefficients,
            "tests": self._tests(),
            "fitted": self.panel.rows.assign(observed=self.in_own_units(y), fitted=self.in_own_units(y - residuals)),
        }
        correlation = np.clip(ratio(self.fit.spread, np.outer(spread, spread), 0.0), -1, 1)
        if pairs := [(x[a], x[b], correlation[a, b]) for a, b in combinations(range(len(x)), 2)]:
            tables["correlations"] = pd.DataFrame(pairs, columns=["term", "other", "correlation"])
        return tables

    def _tests(self) -> pd.DataFrame:
        """Eq. 3.29, on the whitened data and without the prior."""
        full, found = Fit.of(self.fit.within), []
        for tested, rest in _TESTS[self.effects].items():
            fewer = Fit.of(Within.of(self.panel.values, self.layout.dummies(rest), self.layout.whitening(self.rho)))
            if count := fewer.freedom - full.freedom:
                f = max(fewer.squares - full.squares, 0) / count / full.variance
                found.append((tested, f, count, full.freedom, stats.f.sf(f, count, full.freedom)))
        return pd.DataFrame(found, columns=["effects", "f", "df1", "df2", "p"])


def _check_enough(panel: Panel, layout: Layout, dummies: csr_array, *, ar1: bool) -> None:
    rows, longest = len(panel.rows), int(np.bincount(layout.unit).max())
    unknowns = dummies.shape[1] + panel.values.shape[1] - 1 + ar1
    if longest < 2 + ar1:
        raise StudyError(
            f"{panel.label}: too few years. No unit has more than {counted(longest, 'year')}, and "
            f"{'AR(1) errors need 3' if ar1 else 'fixed effects need 2'}. Add years."
        )
    if rows <= unknowns:
        raise StudyError(
            f"{panel.label}: too few years. {counted(rows, 'row')} cannot settle {unknowns:,} coefficients "
            "and effects, and leave one for the error. Add years, or use fewer columns."
        )


def _check_distinct(panel: Panel, columns: Columns, left: Floats, effects: str) -> None:
    """Each `x` must vary in a way that neither the effects nor the columns before it do, and so must `y`."""
    names, size = [columns.y, *columns.x], np.linalg.norm(panel.values, axis=0)
    left = ratio(left, size, 0.0)
    for column in [*range(1, len(names)), 0]:
        before = np.arange(1, column or len(names))
        weights = np.linalg.lstsq(left[:, before], left[:, column])[0]
        if np.linalg.norm(left[:, column] - left[:, before] @ weights) <= _NOTHING:
            others = [names[k] for k in before[np.abs(weights) * np.linalg.norm(left[:, before], axis=0) > _NOTHING]]
            how = "never changes within a unit" if effects == "unit" else "changes only by unit or only by year"
            fault = f"follows exactly from {listing(others)}" if others else how
            if column:
                raise StudyError(f"{panel.label}: {names[column]} is collinear: it {fault}. Leave it out of x.")
            raise StudyError(
                f"{panel.label}: {names[0]} {fault}, so nothing is left to estimate. Choose other columns."
            )


def _belief(prior: Prior, columns: Columns, report: Report) -> tuple[Ints, Floats, Floats]:
    """The slopes that the prior speaks of, with their mean and covariance."""
    (coefficients, pairs), x = prior, list(columns.x)
    rows = coefficients[coefficients["term"].isin(x)]
    if rows.empty:
        raise StudyError(
            f"The prior has {listing(coefficients['term'])}, and none of {listing(x)}. Use the same names."
        )
    for term, form in zip(rows["term"], rows["form"], strict=True):
        if pd.notna(form) and form != columns.form(term):
            report.problem(f"{term} is {form} in the prior, but {columns.form(term)} here. Take the same logs in both.")
    for term in rows.loc[rows["std_error"].isna(), "term"]:
        report.problem(f"The prior has no std_error for {term}. Give one.")
    if free := [term for term in x if term not in set(rows["term"])]:
        report.warn("The prior says nothing of ", Place.named(free), ", which the data alone settle.")
    terms, correlation = list(rows["term"]), np.eye(len(rows))
    for term, other, value in [] if pairs is None else pairs[["term", "other", "correlation"]].to_numpy():
        if term in terms and other in terms:
            correlation[terms.index(term), terms.index(other)] = correlation[terms.index(other), terms.index(term)] = (
                value
            )
    if np.linalg.eigvalsh(correlation)[0] < -_NOTHING:
        report.problem("The prior's correlations contradict one another. Correct or remove correlations.csv.")
    report.stop_on_problems()
    errors = floats(rows["std_error"])
    return np.array([x.index(term) for term in terms]), floats(rows["estimate"]), correlation * np.outer(errors, errors)
