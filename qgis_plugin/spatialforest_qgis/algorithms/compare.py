"""`spatialforest:compare`."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingParameterFile

from spatialforest_qgis.algorithms.base import Algorithm, Call, Values
from spatialforest_qgis.compat import FOLDER

_SIDES = {"A": "Folder of the result before", "B": "Folder of the result after"}


class CompareResults(Algorithm):
    """Maps what changes from one result to another. Red is less, and blue is more."""

    ID, TITLE = "compare", "Compare results"

    def initAlgorithm(self, _config: Values | None = None) -> None:
        for name, title in _SIDES.items():
            self.add(QgsProcessingParameterFile(name, title, FOLDER))
        self.add_result()

    def work(self, call: Call) -> Values:
        folders = {
            name.lower(): Path(self.parameterAsFile(call.parameters, name, call.context)).absolute() for name in _SIDES
        }
        return self.result(call, "compare", **folders)
