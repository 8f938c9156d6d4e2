"""The plans of the project, and the one that the panel is on."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .. import geopackages
from ..contract import CHANGE_LAYERS
from ..loading import announcer
from . import saving
from .draft import Draft
from .layers import PLAN
from .links import Link
from .server import Job, Server
from .session import FILE_ERRORS, Session

# On quitting, a saved plan whose last edit is still being judged is waited for so many seconds.
_LAST_WAIT = 20


class Workspace(QObject):
    """Opens and closes plans, which share one engine."""

    changed = pyqtSignal()
    failed = pyqtSignal(str)
    wrote = pyqtSignal(str)
    arrived = pyqtSignal()  # A plan has been put on the map.

    def __init__(self) -> None:
        super().__init__()
        self.server = Server()
        self.sessions: list[Session] = []
        self.current: Session | None = None
        QgsProject.instance().layersWillBeRemoved.connect(self._layers_going)
        QgsProject.instance().layersRemoved.connect(self._layers_gone)

    @property
    def busy(self) -> bool:
        """Whether the engine has work in hand, or soon will."""
        return bool(self.server.jobs) or any(session.busy for session in self.sessions)

    def open(self, path: str, links: list[Link] | None = None) -> None:
        """Add a plan to the project, or go to it if it is there already."""
        for session in self.sessions:
            if session.draft.saved_as and Path(session.draft.saved_as) == Path(path):
                self.switch(session)
                return

        def checked(job: Job) -> None:
            if job.error:
                self.failed.emit(job.error)
            else:
                self._open_checked(path, links or [], job)
            self.changed.emit()

        self.server.submit(Job(["save", path], checked))
        self.changed.emit()

    def restore(self, key: str, path: str, links: list[Link]) -> None:
        """Take up a plan whose layers a project has brought back."""
        draft = next((d for d in Draft.left_behind() if Path(d.folder) == Path(path).parent), None)
        try:
            if draft is None:
                draft = _draft_of(path, links)
            session = self._begin(draft, key)
            session.layers.known = set(geopackages.layer_names(draft.plan))
            session.layers.show(draft.plan, session.layers.known, CHANGE_LAYERS, "", False)
            session.load(again=False)
        except FILE_ERRORS as error:
            self.failed.emit(f"{Path(path).name} could not be opened: {error}")
            return
        self.current = self.current or session
        self.changed.emit()

    def recoverable(self) -> list[Draft]:
        """List the plans whose cameras have left the map, and then other unsaved work."""
        return [s.draft for s in self.sessions if s.editor is None] + Draft.left_behind()

    def recover(self, draft: Draft) -> None:
        """Put a draft back on the map, with its edits."""
        session = next((s for s in self.sessions if s.draft is draft), None)
        if session is None and any(s.draft.saved_as == draft.saved_as for s in self.sessions):
            draft.saved_as = ""  # Its file now belongs to the plan that is on the map.
            draft.name = f"{draft.name} (recovered)"
        self._arrive(session or self._begin(draft), None)

    def discard(self, draft: Draft) -> None:
        """Delete a draft that `recoverable` listed."""
        for session in [s for s in self.sessions if s.draft is draft]:
            session.layers.clear()
        draft.discard()
        self.changed.emit()

    def switch(self, session: Session) -> None:
        """Put the panel on a plan, and show that plan alone."""
        self.current = session
        for other in self.sessions:
            if (group := other.layers.group()) is not None:
                group.setItemVisibilityChecked(other is session)
                group.setExpanded(other is session)
        self.changed.emit()

    def session_of(self, layer: Any) -> Session | None:
        """Give the plan that a layer belongs to."""
        key = layer.customProperty(PLAN) if layer is not None else None
        return next((session for session in self.sessions if session.layers.key == key), None)

    def save(self, session: Session, path: str) -> None:
        """Save a plan to the file that the user chose."""
        draft = session.draft
        others = [s.draft.saved_as for s in self.sessions if s is not session and s.draft.saved_as]
        try:
            if refusal := saving.why_not_replace(
                path, draft.stamp if path == draft.saved_as else None
            ):
                self.failed.emit(f"{refusal} Choose another name.")
            elif Path(path) in map(Path, others):
                self.failed.emit(f"{Path(path).name} holds another plan of this project.")
            else:
                if path != draft.saved_as:
                    QgsProject.instance().setDirty(True)
                session.save(path)
                self.wrote.emit(path)
        except FILE_ERRORS as error:
            self.failed.emit(f"{Path(path).name} could not be written: {error}.")

    def shut_down(self) -> None:
        """Keep any unsaved work, and end the engine."""
        QgsProject.instance().layersWillBeRemoved.disconnect(self._layers_going)
        QgsProject.instance().layersRemoved.disconnect(self._layers_gone)
        for session in list(self.sessions):
            session.take_edits()
            # Layers that stay on the map must not lose their files.
            session.draft.unsaved = True
            session.draft.record()
            self._end(session)
        self.server.wait_while(lambda job: getattr(job.owner, "save_due", False), _LAST_WAIT)
        self.server.stop()

    def _open_checked(self, path: str, links: list[Link], job: Job) -> None:
        try:
            draft = _draft_of(path, links)
        except FILE_ERRORS as error:
            self.failed.emit(f"{Path(path).name} could not be opened: {error}")
            return
        if geopackages.is_temporary(path):
            taken = {session.name for session in self.sessions}
            draft.name = next(n for n in map("Camera plan {}".format, count(1)) if n not in taken)
            draft.saved_as = ""
            draft.unsaved = True
        self._arrive(self._begin(draft), job)

    def _begin(self, draft: Draft, key: str = "") -> Session:
        draft.hold()
        session = Session(self.server, draft, key)
        session.changed.connect(self.changed)
        session.failed.connect(self.failed)
        session.wrote.connect(self.wrote)
        self.sessions.append(session)
        announcer.drafts.append(draft)
        return session

    def _arrive(self, session: Session, judged: Job | None) -> None:
        try:
            session.load(judged)
        except FILE_ERRORS as error:
            self.failed.emit(f"The plan could not be put on the map: {error}")
            self._end(session)
            return
        QgsProject.instance().setDirty(True)
        self.switch(session)
        self.arrived.emit()

    def _end(self, session: Session) -> None:
        self.sessions.remove(session)
        announcer.drafts.remove(session.draft)
        session.close()
        if self.current is session:
            self.current = self.sessions[-1] if self.sessions else None

    def _layers_going(self, layers: list[Any]) -> None:
        ids = [layer if isinstance(layer, str) else layer.id() for layer in layers]
        for session in self.sessions:
            if session.editor is not None and session.editor.layer.id() in ids:
                session.cameras_going()

    def _layers_gone(self, _: Any) -> None:
        for session in [s for s in self.sessions if not s.layers.every()]:
            self._end(session)
        QTimer.singleShot(0, self.changed.emit)


def _draft_of(path: str, links: list[Link]) -> Draft:
    draft = Draft.new()
    try:
        draft.plan = draft.copy_of(path)
    except FILE_ERRORS:
        draft.discard()
        raise
    draft.links = links
    draft.name = f"Camera plan: {Path(path).stem}"
    draft.saved_as = path
    draft.stamp = saving.stamp_of(path)
    return draft
