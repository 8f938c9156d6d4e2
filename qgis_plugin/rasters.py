"""Handing a raster layer to the engine: as its own file if possible, and else as a copy."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, osr
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProcessingException,
    QgsRasterFileWriter,
    QgsRasterNuller,
    QgsRasterPipe,
    QgsRectangle,
    QgsUnitTypes,
)

_PICTURES = (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied)
_MOST_CELLS = 100_000_000
# The engine reads rasters out to the cameras' range around the targets. A copy allows this much.
_MARGIN = 1_000.0


def raster_file(layer: Any, label: str, targets: list[Any], folder: Path, context: Any) -> str:
    """Give the path of a file with a layer's heights. Call this on the main thread."""
    provider = layer.dataProvider()
    name = layer.name()
    if provider.dataType(1) in _PICTURES or layer.providerType() in ("wms", "arcgismapserver"):
        raise QgsProcessingException(
            f"{name} is a picture, and “{label}” needs heights. Choose the elevation model that it "
            "was drawn from."
        )
    # A CRS or a no-data value that was set in QGIS is not in the file.
    if (
        layer.crs() == provider.crs()
        and not provider.userNoDataValues(1)
        and os.path.isfile(layer.source())
    ):
        return str(layer.source())
    pipe = QgsRasterPipe()
    nuller = QgsRasterNuller()
    pipe.set(provider.clone())
    nuller.setNoData(1, provider.userNoDataValues(1))
    pipe.insert(1, nuller)
    extent, columns, rows = _window(layer, targets, context)
    folder.mkdir()
    path = folder / (re.sub(r"[^\w .-]", "_", name)[:60] + ".tif")
    writer = QgsRasterFileWriter(str(path))
    fault = writer.writeRaster(pipe, columns, rows, extent, layer.crs(), context.transformContext())
    if fault != QgsRasterFileWriter.WriterError.NoError:
        raise QgsProcessingException(f"{name} could not be copied. Export it as a GeoTIFF.")
    if unit := _height_unit(layer):
        copy = gdal.Open(str(path), gdal.GA_Update)
        copy.GetRasterBand(1).SetUnitType(unit)
        del copy  # which closes the file
    return str(path)


def _height_unit(layer: Any) -> str:
    """Give the unit that a raster's band or vertical CRS states, which QGIS does not copy."""
    systems = [layer.crs().toWkt()]
    if layer.providerType() == "gdal":
        with suppress(RuntimeError, AttributeError):
            original = gdal.Open(layer.source())
            if unit := original.GetRasterBand(1).GetUnitType():
                return str(unit)
            systems.append(original.GetProjection())
    units = (osr.SpatialReference(wkt).GetAttrValue("VERT_CS|UNIT") for wkt in systems if wkt)
    return next(filter(None, units), "")


def _window(layer: Any, targets: list[Any], context: Any) -> tuple[Any, int, int]:
    """Give the whole cells of a raster that lie around the targets, and their count each way."""
    whole = layer.extent()
    wanted = QgsRectangle()
    try:
        for source in targets:
            transform = QgsCoordinateTransform(
                source.sourceCrs(), layer.crs(), context.transformContext()
            )
            metre = QgsUnitTypes.fromUnitToUnitFactor(
                QgsUnitTypes.DistanceUnit.DistanceMeters, layer.crs().mapUnits()
            )
            wanted.combineExtentWith(
                transform.transformBoundingBox(source.sourceExtent()).buffered(_MARGIN * metre)
            )
    except QgsCsException:
        wanted = whole
    wanted = wanted if targets else whole
    wanted = wanted.intersect(whole)
    wide = layer.rasterUnitsPerPixelX()
    tall = layer.rasterUnitsPerPixelY()
    if wanted.isEmpty():
        raise QgsProcessingException(f"{layer.name()} does not overlap the targets. Check its CRS.")
    west = whole.xMinimum() + (wanted.xMinimum() - whole.xMinimum()) // wide * wide
    north = whole.yMaximum() - (whole.yMaximum() - wanted.yMaximum()) // tall * tall
    columns = round((wanted.xMaximum() - west) / wide)
    rows = round((north - wanted.yMinimum()) / tall)
    if not 0 < columns * rows <= _MOST_CELLS:
        raise QgsProcessingException(
            f"{layer.name()} cannot be copied whole. Export it as a GeoTIFF."
        )
    return QgsRectangle(west, north - rows * tall, west + columns * wide, north), columns, rows
