"""Telling the editor how a plan's layers have changed: the rows to add, and those to take away."""

from collections import Counter
from collections.abc import Collection
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from gis_fullview.editing.design import plain_cells
from gis_fullview.results import Plan
from gis_fullview.schema.layers import LAYERS
from gis_fullview.storage import plan_file, styles
from gis_fullview.storage.layer_files import new_geopackage, write_table

_TYPES = {"i": "integer", "u": "integer", "f": "real", "b": "boolean"}
# QGIS reads a larger layer from a file more quickly than it takes its rows one by one.
_MOST_ROWS = 60_000


class _Sent(NamedTuple):
    layer: gpd.GeoDataFrame
    fields: list[list[str]]
    keys: dict[tuple[Any, ...], int]  # of each row


class Updates:
    """Remembers the rows that one editor shows, and the key that it knows each by."""

    def __init__(self) -> None:
        self.sent: dict[str, _Sent] = {}
        self._keys = count(1)
        self._edition = 0

    def to(self, plan: Plan, later: Collection[str], spare: Path) -> dict[str, Any]:
        """Give the changes that bring each layer to a plan's. Those that can wait are `later`.

        A layer that is not listed is not in the plan, and one with None is left as it is. The
        large ones are written to the new file `spare`.
        """
        names = [x for x in LAYERS if LAYERS[x].title and plan_file.is_written(plan, x)]
        self.sent = {name: sent for name, sent in self.sent.items() if name in (*names, *later)}
        edition = plan.summary["quality_edition"]
        if edition != self._edition:
            self.sent.pop("pixel_density", None)  # It needs another legend.
        self._edition = edition
        new = [name for name in names if name not in (*self.sent, *later)]
        changes: dict[str, Any] = dict.fromkeys([*names, *later])
        large = {}
        for name in (name for name in names if name not in later):
            layer = getattr(plan, name)
            if name in self.sent and layer is self.sent[name].layer:
                continue
            if len(layer) > _MOST_ROWS and name != "cameras":
                large[name] = layer
                changes[name] = {"file": str(spare)}
                self.sent[name] = _Sent(layer, [], {})
            else:
                changes[name] = self._change(name, layer)
        if large:
            with new_geopackage(spare) as plain:
                for name, layer in large.items():
                    write_table(plain, name, layer, geometry_type=LAYERS[name].geometry)
        for name in new:
            changes[name]["style"] = styles.of_layer(name, names, edition)
        return changes

    def _change(self, name: str, layer: gpd.GeoDataFrame) -> dict[str, Any]:
        columns = {column: cells for column, cells in layer.items() if column != "geometry"}
        fields = [[column, _TYPES.get(x.dtype.kind, "text")] for column, x in columns.items()]
        shapes = shapely.to_wkb(np.asarray(layer.geometry.values)).tolist()
        rows = list(zip(shapes, *map(plain_cells, columns.values()), strict=True))
        before = self.sent.get(name)
        # The editor merges the few rows of cameras with its own, and so gets them all.
        old = before.keys if before and before.fields == fields and name != "cameras" else None
        known = old or {}
        keys = {}
        added = []
        for row, distinct in zip(rows, _distinct(rows), strict=True):
            if (key := known.pop(distinct, None)) is None:
                key = next(self._keys)
                added.append([key, (row[0] or b"").hex(), *row[1:]])
            keys[distinct] = key
        self.sent[name] = _Sent(layer, fields, keys)
        return {
            "whole": old is None,
            "fields": fields,
            "removed": [*known.values()],
            "added": added,
        }


def _distinct(rows: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Tell equal rows apart by numbering them."""
    if len(set(rows)) == len(rows):
        return rows
    seen: Counter[tuple[Any, ...]] = Counter()
    numbered = []
    for row in rows:
        seen[row] += 1
        numbered.append((*row, seen[row]))
    return numbered
