"""Whose costs a result rests on."""

import pandas as pd

from spatialforest.core import figure
from spatialforest.output.contents import Contents

_SIBERIA = "Siberia's, in US dollars of the 1990s"


def borrows_costs(contents: Contents) -> bool:
    """Whether it leans on the cost engine's default money, and its study has not said that it means to."""
    return any("the cost engine's defaults" in warning for warning in contents.warnings)


def whose_costs(contents: Contents) -> str:
    """In a sentence or two. It is empty for an estimate, which has no costs."""
    settings = contents.settings
    if settings["model"] in {"calibration", "demand"}:
        return ""
    if borrows_costs(contents):
        return (
            f"Some or all of these costs are defaults, which are {_SIBERIA}. Do not rely on any sum of money here "
            "until the study gives its own costs or names a preset."
        )
    if preset := settings.get("preset"):
        return _of_a_preset(contents, preset)
    if settings["model"] != "industry":
        return "Costs and prices are the study's own. Where it gives none, the model's defaults stand."
    index, mills = settings["costs"]["price_index"], contents.tables.get("mills")
    # Tax and overhead are charged only on what the cost engine works out.
    if index == 1 and mills is not None and not mills.filter(regex="^(overhead|labour)_cost").gt(0).any(axis=None):
        return "The mills' costs are those that the study gives."
    scaled = f", scaled by {figure(index) if isinstance(index, int | float) else 'a price index'}" * (index != 1)
    return f"Costs are the study's own where it gives them. Any others are defaults, which are {_SIBERIA}{scaled}."


def _of_a_preset(contents: Contents, preset: str) -> str:
    name = preset.replace("\\", "/").rstrip("/").rpartition("/")[2]  # a preset of the user's is named by its path
    text = f"Costs and prices come from the preset {name}, where the study gives none of its own."
    text += f" That preset's figures are {_SIBERIA}." * (name == "siberia-1998")
    if "figures" not in contents.tables or (figures := figures_in_use(contents)).empty:
        return text
    taken = figures[figures["whose"] == "preset"]
    gives = f"The preset {name} gives {len(taken):,} of the {len(figures):,} figures"
    return f"{text} {gives}, and {taken['assumed'].sum():,} of those are assumptions."


def figures_in_use(contents: Contents) -> pd.DataFrame:
    """The table `figures`, with whether each is `assumed`. Of a comparison, it has the rows after the change."""
    rows, source = contents.tables["figures"], "source"
    if "side" in rows:
        rows, source = rows[rows["side"] != "only a"], "source_b"
    return rows.assign(assumed=rows[source].str.startswith("assumed", na=False))
