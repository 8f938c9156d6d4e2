"""The working copy of a plan and its edits, kept in the profile until they are saved or discarded.

Each edit is written here at once. So it outlives a killed engine, a deleted layer, a closed project
and QGIS itself, while the user's own file changes only when they save.
"""

from __future__ import annotations

import json
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from .. import engine


@dataclass
class Draft:
    """A folder of files, and which of them are current."""

    folder: str
    plan: str = ""  # the stored plan that the edits apply to
    cameras: str = ""  # the addresses of the edited cameras, and of those to forbid
    forbid: str = ""
    saved_as: str = ""
    unsaved: bool = False  # whether there are edits or revisions that the user has not saved
    files: int = 0

    @classmethod
    def new(cls) -> Draft:
        """Start an empty draft."""
        return cls(str(engine.new_folder(_home())))

    @classmethod
    def left_behind(cls) -> list[Draft]:
        """List the drafts with unsaved work, the newest first."""
        drafts = []
        for state in sorted(_home().glob("*/draft.json"), key=os.path.getmtime, reverse=True):
            with suppress(OSError, ValueError, TypeError):
                drafts.append(cls(**json.loads(state.read_text("utf-8"))))
        return [draft for draft in drafts if draft.unsaved]

    def new_file(self, stem: str) -> str:
        """Give an unused name, because a file with layers on the map cannot be replaced."""
        self.files += 1
        while (path := Path(self.folder, f"{stem}-{self.files}.gpkg")).exists():
            self.files += 1
        return str(path)

    def copy_of(self, plan: str) -> str:
        """Copy a GeoPackage into the draft, whole even if another program has it open."""
        copy = self.new_file("plan")
        with closing(sqlite3.connect(plan)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
        return copy

    def terms(self) -> list[str]:
        """Give the flags that stand for the plan as it now is."""
        flags = {"from": self.plan, "plan-cameras": self.cameras, "forbid": self.forbid}
        return [f"--{flag}={value}" for flag, value in flags.items() if value]

    def record(self) -> None:
        """Note which files are current, in one step."""
        Path(self.folder, "next.json").write_text(json.dumps(asdict(self)), "utf-8")
        os.replace(Path(self.folder, "next.json"), Path(self.folder, "draft.json"))

    def tidy(self, in_use: list[str]) -> None:
        """Delete the GeoPackages that are neither current nor named in `in_use`."""
        current = " ".join([*self.terms(), *in_use])
        for path in Path(self.folder).glob("*.gpkg"):
            if str(path) not in current:
                for file in path.parent.glob(f"{path.name}*"):
                    with suppress(OSError):
                        file.unlink()

    def discard(self) -> None:
        """Delete the draft."""
        self.unsaved = False
        with suppress(OSError):
            self.record()
        shutil.rmtree(self.folder, ignore_errors=True)


def _home() -> Path:
    return engine.home() / "drafts"
