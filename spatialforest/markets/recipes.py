"""Recipes: what each process takes and gives, at each place and in each year."""

import numpy as np
import pandas as pd

from spatialforest.core import Place, Report, suggestion
from spatialforest.inputs import Tables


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
    still_takes = set(tables["recipes"]["process"][tables["recipes"]["amount"] < 0])
    if lost := sorted(takes & set(tables["processes"]["process"]) - still_takes):
        report.warn(
            "recipes: ",
            Place.named(lost, "recipes"),
            " has no input, since only a recipe's rows of its latest year count. Give the inputs that year too.",
        )


def recipe_items(processes: pd.DataFrame, recipes: pd.DataFrame, place: str) -> pd.DataFrame:
    """Each `product` of each `row` of `processes`, with the row of `recipes` that holds for it as `recipe`.

    A recipe's row for one place, which `own` names, goes over its general row.
    """
    running = pd.DataFrame({place: processes[place], "process": processes["process"], "row": np.arange(len(processes))})
    named = {"process": recipes["process"], "product": recipes["product"], "own": recipes[place]}
    listed = pd.DataFrame(named | {"recipe": np.arange(len(recipes))})
    general = listed["own"].isna()
    items = running.merge(listed[general])
    if not general.all():
        items = pd.concat([running.merge(listed[~general].assign(**{place: listed["own"][~general]})), items])
    return items.drop_duplicates(["row", "product"], ignore_index=True)[["row", "product", "recipe", "own"]]
