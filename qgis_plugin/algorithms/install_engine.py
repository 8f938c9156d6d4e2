"""fullview:installengine"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingOutputString

from .. import child, engine, installer
from .base import Tool, Values


class InstallEngine(Tool):
    """Installs the planning engine that comes with this plugin. It takes a few minutes, and is
    needed once for each version of the plugin.

    The engine gets a Python environment of its own, in the folder <i>fullview</i> of your QGIS
    profile. Its libraries are downloaded from the Python Package Index, and take about 900 MB on
    disk. If no suitable Python is found, a checksummed copy of uv is fetched, which downloads one
    from GitHub.

    Nothing is installed into QGIS's own Python. If this fails or is cancelled, any earlier engine
    stays as it was.
    """

    key = "installengine"
    title = "Install the engine"

    def initAlgorithm(self, config: Any = None) -> None:
        self.addOutput(QgsProcessingOutputString("PYTHON", "The engine's Python"))

    def processAlgorithm(self, values: Values, context: Any, feedback: Any) -> Values:
        try:
            python = installer.install(feedback)
        except child.Cancelled:
            return {}
        except OSError as error:
            raise QgsProcessingException(
                f"The engine could not be installed: {error}. Any earlier engine is unchanged."
            ) from None
        feedback.setProgress(100)
        feedback.pushInfo(
            "The engine is ready. To try it, click Plugins > Full View > Open the sample."
        )
        named, where = engine.named_python()
        if named:
            feedback.pushWarning(f"{named} is used instead until you clear {where}.")
        return {"PYTHON": str(python)}
