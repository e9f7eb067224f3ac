"""Least squares with fixed effects and AR(1) errors (Obersteiner 1998, eq. 3.12 to 3.29).

The effects are sparse columns that are projected out, so that thousands of units cost little.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.sparse import coo_array, csc_array, csr_array, diags_array, hstack
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import SuperLU, splu

from spatialforest.core import Floats, Ints, starts

MOST_RHO = 0.995


@dataclass(frozen=True)
class Layout:
    """The unit and the year of each row. The rows are sorted by the two, and the units are numbered from 0."""

    unit: Ints
    year: Ints

    def dummies(self, effects: str, unit: Ints | None = None, year: Ints | None = None) -> csr_array:
        """The columns of `none`, `unit`, `time` or `both`, for these rows or others. None is redundant."""
        unit, year = self.unit if unit is None else unit, self.year if year is None else year
        years = np.unique(self.year)
        of_unit, of_year = _one_hot(unit, int(self.unit.max()) + 1), _one_hot(np.searchsorted(years, year), len(years))
        if effects != "both":
            return {"none": _one_hot(0 * unit, 1), "unit": of_unit, "time": of_year}[effects]
        # Units that share no year with the others have a level of their own, so each such group spares one year.
        together = csr_array(self.dummies("time").T @ self.dummies("unit"))
        spared = np.unique(connected_components(together @ together.T)[1], return_index=True)[1]
        return csr_array(hstack([of_unit, of_year[:, np.delete(np.arange(len(years)), spared)]]))

    def whitening(self, rho: float) -> csr_array:
        """What turns AR(1) errors into independent ones, across gaps too (Prais and Winsten 1954)."""
        first = starts(self.unit)
        carried = np.where(first, 0, rho ** np.where(first, 1, np.diff(self.year, prepend=0)))
        scale = np.sqrt((1 - rho**2) / (1 - carried**2))
        return csr_array(diags_array([scale, -(scale * carried)[1:]], offsets=[0, -1]))


def _one_hot(index: Ints, count: int) -> csr_array:
    return csr_array(coo_array((np.ones(len(index)), (np.arange(len(index)), index)), shape=(len(index), count)))


@dataclass(frozen=True)
class Within:
    """The columns `y` and each `x`, whitened, as the part that the effects explain and the part that is left."""

    gram: SuperLU  # of the whitened dummies
    explained: Floats  # by effect and column
    left: Floats  # by row and column

    @classmethod
    def of(cls, values: Floats, dummies: csr_array, whitening: csr_array) -> Self:
        """Project the effects out."""
        columns, white = whitening @ dummies, whitening @ values
        gram = splu(csc_array(columns.T @ columns), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
        explained = gram.solve(columns.T @ white)
        return cls(gram, explained, white - columns @ explained)


@dataclass(frozen=True)
class Fit:
    """The slopes, whose covariance is `variance` times `spread`."""

    within: Within
    slopes: Floats
    spread: Floats
    squares: float  # of the residuals, and of any distance from a prior
    freedom: float

    @classmethod
    def of(cls, within: Within) -> Self:
        """By least squares."""
        y, x = within.left[:, 0], within.left[:, 1:]
        size = np.linalg.norm(x, axis=0)
        inverse = np.linalg.pinv(x / size) / size[:, None]
        slopes = inverse @ y
        freedom = len(y) - len(within.explained) - len(slopes)
        return cls(within, slopes, inverse @ inverse.T, float(np.sum((y - x @ slopes) ** 2)), freedom)

    @property
    def variance(self) -> float:
        """Of each year's new error."""
        return self.squares / self.freedom

    @property
    def effects(self) -> Floats:
        """The coefficient of each dummy."""
        return np.asarray(self.within.explained @ np.append(1, -self.slopes))

    def given(self, terms: Ints, mean: Floats, covariance: Floats) -> Self:
        """The normal-gamma posterior, given a prior on some slopes and a diffuse one on all else (eq. 3.26 to 3.28).

        The prior's covariance is taken at this fit's variance. A slope costs a degree of freedom so far as the data
        settle it, so a diffuse prior gives this fit again, and a tight one the fit with those slopes held.
        """
        own, gap = self.spread[np.ix_(terms, terms)], mean - self.slopes[terms]
        apart = own + covariance / self.variance
        size = np.outer(*[np.sqrt(np.diag(apart))] * 2)
        weight = np.linalg.inv(apart / size) / size
        gain = self.spread[:, terms] @ weight
        return replace(
            self,
            slopes=self.slopes + gain @ gap,
            spread=self.spread - gain @ self.spread[terms],
            squares=self.squares + float(gap @ weight @ gap),
            freedom=self.freedom + float(np.trace(own @ weight)),
        )


def likeliest_rho(values: Floats, dummies: csr_array, layout: Layout) -> tuple[float, float]:
    """The autocorrelation and its standard error, by restricted maximum likelihood.

    That of the residuals would be too low, by about (1 + rho) / years, since each unit's effect takes up some of it.
    """

    def deviance(rho: float) -> float:
        whitening = layout.whitening(rho)
        fit = Fit.of(Within.of(values, dummies, whitening))
        columns = np.log(np.abs(fit.within.gram.U.diagonal())).sum() - np.linalg.slogdet(fit.spread)[1]
        return float(fit.freedom * np.log(fit.squares) + columns - 2 * np.log(whitening.diagonal()).sum())

    # Where all gaps are even, rho and -rho fit alike.
    odd_gaps = (np.diff(layout.year) % 2 == 1)[~starts(layout.unit)[1:]].any()
    rho, step = float(minimize_scalar(deviance, bounds=(-MOST_RHO * odd_gaps, MOST_RHO), method="bounded").x), 1e-3
    curvature = (deviance(rho + step) - 2 * deviance(rho) + deviance(rho - step)) / step**2
    return rho, float(np.sqrt(2 / curvature)) if curvature > 0 else np.nan
