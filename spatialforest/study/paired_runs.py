"""The effect of a what-if: both sides are run in pairs that meet the same luck, as often as their noise calls for."""

import time
from collections.abc import Iterator
from dataclasses import replace
from numbers import Integral

import pandas as pd

from spatialforest.core import StudyError, reported_to, tracked
from spatialforest.output import Contents, check_comparable, compared, mean_change
from spatialforest.study.processes import on_cores, workers_for
from spatialforest.study.setup import Setup

USUAL_PAIRS, MOST_PAIRS = 12, 1000
_WORTH_A_POOL_S = 10  # for all the pairs. A process takes some seconds to start
Sides = tuple[Setup, Setup]


def effect_of(base: Setup, what_if: Setup, seeds: int | None, jobs: int | None = None) -> tuple[Contents, Contents]:
    """The what-if's own run, and what it changes."""
    if seeds is not None and not (isinstance(seeds, Integral) and 1 <= seeds <= MOST_PAIRS):
        raise StudyError(f"The number of seeds is {seeds!r}. Give a whole number from 1 to {MOST_PAIRS:,}.")
    if jobs is not None and jobs < 1:
        raise StudyError("The number of jobs must be at least 1.")
    records = base.record(), what_if.record()
    check_comparable(*records)
    noisy, kind = any(map(base.model.noisy, records)), base.model.settings
    sides, start = (base, what_if.set({"seed": base.settings.first.seed})), time.perf_counter()
    a, b = (side.run() for side in sides)
    if noisy and seeds == 1:
        return b, compared(a, b, kind, noisy=True)
    further = range(1, (seeds or USUAL_PAIRS) if noisy else 1)
    slow = (time.perf_counter() - start) * len(further) > _WORTH_A_POOL_S
    done = _repeated(sides, further, workers_for(len(further), jobs) if slow or jobs else 1)
    pairs = dict(pair for _, pair in zip(tracked("Repeating the pair", further), done, strict=True))
    return b, mean_change([(a, b), *(pairs[number] for number in further)], kind)


def _repeated(sides: Sides, numbers: range, workers: int) -> Iterator[tuple[int, tuple[Contents, Contents]]]:
    if workers <= 1:
        finishing = ((number, _nudged_pair(sides, number)) for number in numbers)
    else:
        finishing = ((number, future.result()) for number, future in on_cores(_nudged_pair, sides, numbers, workers))
    for number, (a, b) in finishing:
        yield number, (_with_shapes(a), _with_shapes(b))


def _nudged_pair(sides: Sides, number: int) -> list[Contents]:
    seed = (sides[0].settings.first.seed + number) % 2**53
    with reported_to(lambda *_: None):
        return [_each_shape_once(side.set({"seed": seed}).run(nudged=True)) for side in sides]


def _each_shape_once(run: Contents) -> Contents:
    """Without the tables that are not averaged, and the shapes that every year repeats, which fill the memory."""
    tables = {name: table for name, table in run.tables.items() if run.layers[name].compare_by}
    for name, rows in _by_shape(replace(run, tables=tables)):
        tables[name] = tables[name].assign(geometry=tables[name]["geometry"].mask(rows.duplicated(), None))
    return replace(run, tables=tables)


def _with_shapes(run: Contents) -> Contents:
    tables = dict(run.tables)
    for name, rows in _by_shape(run):
        shapes = tables[name]["geometry"].array[~rows.duplicated().to_numpy()]
        tables[name] = tables[name].assign(geometry=shapes.take(rows.to_numpy()))
    return replace(run, tables=tables)


def _by_shape(run: Contents) -> Iterator[tuple[str, pd.Series]]:
    """For each layer whose shapes stay put, a number that the rows of one shape share."""
    for name, table in run.tables.items():
        layer = run.layers[name]
        if layer.style and not layer.style.moves and (key := [*layer.key, *layer.along]):
            yield name, table.groupby(key, sort=False, dropna=False).ngroup()
