"""What the equilibrium and the plan both do to their tables before they start."""

from collections.abc import Mapping, Sequence

import pandas as pd

from spatialforest.errors import Report
from spatialforest.inputs.layers import Tables
from spatialforest.schema import Layer
from spatialforest.wording import listing, suggestion


def stand_in(layer: Layer, rows: Sequence[Mapping[str, object]] = ()) -> pd.DataFrame:
    """A table for a layer that a study lacks. Its `rows`, if any, have the defaults of the fields that they omit."""
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name, field.default) for row in rows], dtype=float if field.numeric else "str")
            for name, field in layer.fields.items()
            if not field.setting
        }
    )


def of_the_start(table: pd.DataFrame, year: int, place: str = "region") -> pd.DataFrame:
    """Of each place's process or recipe, the rows of its latest year up to `year`. A blank is the earliest."""
    dated = table["year"].fillna(-1)
    dated = dated.where(dated <= year)
    return table[dated == dated.groupby([table[place].fillna(""), table["process"]]).transform("max")]


def check_unused_recipes(given: Tables, tables: Tables, report: Report) -> None:
    """A process that has lost its inputs would make something from nothing."""
    if "recipes" not in given:
        return
    recipes, known = given["recipes"], given.get("processes", tables["processes"])["process"].unique()
    takes, gives = (set(recipes.loc[side, "process"]) for side in (recipes["amount"] < 0, recipes["amount"] > 0))
    for name in sorted((takes ^ gives) - set(known)):  # a whole recipe may wait unused, but half of one is a slip
        report.warn(f'recipes: there is no process "{name}", so its rows do nothing. {suggestion(name, known)}')
    still_takes = set(tables["recipes"].query("amount < 0")["process"])
    if lost := sorted(takes & set(tables["processes"]["process"]) - still_takes):
        report.warn(
            f"recipes: {listing(lost)} has no input, since only a recipe's rows of its latest year count. "
            "Give the inputs that year too."
        )
