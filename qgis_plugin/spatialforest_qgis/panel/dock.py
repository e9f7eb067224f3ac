"""The panel: its header, its tabs, and the one job that it runs at a time."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, Qt
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QMenu,
    QMessageBox,
    QProgressBar,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from spatialforest_qgis.description import NAME, description
from spatialforest_qgis.panel import commands
from spatialforest_qgis.panel.commands import Command
from spatialforest_qgis.panel.job import Answer, Job, refusal
from spatialforest_qgis.panel.layers_tab import LayersTab
from spatialforest_qgis.panel.messages import Messages
from spatialforest_qgis.panel.results_tab import ResultsTab
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.settings_tab import SettingsTab
from spatialforest_qgis.panel.setup_page import SetupPage
from spatialforest_qgis.panel.what_if_tab import WhatIfTab
from spatialforest_qgis.panel.widgets import button, drop_down, label, tip
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.handover import Sources
from spatialforest_qgis.state import Run
from spatialforest_qgis.work import PluginError


class Dock(QgsDockWidget):
    """It shows the setup page until the engine is installed."""

    def __init__(self) -> None:
        super().__init__(NAME)
        self.setObjectName(NAME)
        self._session = Session(self)
        self._job: Job | None = None
        self._command: Command | None = None
        self._layers, self._what_if = LayersTab(self._session), WhatIfTab(self._session)
        self._results, self._messages = ResultsTab(self._session), Messages()
        titles = {
            self._layers: "Layers",
            SettingsTab(self._session): "Settings",
            self._what_if: "What if",
            self._results: "Results",
        }
        self._tabs = QTabWidget(documentMode=True)
        for tab, title in titles.items():
            self._tabs.addTab(tab, title)
        self._setup = SetupPage(lambda *paths: self._start(partial(commands.install_engine, *paths)), self._show_idle)
        self._header, self._study, self._pages = self._make_header(), QWidget(), QStackedWidget()
        middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part in (self._tabs, self._messages):
            middle.addWidget(part)
        middle.setSizes([2000, 1000])
        _stack(QVBoxLayout(self._study), self._header, middle).setStretch(1, 1)
        for page in (self._setup, self._study):
            self._pages.addWidget(page)
        self._pages.currentChanged.connect(lambda _: self._show_buttons())
        self._status, body = label(wrap=True), QWidget()
        _stack(QVBoxLayout(body), self._pages, self._status, self._make_footer(), margin=6)
        self.setWidget(body)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 42))

        self._what_if.said.connect(self._say)
        self.openedStateChanged.connect(self._what_if.show_marks)
        self._what_if.counted.connect(self._count_what_ifs)
        self._session.replaced.connect(self._start_over)
        self._session.failed.connect(lambda text: self._report(refusal(text), {}))
        QgsProject.instance().cleared.connect(self._leave_project)
        self._session.load()
        self._show_idle()

    def shut(self) -> None:
        """End the job, and let go of all that outlives the panel."""
        QgsProject.instance().cleared.disconnect(self._leave_project)
        self.openedStateChanged.disconnect(self._what_if.show_marks)
        if self._job is not None:
            self._job.finished.disconnect()
            self._cancel()
            while not self._job.wait(20):  # a layer's expressions may be waiting for this thread
                QCoreApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        for part in (self._session, self._layers, self._what_if, self._results):
            part.shut()

    def _make_header(self) -> QWidget:
        self._model, examples, more = drop_down("Model"), description().examples, QMenu(self)
        self._model.setToolTip(tip("The model."))
        for model in description().models.values():
            self._model.addItem(f"{model.title} model", model.name)
        self._model.activated.connect(lambda _: self._choose_model())

        def load(name: str) -> None:
            self._replace(partial(commands.open_example, self._session, name))

        first = next(iter(examples))
        example = button(
            "Load example", "", f"{examples[first]}. The arrow has the others.", partial(load, first), flat=True
        )
        example.setAutoRaise(False)
        example.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        example.setMenu(QMenu(example))
        for name, title in examples.items():
            example.menu().addAction(title, partial(load, name))
        more.addAction("Install the engine again…", lambda: self._pages.setCurrentWidget(self._setup))
        options = button("More", "/mActionOptions.svg", f"{NAME} {description().version}", lambda: None, flat=True)
        options.setMenu(more)
        options.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        header = QWidget()
        opening = button(
            "Open", "/mActionFileOpen.svg", "Open a study.toml.", partial(self._ask_file, saving=False), flat=True
        )
        saving = button(
            "Save",
            "/mActionFileSaveAs.svg",
            "Save as a study.toml, for scripts.",
            partial(self._ask_file, saving=True),
            flat=True,
        )
        _stack(QHBoxLayout(header), self._model, example, opening, saving, options).setSpacing(3)
        return header

    def _make_footer(self) -> QWidget:
        check = partial(commands.check, self._session)
        run = partial(commands.run, self._session, self._show_runs)
        self._idle = [
            button(
                "Check",
                "/mIconSuccess.svg",
                "List every problem and warning in the input.",
                partial(self._start, check),
            ),
            button("Run", "/mActionStart.svg", "Run the study, and add its layers.", partial(self._start, run)),
        ]
        self._bar = QProgressBar(textVisible=False)
        self._busy = [self._bar, button("Cancel", "/mTaskCancel.svg", "Stop the engine.", self._cancel)]
        footer = QWidget()
        _stack(QHBoxLayout(footer), *self._idle, *self._busy)
        return footer

    def _choose_model(self) -> None:
        self._session.state.model = self._model.currentData()
        self._session.store()
        self._session.replaced.emit()

    def _start_over(self) -> None:
        self._model.setCurrentIndex(self._model.findData(self._session.state.model))
        self._tabs.setCurrentWidget(self._layers)
        self._report({}, {})
        self._say("")

    def _ask_file(self, *, saving: bool) -> None:
        folder = self._session.draft.folder or QgsProject.instance().homePath()
        dialog = QFileDialog(self, "Save the study" if saving else "Open a study", folder, "Studies (*.toml)")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave if saving else QFileDialog.AcceptMode.AcceptOpen)
        dialog.setFileMode(QFileDialog.FileMode.AnyFile if saving else QFileDialog.FileMode.ExistingFile)
        dialog.setDefaultSuffix("toml")
        dialog.selectFile("study.toml")
        start, command = (self._start, commands.save_study) if saving else (self._replace, commands.open_study)
        dialog.fileSelected.connect(lambda path: start(partial(command, self._session, Path(path))))
        dialog.open()

    def _replace(self, prepare: Callable[[], Command]) -> None:
        """Start what puts another study into the panel, once the user has agreed to lose this one."""
        if not any(self._session.draft.picks.values()):
            self._start(prepare)
            return
        text = "This replaces the panel's choice of layers, its settings and its what-ifs. The layers themselves stay."
        buttons = QMessageBox.StandardButton.Ok | QMessageBox.StandardButton.Cancel
        question = QMessageBox(QMessageBox.Icon.Question, "Replace the study?", text, buttons, self)
        question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        question.button(QMessageBox.StandardButton.Ok).clicked.connect(lambda: self._start(prepare))
        question.open()

    def _start(self, prepare: Callable[[], Command]) -> None:
        if self._job is not None:
            return
        try:
            command = prepare()
        except PluginError as error:
            self._report(refusal(str(error)), {})
            return
        self._job, self._command = Job(command.work, self), command
        self._job.progressed.connect(self._show_progress)
        self._job.finished.connect(partial(self._finish, self._job, command))
        self._setup.fault.clear()
        self._show_progress("Starting", 0, 0)
        self._show_buttons()
        self._job.start()

    def _cancel(self) -> None:
        if self._job is not None:
            self._job.cancelled = True

    def _leave_project(self) -> None:
        if self._command is not None and self._command.of_the_project:
            self._cancel()

    def _finish(self, job: Job, command: Command) -> None:
        self._job, self._command, answer = None, None, job.answer
        job.deleteLater()
        self._show_idle()
        if answer is None or job.cancelled:
            self._say("Cancelled.")
            return
        try:
            done = "" if answer.get("problems") else command.finish(answer)
        except PluginError as error:
            answer, done = refusal(str(error)), ""
        self._report(answer, command.sources, done)

    def _report(self, answer: Answer, sources: Sources, done: str = "") -> None:
        count, problems = self._messages.list_all(answer, sources), answer.get("problems", [])
        if problems and self._pages.currentWidget() is self._setup:
            self._setup.fault.setText(problems[0]["text"])
            self._say("")
        elif problems:
            self._say(f"{len(problems):,} problem{'s' * (len(problems) > 1)} to mend.")
        else:
            self._say(done + f" {count:,} warning{'s' * (count > 1)}." * bool(count))

    def _show_runs(self, runs: list[Run]) -> None:
        self._results.add(runs)
        self._tabs.setCurrentWidget(self._results)

    def _show_idle(self) -> None:
        self._pages.setCurrentWidget(self._study if profile.engine().installed else self._setup)
        self._setup.back.setHidden(not profile.engine().installed)
        self._show_buttons()

    def _show_buttons(self) -> None:
        busy = self._job is not None
        for widget in self._idle:
            widget.setHidden(busy or self._pages.currentWidget() is self._setup)
        for widget in self._busy:
            widget.setHidden(not busy)
        for widget in (self._header, self._setup):
            widget.setEnabled(not busy)

    def _show_progress(self, stage: str, done: int, total: int) -> None:
        self._say(f"{stage}…")
        self._bar.setRange(0, total)
        self._bar.setValue(done)

    def _say(self, text: str) -> None:
        self._status.setText(text)
        self._status.setHidden(not text)

    def _count_what_ifs(self, count: int) -> None:
        self._tabs.setTabText(self._tabs.indexOf(self._what_if), "What if" + f" ({count})" * bool(count))


def _stack(layout: QHBoxLayout | QVBoxLayout, *widgets: QWidget, margin: int = 0) -> QHBoxLayout | QVBoxLayout:
    layout.setContentsMargins(*[margin] * 4)
    for widget in widgets:
        layout.addWidget(widget)
    return layout
