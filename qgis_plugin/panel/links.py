"""Which layers of the project a design was made from, and whether they have changed since."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..export import Export, file_of, fingerprint
from .design import Link

# A larger layer is told by its size and its file's date, because reading it would freeze QGIS.
_MOST_FEATURES = 30_000
_SETTLE = 300  # milliseconds


def links_to(exports: dict[str, list[Export]]) -> tuple[Link, ...]:
    """Note the layers of a run as they now are."""
    links = []
    for role, layers in exports.items():
        for export in layers if role != "plan_cameras" else []:
            picked = None
            if export.is_part:
                features = filter(export.wanted, export.source.getFeatures())
                picked = [[feature.id(), fingerprint([feature])] for feature in features]
            computed = {n: [label, e.expression()] for n, (label, e) in export.computed.items()}
            link = Link(role, export.layer_id, "", picked, computed, export.title)
            links.append(link._replace(fingerprint=_fingerprint(link)))
    return tuple(links)


def copied(link: Link, path: Path) -> Link:
    """Copy a link's layer as it now is to a new file, and give the link to that."""
    layer = _layer(link)
    scope = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    export = Export(layer, layer, scope)
    export.wanted = _picker(link)
    for column, (label, text) in (link.computed or {}).items():
        export.compute(column, label, text)
    source = path.name + export.write(path)[len(str(path)) :]
    return link._replace(source=source, fingerprint=_fingerprint(link), name=layer.name())


class InputLayers(QObject):
    """Watches the layers that designs link to. A design keeps its copy of one that is lost."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.fingerprints: dict[str, dict[str, str]] = {}  # by layer, and by what was picked
        self.edited: set[str] = set()  # the layers whose fingerprints are to be taken again
        self.emptied: set[str] = set()  # scratch layers, which a saved project does not hold
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self.check)

    def start_again(self) -> None:
        """Forget one project's layers, and note the scratch layers of the next."""
        layers = QgsProject.instance().mapLayers().items()
        self.emptied = {key for key, layer in layers if layer.providerType() == "memory"}
        self.emptied -= {key for key, layer in layers if key in self.emptied and len(layer)}
        self.fingerprints.clear()

    def layer(self, link: Link) -> Any:
        """Give a link's layer, or None if it is lost."""
        return None if link.layer in self.emptied else _layer(link)

    def are_settled(self, links: Iterable[Link]) -> bool:
        """Tell whether `outdated` knows of every edit so far."""
        return not any(link.layer in self.edited for link in links)

    def outdated(self, links: Iterable[Link]) -> list[Link]:
        """List the links whose layers have changed."""
        present = (link for link in links if self.layer(link) is not None)
        return [link for link in present if self._fingerprint(link) != link.fingerprint]

    def lost(self, links: Iterable[Link]) -> list[Link]:
        """List the links whose layers have left the project."""
        return [link for link in links if link.layer and self.layer(link) is None]

    def renewed(self, links: tuple[Link, ...], new_file: Callable[[str], Path]) -> tuple[Link, ...]:
        """Copy the layers that have changed, and give links to the copies."""
        self.check()
        stale = self.outdated(links)
        # A plan holds the existing cameras of all layers as one.
        if any(link.role == "existing" for link in stale):
            stale += [x for x in links if x.role == "existing" and self.layer(x) is not None]
        return tuple(copied(x, new_file("input")) if x in stale else x for x in links)

    def check(self) -> None:
        """Look again at the layers that were edited."""
        self.timer.stop()
        edited = self.edited & self.fingerprints.keys()
        self.edited = set()
        for key in edited:
            self.fingerprints[key] = {}
        if edited:
            self.changed.emit()

    def _fingerprint(self, link: Link) -> str:
        if link.layer not in self.fingerprints:
            layer = _layer(link)
            edits = (layer.layerModified, layer.afterRollBack, layer.undoStack().indexChanged)
            data = (layer.afterCommitChanges, layer.dataChanged, layer.subsetStringChanged)
            for signal in (*edits, *data):
                signal.connect(partial(self._soon, link.layer))
        known = self.fingerprints.setdefault(link.layer, {})
        picked = json.dumps(link.picked)
        if picked not in known:
            known[picked] = _fingerprint(link)
        return known[picked]

    def _soon(self, key: str, *_: Any) -> None:
        is_first = key not in self.edited
        self.edited.add(key)
        self.timer.start(_SETTLE)
        if is_first:
            self.changed.emit()


def _layer(link: Link) -> Any:
    layer = QgsProject.instance().mapLayer(link.layer)
    return layer if layer is not None and layer.isValid() else None


def _picker(link: Link) -> Callable[[Any], bool]:
    """Tell the picked features by their ids, or by their contents if saving renumbers them."""
    if link.picked is None:
        return lambda _: True
    ids = {row for row, _ in link.picked}
    unsaved = {mark for row, mark in link.picked if row < 0}
    return lambda f: f.id() in ids or (bool(unsaved) and fingerprint([f]) in unsaved)


def _fingerprint(link: Link) -> str:
    layer = _layer(link)
    if layer is None:
        return ""
    if layer.featureCount() <= _MOST_FEATURES:
        return fingerprint(filter(_picker(link), layer.getFeatures()))
    path = file_of(layer)[0]
    date = os.path.getmtime(path) if os.path.isfile(path) else 0
    return f"{layer.featureCount()} {date} {layer.undoStack().index()}"
