"""The Sankey diagram: ribbons from left to right, each as wide as what it carries."""

from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import cycle, pairwise

import numpy as np

from spatialforest.core import rounded
from spatialforest.output.page.canvas import LINES, Sheet, Subject, short

Stream = tuple[str, str, float]

_SAID = {"Disposed of": "Used on site or discarded"}  # the stored name hides that residues may fetch a price
_COLOURS = [LINES[2], LINES[3], LINES[0], LINES[1], *LINES[4:], "#8a6a4f", "#b0567a", "#7d8a2e"]
_END = "#7d848e"
# In inches.
_WIDTH, _FULLEST, _LABEL, _GAP, _BAR, _MARGIN = 13.2, 3.2, 0.34, 0.16, 0.13, 1.7
_SWEEPS = 4


@dataclass(eq=False)
class Stop:
    """A bar, or with no name the place that a long ribbon keeps in a column that it passes."""

    name: str
    column: int
    volume: float
    before: list["Stop"] = field(default_factory=list)
    after: list["Stop"] = field(default_factory=list)
    middle: float = 0.0  # from the top down


def without_cycles(streams: list[Stream]) -> list[Stream]:
    """The largest first. One that would close a cycle ends at a bar of its own, which names where it goes."""
    onward: dict[str, set[str]] = defaultdict(set)
    kept = []
    for source, target, volume in sorted(streams, key=lambda stream: -stream[2]):
        reached, newest = set(), {target}
        while newest:
            reached |= newest
            newest = {each for name in newest for each in onward[name]} - reached
        end = f"Back to {target}" if source in reached else target
        onward[source].add(end)
        kept.append((source, end, volume))
    return kept


def depths(streams: list[Stream]) -> dict[str, int]:
    """Each name's column: the length of the longest path that leads to it."""
    sources: dict[str, list[str]] = defaultdict(list)
    for source, target, _ in streams:
        sources[target].append(source)
    found: dict[str, int] = {}
    for name in TopologicalSorter(sources).static_order():
        found[name] = max((found[source] + 1 for source in sources.get(name, [])), default=0)
    return found


def sankey(subject: Subject, sheet: Sheet) -> None:
    """The first of `values`, from each row's `source` to its `target`."""
    value = subject.chart.values[0]
    totals = subject.rows.groupby(["source", "target"], as_index=False)[[value]].sum()
    streams = without_cycles([(a, b, volume) for a, b, volume in totals.to_numpy().tolist() if volume > 0])
    if not streams:
        return
    bars, ribbons = _stops(streams)
    stops = list(dict.fromkeys(stop for ribbon, _ in ribbons for stop in ribbon))
    columns = [[stop for stop in stops if stop.column == number] for number in range(max(s.column for s in bars) + 1)]
    scale = _FULLEST / max(sum(stop.volume for stop in column) for column in columns)
    height = _arrange(columns, scale)
    step = (_WIDTH - _MARGIN - _BAR) / (len(columns) - 1)

    sheet.widen(_WIDTH, height + 0.3)
    sheet.axes.set(xlim=(0, _WIDTH), ylim=(height / 2 + 0.15, -height / 2 - 0.15))
    colours = dict(zip([bar for bar in bars if bar.after], cycle(_COLOURS)))
    _draw_ribbons(sheet, ribbons, colours, scale, step)
    for bar in bars:
        left, tall = bar.column * step, max(bar.volume * scale, 0.015)
        sheet.axes.bar(left, tall, _BAR, bar.middle - tall / 2, align="edge", color=colours.get(bar, _END), zorder=2)
        text = f"{short(_SAID.get(bar.name, bar.name))}\n{rounded(bar.volume)} {subject.unit(value)}"
        backing = {"facecolor": "white", "alpha": 0.72, "linewidth": 0, "pad": 1.5}
        sheet.axes.text(left + _BAR + 0.06, bar.middle, text, va="center", fontsize=9.5, bbox=backing)


def _stops(streams: list[Stream]) -> tuple[list[Stop], list[tuple[list[Stop], float]]]:
    """The bars, and each stream's stops and volume."""
    bars = {
        name: Stop(name, column, max(sum(each[2] for each in streams if each[end] == name) for end in (0, 1)))
        for name, column in depths(streams).items()
    }
    ribbons = []
    for source, target, volume in streams:
        passed = [Stop("", column, volume) for column in range(bars[source].column + 1, bars[target].column)]
        ribbon = [bars[source], *passed, bars[target]]
        for left, right in pairwise(ribbon):
            left.after.append(right)
            right.before.append(left)
        ribbons.append((ribbon, volume))
    return list(bars.values()), ribbons


def _arrange(columns: list[list[Stop]], scale: float) -> float:
    """Put each stop near those that it is joined to, so that few ribbons cross. Give the tallest column's height."""

    def stack(column: list[Stop]) -> float:
        room = np.array([max(stop.volume * scale, _LABEL * bool(stop.name)) + _GAP for stop in column])
        for stop, middle in zip(column, room.cumsum() - room / 2 - room.sum() / 2, strict=True):
            stop.middle = float(middle)
        return float(room.sum())

    height = max(map(stack, columns))
    for forwards in [False, True] * _SWEEPS:
        for column in columns if forwards else columns[::-1]:
            pulls = {stop: (stop.before if forwards else stop.after) or [stop] for stop in column}
            column.sort(key={stop: np.mean([each.middle for each in pulls[stop]]) for stop in column}.__getitem__)
            stack(column)
    return height


def _draw_ribbons(
    sheet: Sheet, ribbons: list[tuple[list[Stop], float]], colours: dict[Stop, str], scale: float, step: float
) -> None:
    tops: dict[tuple[int, int], float] = {}  # of each ribbon, at its first stop (0) and at its last (-1)
    for end, neighbour in ((0, 1), (-1, -2)):
        taken: dict[Stop, float] = defaultdict(float)
        for _, number in sorted((ribbon[neighbour].middle, number) for number, (ribbon, _) in enumerate(ribbons)):
            bar, volume = ribbons[number][0][end], ribbons[number][1]
            tops[number, end] = bar.middle + (taken[bar] - bar.volume / 2) * scale
            taken[bar] += volume
    share = np.linspace(0, 1, 24)
    eased = share**2 * (3 - 2 * share)
    for number, (ribbon, volume) in enumerate(ribbons):
        levels = [tops[number, 0], *(stop.middle - volume * scale / 2 for stop in ribbon[1:-1]), tops[number, -1]]
        x = np.concatenate([stop.column * step + _BAR + share * (step - _BAR) for stop in ribbon[:-1]])
        y = np.concatenate([start + eased * (stop - start) for start, stop in pairwise(levels)])
        sheet.axes.fill_between(x, y, y + max(volume * scale, 0.01), color=colours[ribbon[0]], alpha=0.38, linewidth=0)
