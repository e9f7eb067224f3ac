"""What a worksheet holds besides its values: errors, formulas with no value, merged cells, and how far it reaches."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spatialforest.core import StudyError

MOST_CELLS = 100_000_000  # in the rectangle that a sheet's values span, all of which is held in memory
NO_VALUE = "a formula with no value"
UNNAMED_ERROR = "#ERROR!"
# As .xls and .xlsb files number them.
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Span(NamedTuple):
    """A rectangle of cells, counted from 0, with its last row and column in it."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Survey:
    """One sheet. Each of its `faults` is some cells, and the text that stands for their value."""

    faults: list[tuple[Span, str]] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    height: int = 0
    width: int = 0

    def reach(self, row: int, column: int) -> None:
        """Note a cell that holds something."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)

    def add_fault(self, cells: Span, text: str) -> None:
        """Note cells whose value is an error, or was never worked out."""
        self.faults.append((cells, text))
        self.reach(cells.bottom, cells.right)

    def check_extent(self, sheet: str) -> None:
        """One stray cell in a far corner would have the library fill the memory."""
        if self.height * self.width > MOST_CELLS:
            raise StudyError(
                f"the sheet {sheet} reaches to column {column_letters(self.width - 1)} and row {self.height:,}, "
                f"and the limit is {MOST_CELLS:,} cells. Clear the cells that lie far from the table."
            )


def column_letters(column: int) -> str:
    """Column 0 as `A`, and 26 as `AA`."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
