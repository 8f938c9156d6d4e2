"""JSON: GeoJSON and ArcGIS replies for GDAL, Overpass replies, and plain lists of records."""

import json
import re
from contextlib import suppress
from typing import Any

import pandas as pd

from gis_fullview.errors import InputError
from gis_fullview.reading.formats.addresses import Address
from gis_fullview.reading.formats.guards import check_json, check_size, marked_encoding
from gis_fullview.reading.formats.layer import Layer, distinct
from gis_fullview.settings import limits
from gis_fullview.support.log import Log

_FEATURES = r'"features"\s*:\s*\[\s*[{\]]|"type"\s*:\s*"(Feature|Topology)"'
_LINKED_CRS = r'(?i)"crs"\s*:\s*\{[^}]*"(link|url|href)"'


def load(address: Address, encoding: str | None, log: Log) -> str:
    """Give the text of a whole file, with a warning if its server left features out."""
    check_size(address.file_name, address.path.stat().st_size, limits.JSON_BYTES, "JSON")
    return decode(address.path.read_bytes(), address, encoding, log)


def decode(data: bytes, address: Address, encoding: str | None, log: Log) -> str:
    """Do as `load` does, for a file that has been read."""
    name = address.file_name
    try:
        text = data.decode(marked_encoding(data) or "utf-8")
    except UnicodeError:
        try:
            text = data.decode(encoding or "utf-8")
        except (UnicodeError, LookupError):
            raise InputError(f"{name} is not UTF-8. Save it as that, or set `encoding`.") from None
    text = text.lstrip("\ufeff")
    check_json(name, text)
    letters = re.sub(r"\\u00([4-7][0-9a-fA-F])", lambda found: chr(int(found[1], 16)), text)
    if re.search(_LINKED_CRS, letters):
        raise InputError(f"{name} gives its CRS as a link, which is not followed. Export it again.")
    matched, returned = (
        re.search(rf'"number{n}"\s*:\s*(\d+)', text) for n in ("Matched", "Returned")
    )
    if re.search(r'"exceededTransferLimit"\s*:\s*true|"remark"\s*:\s*"runtime error', text) or (
        matched and returned and int(matched[1]) > int(returned[1])
    ):
        warn_of_incomplete(name, log)
    return text


def warn_of_incomplete(name: str, log: Log) -> None:
    """Say that a server's reply was cut short."""
    log.warn(
        f"{name} is incomplete: the server stopped before it had sent every feature. Download "
        "the rest too, or ask for a smaller area."
    )


def parse(text: str, name: str) -> Any:
    """Give the value that some text holds, or None if that is features for GDAL to read."""
    if re.search(_FEATURES, text) and not text.lstrip().startswith("["):
        return None
    try:
        try:
            value = json.loads(text)
        except json.JSONDecodeError as error:
            if not error.msg.startswith("Extra data"):
                raise
            value = [json.loads(line) for line in text.split("\n") if line.strip()]
    except ValueError as error:
        raise InputError(f"{name} is not valid JSON ({error}). Export it again.") from None
    if isinstance(value, dict) and value.get("error"):
        raise InputError(f"{name} is an error from a server: {str(value['error'])[:300]}")
    return None if isinstance(value, dict) and _is_shape(value) else value


def for_gdal(text: str) -> bytes:
    """Give features as UTF-8. GDAL knows an ArcGIS reply only if its description comes first."""
    if '"esriGeometry' in text:
        with suppress(ValueError, AttributeError):
            text = json.dumps(
                dict(sorted(json.loads(text).items(), key=lambda i: i[0] == "features"))
            )
    return text.encode("utf-8", "replace")


def count_features(text: str) -> int:
    """Count the objects that have a geometry, because GDAL skips a faulty one without a word."""
    return len(re.findall(r'(?<!\\)"geometry"\s*:\s*\{', text))


def is_overpass(value: Any) -> bool:
    """Tell whether a value is the reply of an Overpass server."""
    elements = value.get("elements") if isinstance(value, dict) else None
    return isinstance(elements, list) and ("osm3s" in value or "version" in value)


def records(value: Any, address: Address) -> Layer:
    """Make a table of the list of objects that is named, or else of the only one."""
    if address.where:
        raise InputError(f"{address}: a filter needs a GIS format. Filter the records beforehand.")
    lists = _lists(value, "")
    fit = [key for key in lists if address.layer in (None, key)]
    if len(fit) != 1:
        keys = ", ".join(lists)
        choices = f" Write {address.file_name}:LIST with one of: {keys}." if lists else ""
        raise InputError(f"{address} does not hold features, or one list of records.{choices}")
    table = pd.DataFrame([_flat(record, "") for record in lists[fit[0]]], dtype=object)
    # A nested value goes by its own key, unless another has the same.
    short = pd.Index([name.rpartition(".")[2] for name in table])
    names = distinct(list(short.where(~short.duplicated(keep=False), table.columns)))
    return Layer(str(address), table.set_axis(names, axis=1).set_axis(table.index + 1))


def _is_shape(value: dict[str, Any]) -> bool:
    return "type" in value and ("coordinates" in value or "geometries" in value)


def _lists(value: Any, key: str) -> dict[str, list[dict[str, Any]]]:
    if isinstance(value, dict):
        paths = {f"{key}.{name}".lstrip("."): inner for name, inner in value.items()}
        return {k: v for path, inner in paths.items() for k, v in _lists(inner, path).items()}
    is_table = isinstance(value, list) and value and all(isinstance(row, dict) for row in value)
    return {key: value} if is_table else {}


def _flat(record: dict[str, Any], prefix: str) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and not _is_shape(value):
            cells |= _flat(value, f"{prefix}{key.strip()}.")
        else:
            cells[prefix + key.strip()] = (
                json.dumps(value) if isinstance(value, dict | list) else value
            )
    return cells
