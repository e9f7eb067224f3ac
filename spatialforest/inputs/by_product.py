"""Bringing amounts and prices into the unit of each row's product, by the factors of the products table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from spatialforest.core import Field, Layer, StudyError, listing
from spatialforest.inputs.cells import M3_PER_MBF, TON_CURE, Stated, counted_by, is_bare_ton
from spatialforest.inputs.parts import Part

_LUMBER, _SAWMILL, _DEFAULT_UNIT = "lumber", "sawmill", "m³"
_COUNTS = {
    "wood": "m³ of solid wood",
    "tonnes": "tonnes, as hauled,",
    "dry_tonnes": "oven-dry tonnes",
    "cords": "cords",
    "mbf": "MBF, by your log rule,",
}


@dataclass(frozen=True)
class Products:
    """What a study's tables say of its products."""

    tables: Mapping[str, pd.DataFrame]

    def _column(self, layer: str, key: str, name: str) -> pd.Series:
        if layer not in self.tables:
            return pd.Series(dtype=object)
        column = self.tables[layer][name].set_axis(pd.Index(self.tables[layer][key]))
        return column[~column.index.duplicated()] if column.index.has_duplicates else column

    @cached_property
    def _main_outputs(self) -> dict[str, str]:
        """By process."""
        if "recipes" not in self.tables:
            return {}
        recipes = self.tables["recipes"]
        main = recipes[recipes["amount"] == 1].drop_duplicates("process")
        return dict(zip(main["process"], main["product"], strict=True))

    def meant_by(self, field: str, value: str) -> list[str]:
        """The products that a row may be about, by the `value` of its layer's `product_by`. A blank is all."""
        if field == "market":
            return [self._column("markets", "id", "product").get(value, _LUMBER)]
        if field in {"kind", "process"} and "recipes" not in self.tables:
            return [_LUMBER] if field == "process" or value == _SAWMILL else []
        if field == "process":
            return [made for process, made in self._main_outputs.items() if process == value]
        if field == "kind":
            kinds = self._column("processes", "process", "kind")
            return sorted({made for each, made in self._main_outputs.items() if kinds.get(each, _SAWMILL) == value})
        return [value] if value else list(self._column("products", "id", "unit").index) or [""]

    def unit(self, product: str) -> str:
        """The product's own."""
        return str(self._column("products", "id", "unit").get(product, _DEFAULT_UNIT))

    def in_one(self, product: str, column: str) -> tuple[float, bool]:
        """How much of what `column` counts is in one unit of the product, and whether that is by nominal board feet."""
        own, size = counted_by(self.unit(product)) or ("", math.nan)
        if own == column:
            return size, False
        if not math.isnan(given := float(self._column("products", "id", column).get(product, math.nan))):
            return given, False
        cut = product in self._column("timber", "product", "forest").index
        if {own, column} == {"wood", "mbf"} and product in {_LUMBER, *self._main_outputs.values()} and not cut:
            return size * M3_PER_MBF if own == "mbf" else size / M3_PER_MBF, True
        if not product:
            raise StudyError("a row with no product holds for all of them. Give a row for each product.")
        where = "Give" if "products" in self.tables else "Add a products table, and give"
        raise StudyError(
            f"{product} is measured in {self.unit(product)}. {where} the {_COUNTS[column]} in one {self.unit(product)} "
            f"of {product}, in the column {column} of products."
        )

    def totals(self, layer: Layer, field: Field) -> dict[str, float]:
        """The field's sum over the layer, for each unit that its rows are in."""
        table, sums = self.tables[layer.name].dropna(subset=field.name), dict[str, float]()
        for value, total in table.groupby(layer.product_by)[field.name].sum().items():
            if len(units := set(map(self.unit, self.meant_by(layer.product_by, str(value))))) == 1:
                unit = units.pop()
                sums[unit] = sums.get(unit, 0) + total
        return sums


def convert_units(layer: Layer, part: Part, tables: Mapping[str, pd.DataFrame]) -> None:
    """Convert each field of the part whose unit has waited for the other `tables`."""
    if layer.product_by == "id":
        part.sheet.refuse(
            part.rows["unit"].fillna("").map(is_bare_ton), lambda row: f'unit is "{part.rows["unit"][row]}". {TON_CURE}'
        )
        units = part.rows["id"].map(Products(tables).unit)  # a blank is the preset's
        tables = {**tables, layer.name: part.rows.fillna({"unit": units})}
    products = Products(tables)
    for name, stated in part.sheet.by_product.items():
        owners = part.rows[layer.product_by].fillna("")[part.rows[name].notna() & part.kept]
        factors = {}
        for value in owners.unique():
            try:
                meant = products.meant_by(layer.product_by, value)
                if (layer.name, name) == ("freight", "limit") and len(set(map(products.unit, meant))) > 1:
                    factors[value] = _in_tonnes(stated)
                else:
                    factors[value] = _factor(part, name, stated, products, meant)
            except StudyError as error:
                rows = owners == value
                part.sheet.problem(f'{name} is in "{stated.words}" in {part.sheet.rows(rows, 3)}, but {error}', rows)
        part.rows[name] *= owners.map(factors).astype(float).reindex(part.rows.index).fillna(1.0)


def _in_tonnes(stated: Stated) -> float:
    """The factor for a limit on several products together that have no unit in common."""
    if stated.column != "tonnes":
        raise StudyError("a limit on products with different units is a weight. Give it in t, or name one product.")
    return stated.size


def _factor(part: Part, name: str, stated: Stated, products: Products, meant: list[str]) -> float:
    if not meant:
        raise StudyError("no recipe says what is made there. Check its kind or process against processes and recipes.")
    found = {products.in_one(product, stated.column) for product in meant}
    if len({in_one for in_one, _ in found}) > 1:
        raise StudyError(
            f"it holds for {listing(meant)}, which convert differently. "
            "Give it in a source of its own, in the products' own unit."
        )
    in_one, nominal = max(found)
    factor = stated.factor(in_one)
    if nominal:
        part.sheet.warn(f"{name} is converted from {stated.words} at the nominal {M3_PER_MBF} m³ per MBF.")
    elif stated.by_header and factor != 1:
        part.sheet.warn(f"{name} is converted from {stated.words}, as its header says.")
    return factor
