"""What the Results tab makes of a result, to pass on."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.utils import iface

from spatialforest_qgis.panel.commands import Command
from spatialforest_qgis.panel.job import Answer
from spatialforest_qgis.project import profile
from spatialforest_qgis.project.layout import add_layout
from spatialforest_qgis.state import Run
from spatialforest_qgis.work import Watcher


def page(run: Run) -> Command:
    """Open the map page, which is written when it is first asked for."""
    engine = profile.engine()

    def work(watcher: Watcher) -> Answer:
        written = run.page.endswith(".html") and Path(run.page).is_file()  # another's project could name a program
        return {"path": run.page} if written else engine.ask(watcher, "page", file=run.file)

    return Command(work, _opened)


def workbook(run: Run) -> Command:
    """Write `results.xlsx` beside the result's layers, and open it."""
    engine = profile.engine()
    return Command(lambda watcher: engine.ask(watcher, "workbook", file=run.file), _opened)


def layout(run: Run, year: int) -> Command:
    """Add a print layout of one year to the project, and open it."""
    engine = profile.engine()

    def finish(answer: Answer) -> str:
        iface.openLayoutDesigner(add_layout(run, year, answer))
        return "The layout is open. To export it, choose Layout, Export as PDF there."

    return Command(lambda watcher: engine.ask(watcher, "layout", file=run.file, year=year), finish)


def _opened(answer: Answer) -> str:
    QDesktopServices.openUrl(QUrl.fromLocalFile(answer["path"]))
    return f"{Path(answer['path']).name} is in the result's folder."
