"""Quick refusals of zips, XML and JSON that are too large, too deeply nested, or cut short."""

import codecs
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from xml.parsers import expat

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.settings import limits
from gis_fullview.support import paths

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(data: bytes) -> str | None:
    """Give the Unicode encoding that a byte-order mark, or a pattern of zero bytes, shows."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and 8 * data[:200].count(0) > len(data[:200]):
        return "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    return marked


def check_size(name: str, size: int, limit: int, what: str) -> None:
    """Refuse an empty file, or one past a limit."""
    if not size:
        raise InputError(f"{name} is empty.")
    if size > limit:
        raise InputError(
            f"{name} has {size / 1e6:,.0f} MB of {what}, and the limit is {limit / 1e6:,.0f} MB. "
            "Cut out the area that you need, or save it as a GeoPackage."
        )


@contextmanager
def opened_zip(path: Path, limit: int = limits.ZIP_BYTES) -> Iterator[zipfile.ZipFile]:
    """Open a zip, or a format that is one, unless it would unpack to too much."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            if len(members) > limits.ZIP_MEMBERS:
                raise InputError(
                    f"{path.name} holds {len(members):,} files, and the limit is "
                    f"{limits.ZIP_MEMBERS:,}. Unpack the ones that you need."
                )
            check_size(path.name, sum(m.file_size for m in members), limit, "unpacked data")
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path.name} cannot be opened ({error}). It must be a whole, readable file with no "
            "password. Download or save it again."
        ) from None


def check_xml(name: str, file: IO[bytes], size: int) -> None:
    """Refuse XML that is broken or too deep, or that defines entities, which can grow unbounded."""
    check_size(name, size, limits.XML_BYTES, "XML")
    parser = expat.ParserCreate()
    depth = 0

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > limits.NESTING:
            raise _too_deep(name)

    def leave(_: str) -> None:
        nonlocal depth
        depth -= 1

    def refuse(*_: object) -> None:
        raise InputError(f"{name} defines XML entities, which are not read. Export it again.")

    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.EntityDeclHandler = refuse
    parser.ordered_attributes = True
    try:
        parser.ParseFile(file)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(
            f"{name} is not whole, well-formed XML ({error}). Download or export it again."
        ) from None


def checked_xml(name: str, data: bytes) -> bytes:
    """Check some XML, and give it as UTF-8. The parsers take few other encodings."""
    if encoding := _xml_encoding(data):
        with suppress(LookupError, UnicodeError):
            data = re.sub(r"^[\ufeff\s]*(<\?xml[^>]*>)?", "", data.decode(encoding)).encode()
    data = data.lstrip()
    check_xml(name, io.BytesIO(data), len(data))
    return data


@contextmanager
def xml_for_gdal(path: Path) -> Iterator[Path]:
    """Check an XML file, and give a plain path at which it is in UTF-8."""
    check_size(path.name, path.stat().st_size, limits.XML_BYTES, "XML")
    with path.open("rb") as file:
        if is_utf8 := _xml_encoding(file.read(200)) in (None, "utf-8"):
            file.seek(0)
            check_xml(path.name, file, path.stat().st_size)
    if is_utf8:
        with paths.for_reading(path) as plain:
            yield plain
        return
    with paths.plain_folder() as folder:
        copy = folder / f"copy{path.suffix}"
        copy.write_bytes(checked_xml(path.name, path.read_bytes()))
        yield copy


def _xml_encoding(data: bytes) -> str | None:
    """Give the encoding that the bytes show, or else the one that is declared."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    return marked_encoding(data) or (declared[1].decode().lower() if declared else None)


def check_json(name: str, text: str) -> None:
    """Refuse JSON that is too deep, or is cut short."""
    bare = re.sub(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', "", text).encode("ascii", "ignore")
    brackets = bare.translate(None, bytes(set(range(128)) - set(b"[]{}")))
    depth = np.cumsum(np.where(np.isin(np.frombuffer(brackets, np.uint8), list(b"[{")), 1, -1))
    if depth.max(initial=0) > limits.NESTING:
        raise _too_deep(name)
    if not len(depth) or depth[-1]:
        raise InputError(f"{name} is not JSON, or is cut short. Download or export it again.")


def _too_deep(name: str) -> InputError:
    return InputError(
        f"{name} is nested more than {limits.NESTING} levels deep, which is the limit."
    )
