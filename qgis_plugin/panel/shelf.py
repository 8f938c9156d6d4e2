"""The histories in the QGIS profile: which are in use, and which hold unsaved work."""

from __future__ import annotations

import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QLockFile

from .. import engine
from .history import DATABASE, History, histories, prune
from .texts import camera_count

# A history with nothing unsaved is deleted once it has not been opened for so many days.
_DAYS_KEPT = 90


class Unsaved(NamedTuple):
    """Work that can be recovered."""

    folder: Path
    text: str
    at: float


def unsaved(folder: Path, name: str, at: float, last_step: str) -> Unsaved:
    """Say what some unsaved work holds, and from when."""
    when = time.strftime("%d %b %Y at %H:%M", time.localtime(at)).lstrip("0")
    return Unsaved(folder, f"{name}, last changed on {when}. {last_step}".strip(), at)


def unsaved_in(history: History, entry: int) -> Unsaved:
    """Describe an entry of a history."""
    step = history.entries[entry]
    said = f"It has {camera_count(history.design_at(entry))}. Last step: {step.title}."
    return unsaved(history.folder, history.marks.name, step.at, said)


class Shelf:
    """Lends out histories. Each is locked while it is out, so that no other QGIS writes to it."""

    def __init__(self) -> None:
        self.home = engine.home() / "histories"
        self.locks: dict[Path, Any] = {}
        for folder in histories(self.home):
            if self._lock(folder):
                self._unlock(folder)
                prune(folder, _DAYS_KEPT)

    def new(self) -> History:
        """Begin a history."""
        return self._lend(History.new(self.home))

    def copy(self, history: History) -> History:
        """Give a copy of a history, with no file and nothing saved."""
        other = self._lend(history.copy())
        other.mark(file="", stamp="", written=0, saved=0, project="")
        return other

    def take(self, name: str) -> History | None:
        """Give a history by its folder's name, or a copy of it if it is in use."""
        folder = self.home / Path(name).name
        if not (name and (folder / DATABASE).is_file()):
            return None
        with suppress(OSError, sqlite3.Error):
            if self._lock(folder):
                (folder / DATABASE).touch()
                # What the map showed last time is worked out again.
                for path in folder.glob("view-*"):
                    with suppress(OSError):
                        path.unlink()
                return History(folder)
            with closing(History(folder)) as history:
                other = self._lend(history.copy())
            other.mark(left=0)
            other.move(other.marks.saved or other.marks.head)
            return other
        return None

    def give_back(self, history: History) -> None:
        """Close a history, and delete it if it is empty."""
        history.close()
        self._unlock(history.folder)
        if not history.entries:
            shutil.rmtree(history.folder, ignore_errors=True)

    def left_behind(self) -> list[Unsaved]:
        """List the unsaved work in the histories that no QGIS has open."""
        found = []
        for folder in filter(self._lock, histories(self.home)):
            with suppress(OSError, sqlite3.Error), closing(History(folder)) as history:
                if history.unsaved:
                    found.append(unsaved_in(history, history.unsaved))
            self._unlock(folder)
        return found

    def _lend(self, history: History) -> History:
        self._lock(history.folder)
        return history

    def _lock(self, folder: Path) -> bool:
        lock = QLockFile(str(folder / "lock"))
        lock.setStaleLockTime(0)
        if folder in self.locks or not lock.tryLock(0):
            return False
        self.locks[folder] = lock
        return True

    def _unlock(self, folder: Path) -> None:
        if folder in self.locks:
            self.locks.pop(folder).unlock()
