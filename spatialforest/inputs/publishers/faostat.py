"""A download from FAOSTAT's forestry domain, as a table of the standard products."""

import re

import numpy as np
import pandas as pd

from spatialforest.core import Place, StudyError, counted, listing, worded
from spatialforest.inputs.cells import plain, split_unit
from spatialforest.inputs.loose_tables import Loose
from spatialforest.inputs.publishers.faostat_names import as_products, groups_among, item_code

HEADERS = ["Area", "Country", "Item", "Element", "Year", "Unit", "Value"]
QUANTITIES = ["production", "imports", "exports"]
_ELEMENTS = {
    "production": "production",
    "importquantity": "imports",
    "exportquantity": "exports",
    "exportvalue": "value",
}
_USED = "Only Production, Import Quantity, Export Quantity and Export Value are used."
_KEY = ["region", "year", "element", "item"]
_MULTIPLES = {"1000": 1e3, "thousand": 1e3, "million": 1e6}
_UNIT = re.compile(r"(1[ ,]?000|thousand|million)? ?(m3|m³|cum|t|tonnes?|tons?|mt|us\$|usd|\$)", re.IGNORECASE)
_CHINA = 351  # FAOSTAT's code for the mainland with Taiwan, Hong Kong and Macao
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
    world = [name for name in groups if re.fullmatch(r"world( ?\+ ?\(total\))?", name, re.IGNORECASE)]
    rows = _once_each(rows[~rows["region"].isin(groups) | rows["region"].isin(world)], table)
    if groups:
        table.sheet.warn(
            worded(f"left out {counted(len(groups), 'group')} of countries: ", Place.named(sorted(groups)), ".")
        )
    _warn_of_china(rows, table)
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
    years = {header: int(header[-4:]) for header in headers if re.fullmatch(r"Y?\d{4}", header)}
    across: dict[str, str] | dict[str, int]
    if element:
        named = table.text(element)
        rows["element"] = named.map({each: _ELEMENTS.get(plain(each)) for each in named.dropna().unique()})
        if others := [each for each in named[rows["element"].isna()].dropna().unique() if plain(each) != "importvalue"]:
            table.sheet.warn(worded("left out these elements: ", Place.named(others), f". {_USED}"))
        across, what = (years, "year") if years else ({table.needed("Value")[0]: ""}, "")
    else:
        across, what = {header: _ELEMENTS[plain(header)] for header in headers if plain(header) in _ELEMENTS}, "element"
    if what != "year":
        rows["year"] = table.years(table.needed("Year")[0])
    numbers = table.numbers(across)
    for header in across:
        table.refuse(numbers[header] < 0, header, "but it cannot be negative")
    parts = (
        rows.assign(figure=numbers[h], unit=_units(table, h, unit, each), **({what: each} if what else {}))
        for h, each in across.items()
    )
    found = pd.concat(parts).dropna(subset=["figure", "element"])
    if found.empty and not table.sheet.faulty:
        raise StudyError(f"{table.sheet.label}: it has no figures that can be used. {_USED}")
    placeless = found[["region", "name", "year"]].isna().any(axis=1)
    table.sheet.refuse(placeless.groupby(level=0).any(), lambda _: "its area, item or year is blank. Fill it in.")
    return found.assign(figure=found["figure"] * _factors(found, table)).rename_axis("row").reset_index()


def _units(table: Loose, header: str, column: str | None, element: object) -> pd.Series:
    """The unit in a header, or else that of each row. With elements across, a row's unit is not its export value's."""
    own = pd.Series(split_unit(header)[1] or None, index=table.sheet.cells.index, dtype="str")
    return own if column is None or element == "value" else own.fillna(table.text(column))


def _factors(rows: pd.DataFrame, table: Loose) -> pd.Series:
    """What brings each figure to m³, t or dollars."""
    is_value, known = rows["element"] == "value", {}
    for unit in rows["unit"].dropna().unique():
        if found := _UNIT.fullmatch(unit):
            known[unit] = _MULTIPLES.get(re.sub("[ ,]", "", found[1] or "").lower(), 1.0)
    factors = rows["unit"].map(known).astype(float)
    odd = rows.loc[rows["unit"].notna() & factors.isna(), "unit"].groupby(level=0).first()
    table.sheet.refuse(
        odd.notna(),
        lambda row: f'its unit is "{odd[row]}". Give m3, t or USD, or thousands or millions of one of them.',
    )
    if (is_value & rows["unit"].isna()).any():
        table.sheet.warn("its export values have no unit, so they are taken to be thousands of dollars, as in FAOSTAT.")
    return factors.mask(factors.isna(), np.where(is_value, 1e3, 1.0))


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
        table.sheet.warn(
            worded("left out these items, which are sums or no part of the calibration: ", Place.named(others), ".")
        )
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


def _warn_of_china(rows: pd.DataFrame, table: Loose) -> None:
    parts = [name for name in rows["region"].unique() if name.startswith("China, ")]
    if parts and (rows["area"] == _CHINA).any():
        table.sheet.warn(
            f"its China (area {_CHINA}) includes {listing(parts)}, whose figures therefore count twice. "
            'Download "China, mainland" in place of China.'
        )


def _unit_values(rows: pd.DataFrame) -> pd.Series:
    sums = rows[(rows["exports"] > 0) & (rows["value"] > 0)].groupby(["year", "product"])[["value", "exports"]].sum()
    return sums["value"] / sums["exports"]
