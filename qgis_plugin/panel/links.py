"""Which layers of the project a plan was made from, and whether they have changed since."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsExpressionContext, QgsExpressionContextUtils, QgsProject
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..export import Export, file_of, fingerprint
from ..inputs import flag

# A role, a layer's id, any features that were picked from it, any expressions, and a fingerprint.
Link = dict[str, Any]
# A larger layer is told by its size and its file's date, because reading it would freeze QGIS.
_MOST_FEATURES = 30_000
_SETTLE = 300  # milliseconds


def links_to(exports: dict[str, list[Export]]) -> list[Link]:
    """Note the layers of a run as they now are."""
    links = []
    for role, layers in exports.items():
        for export in layers if role != "plan_cameras" else []:
            picked = (
                [f for f in export.source.getFeatures() if export.wanted(f)]
                if export.is_part
                else []
            )
            link = {
                "role": role,
                "layer": export.layer_id,
                "picked": [[f.id(), fingerprint([f])] for f in picked] if export.is_part else None,
                "computed": {
                    n: [label, e.expression()] for n, (label, e) in export.computed.items()
                },
            }
            links.append({**link, "fingerprint": _fingerprint(link)})
    return links


def lasting(links: list[Link]) -> list[Link]:
    """Leave out the roles that have a scratch layer, which a saved project does not hold."""
    scratch = {
        x["role"] for x in links if _layer(x) is None or _layer(x).providerType() == "memory"
    }
    return [link for link in links if link["role"] not in scratch]


class Links(QObject):
    """Watches a plan's input layers."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.links: list[Link] = []
        self.outdated: list[Link] = []
        self.watched: set[str] = set()
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self.check)

    @property
    def outdated_layers(self) -> list[str]:
        """The names of the layers that have changed."""
        return list(dict.fromkeys(_layer(x).name() for x in self.outdated if _layer(x) is not None))

    def layers_of(self, role: str) -> list[Any]:
        """List the layers of one role that are still in the project."""
        layers = [_layer(link) for link in self.links if link["role"] == role]
        return [layer for layer in layers if layer is not None]

    def follow(self, links: list[Link]) -> None:
        """Watch these layers from now on."""
        self.links = links
        self.outdated = []
        for layer in map(_layer, links):
            if layer is not None and layer.id() not in self.watched:
                self.watched.add(layer.id())
                for signal in (layer.layerModified, layer.afterRollBack, layer.dataChanged):
                    signal.connect(self._soon)
                layer.subsetStringChanged.connect(self._soon)
                layer.undoStack().indexChanged.connect(self._soon)
        self._soon()

    def check(self) -> None:
        """Find the layers that have changed. A role that has lost a layer cannot be renewed."""
        self.timer.stop()
        lost = {link["role"] for link in self.links if _layer(link) is None}
        whole = [link for link in self.links if link["role"] not in lost]
        self.outdated = [link for link in whole if _fingerprint(link) != link["fingerprint"]]
        self.changed.emit()

    def renewed(self, new_file: Callable[[str], str]) -> tuple[list[str], list[Link]]:
        """Copy the layers of each role that has changed. Gives their flags, and the new links."""
        self.check()
        roles = {link["role"] for link in self.outdated}
        flags = []
        links = []
        for link in self.links:
            if link["role"] in roles:
                source = _export(link).write(Path(new_file("input")))
                flags.append(f"{flag(link['role'])}={source}")
                link = {**link, "fingerprint": _fingerprint(link)}
            links.append(link)
        return flags, links

    def _soon(self, *_: Any) -> None:
        with suppress(RuntimeError):  # The plan has been closed.
            self.timer.start(_SETTLE)


def _layer(link: Link) -> Any:
    layer = QgsProject.instance().mapLayer(link["layer"])
    return layer if layer is not None and layer.isValid() else None


def _picker(link: Link) -> Callable[[Any], bool]:
    """Tell the picked features by their ids, or by their contents if saving renumbers them."""
    if link["picked"] is None:
        return lambda _: True
    ids = {row for row, _ in link["picked"]}
    unsaved = {mark for row, mark in link["picked"] if row < 0}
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


def _export(link: Link) -> Export:
    layer = _layer(link)
    scope = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    export = Export(layer, layer, scope)
    export.wanted = _picker(link)
    for column, (label, text) in link["computed"].items():
        export.compute(column, label, text)
    return export
