"""Each mistake in the tables of many products is refused, with its row and a cure."""

import re

import pandas as pd
import pytest

from tests.models.industry.products.economies import recipes, study, table, worked_example
from tests.studies import problems

CURE = re.compile(r"(?i)\b(add|give|name|use|set|remove|mend|correct|change|make|check|write|did you mean|must)\b")


def changed(layer, row, **cells):
    rows = worked_example()[layer].astype(object)
    for field, value in cells.items():
        rows[field] = rows.get(field, pd.Series(index=rows.index, dtype=object))
        rows.loc[row, field] = value
    return {layer: rows}


def added(**more):
    return {layer: pd.concat([worked_example()[layer], rows], ignore_index=True) for layer, rows in more.items()}


MISTAKES = {
    "unknown product in a recipe": (changed("recipes", 1, product="sawlgs"), ["recipes, row 2", "sawlgs", "sawlogs"]),
    "unknown product of a forest": (changed("timber", 1, product="pulpwod"), ["timber, row 2", "pulpwod", "pulpwood"]),
    "unknown product of a market": (changed("markets", 0, product="lumbr"), ["yard", "lumbr", "lumber"]),
    "unknown product in freight": (changed("freight", 2, product="chps"), ["freight", "chps", "chips"]),
    "unknown product to follow": (changed("timber", 1, follows="stems", ratio=0.2), ["timber, row 2", "stems"]),
    "unknown product in tariffs": ({"tariffs": table("product duty", ("lumbr", 5))}, ["tariffs", "lumbr"]),
    "unknown kind": (changed("mills", 1, kind="pulpmil"), ["P", "pulpmil", "pulp mill"]),
    "a mill with no process": (added(mills=table("id kind capacity", ("V", "veneer mill", 9))), ["V", "veneer mill"]),
    "a process with no recipe": (added(processes=table("process kind cost", ("peeling", "sawmill", 9))), ["peeling"]),
    "an input that nobody supplies": (
        added(products=table("id", "starch"), recipes=recipes(cooking={"starch": -0.1})),
        ["cooking", "starch"],
    ),
    "wood from nothing": (
        added(
            recipes=recipes(hogging={"chips": 1, "lumber": -0.5}, gluing={"lumber": 1, "chips": -1}),
            processes=table("process kind cost", ("hogging", "sawmill", 1), ("gluing", "sawmill", 1)),
        ),
        ["hogging", "gluing"],
    ),
    "supply that falls with price": (changed("timber", 1, elasticity=-0.5), ["timber, row 2", "elasticity"]),
    "demand that rises with price": (changed("markets", 0, elasticity=0.5, demand=9), ["yard", "elasticity"]),
    "a cost that falls with output": (changed("mills", 0, cost_elasticity=-1), ["S", "cost_elasticity"]),
    "a supply curve with no price": (changed("timber", 1, price=None), ["F", "pulpwood", "price"]),
    "a supply curve with no quantity": (changed("timber", 1, quantity=None), ["F", "pulpwood", "quantity"]),
    "a demand curve with no price": (changed("markets", 0, elasticity=-1, demand=9, price=None), ["yard", "price"]),
    "a demand curve with no demand": (changed("markets", 0, elasticity=-1), ["yard", "demand"]),
    "tonnes and m³ in one capacity": (
        changed("processes", 2, kind="sawmill"),
        ["sawmill", "lumber", "pulp", "m³", "t"],
    ),
    "tonnes and m³ in one allowable cut": (
        changed("products", 1, unit="t") | {"forests": table("id allowable_cut", ("F", 3e5))},
        ["pulpwood", "allowable_cut", "wood"],
    ),
}


@pytest.mark.parametrize(("tables", "words"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_named_with_its_cure(tables, words):
    message = problems(lambda: study(worked_example() | tables).run())
    assert [word for word in words if not re.search(rf"(?<!\w){word}(?!\w)", message)] == [], message
    assert CURE.search(message), message


def test_check_finds_a_mistake_that_spans_tables():
    tables, _ = MISTAKES["an input that nobody supplies"]
    assert "starch" in problems(lambda: study(worked_example() | tables).check())


def test_a_recipe_that_makes_more_wood_than_it_takes_is_warned_of():
    tables = worked_example() | changed("recipes", 2, amount=1.6)
    tables["products"] = tables["products"].assign(wood=[1, 1, 1, 1, 2])
    assert any("sawing" in warning and "wood" in warning for warning in study(tables).run().warnings)


def test_a_tariff_on_an_origin_that_does_not_exist_is_warned_of():
    warnings = study(worked_example(), tariffs=table("origin duty", ("Atlantis", 5))).check()
    assert any("Atlantis" in warning for warning in warnings)
