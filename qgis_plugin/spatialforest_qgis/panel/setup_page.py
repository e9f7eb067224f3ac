"""What a newcomer sees first."""

from __future__ import annotations

from typing import Callable

from qgis.core import QgsSettings
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QLabel, QVBoxLayout, QWidget

from spatialforest_qgis.description import ICON, NAME
from spatialforest_qgis.panel.widgets import button, label

_CHOSEN = f"{NAME}/python"


class SetupPage(QWidget):
    """One button, and a way to choose the Python."""

    def __init__(self, install: Callable[[str], object], back: Callable[[], object]) -> None:
        super().__init__()
        logo, self.fault = QLabel(), label(wrap=True)
        self.back = button("Back to the study", "", "", back)
        logo.setPixmap(QIcon(str(ICON)).pixmap(56, 56))
        self.fault.setStyleSheet("color: #c0392b")
        python = QgsFileWidget(accessibleName="Python")
        python.setFilePath(QgsSettings().value(_CHOSEN, ""))
        python.lineEdit().setPlaceholderText("found automatically")
        python.fileChanged.connect(lambda path: QgsSettings().setValue(_CHOSEN, path))
        choice = QgsCollapsibleGroupBoxBasic("Python 3.11 or later")
        QVBoxLayout(choice).addWidget(python)
        choice.setCollapsed(not python.filePath())
        about = (
            "The calculations run in an engine of their own, so that QGIS and your other plugins are left as they are. "
            "Installing it takes a network connection, a few minutes, and about 900 MB in your QGIS profile."
        )
        layout = QVBoxLayout(self)
        layout.setSpacing(12)
        for widget in (
            logo,
            label("The economics of the forest sector, on your map", wrap=True, bold=True),
            label(about, wrap=True),
            button("Install the engine", "/mActionArrowDown.svg", "", lambda: install(python.filePath().strip())),
            self.fault,
            choice,
            self.back,
        ):
            layout.addWidget(widget)
        layout.addStretch()
