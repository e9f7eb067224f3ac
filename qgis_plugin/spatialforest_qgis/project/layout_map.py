"""The map of a print layout, with its legend and its scale."""

from __future__ import annotations

import math
import textwrap

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDateTimeRange,
    QgsFeatureRequest,
    QgsLayerTreeLayer,
    QgsLayoutItem,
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
from qgis.PyQt.QtCore import QDate, QDateTime, QRectF, QSizeF, Qt, QTime
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtWidgets import QApplication

from spatialforest_qgis.compat import GEOMETRY
from spatialforest_qgis.project.results import groups
from spatialforest_qgis.state import Run

INK = "#22262b"
_WORLDWIDE = 150  # degrees of longitude
_SMALLEST_M = 2000.0  # the width of a map of one site
_SCALE_MM = 10.0  # the strip under the map
_LETTERS = 30  # in a line of the legend


def font(points: float, *, bold: bool = False) -> QFont:
    """The application's, at that size."""
    made = QFont(QApplication.font().family())
    made.setPointSizeF(points)
    made.setBold(bold)
    return made


def add_item(layout: QgsPrintLayout, name: str, item: QgsLayoutItem) -> None:
    """The layout's window lists it by that name."""
    _ = item.setId(name)  # it gives nothing, but flake8-qgis takes it for a map layer's
    layout.addLayoutItem(item)


def drawn_layers(run: Run) -> list[QgsVectorLayer]:
    """The result's layers that are ticked, from the top down."""
    group = groups().get(run.key)
    ticked = [node.layer() for node in group.findLayers() if node.itemVisibilityChecked()] if group else []
    own = [each for each in ticked if isinstance(each, QgsVectorLayer) and each.isSpatial() and each.crs().isValid()]
    own = [each for each in own if each.extent().isFinite() and not each.extent().isNull()]
    return [each for number, each in enumerate(own) if not any(_covers(upper, each) for upper in own[:number])]


def backdrops() -> list[QgsMapLayer]:
    """Any web map that is on the canvas, and the countries that come with QGIS."""
    shown = QgsProject.instance().layerTreeRoot().checkedLayers()
    return [each for each in shown if each.providerType() == "wms" or "world_map.gpkg" in each.source()]


def _covers(upper: QgsVectorLayer, lower: QgsVectorLayer) -> bool:
    """Whether both are of the same areas, as timber and forest units are, so that the lower could not be seen."""
    return bool(upper.geometryType() == lower.geometryType() == GEOMETRY["area"] and upper.extent() == lower.extent())


def add_map(
    layout: QgsPrintLayout, layers: list[QgsVectorLayer], under: list[QgsMapLayer], box: QRectF, year: int | None
) -> None:
    """Fill `box`, in mm. `year` is the temporal controller's, if the layers have several."""
    chart = QgsLayoutItemMap(layout)
    add_item(layout, "map", chart)
    crs, worldwide = _projection(layers)
    extent, legend = _extent(layers, crs), _legend(layout, chart, layers)
    size = _fitted(legend, [(7.5, 3), (6.5, 4)], box.width(), box.height() / 2) if _is_wide(extent) else None
    if size is not None:
        legend.attemptSetSceneRect(QRectF(box.left(), box.bottom() - size.height(), size.width(), size.height()))
        frame = box.adjusted(0, 0, 0, -size.height() - _SCALE_MM)
    else:
        size = _fitted(legend, [(7.5, 1), (6.5, 1), (6, 2), (5, 2)], box.width(), box.height()) or _size(legend)
        legend.attemptSetSceneRect(QRectF(box.right() - size.width(), box.top(), size.width(), size.height()))
        frame = box.adjusted(0, 0, -size.width() - 2, -_SCALE_MM)
    metres = max(extent.width() / frame.width(), extent.height() / frame.height(), _SMALLEST_M / frame.width()) * 1.1
    chart.attemptSetSceneRect(frame)
    chart.setCrs(crs)
    chart.setLayers([*layers, *under])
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


def _is_wide(extent: QgsRectangle) -> bool:
    """Such a map is larger with its legend under it than beside it."""
    return bool(extent.width() > 1.25 * extent.height())


def _projection(layers: list[QgsVectorLayer]) -> tuple[QgsCoordinateReferenceSystem, bool]:
    """One in metres, in which a scale bar holds, and whether it is of the whole world."""
    whole = _extent(layers, QgsCoordinateReferenceSystem("EPSG:4326"))
    if whole.width() > _WORLDWIDE:
        return QgsCoordinateReferenceSystem("EPSG:4087"), True
    middle = f"+lat_0={whole.center().y():.2f} +lon_0={whole.center().x():.2f}"
    return QgsCoordinateReferenceSystem.fromProj(f"+proj=laea {middle} +datum=WGS84 +units=m +no_defs"), False


def _extent(layers: list[QgsVectorLayer], crs: QgsCoordinateReferenceSystem) -> QgsRectangle:
    """Of the features themselves. Where there are lines of trade, a site far from all of them is left out of view."""
    request = QgsFeatureRequest().setNoAttributes().setDestinationCrs(crs, QgsProject.instance().transformContext())
    points, lines, areas = (
        [
            each.geometry().boundingBox()
            for layer in layers
            if layer.geometryType() == GEOMETRY[kind]
            for each in layer.getFeatures(request)
            if each.hasGeometry()
        ]
        for kind in ("point", "line", "area")
    )
    if lines:
        core = _around([*lines, *areas])
        near = core.buffered(max(core.width(), core.height()) / 2)
        points = [point for point in points if near.contains(point.center())]
    return _around([*points, *lines, *areas])


def _around(boxes: list[QgsRectangle]) -> QgsRectangle:
    xs = [x for box in boxes for x in (box.xMinimum(), box.xMaximum())] or [0.0]
    ys = [y for box in boxes for y in (box.yMinimum(), box.yMaximum())] or [0.0]
    return QgsRectangle(min(xs), min(ys), max(xs), max(ys))


def _scale(layout: QgsPrintLayout, chart: QgsLayoutItemMap, metres: float, unit: str) -> QgsLayoutItemScaleBar:
    """Of two round lengths, which span a third of the map at most."""
    power = 10 ** math.floor(math.log10(metres / 6))
    scale, words = QgsLayoutItemScaleBar(layout), QgsTextFormat.fromQFont(font(7))
    add_item(layout, "scale", scale)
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
    scale.attemptResize(scale.minimumSize())
    return scale


def _legend(layout: QgsPrintLayout, chart: QgsLayoutItemMap, layers: list[QgsVectorLayer]) -> QgsLayoutItemLegend:
    legend = QgsLayoutItemLegend(layout)
    add_item(layout, "legend", legend)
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
    legend.setColumnSpace(5)
    return legend


def _fitted(legend: QgsLayoutItemLegend, tries: list[tuple[float, int]], width: float, height: float) -> QSizeF | None:
    """Give the legend the first size of letters and number of columns with which it fits. Give its size, if any."""
    style = QgsLegendStyle.Style
    for points, columns in tries:
        legend.setColumnCount(columns)
        legend.setSymbolHeight(points * 0.36)
        legend.setStyleFont(style.Subgroup, font(points + 0.5, bold=True))
        legend.setStyleFont(style.SymbolLabel, font(points))
        legend.setStyleMargin(style.Symbol, QgsLegendStyle.Side.Top, points / 9)
        legend.setStyleMargin(style.Subgroup, QgsLegendStyle.Side.Top, points / 3)
        if (size := _size(legend)).width() <= width and size.height() <= height:
            return size
    return None


def _size(legend: QgsLayoutItemLegend) -> QSizeF:
    return QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()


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
