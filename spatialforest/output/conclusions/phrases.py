"""The parts that findings are made of, and the sizes below which they claim nothing."""

from collections.abc import Sequence

import pandas as pd

from spatialforest.core import Field, figure, rounded
from spatialforest.output.contents import Contents, for_reading

TINY = 1e-3  # of a figure: a smaller change is not worth a sentence
TIE = 5e-3  # figures that are this near one another are not ranked
ALIKE = 0.02  # prices that are all this near one another are called the same
_MOST_NAMED = 3


def joined(parts: Sequence[str]) -> str:
    """`a, b and c`."""
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def sentence(text: str) -> str:
    """With its capital and its full stop. Nothing stays nothing."""
    return text and f"{text[0].upper()}{text[1:]}."


def year_name(year: int) -> str:
    """`2029`, or `year 3`."""
    return f"year {year}" if year < 1000 else str(year)


def when(contents: Contents) -> str:
    """`in 2029, `, to open a sentence about the last year. A study that has no calendar needs none."""
    return "" if contents.years == [1] else f"in {year_name(contents.years[-1])}, "


def last_rows(contents: Contents, name: str) -> pd.DataFrame:
    """A table's rows of the last year. There are none if the result lacks it."""
    if name not in contents.tables:
        return pd.DataFrame(columns=list(contents.layers[name].fields) if name in contents.layers else [])
    table = contents.tables[name]
    return pd.DataFrame(table[table["year"] == contents.years[-1]])


def percent(share: float) -> str:
    """Whole, unless that would turn a part into nothing or all."""
    whole = round(100 * share)
    return f"{whole:,}%" if whole not in {0, 100} and abs(share) >= 0.095 else f"{round(100 * share, 1):g}%"


def amount(contents: Contents, field: Field, value: float) -> str:
    """`1.47 million m³ a year`, to three digits, since a model's figures deserve no more."""
    value = float(f"{for_reading(field, value):.3g}")
    unit = contents.unit(field).replace("/year", " a year").replace("% points", "percentage points")
    return f"{rounded(value)}{'' if unit == '%' else ' '}{unit}".strip().replace("-", "−")


def foremost(names: Sequence[str], values: pd.Series, noun: str, tie: float = TIE) -> str:
    """The name that has the greatest value, with any that tie with it. A mere number gets its `noun`."""
    near = values >= values.max() - tie * abs(values.max())
    tied = [f"{noun} {name}" if name.isdigit() else name for name, ties in zip(names, near, strict=True) if ties]
    return joined(tied) if len(tied) <= _MOST_NAMED else f"a group of {len(tied):,} {noun}s"


def dearest(names: Sequence[str], prices: pd.Series, unit: str, noun: str, tie: float = TIE) -> str:
    """What follows the name of something that has these prices: `costs most at …`."""
    high, low, at = prices.max(), prices.min(), "in" if noun == "region" else "at"
    if len(prices) == 1:
        return f"is {figure(high)} {unit} {at} {foremost(names, prices, noun)}"
    if high - low <= max(ALIKE, 2 * tie) * abs(high):
        return f"is about the same {at} every {noun}: {figure(prices.median())} {unit}"
    top, bottom = (foremost(names, sign * prices, noun, tie) for sign in (1, -1))
    return f"is highest {at} {top} ({figure(high)} {unit}), and lowest {at} {bottom} ({figure(low)})"
