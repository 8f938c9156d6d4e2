"""Putting a command's output files in place: all of them or none, and never losing the result."""

from __future__ import annotations

import os
import shutil
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import count
from pathlib import Path

from gis_fullview.errors import InputError, InputWarning
from gis_fullview.support import atomic
from gis_fullview.support.atomic import Writer

Check = Callable[[Path], Path]


class Delivery:
    """The outputs of one command. Each is checked before the work, and again at the end."""

    def __init__(self) -> None:
        self.checks: dict[Path, Check] = {}
        self.places: dict[Path, Path] = {}  # where each output goes, with links resolved
        self.instead: dict[Path, Path] = {}  # and where it went, if that was not possible

    def expect(self, path: Path | None, check: Check) -> None:
        """Refuse an output that cannot, or must not, be written. None is one that is not wanted."""
        if path:
            self.places[path] = check(path)
            self.checks[path] = check

    def deliver(self, writers: dict[Path | None, Writer]) -> str:
        """Write every output beside its place, then move them all there. Says what was written."""
        with ExitStack() as stack:
            drafts: dict[Path, Path] = {}
            try:
                for path, place in self.places.items():
                    draft = atomic.drafted(place, path.suffix, writers[path])
                    drafts[path] = stack.enter_context(draft)
            except Exception:
                if drafts:
                    self._keep_elsewhere(drafts, "Not every output could be written")
                raise
            try:
                for path, check in self.checks.items():
                    check(path)
                self._replace(drafts)
            except (InputError, OSError) as error:
                cause = getattr(error, "strerror", None) or str(error).partition(". ")[0]
                self._keep_elsewhere(drafts, cause.rstrip("."))
        return f"Wrote {', '.join(str(self.place_of(path)) for path in self.places)}."

    def place_of(self, path: Path) -> Path:
        """Give where an output went."""
        return self.instead.get(path, path)

    @property
    def summary(self) -> dict[str, dict[str, str]]:
        """What a summary must add for a program to find the outputs."""
        moved = {os.path.abspath(path): str(other) for path, other in self.instead.items()}
        return {"written_instead": moved} if moved else {}

    def _replace(self, drafts: dict[Path, Path]) -> None:
        """Swap the files one by one, and swap them back if any cannot be."""
        undo: list[tuple[Path, Path]] = []
        try:
            for number, (path, draft) in enumerate(drafts.items(), 1):
                place = self.places[path]
                old = draft.with_name("replaced")
                # The old file stays in its place until it is replaced, in case of a kill.
                if place.exists() and number < len(drafts):
                    _keep(place, old)
                os.replace(draft, place)
                if old.exists():
                    undo.append((old, place))
                undo.append((place, draft))
        except BaseException:
            for source, goal in reversed(undo):
                os.replace(source, goal)
            raise

    def _keep_elsewhere(self, drafts: dict[Path, Path], cause: str) -> None:
        for number in count(2):
            free = {path: _numbered(self.places[path], number) for path in drafts}
            if not any(os.path.lexists(other) for other in free.values()):
                break
        try:
            for path, draft in drafts.items():
                os.replace(draft, free[path])
        except OSError as error:
            raise InputError(f"An output could not be written ({error}).") from None
        self.instead = free
        names = ", ".join(other.name for other in free.values())
        message = f"{cause}. So nothing was replaced, and the result is kept as {names}."
        warnings.warn(message, InputWarning, stacklevel=1)


def _numbered(path: Path, number: int) -> Path:
    stem = path.stem if len(os.fsencode(path.name)) < 240 else path.stem[:55]
    return path.with_stem(f"{stem} ({number})")


def _keep(file: Path, copy: Path) -> None:
    with suppress(OSError):
        return os.link(file, copy)
    shutil.copy(file, copy)
