"""Every design that a plan has been, in a folder of the QGIS profile. It needs no QGIS.

An edit appends an entry, and nothing changes or deletes one. Undo, Redo and recovery only move the
head. So whatever else goes wrong, the work is one click away.
"""

from __future__ import annotations

import json
import os
import shutil
import sqlite3
import time
import uuid
import zlib
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from .design import Design

DATABASE = "history.sqlite"
_TABLES = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS entries (
    id INTEGER PRIMARY KEY, parent INTEGER, title TEXT, is_revision INTEGER, at REAL, design BLOB);
CREATE TABLE IF NOT EXISTS marks (id INTEGER PRIMARY KEY, marks TEXT);
"""


class Entry(NamedTuple):
    """One step, and the step that it followed."""

    id: int
    parent: int
    title: str
    is_revision: bool
    at: float


class Marks(NamedTuple):
    """Places in a history, and facts about its plan. An entry of 0 is none."""

    head: int = 0  # the entry that is on the map
    tip: int = 0  # the one that Redo leads towards
    saved: int = 0  # the last that was saved, in its file or in a project
    left: int = 0  # an unsaved head that is offered for recovery
    written: int = 0  # the one that `file` holds
    file: str = ""
    stamp: str = ""  # of what that file held when it was last read or written
    project: str = ""
    name: str = "Camera plan"


class History:
    """The entries of one plan."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._database = sqlite3.connect(folder / DATABASE)
        self._database.executescript(_TABLES)
        rows = self._database.execute("SELECT id, parent, title, is_revision, at FROM entries")
        self.entries = {row[0]: Entry(*row) for row in rows}
        found = self._database.execute("SELECT marks FROM marks").fetchone()
        self.marks = Marks(**json.loads(found[0])) if found else Marks()
        self.design = self.design_at(self.marks.head) if self.marks.head else Design()

    @classmethod
    def new(cls, home: Path) -> History:
        """Begin a history in a folder of its own."""
        folder = home / uuid.uuid4().hex[:12]
        folder.mkdir(parents=True)
        return cls(folder)

    @property
    def unsaved(self) -> int:
        """The entry with work that is neither saved nor given up, or 0."""
        marks = self.marks
        return marks.head if marks.head != marks.saved else marks.left

    def design_at(self, entry: int) -> Design:
        """Read an entry's design."""
        query = "SELECT design FROM entries WHERE id = ?"
        (packed,) = self._database.execute(query, (entry,)).fetchone()
        return Design.from_json(json.loads(zlib.decompress(packed)))

    def append(self, design: Design, title: str, revises: int = 0) -> int:
        """Add a design after the head, and move there.

        A revision follows the entry that it `revises`. If the head has left that, it stays away.
        """
        parent = revises or self.marks.head
        entry = Entry(len(self.entries) + 1, parent, title, bool(revises), time.time())
        packed = zlib.compress(json.dumps(design.to_json()).encode(), 1)
        follows = parent == self.marks.head
        marks = self.marks._replace(head=entry.id, tip=entry.id) if follows else self.marks
        with self._database:
            self._database.execute(
                "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)", (*entry, packed)
            )
            self._write(marks)
        self.entries[entry.id] = entry
        self.design = design if follows else self.design
        return entry.id

    def move(self, entry: int) -> None:
        """Put the head on an entry."""
        design = self.design_at(entry)
        tip = self.marks.tip if entry in self.path_to(self.marks.tip) else entry
        self.mark(head=entry, tip=tip, left=0 if entry == self.marks.left else self.marks.left)
        self.design = design

    def mark(self, **marks: Any) -> None:
        """Change some marks."""
        with self._database:
            self._write(self.marks._replace(**marks))

    def path_to(self, entry: int) -> list[int]:
        """List an entry, the one that it followed, and so on back to the first."""
        path = []
        while entry:
            path.append(entry)
            entry = self.entries[entry].parent
        return path

    def undo_target(self) -> int:
        """Give the entry before the head, or 0."""
        return self.entries[self.marks.head].parent

    def redo_target(self) -> int:
        """Give the entry that was last undone, or 0."""
        ahead = self.path_to(self.marks.tip)
        return next((x for x in ahead if self.entries[x].parent == self.marks.head), 0)

    def before_revision(self) -> int:
        """Give the entry from which the last revision was made, or 0."""
        past = (self.entries[entry] for entry in self.path_to(self.marks.head))
        return next((entry.parent for entry in past if entry.is_revision), 0)

    def new_file(self, stem: str, suffix: str = ".gpkg") -> Path:
        """Give an unused name in the folder."""
        return self.folder / f"{stem}-{uuid.uuid4().hex[:8]}{suffix}"

    def take_in(self, source: Path, name: str = "") -> str:
        """Copy a file into the folder, and give its name there."""
        target = self.folder / (name or source.name)
        if not target.exists():
            shutil.copyfile(source, target)
        return target.name

    def copy(self) -> History:
        """Give a history with the same past, whose future is its own."""
        other = History.new(self.folder.parent)
        self._database.backup(other._database)
        other.close()
        for path in self.folder.iterdir():
            if path.is_file() and not path.name.startswith((DATABASE, "lock")):
                try:
                    os.link(path, other.folder / path.name)
                except OSError:
                    shutil.copy(path, other.folder)
        return History(other.folder)

    def close(self) -> None:
        """Let go of the database."""
        self._database.close()

    def _write(self, marks: Marks) -> None:
        self._database.execute("REPLACE INTO marks VALUES (1, ?)", (json.dumps(marks._asdict()),))
        self.marks = marks


def histories(home: Path) -> list[Path]:
    """List the folders that hold one."""
    return [path.parent for path in home.glob(f"*/{DATABASE}")]


def prune(folder: Path, days: float) -> None:
    """Delete a history that has no unsaved work, and has not been used for so many days."""
    with suppress(OSError, sqlite3.Error):
        if time.time() - os.path.getmtime(folder / DATABASE) > days * 86_400:
            with closing(History(folder)) as history:
                is_needed = history.unsaved
            if not is_needed:
                shutil.rmtree(folder, ignore_errors=True)
