"""Draws one camera with its stored style, and measures where its arrow points on the map."""

import math
import sys

import harness
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

layer = QgsVectorLayer(f"{sys.argv[1]}|layername=cameras", "cameras", "ogr")
layer.setLabelsEnabled(False)
angles = {}
for crs in sys.argv[2:]:
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(200, 200))
    settings.setOutputDpi(400)
    centre = settings.layerToMapCoordinates(layer, next(layer.getFeatures()).geometry().asPoint())
    settings.setExtent(QgsRectangle.fromCenterAndSize(centre, 20, 20))
    scopes = QgsExpressionContext()
    scopes.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(scopes)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    dark = [
        (x - 99.5, 99.5 - y)
        for x in range(200)
        for y in range(200)
        if image.pixelColor(x, y).red() < 99
    ]
    angles[crs] = math.degrees(math.atan2(sum(x for x, _ in dark), sum(y for _, y in dark)))
harness.finish(**angles)
