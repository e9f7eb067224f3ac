"""What a raster's values mean: their unit, and the range in which they can be true."""

import re
from dataclasses import dataclass

from spatialforest.core import Field, StudyError
from spatialforest.inputs.cells import TON_CURE, counted_by, is_bare_ton, unit_factor
from spatialforest.inputs.rasters.band import Band
from spatialforest.inputs.source import Source

MOST_M3_PER_HA = 5000
_OF_WOOD = {"m³/ha", "m³", "m³/year"}
_EXAMPLES = "m3/ha, ft3/acre, t/ha, dry ton/acre or m3/pixel"


@dataclass(frozen=True)
class Measure:
    """How to read the values. Those of wood become m³/ha."""

    of_wood: bool = False
    signed: bool = True  # a value may be below 0
    factor: float = 1.0
    per_pixel: bool = False  # a value is what its whole pixel holds
    unit: str = ""  # as it was stated
    of_mass: bool = False


def is_wood(field: Field | None) -> bool:
    """Whether a raster gives the field from m³ a hectare."""
    return field is not None and field.unit in _OF_WOOD


def wood_measure(band: Band, source: Source, names: list[str]) -> Measure:
    """The measure of a band that gives the fields `names`. A unit or a scale for one of them holds for all."""
    units, scales = ({given[name] for name in names if name in given} for given in (source.units, source.scale))
    if len(units) > 1 or len(scales) > 1:
        raise StudyError(
            f"{' and '.join(names)} come from the same pixels, but differ in units or scale. "
            f"Give these for {names[0]} alone, as what the pixels hold."
        )
    stated, scale = str(next(iter(units), "")), float(next(iter(scales), 1.0))
    unit = stated or band.unit
    if not unit:
        return Measure(of_wood=True, signed=False, factor=scale)
    spelt = re.sub(r"\bMg\b", "t", re.sub(r"[ .·](ha|acre)\^?(-1|⁻¹)", r"/\1", unit))
    amount, *under = (part.strip() for part in re.split(r"/|\bper\b", spelt))
    per_pixel, (kind, size) = under == ["pixel"], counted_by(amount) or ("", 0.0)
    per_ha = 1.0 if per_pixel else unit_factor("/".join(["m3", *under]), "m³/ha")
    of_mass = kind in {"tonnes", "dry_tonnes"}
    if per_ha and of_mass:
        if source.tonnes_per_m3 is None:
            raise StudyError(
                f'its pixels are in "{unit}", and a study needs m³. Say how many such tonnes there are for each m³ of '
                "growing stock, as in tonnes_per_m3 = 0.5."
            )
        size /= source.tonnes_per_m3
    elif not per_ha or kind != "wood":
        if scales and not stated:
            return Measure(of_wood=True, signed=False, factor=scale)
        cure = TON_CURE if is_bare_ton(unit) else "The m³ in an MBF depend on the log rule." * (kind == "mbf")
        raise StudyError(
            f'its pixels are in "{unit}", which cannot be converted to m³/ha. {cure}{" " * bool(cure)}'
            f"Give a unit such as {_EXAMPLES} with units = {{ {names[0]} = … }}, or give in its place a factor with "
            f"scale = {{ {names[0]} = … }}."
        )
    factor = size * per_ha * scale
    return Measure(of_wood=True, signed=False, factor=factor, per_pixel=per_pixel, unit=unit, of_mass=of_mass)
