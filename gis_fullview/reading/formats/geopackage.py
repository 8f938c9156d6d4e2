"""Looking inside a GeoPackage with SQLite."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from gis_fullview.errors import InputError


def query(path: Path, sql: str) -> list[tuple[Any, ...]]:
    """Ask a GeoPackage about itself. Raises sqlite3.Error."""
    with closing(sqlite3.connect(path.absolute())) as database:
        return database.execute(sql).fetchall()


def credit_of(path: Path, layer: str) -> str:
    """Give a layer's description, if that states a copyright or a licence."""
    descriptions = dict(query(path, "SELECT table_name, description FROM gpkg_contents"))
    text = str(descriptions.get(layer) or "").strip().removesuffix(", by way of gis-fullview")
    return text if re.search(r"©|\b(copyright|licen[cs]e|ODbL|CC0|CC[ -]BY)", text, re.I) else ""


def check_replaceable(target: Path, ours: str, mark: str) -> None:
    """Refuse to replace a GeoPackage that is in use, or holds layers that do not match `ours`.

    `mark` is a query that finds a row only in a file that we wrote.
    """
    if not target.exists() or not target.stat().st_size:
        return
    refusal = "so it is never replaced. Choose another name."
    try:
        names = [
            name
            for (name,) in query(
                target, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
            )
        ]
        if foreign := [
            n
            for n in names
            if not re.fullmatch(f"{ours}|layer_styles", n)
            and not n.startswith(("gpkg_", "rtree_", "sqlite_"))
        ]:
            raise InputError(f"{target.name} holds other data ({', '.join(foreign)}), {refusal}")
        if not query(target, mark):
            raise sqlite3.DataError
    except sqlite3.Error as error:
        if "locked" not in str(error):
            raise InputError(f"{target.name} was not written by this command, {refusal}") from None
        raise _in_use(target) from None
    # Closing our connection removed any stale log. One that is still there belongs to a program
    # that would write it into the new file.
    if any(os.path.exists(f"{target}{suffix}") for suffix in ("-wal", "-journal")):
        raise _in_use(target)


def _in_use(target: Path) -> InputError:
    return InputError(
        f"{target.name} is open in another program, such as QGIS. Remove its layers there, or "
        "choose another name."
    )
