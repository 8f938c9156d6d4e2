"""A picture of a site plan, as a raster layer in plain metres.

Its top left corner is the origin. A world file beside it gives its scale.
"""

from __future__ import annotations

import os
import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsGeometry, QgsRasterLayer
from qgis.PyQt.QtGui import QImage, QImageReader, QPainter, QTransform

from .design import Design
from .rows import wkt_of

_OPACITY = 0.7


def take_in(source: str, target: Path) -> None:
    """Copy an image as a PNG, upright and on white. Raises OSError if it cannot be read."""
    reader = QImageReader(source)
    reader.setAutoTransform(True)
    image = reader.read()
    if image.isNull():
        raise OSError(f"{Path(source).name} is not a picture that QGIS can read")
    page = QImage(image.size(), QImage.Format.Format_RGB32)
    page.fill(0xFFFFFFFF)
    painter = QPainter(page)
    painter.drawImage(page.rect(), image)
    painter.end()
    if not page.save(str(target), "PNG"):
        raise OSError(f"{target} could not be written")


def placed(design: Design, folder: Path) -> str:
    """Give a file that shows a design's picture at its scale."""
    size = design.metres_per_pixel or 1
    path = folder / f"{Path(design.picture).stem}-at-{size:.12g}.png"
    if not path.exists():
        copy(folder / design.picture, path, size)
    return str(path)


def copy(source: Path, target: Path, metres_per_pixel: float) -> None:
    """Copy a picture, with a world file."""
    size = metres_per_pixel
    lines = (size, 0, 0, -size, size / 2, -size / 2)
    target.with_suffix(".pgw").write_text("".join(f"{x!r}\n" for x in lines), "ascii")
    shutil.copyfile(source, target)


def scaled(design: Design, factor: float) -> Design:
    """Enlarge a design's picture, with all that stands on it."""

    def enlarged(wkt: str) -> str:
        shape = QgsGeometry.fromWkt(wkt)
        shape.transform(QTransform.fromScale(factor, factor))
        return wkt_of(shape)

    return replace(
        design,
        metres_per_pixel=(design.metres_per_pixel or 1) * factor,
        cameras=tuple(x._replace(x=x.x * factor, y=x.y * factor) for x in design.cameras),
        shapes=tuple(shape._replace(wkt=enlarged(shape.wkt)) for shape in design.shapes),
    )


def new_layer(path: str, title: str, crs: Any) -> Any:
    """Make the layer. It is pale, so that the plan stands out."""
    options = QgsRasterLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsRasterLayer(path, title, "gdal", options)
    layer.setCrs(crs)
    layer.setOpacity(_OPACITY)
    smooth = layer.dataProvider().ResamplingMethod.Bilinear
    layer.dataProvider().setZoomedInResamplingMethod(smooth)
    layer.dataProvider().setZoomedOutResamplingMethod(smooth)
    layer.dataProvider().enableProviderResampling(True)
    return layer


def repoint(layer: Any, path: str, crs: Any) -> None:
    """Let the layer show another file."""
    if os.path.normpath(layer.source()) != os.path.normpath(path):
        layer.setDataSource(path, layer.name(), "gdal", QgsDataProvider.ProviderOptions())
        layer.setCrs(crs)
        layer.triggerRepaint()


def is_unplaced(layer: Any) -> bool:
    """Tell whether a layer is an image that has neither a CRS nor a scale."""
    if not (isinstance(layer, QgsRasterLayer) and layer.isValid()) or layer.crs().isValid():
        return False
    is_in_pixels = layer.rasterUnitsPerPixelX() == 1 and layer.extent().xMinimum() == 0
    return bool(is_in_pixels and QImageReader(layer.source()).canRead())
