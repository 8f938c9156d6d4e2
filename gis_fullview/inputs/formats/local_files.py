"""Keeping GDAL to the files on this machine. A virtual dataset (VRT) could name a URL."""

import os
import re
from pathlib import Path
from xml.etree import ElementTree

from gis_fullview.errors import InputError

_DEEPEST = 8
_LARGEST = 200_000_000
_ROOTS = ("vrtdataset", "ogrvrtdatasource")
_SOURCES = ("sourcefilename", "sourcedataset", "srcdatasource", "dempath", "input")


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
        if depth and re.search(
            rb"<(gdal_|wcs_|ogrwfs|wfs_capab|wmt|capabilities|tilemap)|\"gdal_streamed", head
        ):
            raise InputError(f"{path.name} describes a web service. Download the data first.")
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
