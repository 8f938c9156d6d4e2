"""The working copy of a plan and its edits, kept in the profile until they are saved or discarded.

Each edit is written here at once. So it outlives a killed engine, a deleted layer, a closed project
and QGIS itself, while the user's own file changes only when they save.
"""

from __future__ import annotations

import json
import os
import shutil
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QLockFile

from .. import engine, geopackages

_STATE = "draft.json"


@dataclass
class Draft:
    """A folder of files, and which of them are current."""

    folder: str
    plan: str = ""  # the stored plan that the edits apply to
    cameras: str = ""  # the addresses of the edited cameras, and of those to forbid
    forbid: str = ""
    settings: dict[str, str] = field(default_factory=dict)  # those changed in the panel, by flag
    links: list[dict[str, Any]] = field(default_factory=list)  # to the layers that it was made from
    name: str = "Camera plan"
    headline: str = ""
    saved_as: str = ""
    stamp: str = ""  # of what that file held when it was last read or written here
    unsaved: bool = False  # whether there is work that the user has not saved
    files: int = 0

    def __post_init__(self) -> None:
        self._lock = QLockFile(str(Path(self.folder, "lock")))
        self._lock.setStaleLockTime(0)

    @classmethod
    def new(cls) -> Draft:
        """Start an empty draft."""
        draft = cls(str(engine.new_folder(_home())))
        draft.hold()
        return draft

    @classmethod
    def left_behind(cls) -> list[Draft]:
        """List the drafts with unsaved work that no QGIS has open, the newest first."""
        drafts = []
        for state in _home().glob(f"*/{_STATE}"):
            with suppress(OSError, ValueError, TypeError):
                draft = cls(**json.loads(state.read_text("utf-8")) | {"folder": str(state.parent)})
                if draft.hold():
                    drafts += [draft] if draft.unsaved else []
                    draft.release()
        return sorted(drafts, key=lambda draft: draft.written_at, reverse=True)

    @property
    def written_at(self) -> float:
        """When it last changed."""
        return os.path.getmtime(Path(self.folder, _STATE))

    def describe(self) -> str:
        """Say what it holds, and from when."""
        when = time.strftime("%d %b %Y at %H:%M", time.localtime(self.written_at)).lstrip("0")
        return f"{self.name}, last changed on {when}. {self.headline}".strip()

    def hold(self) -> bool:
        """Keep other sessions of QGIS away from the draft. Gives False if one has it."""
        return bool(self._lock.isLocked() or self._lock.tryLock(0))

    def release(self) -> None:
        """Let go of the draft, and delete it unless it has unsaved work."""
        self._lock.unlock()
        if not self.unsaved:
            shutil.rmtree(self.folder, ignore_errors=True)

    def discard(self) -> None:
        """Delete the draft, whatever it holds."""
        self.unsaved = False
        with suppress(OSError):
            self.record()
        self.release()

    def new_file(self, stem: str) -> str:
        """Give an unused name, because a file with layers on the map cannot be replaced."""
        self.files += 1
        while (path := Path(self.folder, f"{stem}-{self.files}.gpkg")).exists():
            self.files += 1
        return str(path)

    def copy_of(self, plan: str) -> str:
        """Copy a GeoPackage into the draft."""
        copy = self.new_file("plan")
        geopackages.copy(plan, copy)
        return copy

    def terms(self) -> list[str]:
        """Give the flags that stand for the plan as it now is."""
        flags = {"from": self.plan, "plan-cameras": self.cameras, "forbid": self.forbid}
        flags |= self.settings
        return [f"--{flag}={value}" for flag, value in flags.items() if value]

    def record(self) -> None:
        """Note which files are current, in one step."""
        Path(self.folder, "next.json").write_text(json.dumps(asdict(self)), "utf-8")
        os.replace(Path(self.folder, "next.json"), Path(self.folder, _STATE))

    def tidy(self, in_use: list[str]) -> None:
        """Delete the GeoPackages that are neither current nor named in `in_use`."""
        current = " ".join([*self.terms(), *in_use])
        for path in Path(self.folder).glob("*.gpkg"):
            if path.name not in current:
                for file in path.parent.glob(f"{path.name}*"):
                    with suppress(OSError):
                        file.unlink()


def _home() -> Path:
    return engine.home() / "drafts"
