"""The sheet that every chart is drawn on, and its way to SVG."""

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from spatialforest.core import LARGE, Chart, Floats, Layer
from spatialforest.output.contents import Contents

GREEN, BLUE, GREY = "#5c9a5f", "#3b6fb0", "#d5d9de"
LINES = [BLUE, "#c8553d", "#2f7d4a", "#e9963e", "#7b4fa3", "#2b9fc4"]
MOST_BARS = 14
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


@dataclass(frozen=True)
class Drawn:
    """A chart for a page."""

    title: str
    caption: str
    svg: str
    wide: bool


@dataclass(frozen=True)
class Subject:
    """A declared chart, and the rows to draw."""

    contents: Contents
    layer: Layer
    chart: Chart
    rows: pd.DataFrame

    def title(self, name: str) -> str:
        """Of a field."""
        return self.layer.fields[name].title

    def unit(self, name: str) -> str:
        """Of a field."""
        return self.contents.unit(self.layer.fields[name])

    def caption(self, name: str) -> str:
        """A field's title and unit."""
        return self.contents.caption(self.layer.fields[name])


class Sheet:
    """One pair of axes under a legend. It is laid out by hand, since a layout engine would draw it all twice."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=(6.6, 4.1))
        self.axes = self.figure.add_axes((0.175, 0.11, 0.805, 0.78))
        self.keys: list[tuple[Artist, str]] = []
        self.wide = False

    def widen(self, width: float, height: float) -> None:
        """Take the page's whole width, for a drawing of so many inches that has no axes."""
        self.wide = True
        self.figure.set_size_inches(width, height)
        self.axes.set_position((0, 0, 1, 1))
        self.axes.set_axis_off()

    def key(self, artist: Artist, label: str) -> None:
        """Put something in the legend."""
        self.keys.append((artist, short(label)))

    def figures_on(self, which: str, label: str, *, grid: bool = True) -> None:
        """Make the `x` or `y` axis one of round figures."""
        axis = self.axes.xaxis if which == "x" else self.axes.yaxis
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
        axis.set_label_text(label)
        axis.grid(grid)

    def years_on_x(self, years: Sequence[int]) -> None:
        """Make the x axis one of whole years."""
        self.axes.set_xticks(years[:: len(years) // 13 + 1], [str(year) for year in years[:: len(years) // 13 + 1]])
        self.axes.set_xlabel("Year")

    def names_on_y(self, names: Sequence[str]) -> Floats:
        """Make the y axis a list of names from the top down, and give their places."""
        labels = [short(name) for name in names]
        left = 0.03 + 0.0105 * max(map(len, labels))
        self.axes.set_position((left, 0.11, 0.98 - left, 0.78))
        self.axes.set_yticks(range(len(labels)), labels)
        self.axes.tick_params(axis="y", length=0)
        self.axes.set_ylim(max(len(labels), 5) - 0.4, -0.6)
        return np.arange(len(labels), dtype=float)

    def note(self, text: str, x: float, y: float, *, leftwards: bool = False) -> None:
        """Write beside the end of a bar."""
        side = {"xytext": (-4 if leftwards else 4, 0), "ha": "right" if leftwards else "left"}
        self.axes.annotate(text, (x, y), textcoords="offset points", va="center", fontsize=9, **side)  # type: ignore[arg-type]


def _tick(value: float) -> str:
    for size, word in LARGE:
        if abs(value) >= size:
            return f"{value / size:,.7g} {word}"
    return f"{round(value, 9) + 0:,.7g}"


def short(name: str) -> str:
    """A name that fits a chart."""
    name = " ".join(name.split())
    return name if len(name) <= 26 else f"{name[:17]}…{name[-8:]}"  # names often differ only at their ends


def drawn(title: str, caption: str, draw: Callable[[Sheet], None]) -> list[Drawn]:
    """The chart that `draw` makes, or none if it draws nothing."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sheet = Sheet()
        draw(sheet)
        if not sheet.axes.has_data():
            return []
        if sheet.keys:
            artists, labels = zip(*sheet.keys, strict=True)
            spacing = {"handlelength": 1, "columnspacing": 1.2, "borderaxespad": 0, "labelspacing": 0.25}
            sheet.figure.legend(artists, labels, loc="upper left", ncols=3 + (max(map(len, labels)) < 19), **spacing)
        text = io.StringIO()
        sheet.figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    svg = text.getvalue()
    return [Drawn(title, caption, svg[svg.index("<svg") :], sheet.wide)]
