"""Writing GeoPackages of styled layers, and recognising those that were written here."""

import io
import sqlite3
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gis_fullview.reading.formats.geopackage import check_replaceable, query
from gis_fullview.reading.formats.local_files import configured
from gis_fullview.reading.formats.osm import CREDIT
from gis_fullview.schema.layers import CHANGE_LAYERS
from gis_fullview.storage import styles
from gis_fullview.support import atomic, paths
from gis_fullview.support.paths import PathLike

FAILURES = (sqlite3.Error, DataSourceError, DataLayerError)
LARGE_TABLE = 10_000  # rows
_UNJOURNALLED = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


@dataclass(frozen=True)
class LayerFile:
    """A kind of GeoPackage that is not a plan. `mark` is the description of each of its layers."""

    layers: tuple[str, ...]  # in drawing order, from the top
    mark: str
    tables: tuple[str, ...] = ()  # those with no shapes

    def check_path(self, path: PathLike, overwrite: bool, inputs: Collection[Path]) -> Path:
        """Refuse a path that such a file cannot, or must not, be written to."""
        return check_path(
            path, overwrite, inputs, "|".join(self.layers + self.tables), self._marked
        )

    def made(self, path: Path) -> bool:
        """Tell whether a file is of this kind."""
        try:
            return bool(query(path, self._marked))
        except sqlite3.Error:
            return False

    def write(
        self,
        path: Path,
        layers: Mapping[str, gpd.GeoDataFrame],
        tables: Mapping[str, pd.DataFrame] | None = None,
    ) -> None:
        """Write some of its layers, with their styles."""
        with new_geopackage(path) as plain:
            for name, layer in {**layers, **(tables or {})}.items():
                write_table(plain, name, layer, layer_options={"DESCRIPTION": self.mark})
            drawn = styles.of_scene(layers) if self is SCENE else styles.of_results(layers)
            write_table(plain, "layer_styles", drawn)
            verify(plain, {name: len(layer) for name, layer in layers.items()})

    @property
    def _marked(self) -> str:
        return f"SELECT 1 FROM gpkg_contents WHERE description = '{self.mark}'"


SITES = LayerFile(("sites",), "candidate camera sites, made by gis-fullview")
ROUTES = LayerFile(("routes",), "shortest walks, made by gis-fullview")
SCENE = LayerFile(
    ("cameras", "targets", "ends", "sites", "trees", "walls", "privacy_zones", "obstacles",
     "footways", "streets", "squares"),
    f"{CREDIT}, by way of gis-fullview",
    ("tags",),
)  # fmt: skip
COMPARISON = LayerFile(
    tuple(CHANGE_LAYERS), "the difference between two plans, made by gis-fullview"
)


def check_path(
    path: PathLike, overwrite: bool, inputs: Collection[Path], ours: str, mark: str
) -> Path:
    """Refuse a GeoPackage's path, unless it is free or `check_replaceable` allows it."""
    # `overwrite` is asked for last, so that it is never suggested where it would not help.
    check_replaceable(atomic.check_target(path, (".gpkg",), True, inputs), ours, mark)
    return atomic.check_target(path, (".gpkg",), overwrite)


@contextmanager
def new_geopackage(path: Path) -> Iterator[Path]:
    """Give a plain path at which to write a file. A failure of GDAL or SQLite is an OSError."""
    try:
        # The whole file is flushed once, before it takes its place, and not after each layer.
        with paths.for_writing(path) as plain, configured(_UNJOURNALLED):
            yield plain
    except FAILURES as error:
        raise OSError(str(error)) from None


def write_table(path: Path | io.BytesIO, name: str, table: pd.DataFrame, **options: Any) -> None:
    """Add a layer, or a table with no shapes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=RuntimeWarning, module="pyogrio")
        warnings.filterwarnings("ignore", "'crs' was not provided")  # A mask lies in an image.
        # GDAL before 3.7, and so QGIS 3.22, warns about the later versions of GeoPackage.
        options["dataset_options"] = {"VERSION": "1.2"}
        if len(table) >= LARGE_TABLE and _write_as_arrow(path, name, table, options):
            return
        pyogrio.write_dataframe(table, path, name, "GPKG", **options)


def _write_as_arrow(
    path: Path | io.BytesIO, name: str, table: pd.DataFrame, options: dict[str, Any]
) -> bool:
    """Write a layer whose shapes are of one type and whose cells are plain, or else give False."""
    from gis_fullview.storage import arrow_tables

    if not (isinstance(table, gpd.GeoDataFrame) and arrow_tables.is_plain(table)):
        return False
    kinds = np.unique(shapely.get_type_id(np.asarray(table.geometry.values)))
    kind = table.geometry.iloc[:1].geom_type.iloc[0] if len(kinds) == 1 else None
    if not kind or options.get("geometry_type", kind) != kind:
        return False
    shapes = {"geometry_name": arrow_tables.GEOMETRY, "geometry_type": kind}
    crs = table.crs and (
        f"EPSG:{epsg}" if (epsg := table.crs.to_epsg()) else table.crs.to_wkt("WKT1_GDAL")
    )
    pyogrio.write_arrow(arrow_tables.stream(table), path, name, "GPKG", crs=crs, **options | shapes)
    return True


def verify(path: Path, counts: Mapping[str, int]) -> None:
    """Read back the row counts, because GDAL does not report every failure to flush."""
    for name, count in counts.items():
        rows, styled = (
            query(path, f"SELECT count(*) FROM {t}")[0][0] for t in (name, "layer_styles")
        )
        if rows != count or not styled:
            raise OSError(0, f"the layer {name} came out incomplete")
