"""Run by QGIS's own Python: open a results.gpkg, say how each layer is styled, and draw it into a picture."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

geopackage, picture, *names = sys.argv[1:]
application = QgsApplication([], False)
application.initQgis()
layers = [QgsVectorLayer(f"{geopackage}|layername={name}", name) for name in names]
found = {}
for layer in layers:
    layer.loadDefaultStyle()
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    context.expressionContext().appendScope(QgsExpressionContextUtils.layerScope(layer))
    renderer.startRender(context, layer.fields())
    drawn = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        drawn.append([symbol.color().name() for symbol in renderer.symbolsForFeature(feature, context)])
    renderer.stopRender(context)
    found[layer.name()] = {"legend": [item.label() for item in renderer.legendSymbolItems()], "drawn": drawn}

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
