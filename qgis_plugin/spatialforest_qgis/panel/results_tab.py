"""A run's headline figures, year by year."""

from __future__ import annotations

from bisect import bisect_right
from functools import partial
from typing import Callable

from qgis.core import QgsDateTimeRange, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QGridLayout, QHBoxLayout, QSlider, QVBoxLayout, QWidget
from qgis.utils import iface

from spatialforest_qgis.panel import handing_in
from spatialforest_qgis.panel.commands import Command
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.widgets import Drawing, Page, button, drop_down, label
from spatialforest_qgis.project import results
from spatialforest_qgis.state import Run

_PAGE = "The map and charts in your browser: one file, to pass on."
_WORKBOOK = "Write results.xlsx, with a sheet for each table and one of assumptions, and open it."
_LAYOUT = "A page of the year and the layers in view, with legend, scale, figures and credits, to export as PDF."


class ResultsTab(QWidget):
    """The slider and the temporal controller follow one another."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._controller = session, iface.mapCanvas().temporalController()
        self._runs, self._year, self._figures = drop_down("Result"), label(bold=True), Page()
        self._slider = QSlider(Qt.Orientation.Horizontal, accessibleName="Year", pageStep=1)
        self._buttons = [
            button(text, icon, hint, partial(self._hand_in, prepare))
            for text, icon, hint, prepare in (
                ("Map page", "/mIconWms.svg", _PAGE, handing_in.page),
                ("Workbook", "/mActionOpenTable.svg", _WORKBOOK, handing_in.workbook),
                ("Make a print layout", "/mActionNewLayout.svg", _LAYOUT, self._layout),
            )
        ]
        layout = QVBoxLayout(self)
        for widgets in ([self._runs, self._buttons[0]], self._buttons[1:], [self._year, self._slider]):
            row = QHBoxLayout()
            layout.addLayout(row)
            for widget in widgets:
                row.addWidget(widget)
        layout.addWidget(self._figures, 1)
        self._runs.activated.connect(lambda _: self._show_run())
        self._slider.valueChanged.connect(self._slid)
        self._controller.updateTemporalRange.connect(self._follow)
        session.replaced.connect(self._fill)
        self._soon = QTimer(self, singleShot=True, timeout=self._follow_tree)  # a group that is dragged comes back
        QgsProject.instance().layerTreeRoot().removedChildren.connect(self._follow_tree_soon)

    def shut(self) -> None:
        """Stop following the temporal controller and the layer tree."""
        QgsProject.instance().layerTreeRoot().removedChildren.disconnect(self._follow_tree_soon)
        self._controller.updateTemporalRange.disconnect(self._follow)

    def add(self, runs: list[Run]) -> None:
        """Put results into the project, and show the last. Earlier ones stay, switched off."""
        state = self._session.state
        number = 1 + max((run.number for run in state.runs), default=0)
        state.runs = self._present()
        for run in runs:
            run.number = number
            results.add_run(run)
        state.runs += runs
        self._session.store()
        self._fill()
        self._show_run()

    def _run(self) -> Run | None:
        return next((run for run in self._session.state.runs if run.key == self._runs.currentData()), None)

    def _present(self) -> list[Run]:
        groups = results.groups()
        return [run for run in self._session.state.runs if run.key in groups]

    def _follow_tree_soon(self) -> None:
        self._soon.start(0)

    def _follow_tree(self) -> None:
        if len(self._present()) != self._runs.count():
            self._fill()

    def _fill(self) -> None:
        self._runs.clear()
        for run in reversed(self._present()):
            self._runs.addItem(run.name, run.key)
        self._set_years()

    def _show_run(self) -> None:
        self._set_years()
        if run := self._run():
            results.show_only(run)
            self._slid(len(run.years) - 1)

    def _set_years(self) -> None:
        run = self._run()
        years = run.years if run else [1]
        self._slider.blockSignals(True)
        self._slider.setRange(0, len(years) - 1)  # a step is a year, or a plan's period
        self._slider.setValue(len(years) - 1)
        self._slider.blockSignals(False)
        for widget in (self._year, self._slider):
            widget.setHidden(len(years) == 1)
        for widget in (self._runs, *self._buttons):
            widget.setHidden(run is None)
        self._show_figures()

    def _slid(self, step: int) -> None:
        if (run := self._run()) and len(run.years) > 1:
            self._controller.updateTemporalRange.disconnect(self._follow)
            results.show_year(self._controller, run, run.years[step])
            self._controller.updateTemporalRange.connect(self._follow)
        self._show_figures()

    def _follow(self, frame: QgsDateTimeRange) -> None:
        if run := self._run():
            self._slider.blockSignals(True)
            year = frame.begin().date().year() - run.shift if frame.begin().isValid() else run.years[-1]
            self._slider.setValue(bisect_right(run.years, year) - 1)
            self._slider.blockSignals(False)
            self._show_figures()

    def _show_figures(self) -> None:
        run, form = self._run(), QWidget()
        grid = QGridLayout(form)
        grid.setContentsMargins(0, 4, 0, 0)
        notes = ["Press Run. The layers come into the project, and their headline figures here."]
        if run is not None:
            index = self._slider.value()
            self._year.setText(f"Year {run.years[index]}")
            notes = run.notes
            if run.picture:
                grid.addWidget(Drawing(run.picture), 0, 0, 1, 3)
            for row, (title, figure, unit) in enumerate(run.headlines[index], 1):
                grid.addWidget(label(title, wrap=True), row, 0)
                grid.addWidget(label(figure, bold=True), row, 1, Qt.AlignmentFlag.AlignRight)
                grid.addWidget(label(unit, quiet=True), row, 2)
        grid.setColumnStretch(0, 1)
        for note in notes:
            grid.addWidget(label(note, wrap=True, quiet=True), grid.rowCount(), 0, 1, 3)
        grid.setRowStretch(grid.rowCount(), 1)
        self._figures.show_form(form)

    def _layout(self, run: Run) -> Command:
        return handing_in.layout(run, run.years[self._slider.value()])

    def _hand_in(self, prepare: Callable[[Run], Command]) -> None:
        if run := self._run():
            self._session.start(partial(prepare, run))
