"""An invented yard: its picture, its outlines in metres from the top left, and input layers."""

from pathlib import Path

from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

PIXELS_PER_METRE = 20
YARD = [(8, -9), (40, -9), (40, -33), (8, -33)]
BUILDING = [(11, -12), (17, -12), (17, -16), (11, -16)]
GARDEN = [(43, -9), (54, -9), (54, -22), (43, -22)]
SCALE_BAR = [(8, -39), (28, -39)]


def draw_site_plan(path):
    image = QImage(60 * PIXELS_PER_METRE, 44 * PIXELS_PER_METRE, QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    painter = QPainter(image)
    painter.setPen(QPen(Qt.GlobalColor.black, 3))
    font = painter.font()
    font.setPixelSize(26)
    painter.setFont(font)
    parts = {"Yard": YARD, "Store": BUILDING, "Garden": GARDEN, "20 m": SCALE_BAR}
    for name, corners in parts.items():
        points = [QPointF(x, -y) * PIXELS_PER_METRE for x, y in corners]
        painter.setBrush(QColor("#E8F0DC" if name == "Garden" else "#F4F4F4"))
        painter.drawPolygon(QPolygonF(points))
        painter.drawText(points[0] + QPointF(24, 36), name)
    painter.end()
    image.save(path)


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
