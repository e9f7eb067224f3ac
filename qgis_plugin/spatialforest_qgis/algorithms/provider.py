"""The provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from spatialforest_qgis.algorithms.compare import CompareResults
from spatialforest_qgis.algorithms.routes import LeastCostRoutes
from spatialforest_qgis.algorithms.run import RunStudy
from spatialforest_qgis.algorithms.supply import WoodSupply
from spatialforest_qgis.description import ICON, NAME


class Provider(QgsProcessingProvider):
    """For the toolbox, the model builder, batch runs and `qgis_process`."""

    def id(self) -> str:
        return NAME

    def name(self) -> str:
        return NAME

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def loadAlgorithms(self) -> None:
        for algorithm in (WoodSupply, RunStudy, LeastCostRoutes, CompareResults):
            self.addAlgorithm(algorithm())
