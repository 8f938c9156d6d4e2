"""Putting a command's output files in place: all of them or none, and never losing the result."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count
from pathlib import Path

from gis_fullview.errors import InputError
from gis_fullview.support import atomic
from gis_fullview.support.atomic import Writer
from gis_fullview.support.log import Log, Remark

Check = Callable[..., Path]  # takes a path, and the keywords overwrite and inputs


class Delivery:
    """The outputs of one command. Each is checked before the work, and again at the end."""

    def __init__(self, overwrite: bool = False) -> None:
        self.overwrite = overwrite
        self.inputs: list[Path] = []  # which no output may replace
        self.checks: dict[Path, Check] = {}
        self.places: dict[Path, Path] = {}  # where each output goes, with links resolved
        self.instead: dict[Path, Path] = {}  # and where it went, if that was not possible
        self.written: list[Path] = []

    def expect(self, path: Path | None, check: Check | tuple[str, ...]) -> None:
        """Refuse an output that cannot, or must not, be written. None is one that is not wanted.

        For a plain file, `check` lists the endings that its name may have.
        """
        if isinstance(check, tuple):
            check = partial(atomic.check_target, suffixes=check)
        if path:
            self.checks[path] = partial(check, overwrite=self.overwrite, inputs=self.inputs)
            self.places[path] = self.checks[path](path)

    def deliver(self, writers: dict[Path | None, Writer]) -> None:
        """Write every output beside its place, then move them all there."""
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
                cause = getattr(error, "strerror", None) or str(error)
                self._keep_elsewhere(drafts, cause.rstrip("."))
        self.written = [self.place_of(path) for path in self.places]

    @property
    def remarks(self) -> list[Remark]:
        """A remark that names the files that were written, if any were."""
        names = ", ".join(map(str, self.written))
        return [Remark("file", "wrote", f"Wrote {names}.")] if names else []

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
        Log().warn(f"Nothing was replaced, and the result is kept as {names}. {cause}.")


def _numbered(path: Path, number: int) -> Path:
    stem = path.stem if len(os.fsencode(path.name)) < 240 else path.stem[:55]
    return path.with_stem(f"{stem} ({number})")


def _keep(file: Path, copy: Path) -> None:
    with suppress(OSError):
        return os.link(file, copy)
    shutil.copy(file, copy)
