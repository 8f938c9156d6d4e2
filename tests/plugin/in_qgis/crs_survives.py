"""A CRS keeps its definition after a run's worker thread has ended.

QGIS 3.22 drops the definition of a CRS that a worker thread was the first to look up. The control
does just that, to show that this script can see the fault.
"""

import sys
import time

import harness
from qgis.core import Qgis, QgsProject, QgsTask, QgsVectorLayer
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.PyQt.QtCore import QThreadPool


def survives(work):
    Crs.invalidateCache()
    work()
    Crs("EPSG:3067").toWkt(Crs.WktVariant.WKT1_ESRI)
    QThreadPool.globalInstance().waitForDone()  # which ends its idle threads
    time.sleep(0.5)
    return bool(Crs("EPSG:3067").toWkt())


def audit():
    results, *_ = harness.on_worker("fullview:audit", {**layers, "OUTPUT": "TEMPORARY_OUTPUT"})
    assert results["N_TARGETS"] == 620


def look_up():
    task = QgsTask.fromFunction("", lambda _: Crs("EPSG:3067").toWkt(), on_finished=lambda *_: 0)
    harness.app.taskManager().addTask(task)
    for _ in range(100):
        harness.app.processEvents()
        time.sleep(0.01)


plugin = harness.start()
layers = {
    role: QgsProject.instance().addMapLayer(
        QgsVectorLayer(f"{sys.argv[1]}|layername={name}", name, "ogr")
    )
    for role, name in (("EXISTING", "cameras"), ("TARGETS", "targets"))
}
harness.finish(run=survives(audit), control=survives(look_up), version=Qgis.QGIS_VERSION_INT)
