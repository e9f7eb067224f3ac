"""The map of a print layout, with its legend and its scale."""

from __future__ import annotations

import math
import textwrap

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDateTimeRange,
    QgsFeatureRequest,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QRectF, Qt, QTime
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtWidgets import QApplication

from spatialforest_qgis.project.results import groups
from spatialforest_qgis.state import Run

INK = "#22262b"
_WORLDWIDE = 150  # degrees of longitude
_SMALLEST_M = 2000.0  # the width of a map of one site
_SCALE_MM = 11.0  # the strip under the map
_LETTERS = 30  # in a line of the legend


def font(points: float, *, bold: bool = False) -> QFont:
    """The application's, at that size."""
    made = QFont(QApplication.font().family())
    made.setPointSizeF(points)
    made.setBold(bold)
    return made


def drawn_layers(run: Run) -> list[QgsMapLayer]:
    """The result's layers that are ticked, from the top down, and under them any web map that is on the canvas."""
    group = groups().get(run.key)
    ticked = [node.layer() for node in group.findLayers() if node.itemVisibilityChecked()] if group else []
    own = [each for each in ticked if isinstance(each, QgsVectorLayer) and each.isSpatial() and each.crs().isValid()]
    own = [each for each in own if each.extent().isFinite() and not each.extent().isNull()]
    shown = QgsProject.instance().layerTreeRoot().checkedLayers()
    return own and [*own, *(each for each in shown if each.providerType() == "wms")]


def add_map(layout: QgsPrintLayout, layers: list[QgsMapLayer], box: QRectF, year: int | None) -> None:
    """Fill `box`, in mm. `year` is the temporal controller's, if the layers have several."""
    own = [each for each in layers if isinstance(each, QgsVectorLayer)]
    chart = QgsLayoutItemMap(layout)
    chart.setId("map")
    layout.addLayoutItem(chart)
    legend_width = _add_legend(layout, chart, own, box)
    frame = box.adjusted(0, 0, -legend_width - 2, -_SCALE_MM)
    crs, worldwide = _projection(own)
    extent = _extent(own, crs)
    metres = max(extent.width() / frame.width(), extent.height() / frame.height(), _SMALLEST_M / frame.width()) * 1.1
    chart.attemptSetSceneRect(frame)
    chart.setCrs(crs)
    chart.setLayers(layers)
    chart.setKeepLayerSet(True)
    chart.setExtent(QgsRectangle.fromCenterAndSize(extent.center(), frame.width() * metres, frame.height() * metres))
    chart.setFrameEnabled(True)
    chart.setFrameStrokeColor(QColor("#b9bcc2"))
    chart.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
    if year is not None:
        start, end = (QDateTime(QDate(each, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC) for each in (year, year + 1))
        chart.setIsTemporal(True)
        chart.setTemporalRange(QgsDateTimeRange(start, end))
    scale = _scale(layout, chart, frame.width() * metres, "km at the equator" if worldwide else "km")
    scale.attemptMove(QgsLayoutPoint(frame.left(), frame.bottom() + 1))


def _projection(layers: list[QgsVectorLayer]) -> tuple[QgsCoordinateReferenceSystem, bool]:
    """One in metres, in which a scale bar holds, and whether it is of the whole world."""
    degrees, whole = QgsCoordinateReferenceSystem("EPSG:4326"), None
    for layer in layers:
        box = QgsCoordinateTransform(layer.crs(), degrees, QgsProject.instance()).transformBoundingBox(layer.extent())
        whole = whole or box
        whole.combineExtentWith(box)
    if whole is None or whole.width() > _WORLDWIDE:
        return QgsCoordinateReferenceSystem("EPSG:4087"), True
    middle = f"+lat_0={whole.center().y():.2f} +lon_0={whole.center().x():.2f}"
    return QgsCoordinateReferenceSystem.fromProj(f"+proj=laea {middle} +datum=WGS84 +units=m +no_defs"), False


def _extent(layers: list[QgsVectorLayer], crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
    """Of the features themselves, since the corners of a layer's own box may be far from any."""
    request = QgsFeatureRequest().setNoAttributes().setDestinationCrs(crs, QgsProject.instance().transformContext())
    boxes = [
        each.geometry().boundingBox() for layer in layers for each in layer.getFeatures(request) if each.hasGeometry()
    ]
    xs = [x for box in boxes for x in (box.xMinimum(), box.xMaximum())] or [0.0]
    ys = [y for box in boxes for y in (box.yMinimum(), box.yMaximum())] or [0.0]
    return QgsRectangle(min(xs), min(ys), max(xs), max(ys))


def _scale(layout: QgsPrintLayout, chart: QgsLayoutItemMap, metres: float, unit: str) -> QgsLayoutItemScaleBar:
    """Of two round lengths, which span a third of the map at most."""
    power = 10 ** math.floor(math.log10(metres / 6))
    scale, words = QgsLayoutItemScaleBar(layout), QgsTextFormat.fromQFont(font(7))
    scale.setId("scale")
    layout.addLayoutItem(scale)
    scale.setLinkedMap(chart)
    scale.setUnits(QgsUnitTypes.DistanceUnit.DistanceUnknownUnit)  # the map's own, whatever the project's ellipsoid
    scale.setMapUnitsPerScaleBarUnit(1000)
    scale.setUnitLabel(unit)
    scale.setNumberOfSegmentsLeft(0)
    scale.setNumberOfSegments(2)
    scale.setUnitsPerSegment(max(step for step in (1, 2, 5) if step * power <= metres / 6) * power)
    scale.setTextFormat(words)
    scale.setHeight(1.2)
    scale.setLabelBarSpace(1)
    scale.resizeToMinimumWidth()
    return scale


def _add_legend(layout: QgsPrintLayout, chart: QgsLayoutItemMap, layers: list[QgsVectorLayer], box: QRectF) -> float:
    """At the right of `box`, in the largest letters that fit. Give its width."""
    legend = QgsLayoutItemLegend(layout)
    legend.setId("legend")
    layout.addLayoutItem(legend)
    legend.setLinkedMap(chart)
    legend.setAutoUpdateModel(False)
    legend.setWrapString("\n")
    root, style = legend.model().rootGroup(), QgsLegendStyle.Style
    root.removeAllChildren()
    for layer in layers:
        node = root.addLayer(layer)
        _keep_what_is_drawn(node)
        QgsLegendRenderer.setNodeLegendStyle(node, style.Subgroup)
        legend.model().refreshLayerLegend(node)
    legend.setBoxSpace(0.5)
    legend.setSymbolWidth(6)
    legend.setSplitLayer(True)
    for points, columns in ((7.5, 1), (6.5, 1), (6, 2)):
        legend.setColumnCount(columns)
        legend.setSymbolHeight(points * 0.36)
        legend.setStyleFont(style.Subgroup, font(points + 0.5, bold=True))
        legend.setStyleFont(style.SymbolLabel, font(points))
        legend.setStyleMargin(style.Symbol, QgsLegendStyle.Side.Top, points / 9)
        legend.setStyleMargin(style.Subgroup, QgsLegendStyle.Side.Top, points / 3)
        size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        if size.height() <= box.height():
            break
    legend.attemptSetSceneRect(QRectF(box.right() - size.width(), box.top(), size.width(), size.height()))
    return float(size.width())


def _keep_what_is_drawn(node: QgsLayerTreeLayer) -> None:
    """Leave out the rules that are switched off, such as those of other products, and all under them."""
    renderer, off, kept = node.layer().renderer(), set(), []
    for number, item in enumerate(renderer.legendSymbolItems()):
        if item.parentRuleKey() in off or not renderer.legendSymbolItemChecked(item.ruleKey()):
            off.add(item.ruleKey())
            continue
        kept.append(number)
        if len(item.label()) > _LETTERS:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, number, textwrap.fill(item.label(), _LETTERS))
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, kept)
