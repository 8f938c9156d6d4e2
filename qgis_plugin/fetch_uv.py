"""Fetching uv, for machines that have no suitable Python."""

from __future__ import annotations

import hashlib
import html
import io
import os
import platform
import re
import sys
import zipfile
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from qgis.core import QgsBlockingNetworkRequest, QgsProcessingException
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from .child import Cancelled

VERSION = "0.13.15"
# The platform tag and the SHA-256 of each of uv's wheels.
WHEELS = {
    ("linux", "x86_64"): (
        "manylinux2014_x86_64.manylinux_2_17_x86_64",
        "sha256:58264a947daa2a6da71cd7d63542c0cb3369e70aec905fa13d936d7c67c93b28",
    ),
    ("linux", "arm64"): (
        "manylinux_2_28_aarch64",
        "sha256:7f8d136d62775710dbcf4b00b784ffbee59151d6f6a68e5dc832505290fb4086",
    ),
    ("darwin", "x86_64"): (
        "macosx_10_12_x86_64",
        "sha256:c3ca48aa0e7c8a9af3af6317f4e9c7be139df337a0bb3c6259512cc650f18680",
    ),
    ("darwin", "arm64"): (
        "macosx_11_0_arm64",
        "sha256:ad07db18d9b73584fdd080232756121175c8444f09a1c2198c5652f5ff28a796",
    ),
    ("win32", "x86_64"): (
        "win_amd64",
        "sha256:6183584b554ee33119f58fde4fb7b30bbabc31515a8b4f6bcc7933dc9810c97b",
    ),
    ("win32", "arm64"): (
        "win_arm64",
        "sha256:cc51dc81a84f4213d005ba6f81e024da00b7e9ef9730c7f839c357b65ab8f9f1",
    ),
}
_MACHINES = {"amd64": "x86_64", "aarch64": "arm64"}
_OTHERWISE = "Install Python 3.11 to 3.13, or uv, and try again."


def index() -> str:
    """Give the address of the package index."""
    return os.environ.get("UV_DEFAULT_INDEX", "https://pypi.org/simple").rstrip("/")


def fetch(folder: Path, feedback: Any) -> Path:
    """Download uv's wheel from the package index, check it, and unpack the one program."""
    machine = platform.machine().lower()
    wheel = WHEELS.get((sys.platform, _MACHINES.get(machine, machine)))
    if wheel is None:
        raise QgsProcessingException(
            f"There is no uv to fetch for {sys.platform} on {machine}. {_OTHERWISE}"
        )
    feedback.setProgressText(f"Fetching uv {VERSION}")
    name = f"uv-{VERSION}-py3-none-{wheel[0]}.whl"
    page = f"{index()}/uv/"
    link = re.search(
        rf'href="([^"#]*{re.escape(name)})', _get(page, feedback).decode("utf-8", "replace")
    )
    if link is None:
        raise QgsProcessingException(f"The package index does not list {name}. {_OTHERWISE}")
    data = _get(urljoin(page, html.unescape(link[1])), feedback)
    if f"sha256:{hashlib.sha256(data).hexdigest()}" != wheel[1]:
        raise QgsProcessingException(
            f"The download of uv failed its checksum, and was not used. {_OTHERWISE}"
        )
    program = folder / ("uv.exe" if sys.platform == "win32" else "uv")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        program.write_bytes(archive.read(f"uv-{VERSION}.data/scripts/{program.name}"))
    program.chmod(0o700)
    return program


def _get(url: str, feedback: Any) -> bytes:
    """Download through QGIS, which knows the user's proxy."""
    request = QgsBlockingNetworkRequest()
    error = request.get(QNetworkRequest(QUrl(url)), True, feedback)
    if feedback.isCanceled():
        raise Cancelled
    if error != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise QgsProcessingException(
            f"uv could not be fetched: {request.errorMessage()}. {_OTHERWISE}"
        )
    return bytes(request.reply().content())
