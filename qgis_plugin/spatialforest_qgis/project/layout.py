"""A result as a print layout: one upright page, with its title, findings, map, figures and credits."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)
from qgis.PyQt.QtCore import QLocale, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF
from qgis.PyQt.QtSvg import QSvgRenderer

from spatialforest_qgis.project.layout_map import INK, add_item, add_map, backdrops, drawn_layers, font
from spatialforest_qgis.state import Run

# Lengths are in mm.
_A4, _LETTER = (210.0, 297.0), (215.9, 279.4)
_MARGIN, _GAP, _LOWEST_MAP = 14.0, 4.0, 95.0
_MM_PER_POINT = 25.4 / 72
_GREEN, _GREY = "#1d5b3a", "#5a6068"


def add_layout(run: Run, year: int, words: Mapping[str, Any]) -> QgsPrintLayout:
    """Add the page of one year to the project. `words` are the engine's."""
    project = QgsProject.instance()
    layout, manager = QgsPrintLayout(project), project.layoutManager()
    layout.initializeDefaults()
    names = (run.name + f" ({number})" * (number > 1) for number in count(1))
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    width, height = _LETTER if QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem else _A4
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))

    head, layers, under = _Column(layout, width - 2 * _MARGIN), drawn_layers(run), backdrops()
    head.text("title", run.title, 18, _GREEN, bold=True, after=1.5)
    head.text("year", f"Year {year}" * (run.years != [1]), 10, _GREY)
    head.text("findings", " ".join(words["findings"]), 9.5)
    figures, notes, foot = (_Column(layout, head.width) for _ in range(3))
    _add_figures(figures, words["headlines"], run.picture)
    notes.text("notes", "\n".join(filter(None, [*run.notes, words["whose_costs"]])), 7.5, _GREY, after=1.5)
    sources = [each.metadata().rights() for each in [*layers, *under] if layers]
    foot.text(
        "credits", " ".join([*(line for lines in sources for line in lines), words["credits"]]), 7.5, _GREY, after=0
    )

    below = [figures, notes, foot]
    room = height - 2 * _MARGIN - head.height - sum(each.height for each in below)
    if room < _LOWEST_MAP * bool(layers):  # the notes then have a page of their own, as long as they need
        below.remove(notes)
        room += notes.height
        page = QgsLayoutItemPage(layout)
        page.setPageSize(QgsLayoutSize(width, max(height, notes.height + 2 * _MARGIN)))
        layout.pageCollection().addPage(page)
        notes.place(_MARGIN, page=1)
    top = head.place(_MARGIN)
    if layers:
        room = max(room, _LOWEST_MAP)
        dated = year + run.shift if len(run.years) > 1 else None
        add_map(layout, layers, under, QRectF(_MARGIN, top, head.width, room - _GAP), dated)
        top += room
    for column in below:
        top = column.place(top)
    manager.addLayout(layout)
    return layout


def _add_figures(column: _Column, headlines: Sequence[Sequence[str]], picture: str) -> None:
    """In two columns, or in one beside a picture."""
    size, half = QSvgRenderer(picture).defaultSize() if picture else None, (column.width - 2 * _GAP) / 2
    pictured = size is not None and not size.isEmpty()
    rows, ends = len(headlines) if pictured else (len(headlines) + 1) // 2, []
    for left, part in ((0.0, headlines[:rows]), (half + 2 * _GAP, headlines[rows:])):
        top = 0.0
        for title, figure, unit in part:
            name = column.label("figures", title, 8.5, (left, top, half * 0.48))
            value = column.label("figures", f"{figure} {unit}", 8.5, (left + half * 0.48, top, half * 0.52), bold=True)
            top += max(name, value) + 0.5
        ends.append(top)
    if size is not None and pictured:
        drawing = QgsLayoutItemPicture(column.layout)
        drawing.setPicturePath(picture)
        ends.append(half * size.height() / size.width())
        column.add("picture", drawing, QRectF(half + 2 * _GAP, 0, half, ends[-1]))
    column.height = max(ends) + _GAP


class _Column:
    """Items one under another, which are measured before they are given a place."""

    def __init__(self, layout: QgsPrintLayout, width: float) -> None:
        self.layout, self.width, self.height = layout, width, 0.0
        self._items: list[tuple[QgsLayoutItem, QRectF]] = []

    def add(self, name: str, item: QgsLayoutItem, box: QRectF) -> None:
        add_item(self.layout, name, item)
        self._items.append((item, box))

    def text(
        self, name: str, text: str, points: float, colour: str = INK, *, bold: bool = False, after: float = _GAP
    ) -> None:
        if text:
            self.height += self.label(name, text, points, (0, self.height, self.width), colour, bold=bold) + after

    def label(
        self,
        name: str,
        text: str,
        points: float,
        box: tuple[float, float, float],
        colour: str = INK,
        *,
        bold: bool = False,
    ) -> float:
        """Add a label with its left, top and width, and give its height."""
        item, large = QgsLayoutItemLabel(self.layout), font(points, bold=bold)
        item.setText(_literal(text))
        item.setFont(large)
        item.setFontColor(QColor(colour))
        item.setMargin(0)
        item.setHAlign(Qt.AlignmentFlag.AlignLeft)
        item.setVAlign(Qt.AlignmentFlag.AlignTop)
        large.setPixelSize(100)
        mm = points * _MM_PER_POINT / 100
        room = QRectF(0, 0, box[2] * 0.98 / mm, 1e7)  # a little narrow, since a printer's letters differ
        height = QFontMetricsF(large).boundingRect(room, Qt.TextFlag.TextWordWrap, text).height() * mm * 1.03 + 0.2
        self.add(name, item, QRectF(*box, height))
        return float(height)

    def place(self, top: float, page: int = 0) -> float:
        """Put the items on a page from `top` down, and give where they end."""
        for item, box in self._items:
            item.attemptResize(QgsLayoutSize(box.width(), box.height()))
            item.attemptMove(QgsLayoutPoint(_MARGIN + box.x(), top + box.y()), page=page)
        return top + self.height


def _literal(text: str) -> str:
    """What a label must hold to show `text`. It would evaluate `[% … %]`, and put a date for `$CURRENT_DATE`."""
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", r"[% '\g<0>' %]", text)
