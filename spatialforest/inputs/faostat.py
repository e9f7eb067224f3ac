"""A download from FAOSTAT's forestry domain, as a table of the standard products."""

import re

import numpy as np
import pandas as pd

from spatialforest.errors import StudyError
from spatialforest.inputs.faostat_names import as_products, groups_among, item_code
from spatialforest.inputs.sheet import plain
from spatialforest.inputs.undeclared import Loose
from spatialforest.wording import counted, listing

HEADERS = ["Area", "Country", "Item", "Element", "Year", "Unit", "Value"]
QUANTITIES = ["production", "imports", "exports"]
_ELEMENTS = {
    "production": "production",
    "importquantity": "imports",
    "exportquantity": "exports",
    "exportvalue": "value",
}
_KEY = ["region", "year", "element", "item"]
_FIRST_GROUP = 5000  # of FAOSTAT's own codes for areas


def is_faostat(table: Loose) -> bool:
    """Whether it is laid out as one of FAOSTAT's downloads."""
    elements = table.header("Element") or table.header("Import Quantity", "Export Quantity")
    return bool(table.header("Item") and table.header("Area", "Country") and elements)


def read_faostat(table: Loose) -> pd.DataFrame:
    """`region`, `year`, `product`, the quantities, and the `world_price`. What is not reported is blank."""
    rows = _figures(table.as_it_is())
    table.sheet.report.stop_on_problems()
    rows = _of_known_items(rows, table)
    groups = {*groups_among(list(rows["region"].unique())), *rows.loc[rows["area"] >= _FIRST_GROUP, "region"]}
    world = [name for name in groups if name.casefold().startswith("world")]
    rows = _once_each(rows[~rows["region"].isin(groups) | rows["region"].isin(world)], table)
    if groups:
        table.sheet.warn(f"left out {counted(len(groups), 'group')} of countries: {listing(sorted(groups), 8)}.")
    if rows["region"].isin(groups).all():
        raise StudyError(f"{table.sheet.label}: it has no figures for a country. Download some.")

    products = as_products(rows.pivot(index=_KEY[:3], columns="item", values="figure")).rename_axis(columns="product")
    figures = products.melt(ignore_index=False, value_name="figure").dropna().reset_index()
    found = figures.pivot(index=["region", "year", "product"], columns="element", values="figure")
    found = found.reindex(columns=[*QUANTITIES, "value"]).rename_axis(columns=None).reset_index()
    of_world = found["region"].isin(world)
    prices = _unit_values(found[of_world]).combine_first(_unit_values(found[~of_world]))
    if len(prices) and not world and (count := found["region"].nunique()) < 100:
        table.sheet.warn(
            f"it has no World, so world prices are the export unit values of its {counted(count, 'area')}. "
            "Add World to the download for truer ones."
        )
    return found[~of_world].drop(columns="value").join(prices.rename("world_price"), on=["year", "product"])


def _figures(table: Loose) -> pd.DataFrame:
    """One row a figure, in m³, t or dollars, from the long layout, that with years across, or with elements across."""
    headers = list(table.sheet.cells.columns)
    area, item, element, unit = (table.header(*n) for n in (["Area", "Country"], ["Item"], ["Element"], ["Unit"]))
    codes = {name: next((h for h in names if h in headers), None) for name, names in _code_headers().items()}
    rows = pd.DataFrame({"region": table.text(str(area)), "name": table.text(str(item))})
    rows["code"] = table.text(codes["item"]).fillna("") if codes["item"] else ""
    rows["area"] = pd.to_numeric(table.text(codes["area"]), errors="coerce") if codes["area"] else np.nan
    rows["factor"] = np.where(table.text(unit).str.startswith("1000"), 1e3, 1.0) if unit else np.nan
    years = {header: int(header[-4:]) for header in headers if re.fullmatch(r"Y?\d{4}", header)}
    across: dict[str, str] | dict[str, int]
    if element:
        rows["element"] = table.text(element).map(
            {e: _ELEMENTS.get(plain(e)) for e in table.text(element).dropna().unique()}
        )
        across, what = (years, "year") if years else ({table.needed("Value")[0]: ""}, "")
    else:
        across, what = {header: _ELEMENTS[plain(header)] for header in headers if plain(header) in _ELEMENTS}, "element"
    if what != "year":
        rows["year"] = table.years(table.needed("Year")[0])
    numbers = table.numbers(across)
    for header in across:
        table.refuse(numbers[header] < 0, header, "but it cannot be negative")
    parts = (
        rows.assign(figure=numbers[h], **({what: each} if what else {})).dropna(subset="figure")
        for h, each in across.items()
    )
    found = pd.concat(parts).dropna(subset="element")
    placeless = found[["region", "name", "year"]].isna().any(axis=1)
    table.sheet.refuse(placeless.groupby(level=0).any(), lambda _: "its area, item or year is blank. Fill it in.")
    if not unit and (found["element"] == "value").any():
        table.sheet.warn("it has no column Unit, so values are taken to be in thousands of dollars, as in FAOSTAT.")
    factor = found["factor"].mask(found["factor"].isna(), np.where(found["element"] == "value", 1e3, 1.0))
    return found.assign(figure=found["figure"] * factor).rename_axis("row").reset_index()


def _code_headers() -> dict[str, list[str]]:
    """Those of FAOSTAT's own codes, and not of the UN's."""
    return {
        "item": ["Item Code", "Item Code (FAO)"],
        "area": ["Area Code", "Area Code (FAO)", "Country Code", "FAOST_CODE"],
    }


def _of_known_items(rows: pd.DataFrame, table: Loose) -> pd.DataFrame:
    items = rows[["name", "code"]].drop_duplicates()
    items["item"] = np.array([item_code(name, code) for name, code in items.to_numpy()], dtype=float)
    if len(others := items.loc[items["item"].isna(), "name"]):
        table.sheet.warn(f"left out these items, which are sums or no part of the calibration: {listing(others)}.")
    if items["item"].isna().all():
        raise StudyError(f"{table.sheet.label}: it has no figures for roundwood, sawnwood, panels, pulp or paper.")
    return rows.merge(items.dropna()).astype({"item": int, "year": int})


def _once_each(rows: pd.DataFrame, table: Loose) -> pd.DataFrame:
    """Some downloads call both China and its mainland China. The smaller is the mainland."""
    china = (rows["region"] == "China") & rows.sort_values("figure").duplicated(_KEY).reindex(rows.index)
    if china.any():
        table.sheet.warn("it has China twice. The larger figures are taken to be the sums with Taiwan, and left out.")
    rows = rows[~china]
    for twin in rows[rows.duplicated(_KEY)].head(1).to_dict("records"):
        raise StudyError(
            f"{table.sheet.label}, row {twin['row']}: the {twin['element']} of {twin['name']} in {twin['region']} in "
            f"{twin['year']} is there twice. Remove one of the rows."
        )
    return rows


def _unit_values(rows: pd.DataFrame) -> pd.Series:
    sums = rows[(rows["exports"] > 0) & (rows["value"] > 0)].groupby(["year", "product"])[["value", "exports"]].sum()
    return sums["value"] / sums["exports"]
