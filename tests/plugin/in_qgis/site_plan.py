"""The sample's yard: its picture, its outlines in metres from the top left, and input layers."""

import shutil
from pathlib import Path

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorFileWriter, QgsVectorLayer

PIXELS_PER_METRE = 20
YARD = [(8, -9), (40, -9), (40, -33), (8, -33)]
BUILDING = [(11, -12), (17, -12), (17, -16), (11, -16)]
GARDEN = [(43, -9), (54, -9), (54, -22), (43, -22)]
SCALE_BAR = [(8, -39), (28, -39)]


def copy_site_plan(path):
    """Take the picture from the installed plugin, as its manual says."""
    from fullview.contract import SAMPLE

    shutil.copyfile(SAMPLE.with_name("yard.png"), path)


def add_input(path, crs, corner, empty=False):
    """Add a GeoPackage of polygons to the project. A new one has a small square, or nothing."""
    name = Path(path).stem
    if not Path(path).exists():
        made = QgsVectorLayer("Polygon?crs=EPSG:4326&field=name:string", name, "memory")
        made.setCrs(crs)
        square = QgsFeature(made.fields())
        square.setGeometry(QgsGeometry.fromPointXY(corner).buffer(1, 1))
        made.dataProvider().addFeatures([] if empty else [square])
        options = QgsVectorFileWriter.SaveVectorOptions()
        context = QgsProject.instance().transformContext()
        QgsVectorFileWriter.writeAsVectorFormatV3(made, path, context, options)
    layer = QgsVectorLayer(path, name, "ogr")
    layer.setCrs(crs)
    return QgsProject.instance().addMapLayer(layer)
