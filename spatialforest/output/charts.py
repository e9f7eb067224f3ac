"""The charts that layers declare, as SVG."""

import io
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spatialforest.arrays import floats
from spatialforest.output.contents import Contents
from spatialforest.output.symbols import FLAG
from spatialforest.schema import Chart, Layer
from spatialforest.wording import figure, rounded

_COLOURS = ["#2f5d3a", "#5c9a5f", "#a9cf94", "#c8553d", "#e9963e", "#f3d27a", "#a8adb5", "#8a6a4f", "#3b6fb0"]
_MOST_BARS = 14
_STYLE = {
    "svg.fonttype": "none",  # the browser sets the text, in any script
    "text.parse_math": False,  # a $ in a name is a dollar
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9aa0a8",
    "axes.axisbelow": True,
    "grid.color": "#e6e8eb",
    "xtick.color": "#4a5058",
    "ytick.color": "#4a5058",
    "legend.frameon": False,
    "legend.fontsize": 9,
}
_FIGURES = FuncFormatter(lambda value, _: rounded(value))


@dataclass(frozen=True)
class Drawn:
    """A chart for the page."""

    title: str
    caption: str
    svg: str


@dataclass(frozen=True)
class _Subject:
    contents: Contents
    layer: Layer
    chart: Chart
    rows: pd.DataFrame  # of the last year

    def title(self, name: str) -> str:
        return self.layer.fields[name].title

    def unit(self, name: str) -> str:
        return self.contents.unit(self.layer.fields[name])

    def caption(self, name: str) -> str:
        return self.contents.caption(self.layer.fields[name])


def charts(contents: Contents) -> Iterator[Drawn]:
    """Every declared chart that has something to show."""
    year = contents.years[-1]
    for name, table in contents.tables.items():
        for chart in contents.layers[name].charts:
            subject = _Subject(contents, contents.layers[name], chart, pd.DataFrame(table[table["year"] == year]))
            if svg := _svg(subject):
                yield Drawn(chart.title, chart.caption, svg)


def _svg(subject: _Subject) -> str:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Figure(figsize=(6.6, 4.3), layout="constrained")
        axes = sheet.add_subplot()
        _KINDS[subject.chart.kind](axes, subject)
        if not axes.has_data():
            return ""
        sheet.legend(loc="outside upper left", ncols=4, handlelength=1, columnspacing=1.2)
        text = io.StringIO()
        sheet.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    return svg[svg.index("<svg") :]


def _steps(axes: Axes, subject: _Subject) -> None:
    """Bars side by side from the lowest to the highest, each as wide as `of` and filled as far as `weight`."""
    chart, value = subject.chart, subject.chart.values[0]
    rows = subject.rows[subject.rows[value].notna() & (subject.rows[chart.of] > 0)].sort_values(value)
    if rows.empty:
        return
    height, whole = floats(rows[value]), floats(rows[chart.of])
    left, floor = np.cumsum(whole) - whole, np.zeros(len(rows))
    for name, colour, label in ((chart.of, "#d5d9de", "Idle capacity"), (chart.weight, _COLOURS[1], "")):
        right = left + floats(rows[name])
        corners = np.array([[left, floor], [left, height], [right, height], [right, floor]]).transpose(2, 0, 1)
        edge = 0.8 if len(rows) <= 40 else 0
        bars = PolyCollection(list(corners), facecolors=colour, edgecolors="white", linewidths=edge)
        bars.set_label(label or subject.title(name))
        axes.add_collection(bars)
    axes.stairs(height, np.append(left, whole.sum()), baseline=None, color=_COLOURS[0], linewidth=1.5)
    if len(rows) <= 8:
        for name, x, y in zip(_names(rows), left + whole / 2, height, strict=True):
            axes.annotate(name, (x, y), (0, 4), textcoords="offset points", ha="center", fontsize=9)
    axes.set(xlim=(0, whole.sum()), ylim=(0, height.max() * 1.12 or 1))
    axes.set(xlabel=subject.caption(chart.of), ylabel=subject.caption(value))
    _number_axis(axes, "x")
    _number_axis(axes, "y").grid(axis="y")


def _stacks(axes: Axes, subject: _Subject) -> None:
    """The parts of a figure, for the weighted mean and the rows of greatest `weight`."""
    chart = subject.chart
    rows = subject.rows[subject.rows[chart.weight] > 0].sort_values(chart.weight, ascending=False)
    if rows.empty:
        return
    parts = rows[chart.values].fillna(0)
    table = np.vstack([np.average(parts, axis=0, weights=rows[chart.weight]), parts.head(_MOST_BARS)])
    names = [f"All {subject.layer.noun}s", *_names(rows.head(_MOST_BARS))]
    _bars(axes, subject, names, table, _COLOURS, [figure(total) for total in table.sum(axis=1)])
    axes.get_yticklabels()[0].set_fontweight("bold")


def _ranks(axes: Axes, subject: _Subject) -> None:
    """The rows with the greatest sum of `values`, each with its `note`. Those that have the last value go first."""
    chart = subject.chart
    total = subject.rows[chart.values].sum(axis=1)
    order = np.lexsort([-total, subject.rows[chart.values[-1]] == 0])
    rows = subject.rows.iloc[order][total.iloc[order] > 0].head(_MOST_BARS)
    if rows.empty:
        return
    notes = [f"{figure(value)} {subject.unit(chart.note)}" for value in rows[chart.note]]
    _bars(axes, subject, _names(rows), rows[chart.values].to_numpy(), [_COLOURS[-1], FLAG], notes)


def _bars(
    axes: Axes, subject: _Subject, names: list[str], table: np.ndarray, colours: list[str], notes: list[str]
) -> None:
    place, ends = np.arange(len(names)), table.cumsum(axis=1)
    for name, widths, end, colour in zip(subject.chart.values, table.T, ends.T, colours, strict=False):
        if widths.any():
            axes.barh(place, widths, 0.72, end - widths, color=colour, label=subject.title(name))
    for y, (end, note) in enumerate(zip(ends[:, -1], notes, strict=True)):
        axes.annotate(note, (end, y), (4, 0), textcoords="offset points", va="center", fontsize=9)
    axes.set_yticks(place, names)
    axes.tick_params(axis="y", length=0)
    room = 1.08 + 0.018 * max(map(len, notes))
    axes.set(ylim=(max(len(names), 5) - 0.4, -0.6), xlim=(0, ends.max() * room or 1))
    axes.set_xlabel(subject.unit(subject.chart.values[0]))
    _number_axis(axes, "x").grid(axis="x")


def _number_axis(axes: Axes, which: str) -> Axes:
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(_FIGURES)
    return axes


def _names(rows: pd.DataFrame) -> list[str]:
    names = [" ".join(name.split()) for name in rows["name"].fillna(rows["id"])]
    return [name if len(name) <= 26 else name[:25] + "…" for name in names]


_KINDS: dict[str, Callable[[Axes, _Subject], None]] = {"steps": _steps, "stacks": _stacks, "ranks": _ranks}
