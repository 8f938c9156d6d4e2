"""Looking into GeoPackages and copying them, with SQLite."""

from __future__ import annotations

import os
import sqlite3
import time
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

_PATIENCE = 3  # seconds to wait for another program that is writing the file


def rows(path: str, query: str) -> list[Any]:
    """Give the rows of a query, each of which can be read by its columns' names."""
    if not os.path.isfile(path):
        raise sqlite3.OperationalError(f"there is no file {path}")
    with closing(sqlite3.connect(path)) as database:
        database.row_factory = sqlite3.Row
        return database.execute(query).fetchall()


def layer_names(path: str) -> list[str]:
    """List a GeoPackage's layers and tables."""
    return [row[0] for row in rows(path, "SELECT table_name FROM gpkg_contents")]


def copy(source: str, target: str) -> None:
    """Copy a GeoPackage in one transaction, whole even if either file is open elsewhere."""
    deadline = time.monotonic() + _PATIENCE

    def give_up(_: int, remaining: int, total: int) -> None:
        if (remaining or not total) and time.monotonic() > deadline:
            raise sqlite3.OperationalError("another program is writing to it")

    is_new = not os.path.exists(target)
    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target, 1)) as new:
            old.backup(new, progress=give_up)
            # A file with no log beside it can be moved or mailed alone.
            with suppress(sqlite3.OperationalError):
                new.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error:
        if is_new:
            with suppress(OSError):
                os.remove(target)
        raise


def free_name(folder: Path, stem: str, suffix: str = ".gpkg") -> str:
    """Give the path of a file that does not exist yet."""
    stem = "".join("_" if letter in '\\/:*?"<>|' else letter for letter in stem)[:100]
    paths = (folder / (f"{stem} ({n}){suffix}" if n > 1 else stem + suffix) for n in count(1))
    return str(next(path for path in paths if not os.path.lexists(path)))


def is_temporary(path: str) -> bool:
    """Tell whether QGIS will delete a file when it ends."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in Path(path).resolve().parents
