"""Starts QGIS without a window, for the scripts in this folder. They run in QGIS's own Python."""

import json
import os
import sys
import time

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

PROFILE = os.path.join(os.environ["QGIS_CUSTOM_CONFIG_PATH"], "profiles", "default")
app = QgsApplication([], True, PROFILE)
app.initQgis()
sys.path += [
    os.path.join(app.pkgDataPath(), "python", "plugins"),
    os.path.join(PROFILE, "python", "plugins"),
]


def start():
    import fullview
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = fullview.classFactory(None)
    plugin.initProcessing()
    return plugin


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.texts, self.warnings, self.errors, self.steps = [], [], [], []
        self.progressChanged.connect(self.steps.append)

    def setProgressText(self, text):
        self.texts.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)


def on_worker(name, parameters, cancel_at=None):
    """Run as the dialog does. Gives the results, the log, and the seconds that Cancel took."""
    context, log, ended, cancelled = QgsProcessingContext(), Log(), [], None
    context.setProject(QgsProject.instance())
    task = QgsProcessingAlgRunnerTask(
        app.processingRegistry().algorithmById(name), parameters, context, log
    )
    task.executed.connect(lambda _, results: ended.append(results))
    assert not task.isCanceled(), log.errors
    app.taskManager().addTask(task)
    while not ended:
        app.processEvents()
        time.sleep(0.01)
        if cancel_at and not cancelled and any(text.startswith(cancel_at) for text in log.texts):
            cancelled = time.monotonic()
            log.cancel()
    return ended[0], log, cancelled and time.monotonic() - cancelled


def finish(**findings):
    """Hand the findings to the test, and skip QGIS's slow shutdown."""
    print("\nFINDINGS", json.dumps(findings, default=str), flush=True)
    os._exit(0)
