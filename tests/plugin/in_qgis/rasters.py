"""Terrain as a file, as a layer whose CRS was set in QGIS, and as a picture."""

import sys

import harness
import processing
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsRasterLayer

plugin = harness.start()
cameras, scene, terrain, no_crs, canopy = sys.argv[1:]


def audit(raster):
    parameters = {
        "EXISTING": f"{cameras}|layername=cameras",
        "TARGETS": f"{scene}|layername=targets",
        "MODE": "point",
        "TERRAIN": raster,
        "CANOPY": canopy,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }
    try:
        return processing.run("fullview:audit", parameters, feedback=harness.Log())["COVERED"]
    except QgsProcessingException as error:
        return str(error)


assigned = QgsRasterLayer(no_crs, "Assigned")
assigned.setCrs(QgsCoordinateReferenceSystem("EPSG:26918"))
tiles = QgsRasterLayer("type=xyz&url=file:///nowhere/{z}/{x}/{y}.png", "Street map", "wms")
harness.finish(file=audit(terrain), assigned=audit(assigned), tiles=audit(tiles))
