"""A fire, storm or beetle attack in an area, as rows of the table `disturbances`."""

import pandas as pd

from spatialforest.core import Layer, Report, StudyError, suggestion
from spatialforest.inputs.edits.change import Change
from spatialforest.inputs.edits.scenarios import Disturbance
from spatialforest.inputs.edits.selection import covered_share, some, these
from spatialforest.inputs.layers import Tables


def striking(
    forests: Layer, event: Disturbance, start_year: int, tables: Tables, report: Report
) -> tuple[list[Change], str]:
    """The changes that a disturbance makes to the `tables` of its year, and what it does in words."""
    units = tables.get(forests.name)
    if units is None or units["geometry"].isna().all():
        raise StudyError("the study has no forests with coordinates. Give them some, or add rows to disturbances.")
    share = pd.Series(covered_share(units["geometry"], event.area, []), index=units.index)
    if not share.any():
        raise StudyError(f"its area covers no {forests.noun}. Check its place and its CRS.")
    struck = _stocked(forests, units[share > 0], event.product, tables.get("timber"), report)
    year = start_year if event.year is None else event.year
    rows = pd.DataFrame({"forest": struck["id"], "year": float(year), "killed": event.killed * share[struck.index]})
    rows = rows.assign(salvaged=event.salvaged, lasts=float(event.lasts), product=event.product)
    # Below zero, since the rows that edits add are numbered upwards before any edit takes effect.
    last = min(tables["disturbances"].index, default=0) if "disturbances" in tables else 0
    rows = rows.astype({"product": "str"}).set_axis(range(min(last, 0) - len(rows), min(last, 0)))
    # The rows are there from the start. The second change alters nothing, but has its year checked as any edit's is.
    changes = [Change("disturbances", start_year, added=rows), Change("disturbances", year)]
    words = (
        f"a disturbance in year {year} killed {event.killed * 100:g}% of the {event.product or 'timber'} in an area "
        f"that covers {'all' if (share[struck.index] == 1).all() else 'part'} of {some(forests, struck)}"
    )
    if event.salvaged:
        lasting = f"{event.lasts} years" if event.lasts > 1 else "a year"
        words += f", and {event.salvaged * 100:g}% of the dead timber was offered for {lasting}"
    if year < start_year:
        words = f"a disturbance in year {year} did nothing, since the study starts in year {start_year}"
    return changes, words


def _stocked(
    forests: Layer, units: pd.DataFrame, product: str | None, timber: pd.DataFrame | None, report: Report
) -> pd.DataFrame:
    """Those of the `units` that have an inventory to lose."""
    stocked = pd.Series(data=False, index=units.index)
    if timber is not None:
        if product is not None and product not in set(timber["product"]):
            raise StudyError(
                f'no timber is of the product "{product}". {suggestion(product, timber["product"].unique())}'
            )
        own = timber if product is None else timber[timber["product"] == product]
        stocked = units["id"].isin(own.dropna(subset="inventory")["forest"])
    lacking = f"there is no inventory of {product or 'timber'} in "
    if not stocked.any():
        raise StudyError(
            f"{lacking}{some(forests, units)}, so nothing can be killed. Give the table timber an inventory, "
            "or use a preset."
        )
    if not stocked.all():
        report.warn(
            f"A disturbance kills nothing in part of its area, since {lacking}",
            *these(forests, units[~stocked]),
            ". Give the table timber an inventory there.",
        )
    return units[stocked]
