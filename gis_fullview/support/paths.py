"""Paths that reach exactly the file that they name.

pyogrio and rasterio read a path as a URI, in which "!" separates an archive from its member and
";" ends the path. GDAL gives other characters a meaning too, and takes only UTF-8. So a path with
any such character is never handed to them: they get a plainly named stand-in instead.
"""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from gis_fullview.errors import InputError

PathLike = str | os.PathLike[str]

_SPECIAL = r'[!;?#%"{}|:\\\x00-\x1f\ud800-\udfff]|^\s'


def expand(path: PathLike) -> Path:
    """Expand a leading ~ to the home folder, unless a file or folder really has that name."""
    parts = Path(path).parts
    return Path(path if parts and os.path.lexists(parts[0]) else os.path.expanduser(path))


def printable(text: str) -> str:
    """Replace the bytes of a file's name that are not Unicode, so that it can be shown."""
    return re.sub(r"[\ud800-\udfff]", "\ufffd", text)


def is_plain(path: Path) -> bool:
    """Tell whether GDAL takes an absolute path for what it is.

    >>> is_plain(Path("/maps/Łódź 2.gpkg")), is_plain(Path("/!Projects/city.gpkg"))
    (True, False)
    """
    folders = [part.lower() for part in path.parts[1:-1]]
    return not (
        any(re.search(_SPECIAL, part) for part in path.parts[1:])
        or any(folder.endswith(".zip") for folder in folders)
        or path.as_posix().startswith("/vsi")
    )


@contextmanager
def for_reading(path: Path) -> Iterator[Path]:
    """Give a plain path at which a file and its sidecars, such as a .dbf, can be read."""
    path = path.absolute()
    if is_plain(path):
        yield path
        return
    with plain_folder() as folder:
        if is_plain(folder / path.name) and _link(path.parent, folder / "folder"):
            # Linking the whole folder keeps a VRT's relative paths working.
            yield folder / "folder" / path.name
            return
        stem = re.sub(_SPECIAL, "_", path.stem)
        for file in path.parent.iterdir():
            if file == path or file.name.startswith(f"{path.stem}."):
                alias = folder / (stem + file.name.removeprefix(path.stem))
                if not _link(file, alias):
                    copy = partial(shutil.copytree, copy_function=shutil.copyfile)
                    (copy if file.is_dir() else shutil.copyfile)(file, alias)
        yield folder / (stem + path.suffix)


@contextmanager
def for_writing(path: Path) -> Iterator[Path]:
    """Give a plain path to write, whose file is at `path` once the block has ended."""
    if is_plain(path):
        yield path
        return
    with plain_folder() as folder:
        yield folder / f"draft{path.suffix}"
        shutil.copyfile(folder / f"draft{path.suffix}", path)


@contextmanager
def plain_folder() -> Iterator[Path]:
    """Give a temporary folder whose path is plain."""
    for parent in (tempfile.gettempdir(), "/var/tmp", os.environ.get("PUBLIC"), Path.home()):
        if not parent or not is_plain(Path(parent) / "file"):
            continue
        try:
            folder = new_folder(Path(parent), "fullview-{}", 0o700)
        except OSError:
            continue
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)
        return
    raise InputError(
        f"GDAL cannot use the temporary folder {tempfile.gettempdir()}. Set the variable TMPDIR "
        "to a folder whose path has only letters and digits."
    )


def new_folder(parent: Path, pattern: str, mode: int = 0o777) -> Path:
    """Make a folder whose name has a random part in place of the pattern's last braces.

    On Windows, tempfile would never give up on a read-only parent, and a file that is moved out of
    its folders stays closed to the owner's colleagues.
    """
    folder = parent / secrets.token_hex(4).join(pattern.rsplit("{}", 1))
    folder.mkdir(mode)
    return folder


def _link(real: Path, alias: Path) -> bool:
    try:
        alias.symlink_to(real, real.is_dir())
    except OSError:  # Windows allows symbolic links only to some users.
        return False
    return alias.exists()
