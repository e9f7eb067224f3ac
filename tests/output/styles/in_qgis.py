"""Run by QGIS's own Python: open a results.gpkg, say how each layer is styled, and draw it into a picture."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsDateTimeRange,
    QgsExpression,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QSize, QTime

geopackage, picture, *names = sys.argv[1:]
application = QgsApplication([], False)
application.initQgis()
layers = [QgsVectorLayer(f"{geopackage}|layername={name}", name) for name in names]


def drawn(layer, year=None):
    """The colours of each feature that shows, with the temporal controller off or on one year."""
    view, request, context = QgsMapSettings(), QgsFeatureRequest(), QgsRenderContext()
    if year:
        span = QgsDateTimeRange(*(QDateTime(QDate(each, 1, 1), QTime(0, 0)) for each in (year, year + 1)), True, False)
        view.setIsTemporal(True)
        view.setTemporalRange(span)
        where = QgsVectorLayerTemporalContext()
        where.setLayer(layer)
        request.setFilterExpression(layer.temporalProperties().createFilterString(where, span))
    context.expressionContext().appendScope(QgsExpressionContextUtils.mapSettingsScope(view))
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer, shown = layer.renderer().clone(), []
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures(request):
        context.expressionContext().setFeature(feature)
        if colours := [symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)]:
            shown.append({"colours": colours, "year": feature.attributeMap().get("year")})
    renderer.stopRender(context)
    return shown


def looks(symbol):
    """Its size in mm, and the shape of any marker along it."""
    if symbol is None or (not hasattr(symbol, "size") and not hasattr(symbol, "width")):
        return None
    along = [each.subSymbol().symbolLayer(0) for each in symbol.symbolLayers() if each.subSymbol()]
    size = symbol.size() if hasattr(symbol, "size") else symbol.width()
    return {"size": size, "along": [each.properties()["name"] for each in along]}


found = {}
for layer in layers:
    layer.loadDefaultStyle()
    found[layer.name()] = {
        "legend": [item.label() for item in layer.renderer().legendSymbolItems()],
        "symbols": {item.label(): looks(item.symbol()) for item in layer.renderer().legendSymbolItems()},
        "evaluated": [
            QgsExpression.replaceExpressionText(item.label(), None) for item in layer.renderer().legendSymbolItems()
        ],
        "drawn": drawn(layer),
    }
    if layer.temporalProperties().isActive():
        found[layer.name()]["in 2002"] = drawn(layer, 2002)

view = QgsMapSettings()
view.setLayers(layers)
view.setDestinationCrs(layers[0].crs())
view.setOutputSize(QSize(1400, 700))
view.setExtent(view.fullExtent())
job = QgsMapRendererSequentialJob(view)
job.start()
job.waitForFinished()
job.renderedImage().save(picture)
sys.stdout.write(json.dumps(found))
