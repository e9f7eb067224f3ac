"""What the plugin adds to QGIS, and takes away again."""

from __future__ import annotations

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from spatialforest_qgis.algorithms.provider import Provider
from spatialforest_qgis.description import ICON, NAME
from spatialforest_qgis.engine.resident import end_all


class Plugin:
    """The panel, its button, and the Processing provider."""

    def __init__(self) -> None:
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        """Add the algorithms."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        """Add the panel, closed unless it was left open."""
        from spatialforest_qgis.panel.dock import Dock

        self.initProcessing()
        self.dock = Dock()
        utils.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        utils.iface.mainWindow().restoreDockWidget(self.dock)
        self.action = self.dock.toggleViewAction()
        self.action.setIcon(QIcon(str(ICON)))
        utils.iface.addToolBarIcon(self.action)
        utils.iface.addPluginToMenu(NAME, self.action)

    def unload(self) -> None:
        """End any work, and leave nothing behind but the project's layers and state."""
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
        if hasattr(self, "dock"):
            self.dock.shut()
            utils.iface.removePluginMenu(NAME, self.action)
            utils.iface.removeToolBarIcon(self.action)
            utils.iface.removeDockWidget(self.dock)
            self.dock.setParent(None)
            self.dock.deleteLater()
            del self.dock
        end_all()
