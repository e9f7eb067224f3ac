"""What the forest, the plants and the yards must be at the end (Kallio et al. 1985, sections 2.3 and 3.3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from spatialforest.core import Floats, Ints, figure
from spatialforest.models.plan.estate import Estate
from spatialforest.models.plan.forest import Forest
from spatialforest.models.plan.industry import Industry
from spatialforest.models.plan.matrix import Matrix
from spatialforest.models.plan.periods import Periods
from spatialforest.models.plan.works import Works


@dataclass(frozen=True)
class State:
    """One physical state: its columns at the end, and those that add up to it a period before."""

    end: Ints
    before: list[Ints]
    words: Callable[..., str]


def states_of(periods: Periods, estate: Estate, works: Works, forest: Forest, industry: Industry) -> list[State]:
    """The stands, the bare land, the capacities and the inventories."""
    crops, plants = estate.crops.to_numpy(), works.plants.rows.to_numpy()
    forests, mills = periods.ids("forests"), periods.ids("mills")
    return [
        State(
            forest.kept[-1],
            [forest.kept[-2], forest.felled[-1]],
            lambda crop, age: f"{crops[crop, 2]} aged {_ages(periods, estate, age)} in {crops[crop, 0]}",
        ),
        State(
            forest.bare[-1],
            [forest.bare[-2], forest.opened[-1]],
            lambda site: f"bare land in {forests[estate.forest[site]]}",
        ),
        State(
            industry.capacity[-1], [industry.capacity[-2]], lambda k: f"capacity for {plants[k, 1]} at {plants[k, 0]}"
        ),
        State(
            industry.inventory[-1], [industry.inventory[-2]], lambda mill, k: f"{works.products[k]} at {mills[mill]}"
        ),
    ]


def _ages(periods: Periods, estate: Estate, number: int) -> str:
    least = number * periods.length
    return f"{least} and over" if number == estate.area.shape[1] - 1 else f"{least} to {least + periods.length}"


def add_repeat(matrix: Matrix, states: list[State]) -> None:
    """The last period leaves all that it found."""
    for state in states:
        rows = _required(matrix, np.zeros(state.end.shape), "repeat", state.words)
        matrix.put(rows, state.end)
        for columns in state.before:
            matrix.put(rows, columns, -1)


def add_target(matrix: Matrix, states: list[State], targets: list[Floats]) -> None:
    """The plan ends in the stationary state (eq. 6)."""
    for state, target in zip(states, targets, strict=True):
        matrix.put(_required(matrix, _eased(target), "stationary", state.words), state.end)


def add_shares(matrix: Matrix, periods: Periods, estate: Estate, works: Works, states: list[State]) -> None:
    """The forest's shares are of all units together, and leave out what is set aside. A closed mill is let off."""
    shares, (stands, _, capacity, inventory) = periods.settings[0].end, states
    species, names = pd.factorize(estate.crops["species"])
    start = np.zeros((len(names), estate.area.shape[1]))
    np.add.at(start, species, estate.area * estate.available[-1, estate.site, None])
    rows = _required(
        matrix, _eased(shares.forest * start), "shares", lambda k, age: f"{names[k]} aged {_ages(periods, estate, age)}"
    )
    matrix.put(rows[species], stands.end)
    still_open = periods.present("mills")[-1]
    plants = works.plants.arriving.sum(axis=0) * np.isin(
        np.arange(len(capacity.end)), works.plants.of_process[works.processes.present[-1]]
    )
    for state, least in (
        (capacity, shares.capacity * plants),
        (inventory, shares.inventory * works.inventory * still_open[:, None]),
    ):
        matrix.put(_required(matrix, _eased(least), "shares", state.words), state.end)


def _eased(least: Floats) -> Floats:
    """A hair less, so that rounding alone bars no plan. Nothing is required where it is 0."""
    return np.where(least > 0, least * (1 - 1e-9), -np.inf)


def _required(matrix: Matrix, least: Floats, condition: str, what: Callable[..., str]) -> Ints:
    def words(*place: int) -> str:
        amount = f"{figure(least[place])} of" if least[place] else "no fall in"
        return f'the end condition "{condition}", which asks for {amount} {what(*place)}'

    return matrix.required(least, words, 1)
