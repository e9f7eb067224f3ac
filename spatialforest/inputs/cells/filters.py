"""Picking rows by their values."""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real

import numpy as np
import pandas as pd

from spatialforest.core import StudyError
from spatialforest.inputs.cells.codes import as_whole
from spatialforest.inputs.cells.numbers import DECIMAL_CURE, Parsed, parse_numbers
from spatialforest.inputs.cells.sheet import as_text


def matches(cells: pd.Series, condition: object, parse: Callable[[pd.Series], Parsed] = parse_numbers) -> pd.Series:
    """Whether each cell equals one value, is in a list, or lies within `{ min = …, max = … }`."""
    if isinstance(condition, Mapping):
        return _within(cells, condition, parse(cells))
    wanted = list(condition) if isinstance(condition, Iterable) and not isinstance(condition, str) else [condition]
    text = as_text(cells)
    found = as_whole(text).isin(as_whole(as_text(pd.Series(wanted, dtype=object))).dropna())
    if truths := [str(value).lower() for value in wanted if isinstance(value, bool)]:
        found |= text.str.lower().replace({"1": "true", "0": "false"}).isin(truths)
    if numbers := [value for value in wanted if isinstance(value, Real) and not isinstance(value, bool)]:
        found |= parse(cells).values.isin(numbers)
    return found


def _within(cells: pd.Series, bounds: Mapping[str, object], parsed: Parsed) -> pd.Series:
    low, high = bounds.get("min", -np.inf), bounds.get("max", np.inf)
    if not bounds or set(bounds) - {"min", "max"} or not isinstance(low, Real) or not isinstance(high, Real):
        raise StudyError(f"the range for {cells.name} is {dict(bounds)}. Write it as {{ min = 1, max = 9 }}.")
    if len(unsettled := cells[parsed.ambiguous]):
        raise StudyError(
            f'{cells.name} holds "{unsettled.iloc[0]}", which could be thousands or decimals. {DECIMAL_CURE}'
        )
    unclear = cells[parsed.unreadable]
    if len(unclear):
        raise StudyError(f'a range needs numbers, but {cells.name} holds "{unclear.iloc[0]}". List the values to keep.')
    return parsed.values.between(float(low), float(high))
