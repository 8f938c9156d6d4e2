"""Writing files whole or not at all, and never over something that would be lost."""

import os
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.support.paths import PathLike, expand, new_folder

# A writer makes a file at the path that it is given, and raises OSError if it cannot.
Writer = Callable[[Path], object]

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


def write(target: Path, writer: Writer) -> None:
    """Have a writer write a draft, which takes the target's place once it is whole."""
    with drafted(target, target.suffix, writer) as draft, _failures_named(target):
        os.replace(draft, target)


@contextmanager
def drafted(target: Path, suffix: str, writer: Writer) -> Iterator[Path]:
    """Give a draft that is whole, on the disk and beside its target. It lasts for the block."""
    with _failures_named(target):
        folder = draft_folder(target)
    try:
        draft = folder / f"draft{suffix}"
        with _failures_named(target):
            writer(draft)
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
        yield draft
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _failures_named(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or str(error)[-200:]
        raise InputError(
            f"{target.name} could not be written ({cause}). Any earlier file is unchanged. "
            "Check that the disk has room, and that no other program has the file open."
        ) from None


def draft_folder(target: Path) -> Path:
    # Beside the target, because a rename is atomic only within one file system.
    # The target's own name may already be as long as the file system allows.
    return new_folder(target.parent, f".{target.name[:40]}.{{}}.part")
