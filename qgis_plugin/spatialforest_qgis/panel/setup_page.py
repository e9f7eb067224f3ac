"""What a newcomer sees first."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsSettings
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QApplication, QLabel, QVBoxLayout, QWidget

from spatialforest_qgis.description import ICON, NAME
from spatialforest_qgis.engine.interpreters import WANTED
from spatialforest_qgis.engine.offline import download_command
from spatialforest_qgis.panel.widgets import Page, button, label
from spatialforest_qgis.project import profile

_OFFLINE = (
    "Wheels are Python's packages, as files. Copy the command, and run it on a computer that has Python and a network. "
    "It fills a folder named wheels. Bring that folder here, and choose it above."
)


class SetupPage(Page):
    """One button, and ways to choose the Python and to do without a network."""

    def __init__(self, install: Callable[[str, str], object], back: Callable[[], object]) -> None:
        super().__init__()
        logo, self.fault = QLabel(), label(wrap=True)
        self.back = button("Back to the study", "", "", back)
        logo.setPixmap(QIcon(str(ICON)).pixmap(56, 56))
        self.fault.setStyleSheet("color: #c0392b")
        python, choice = _path_box("Python", WANTED, "found automatically")
        wheels, offline = _path_box("Wheels", "With no network", "a folder of wheels")
        wheels.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        offline.layout().addWidget(label(_OFFLINE, wrap=True, quiet=True))
        copy = button("Copy the command", "/mActionEditCopy.svg", "", lambda: _copy_command(python.filePath().strip()))
        offline.layout().addWidget(copy)
        offline.setCollapsed(not wheels.filePath())
        choice.setCollapsed(not python.filePath())

        def start() -> None:
            install(python.filePath().strip(), wheels.filePath().strip())

        about = (
            "The calculations run in an engine of their own, so that QGIS and your other plugins are left as they are. "
            "Installing it takes a network connection, a few minutes, and about 900 MB in your QGIS profile."
        )
        form = QWidget()
        layout = QVBoxLayout(form)
        layout.setSpacing(12)
        for widget in (
            logo,
            label("The economics of the forest sector, on your map", wrap=True, bold=True),
            label(about, wrap=True),
            button("Install the engine", "/mActionArrowDown.svg", "", start),
            self.fault,
            choice,
            offline,
            self.back,
        ):
            layout.addWidget(widget)
        layout.addStretch()
        self.show_form(form)


def _path_box(name: str, title: str, blank: str) -> tuple[QgsFileWidget, QgsCollapsibleGroupBoxBasic]:
    """A path that is remembered, and the box around it."""
    key, path, box = f"{NAME}/{name.lower()}", QgsFileWidget(accessibleName=name), QgsCollapsibleGroupBoxBasic(title)
    path.setFilePath(QgsSettings().value(key, ""))
    path.lineEdit().setPlaceholderText(blank)
    path.fileChanged.connect(lambda chosen: QgsSettings().setValue(key, chosen))
    QVBoxLayout(box).addWidget(path)
    return path, box


def _copy_command(chosen: str) -> None:
    QApplication.clipboard().setText(download_command(profile.engine(), chosen))
