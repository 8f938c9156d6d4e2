"""Writing files whole or not at all, and never over something that would be lost."""

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.support.paths import PathLike, expand, new_folder

_LONGEST_NAME = 255


def check_target(
    path: PathLike, suffixes: Collection[str], overwrite: bool, inputs: Collection[Path] = ()
) -> Path:
    """Refuse a path that cannot, or must not, be written. Returns it with links resolved."""
    target = Path(os.path.realpath(expand(path)))
    if Path(path).suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}.")
    if len(target.name if os.name == "nt" else os.fsencode(target.name)) > _LONGEST_NAME:
        raise InputError(f"{path}: the name is too long for the file system. Shorten it.")
    if not os.path.isdir(target.parent):
        raise InputError(f"{path}: there is no folder {target.parent}. Make it first.")
    if target.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if target.exists():
        if any(source.exists() and target.samefile(source) for source in inputs):
            raise InputError(
                f"{path} is also an input, and is never replaced. Choose another name."
            )
        if target.stat().st_size and not overwrite:
            raise InputError(
                f"{path} exists. Allow `overwrite` to replace it, or choose another name."
            )
        if not os.access(target, os.W_OK):
            raise InputError(f"{path} is read-only. Choose another name.")
        if is_locked(target):
            raise InputError(
                f"{path} is open in another program, such as QGIS, Excel or a PDF viewer. Close it "
                "there, or choose another name."
            )
    try:
        os.rmdir(draft_folder(target))
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Choose another folder."
        ) from None
    return target


def is_locked(path: Path) -> bool:
    """Tell whether a file cannot be replaced, as is so on Windows while a program has it open."""
    try:
        os.replace(path, path)
    except OSError:
        return True
    return False


@contextmanager
def replacing(target: Path, *failures: type[Exception]) -> Iterator[Path]:
    """Give a path to write, which takes the target's place once it is whole and on the disk.

    `failures` are the errors, besides OSError, by which the writer says that it could not write.
    """
    folder = None
    caught: tuple[type[Exception], ...] = (OSError, *failures)
    try:
        folder = draft_folder(target)
        draft = folder / f"draft{target.suffix}"
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except caught as error:
        cause = getattr(error, "strerror", None) or str(error)[-200:]
        raise InputError(
            f"{target.name} could not be written ({cause}). Any earlier file is unchanged. "
            "Check that the disk has room, and that no other program has the file open."
        ) from None
    finally:
        if folder:
            shutil.rmtree(folder, ignore_errors=True)


def draft_folder(target: Path) -> Path:
    # Beside the target, because a rename is atomic only within one file system.
    # The target's own name may already be as long as the file system allows.
    return new_folder(target.parent, f".{target.name[:40]}.{{}}.part")
