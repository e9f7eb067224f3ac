"""Putting a result into the project, and moving through its years."""

from __future__ import annotations

from uuid import uuid4

from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsLayerTreeGroup,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from spatialforest_qgis.compat import ANIMATED, YEARS
from spatialforest_qgis.state import Run

RUN = "spatialforest/run"  # the property that marks a result's group and layers
ROLE = "spatialforest/role"  # the input whose features a result layer shows


def layer_source(run: Run, name: str) -> str:
    """How QGIS names one of a result's layers."""
    return f"{run.file}|layername={name}"


def add_run(run: Run) -> None:
    """Add a group of the result's styled layers, at the top."""
    project, run.key = QgsProject.instance(), uuid4().hex
    group = project.layerTreeRoot().insertGroup(0, run.name)
    group.setCustomProperty(RUN, run.key)
    unstyled = QgsVectorLayer.LayerOptions(project.transformContext(), loadDefaultStyle=False)
    for stored in run.layers:
        layer = QgsVectorLayer(layer_source(run, stored["name"]), stored["title"], "ogr", unstyled)
        layer.loadDefaultStyle()  # opening the layer would apply all of its style but the years
        layer.setReadOnly(True)
        layer.setCustomProperty(RUN, run.key)
        layer.setCustomProperty(ROLE, stored["role"])
        node = group.addLayer(project.addMapLayer(layer, addToLegend=False))
        node.setItemVisibilityChecked(stored["shown"])
        node.setCustomProperty("expandedLegendNodes", ["facet0", "classes", "sizes"])  # the rules that head the keys
        node.setExpanded(stored is run.layers[0] and stored["shown"])


def groups() -> dict[str, QgsLayerTreeGroup]:
    """The results that are in the project, by their keys."""
    found = QgsProject.instance().layerTreeRoot().findGroups(recursive=True)
    return {group.customProperty(RUN): group for group in found if group.customProperty(RUN)}


def show_only(run: Run) -> None:
    """Switch the other results off, and fold them."""
    for key, group in groups().items():
        group.setItemVisibilityChecked(key == run.key)
        group.setExpanded(key == run.key)


def show_year(controller: QgsTemporalNavigationObject, run: Run, year: int) -> None:
    """Give the temporal controller a frame for each of the run's years, and go to one."""
    utc = Qt.TimeSpec.UTC
    start = QDateTime(QDate(run.years[0] + run.shift, 1, 1), QTime(0, 0), utc)
    end = QDateTime(QDate(run.years[-1] + run.shift, 12, 30), QTime(0, 0), utc)
    if controller.temporalExtents() != QgsDateTimeRange(start, end) or controller.navigationMode() != ANIMATED:
        controller.setNavigationMode(ANIMATED)
        controller.setTemporalExtents(QgsDateTimeRange(start, end))
    controller.setFrameDuration(QgsInterval(1, YEARS))
    controller.setCurrentFrameNumber(year - run.years[0])
