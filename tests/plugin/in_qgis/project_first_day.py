"""Plan with the default output, style a layer, save the project and quit."""

import os

from desk import FOLDER, iface, layer, menu, plugin, project, run, run_dialog, settle, shoot
from qgis.PyQt.QtGui import QColor


def steps():
    menu("Open the sample")
    plugin().dialog.close()
    project.setFileName(os.path.join(FOLDER, "job", "square.qgz"))
    iface.actionSaveProject().trigger()
    menu("Plan cameras…")
    sample = {
        layer.customProperty("fullview/sample"): layer.id()
        for layer in project.mapLayers().values()
    }
    run_dialog(**sample, CAMERAS=12, MODE="point", RANGE=25, SOLVER="greedy", SPACING=3)
    found = {"planned": settle(), "dirty": project.isDirty()}
    layer("covered_areas").renderer().rootRule().children()[0].symbol().setColor(QColor("#00AA55"))
    layer("covered_areas").triggerRepaint()
    plugin().panel.project_file.told.connect(lambda text: found.setdefault("told", []).append(text))
    shoot("project-planned")
    return found


run(steps, quits=True)
