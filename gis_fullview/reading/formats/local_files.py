"""Keeping GDAL to the files on this machine. A virtual dataset (VRT) could name a URL."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pyogrio

from gis_fullview.errors import InputError

_DEEPEST = 8
_LARGEST = 200_000_000
# No proxy has this scheme, so a request ends with an error before any connection is made.
_OFFLINE = {
    "GDAL_HTTP_PROXY": "refused://",
    "GDAL_HTTPS_PROXY": "refused://",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
}
_ROOTS = ("vrtdataset", "ogrvrtdatasource")
_SOURCES = ("sourcefilename", "sourcedataset", "srcdatasource", "dempath", "input")


@contextmanager
def configured(options: Mapping[str, object]) -> Iterator[None]:
    """Set some of GDAL's configuration options for one block."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def offline() -> AbstractContextManager[None]:
    """Make any request of GDAL's vector drivers fail before it connects, as a last defence."""
    return configured(_OFFLINE)


def refuse_service(name: str, head: bytes, vrt_too: bool = False) -> None:
    """Refuse a file whose first bytes show that it only points at data elsewhere."""
    service = rb"<(gdal_|wcs_|ogrwfs|(wfs:)?wfs_capab|wmt|capabilities|tilemap)|\"gdal_streamed"
    if re.search(service, head.lower()) or (vrt_too and b"<ogrvrtdatasource" in head.lower()):
        raise InputError(f"{name} only points at data elsewhere. Download the data first.")


def check_vrt(path: Path, depth: int = 0) -> None:
    """Refuse a VRT that names anything but local files, however deep. Other files pass."""
    if not path.is_file():
        return
    try:
        with path.open("rb") as file:
            head = file.read(2048).lower()
    except OSError as error:
        raise InputError(f"{path.name} cannot be read: {error.strerror}.") from None
    if not any(f"<{root}".encode() in head for root in _ROOTS):
        refuse_service(path.name, head)
        return
    if depth > _DEEPEST or path.stat().st_size > _LARGEST:
        raise InputError(f"{path.name} is too large a VRT, or is nested over {_DEEPEST} deep.")
    try:
        root = ElementTree.parse(path).getroot()
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path.name} is not a whole VRT ({error}).") from None
    named = {
        (element.text or "", {k.lower(): v for k, v in element.items()}.get("relativetovrt", "0"))
        for element in root.iter()
        if element.tag.lower() in _SOURCES and not len(element)
    } | {(v, "0") for element in root.iter() for k, v in element.items() if k.lower() in _SOURCES}
    for text, relative in sorted(named):
        name = text.strip()
        source = path.parent / name if relative.lower() not in ("0", "no", "false") else Path(name)
        if "://" in name or name.startswith("/vsi") or not os.path.exists(source):
            raise InputError(
                f"{path.name} names {name[:200]}, which is not a file on this machine. Download "
                "it, and build the VRT from the local copies."
            )
        check_vrt(source, depth + 1)
