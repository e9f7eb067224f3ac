"""What `demand` reads: a panel whose columns the user names, the future of its drivers, and a prior."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from spatialforest.core import Floats, Place, Report, StudyError, StudySettings, counted, listing, load_schema, worded
from spatialforest.inputs.layers import read_rows
from spatialforest.inputs.loose_tables import Loose
from spatialforest.inputs.publishers.faostat_names import groups_among

DEMAND = load_schema(("demand",), StudySettings)


@dataclass(frozen=True)
class Columns:
    """The user's names."""

    y: str
    x: Sequence[str]
    unit: str
    time: str
    log: Sequence[str]

    def form(self, term: str) -> str:
        """Which of `y` and the term are logs, as in `log-linear`."""
        return "-".join("log" if name in self.log else "linear" for name in (self.y, term))


@dataclass(frozen=True)
class Panel:
    """Rows sorted by `market` and `year`, and their values with any logs taken: `y` if they have it, then each `x`."""

    label: str
    checksum: str
    rows: pd.DataFrame
    values: Floats


def read_panel(given: object, columns: Columns, report: Report, *, future: bool = False) -> Panel:
    """A row that cannot be used is counted and left out. In the `future`, which has no `y`, it is refused."""
    names = [*[columns.y] * (not future), *columns.x]
    table = Loose.open(
        "forecast" if future else "panel", given, [columns.unit, columns.time, *names], report
    ).as_it_is()
    sheet, (unit, time, *headers) = table.sheet, table.needed(columns.unit, columns.time, *names)
    if sheet.cells[unit].notna().any():
        sheet.names = table.text(unit)
    rows, numbers = pd.DataFrame({"market": table.text(unit), "year": table.years(time)}), table.numbers(headers)
    report.stop_on_problems()
    logged = [header for name, header in zip(names, headers, strict=True) if name in columns.log]
    faults = {
        f"{header} is blank": cells.isna()
        for header, cells in [(unit, rows["market"]), (time, rows["year"]), *numbers.items()]
    }
    faults |= {f"{header} is 0 or less, and so has no log": numbers[header] <= 0 for header in logged}
    kept = pd.Series(data=True, index=rows.index)
    for words, faulty in faults.items():
        if future:
            sheet.refuse(faulty, dict.fromkeys(rows.index, f"{words}. Correct it, or remove the row.").__getitem__)
        elif (lost := faulty & kept).any():
            sheet.warn(
                f"dropped {counted(int(lost.sum()), 'row')} of {len(rows):,}, where {words}: {sheet.rows(lost)}. "
                "To use them, mend those cells.",
                lost,
            )
            kept &= ~faulty
    report.stop_on_problems()
    if not kept.any():
        reasons = [words for words, faulty in faults.items() if faulty.any()]
        raise StudyError(f"{sheet.label}: no row is left, since in each {' or '.join(reasons)}. Choose other columns.")
    _check_once_each(rows.dropna(), table)
    table.warn_of_twins(rows["market"])
    rows = rows[kept].astype({"year": int}).sort_values(["market", "year"])
    if not future and (groups := list(groups_among(list(rows["market"].unique())))):
        sheet.warn(worded(Place.named(groups), " may be the sum of other rows. If so, leave it out with where."))
    numbers = numbers.loc[rows.index]
    numbers[logged] = np.log(numbers[logged])
    return Panel(sheet.label, sheet.checksum, rows, numbers[headers].to_numpy(dtype=float))


def _check_once_each(rows: pd.DataFrame, table: Loose) -> None:
    for market, year in rows[rows.duplicated()].head(1).itertuples(index=False):
        twins = rows.index[(rows["market"] == market) & (rows["year"] == year)]
        cells = table.sheet.cells
        kinds = [each for each in cells.columns if 1 < len(set(table.text(each)[twins])) <= cells[each].nunique() <= 30]
        cure = (
            f'Keep one kind, as with --where "{kinds[0]}={table.text(kinds[0])[twins[0]]}"'
            if kinds
            else "Remove all but one"
        )
        raise StudyError(
            f"{table.sheet.label}: {market} has {year:.0f} more than once, in rows {listing(twins, 5)}. {cure}."
        )


def read_prior(given: object, report: Report) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """A fit's coefficients and, if its folder has them, their correlations. Or a table of coefficients alone."""
    folder = Path(given) if isinstance(given, str | Path) and Path(given).is_dir() else None
    coefficients = read_rows(
        DEMAND.inputs["prior"], folder / "coefficients.csv" if folder else given, Path(), report, placed=False
    )
    if folder is None or not (paired := folder / "correlations.csv").exists():
        return coefficients, None
    return coefficients, read_rows(DEMAND.inputs["correlations"], paired, Path(), report, placed=False)
