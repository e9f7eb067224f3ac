"""Finding the unit that a field is given in: from the source's `units`, or else from its header."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spatialforest.core import SHARE, Field, Layer, short
from spatialforest.inputs.cells.doubts import doubt_unit_column
from spatialforest.inputs.cells.product_units import TON_CURE, is_bare_ton, stated_unit
from spatialforest.inputs.cells.sheet import Sheet, as_text, plain, split_unit
from spatialforest.inputs.cells.units import (
    M3_PER_MBF,
    UNIT_EXAMPLES,
    currencies,
    is_board_feet,
    unit_among,
    unit_factor,
)
from spatialforest.inputs.source import Source


def in_own_units(cells: pd.Series, ours: str) -> tuple[pd.Series, pd.Series]:
    """Cells such as `50 mph` without their units, and the factor of each to `ours`. It is NaN in the other cells."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells, pd.Series(np.nan, index=cells.index)
    split = as_text(cells).str.extract(r"^([\d.,][\d.,\s]*?)\s*([^\d.,\s]\D*)$")
    factors = split[1].map({unit: unit_factor(unit, ours) for unit in split[1].dropna().unique()}).astype(float)
    return cells.astype(object).mask(factors.notna(), split[0].astype(object)), factors


@dataclass
class UnitReader:
    """Reads the units of one sheet's fields."""

    sheet: Sheet
    source: Source
    layer: Layer
    further: list[str]  # the headers that hold none of our fields

    def factor(self, field: Field, header: str | None) -> float:
        """What to multiply the field by. A unit that depends on each row's product is left in the sheet for later."""
        stated = self.source.units.get(field.name)
        unit = stated or (self._unit_in(header, field) if header and field.unit else "")
        by_product = self.layer.in_product_unit(field)
        sized = field in self.layer.volumes or (by_product and field.is_total)
        if header and not unit and sized and field.name not in self.source.scale:
            doubt_unit_column(self.sheet, field, self.further)
        if unit and by_product:
            self._leave_for_product(field, unit, by_header=not stated)
            return 1.0
        if field.of_logs and is_board_feet(unit):
            if stated or field.name not in self.source.scale:
                self.sheet.problem(
                    f'{field.name} is in "{unit}", but the m³ in an MBF of logs depend on the log rule. In place of '
                    f"the unit, give the factor to {field.unit} with scale = {{ {field.name} = … }}."
                )
            return 1.0
        factor = unit_factor(unit, field.unit) if unit else 1.0
        if factor is None:
            if stated or field.name not in self.source.scale:
                known = UNIT_EXAMPLES.get(field.unit)
                cure = (
                    f"Give its unit with units = {{ {field.name} = … }}, as one of {known}, or" if known else "Instead,"
                )
                self.sheet.problem(
                    f'{field.name} is in "{unit}", which cannot be converted to {field.unit or "a plain number"}. '
                    f"{cure} give a factor with scale = {{ {field.name} = … }}."
                )
            return 1.0
        self.sheet.currencies |= currencies(unit)
        self.sheet.units |= {field.name: unit} if unit else {}
        if header and not stated and field.unit == SHARE and factor != 1:
            self._check_per_cent(field, header)
        if is_board_feet(unit):
            self.sheet.warn(f"{field.name} is converted from {unit} at the nominal {M3_PER_MBF} m³ per MBF.")
        elif factor != 1 and not stated:
            self.sheet.warn(f"{field.name} is converted from {unit}, as its header says.")
        return factor

    def _leave_for_product(self, field: Field, unit: str, *, by_header: bool) -> None:
        name = field.name
        if known := stated_unit(unit, field.unit):
            self.sheet.by_product[name] = replace(known, by_header=by_header)
            self.sheet.units[name] = unit
            if known.money is not None:
                self.sheet.currencies |= currencies(re.split(r"/|\bper\b", unit)[0])
        elif not by_header or name not in self.source.scale:
            examples = (
                "USD/m3, USD/t, USD/green ton, USD/cord, USD/MBF"
                if "money" in field.unit
                else "m3, 1000 m3, ft3, t, green ton, dry t, dry ton, cord, MBF"
            )
            cure = f"{TON_CURE} Give it" if is_bare_ton(unit) else f"Give one such as {examples}"
            self.sheet.problem(
                f'{name} is in "{unit}", which cannot be converted to the unit of its product. {cure} with '
                f"units = {{ {name} = … }}, or give a factor with scale = {{ {name} = … }}."
            )

    def _unit_in(self, header: str, field: Field) -> str:
        """The unit that a header names. One that is not in brackets counts only if there is no `scale`."""
        name, bracketed = split_unit(header)
        by_product = self.layer.in_product_unit(field)
        ours = [field.name] if by_product else [field.name, *field.aliases]  # `capacity_m3` is not in tonnes
        if bracketed or field.name in self.source.scale or (plain(name) in map(plain, ours) and "%" not in name):
            return bracketed
        unit, sure = unit_among(header, field.unit, stated_unit if by_product else unit_factor)
        if unit and not sure:
            own = "fractions of one" if field.unit == SHARE else field.unit
            self.sheet.warn(
                f'the header {short(header)} seems to name a unit ("{unit}") that is not applied, '
                f"so {field.name} is read in {'the unit of its product' if by_product else own}. Give its unit "
                f"with units = {{ {field.name} = … }}, or give a factor with scale = {{ {field.name} = … }}."
            )
        return unit if sure else ""

    def _check_per_cent(self, field: Field, header: str) -> None:
        """A workbook stores 15% as 0.15, and under a header with `%` that could as well mean 0.15%."""
        stored = [abs(cell) for cell in self.sheet.cells[header].dropna() if isinstance(cell, int | float)]
        if (
            self.sheet.formatted
            and max(stored, default=0) <= 1
            and (top := max((n for n in stored if n < 1), default=0))
        ):
            self.sheet.problem(
                f"{header} holds {top:g}, which could be {top:g}% or a cell that shows {100 * top:g}%. "
                f'Give its unit with units = {{ {field.name} = "%" }} for the first, or "share" for the second.'
            )
