"""Full-view camera planning as Processing tools.

The plugin imports only the standard library and qgis. The engine runs in another Python, because
its compiled libraries clash with those that QGIS ships.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Give QGIS the plugin."""
    from .plugin import FullViewPlugin

    return FullViewPlugin(iface)
