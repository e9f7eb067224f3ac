"""The panel: its header, its tabs, and the one job that it runs at a time."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QCoreApplication, QEventLoop, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QSplitter, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from spatialforest_qgis.description import HERE, NAME, SUPPLY, WHAT_IF
from spatialforest_qgis.panel import commands
from spatialforest_qgis.panel.commands import Command
from spatialforest_qgis.panel.header import Header
from spatialforest_qgis.panel.job import Answer, Job, refusal
from spatialforest_qgis.panel.layers_tab import LayersTab
from spatialforest_qgis.panel.messages import Messages
from spatialforest_qgis.panel.results_tab import ResultsTab
from spatialforest_qgis.panel.session import Session
from spatialforest_qgis.panel.settings_tab import SettingsTab
from spatialforest_qgis.panel.setup_page import SetupPage
from spatialforest_qgis.panel.site_supply import SiteSupply
from spatialforest_qgis.panel.start_page import StartPage
from spatialforest_qgis.panel.what_if_tab import WhatIfTab
from spatialforest_qgis.panel.widgets import button, label
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.handover import Sources
from spatialforest_qgis.state import Run
from spatialforest_qgis.work import PluginError


class Dock(QgsDockWidget):
    """It shows the setup page until the engine is installed, and then the questions until one is chosen."""

    def __init__(self) -> None:
        super().__init__(NAME)
        self.setObjectName(NAME)
        self._session = Session(self)
        self._job: Job | None = None
        self._command: Command | None = None
        self._layers, self._what_if = LayersTab(self._session), WhatIfTab(self._session)
        self._results, self._messages = ResultsTab(self._session), Messages(self._layers.mender)
        self._supply = SiteSupply(self, self._session, self._show_runs)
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
        self._study, self._pages, self._questions = QWidget(), QStackedWidget(), StartPage(self._session.ask)
        self._header = Header(self._session, lambda: self._pages.setCurrentWidget(self._setup))
        middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for part in (self._questions, self._tabs, self._messages):
            middle.addWidget(part)
        middle.setSizes([2000, 2000, 1000])
        _stack(QVBoxLayout(self._study), self._header, middle).setStretch(1, 1)
        for page in (self._setup, self._study):
            self._pages.addWidget(page)
        self._pages.currentChanged.connect(lambda _: self._show_buttons())
        self._status, body = label(wrap=True), QWidget()
        _stack(QVBoxLayout(body), self._pages, self._status, self._make_footer(), margin=6)
        self.setWidget(body)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 42))

        self._session.started.connect(self._start)
        self._session.said.connect(self._say)
        self.openedStateChanged.connect(self._what_if.show_marks)
        self.closed.connect(self._supply.end)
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
        for part in (self._session, self._layers, self._what_if, self._results, self._supply):
            part.shut()

    def _make_footer(self) -> QWidget:
        check = partial(commands.check, self._session)
        run = partial(commands.run, self._session, self._show_runs)
        checking, running = "List every problem and warning in the input.", "Run the study, and add its layers."
        siting = "Click the map and give a volume, for the drive-time bands and the supply curve of that site."
        self._check = button("Check", "/mIconSuccess.svg", checking, partial(self._start, check))
        self._run = button("Run", "/mActionStart.svg", running, partial(self._start, run))
        self._site = button("Choose a site", "/mActionCapturePoint.svg", siting, self._supply.begin)
        self._idle = [self._check, self._run, self._site]
        self._bar = QProgressBar(textVisible=False)
        self._busy = [self._bar, button("Cancel", "/mTaskCancel.svg", "Stop the engine.", self._cancel)]
        manual = button("Help", "/mActionHelpContents.svg", "The manual's page for what is in view.", self._help)
        footer = QWidget()
        row = _stack(QHBoxLayout(footer), *self._idle, *self._busy)
        for widget in (*self._idle, self._bar):
            row.setStretchFactor(widget, 1)
        row.addWidget(manual, 0, Qt.AlignmentFlag.AlignRight)
        return footer

    def _help(self) -> None:
        topic = self._tabs.tabText(self._tabs.currentIndex()).partition(" (")[0].lower().replace(" ", "-")
        if self._pages.currentWidget() is self._setup:
            topic = "install"
        elif self._tabs.isHidden():
            topic = "questions"
        elif topic == "results" and self._session.question.name == SUPPLY:
            topic = "supply"
        page = HERE / "manual" / "help" / f"{topic}.html"
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(page))):
            self._say(f"No browser could be started. Open {page} in one.")

    def _start_over(self) -> None:
        session, chosen = self._session, bool(self._session.state.question)
        self._questions.setHidden(chosen)
        self._tabs.setHidden(not chosen)
        ready = all(session.draft.picks.get(role) for role in session.question.needed)
        self._tabs.setCurrentWidget(self._what_if if session.question.name == WHAT_IF and ready else self._layers)
        self._show_buttons()
        self._report({}, {})
        self._say("")

    def _start(self, prepare: Callable[[], Command]) -> None:
        if self._job is not None:
            return
        self._supply.end()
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
        ready = not (self._pages.currentWidget() is self._setup or self._tabs.isHidden())
        answering = self._site if self._session.question.name == SUPPLY else self._run
        wanted = self._busy if busy else [self._check, answering] * ready
        for widget in (*self._idle, *self._busy):  # these go first, or for a moment the row would widen the panel
            if widget not in wanted:
                widget.hide()
        for widget in wanted:
            widget.show()
        for widget in (self._header, self._questions, self._setup):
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
