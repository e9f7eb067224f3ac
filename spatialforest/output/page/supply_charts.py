"""The supply curve of a site, or those of several side by side."""

import numpy as np
import pandas as pd

from spatialforest.core import Floats, floats
from spatialforest.output.contents import Contents
from spatialforest.output.page.canvas import LINES, Sheet, Subject, drawn

_AREAS = ["#4f8a55", "#a9cf94", "#f3d27a"]
_INK, _AGAINST = "#22262b", "#c8553d"


def supply_curve(subject: Subject, sheet: Sheet) -> None:
    """One site has the parts of its mean cost. Several have a line each: against other buyers, if any."""
    rows, axes = subject.rows, sheet.axes
    if rows.empty:
        return
    sites, contested = [own for _, own in rows.groupby("site", sort=False)], rows["competing_cost"].notna().any()
    if len(sites) == 1:
        _parts(subject, sheet)
        _line(sheet, rows, "marginal_cost", _INK, "Marginal cost")
        if contested:
            _line(sheet, rows, "competing_cost", _AGAINST, subject.title("competing_cost"))
    name = "competing_cost" if contested else "marginal_cost"
    for number, own in enumerate(sites if len(sites) > 1 else []):
        _line(sheet, own, name, LINES[number % len(LINES)], own["site_name"].iloc[0], dashed=number >= len(LINES))
    if wanted := subject.contents.settings["supply"].get("volume"):
        axes.axvline(wanted, color="#6f7680", linewidth=1, linestyle=":")
    axes.set(xlim=(0, max(rows["volume"].max(), wanted or 0) * 1.02), ylim=(0, None))
    sheet.figures_on("x", subject.caption("volume"), grid=False)
    sheet.figures_on("y", f"Delivered cost, {subject.unit(name)}" if len(sites) == 1 else subject.caption(name))


def _parts(subject: Subject, sheet: Sheet) -> None:
    """Between two rows it is the total cost that runs straight, and not the mean."""
    volume = floats(subject.rows["volume"])
    fine = np.union1d(np.linspace(0, volume[-1], 120)[1:], volume)

    def mean(name: str) -> Floats:
        between = np.interp(fine, np.append(0, volume), np.append(0, floats(subject.rows[name]) * volume)) / fine
        return np.append(between[0], between)

    names = subject.chart.values
    areas = sheet.axes.stackplot(np.append(0, fine), *map(mean, names), colors=_AREAS, linewidth=0)
    for area, name in zip(areas, names, strict=True):
        sheet.key(area, subject.title(name))


def _line(sheet: Sheet, rows: pd.DataFrame, name: str, colour: str, label: str, *, dashed: bool = False) -> None:
    volume, cost = floats(rows["volume"]), floats(rows[name])
    look = {"color": colour, "linewidth": 1.8, "linestyle": "--" if dashed else "-"}
    if name == "marginal_cost" and rows["level"].all():
        line = sheet.axes.plot(np.append(0, volume), np.append(cost[0], cost), drawstyle="steps-pre", **look)  # type: ignore[arg-type]
    else:
        line = sheet.axes.plot(volume, cost, marker="o", markersize=3.5 * (len(rows) < 12), **look)  # type: ignore[arg-type]
    sheet.key(line[0], label)


def supply_picture(contents: Contents) -> str:
    """The curve as a small SVG, or nothing if no wood is in reach."""
    layer, rows = contents.layers["curve"], contents.tables["curve"]

    def draw(sheet: Sheet) -> None:
        sheet.figure.set_size_inches(4.6, 3.2)
        sheet.axes.set_position((0.14, 0.15, 0.8, 0.69))
        supply_curve(Subject(contents, layer, layer.charts[0], rows), sheet)
        sheet.axes.locator_params("x", nbins=3)

    return "".join(each.svg for each in drawn("", "", draw))
