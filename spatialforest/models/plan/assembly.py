"""The whole programme: its parts in one matrix."""

from dataclasses import dataclass
from typing import Self

from scipy.sparse import csr_array

from spatialforest.core import Floats
from spatialforest.models.plan.endings import State, add_repeat, add_shares, add_target, states_of
from spatialforest.models.plan.estate import Estate
from spatialforest.models.plan.finance import Books, Terms, add_books
from spatialforest.models.plan.forest import Forest, add_forest
from spatialforest.models.plan.industry import Industry, add_industry
from spatialforest.models.plan.ledger import Ledger
from spatialforest.models.plan.matrix import Matrix
from spatialforest.models.plan.objectives import Objectives, add_objectives
from spatialforest.models.plan.periods import Periods
from spatialforest.models.plan.works import Works


@dataclass(frozen=True)
class Sector:
    """All that is given."""

    periods: Periods
    estate: Estate
    works: Works
    terms: Terms
    freight: Floats

    @classmethod
    def of(cls, periods: Periods, freight: Floats) -> Self:
        """From checked tables."""
        return cls(periods, Estate.of(periods), Works.of(periods), Terms.of(periods), freight)


@dataclass(frozen=True)
class Plan:
    """A programme, and where each part stands in it."""

    sector: Sector
    ledger: Ledger
    forest: Forest
    industry: Industry
    books: Books
    objectives: Objectives
    states: list[State]
    entries: csr_array  # its first column is the constant

    @classmethod
    def of(cls, sector: Sector, targets: list[Floats] | None = None, *, stationary: bool = False) -> Self:
        """`targets` are the states to end in. A `stationary` programme has one period, which leaves what it found."""
        periods, estate, works, matrix = sector.periods, sector.estate, sector.works, Matrix()
        repeats = periods.settings[0].end.condition == "repeat"
        ledger = Ledger.open(matrix, periods, works.resources)
        forest = add_forest(ledger, periods, estate, works.products[: works.woods], free_start=stationary)
        industry = add_industry(ledger, periods, works, forest.roadside, sector.freight, free_start=stationary)
        books = add_books(ledger, periods, sector.terms, stationary=stationary)
        objectives = add_objectives(ledger, periods, sector.terms, books, for_ever=repeats)
        states = states_of(periods, estate, works, forest, industry)
        if targets is not None:
            add_target(matrix, states, targets)
        elif stationary or repeats:
            add_repeat(matrix, states)
        else:
            add_shares(matrix, periods, estate, works, states)
        return cls(sector, ledger, forest, industry, books, objectives, states, matrix.assembled())
