"""The standard products of Buongiorno and Zhu (2015), by which we know what a user's product is."""

from dataclasses import dataclass

from spatialforest.core import bare

FUELWOOD, ROUNDWOOD, OTHER_ROUNDWOOD, WASTE_PAPER = "80", "81", "82", "90"
WOOD = (FUELWOOD, ROUNDWOOD, OTHER_ROUNDWOOD)
MOST_FIBRE = 1.1  # t of any one kind in a t of paper (Table A2)


@dataclass(frozen=True)
class Product:
    """`roundwood` is the least and the most m³ of it that a unit can take (Table A2)."""

    name: str
    others: str = ""  # further names and codes, between commas
    roundwood: tuple[float, float] | None = None


STANDARD = {
    FUELWOOD: Product("fuelwood", "wood fuel"),
    ROUNDWOOD: Product("industrial roundwood", "78, roundwood, logs, sawlogs, pulpwood, trees, wood"),
    OTHER_ROUNDWOOD: Product("other industrial roundwood"),
    "83": Product("sawnwood", "79, lumber", (1.05, 3.0)),
    "84": Product("veneer and plywood", "plywood", (1.05, 3.0)),
    "85": Product("particleboard", "", (0.95, 1.5)),
    "86": Product("fiberboard", "fibreboard", (0.95, 1.5)),
    "87": Product("mechanical pulp", "", (1.3, 4.0)),
    "88": Product("chemical pulp", "", (1.3, 4.0)),
    "89": Product("other fiber pulp", "other fibre pulp"),
    WASTE_PAPER: Product("waste paper", "waste, recycled paper, recovered paper"),
    "91": Product("newsprint"),
    "92": Product("printing and writing paper", "printing paper"),
    "93": Product("other paper and paperboard", "packaging paper, packaging"),
}
CALIBRATED = [code for code in STANDARD if code not in {FUELWOOD, OTHER_ROUNDWOOD}]  # what mills make or take


_CODES = {
    bare(name): code for code, product in STANDARD.items() for name in (code, product.name, *product.others.split(","))
}


def standard_code(name: str) -> str | None:
    """The code of the standard product that goes by this name or code, if any does."""
    return _CODES.get(bare(name)) if bare(name) else None
