"""The units that products are measured in, and conversion between them by each product's own factors."""

import math
import re

from spatialforest.inputs.cells.units import M3_PER_MBF, MULTIPLES, respelt

_SHORT_TON = 0.90718474  # tonnes: 2,000 pounds
# Each unit's size, under the column of the products table that counts it.
_SIZES: dict[str, dict[str, float]] = {
    "wood": dict.fromkeys(["m3", "cbm", "cubic metre", "cubic meter"], 1.0)
    | dict.fromkeys(["ft3", "cubic foot", "cubic feet"], 0.3048**3),
    "tonnes": dict.fromkeys(["t", "tonne", "metric ton", "green t", "green tonne"], 1.0)
    | dict.fromkeys(["short ton", "green ton", "green short ton"], _SHORT_TON)
    | {"kg": 1e-3},
    "dry_tonnes": dict.fromkeys(["dry t", "dry tonne", "dry metric ton", "bdmt"], 1.0)
    | dict.fromkeys(["dry ton", "dry short ton", "bone dry ton", "bdt"], _SHORT_TON),
    "cords": {"cord": 1.0},
    "mbf": {"bf": 1e-3, "mbf": 1.0, "mmbf": 1e3},
}
_UNITS = {name: (column, size) for column, sizes in _SIZES.items() for name, size in sizes.items()}


def _counted_by(unit: str) -> tuple[str, float] | None:
    """The column that counts `unit`, and how much of that one `unit` is."""
    words = re.split(r"[\s_-]+", respelt(unit).strip().lower())
    multiple = MULTIPLES[words.pop(0)] if words[0] in MULTIPLES else 1.0
    name = " ".join(words)
    known = _UNITS.get(name) or _UNITS.get(name.removesuffix("s"))
    return known and (known[0], known[1] * multiple)


def measure_of(unit: str) -> tuple[str, float]:
    """What a product's unit measures: `volume` and its m³, `mass` and its tonnes, green or dry, or else `other`."""
    column, size = _counted_by(unit) or ("", math.nan)
    if column in {"wood", "mbf"}:
        return "volume", size * (M3_PER_MBF if column == "mbf" else 1)
    return ("mass", size) if column in {"tonnes", "dry_tonnes"} else ("other", math.nan)
