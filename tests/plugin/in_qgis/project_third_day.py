"""In a folder that has been moved: audit the open plan in batch, edit it, and crash."""

import os

from desk import FOLDER, iface, layer, plugin, project, run, settle, shoot, wait
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from qgis.core import QgsApplication


def audit_in_batch(name, load):
    tool = QgsApplication.processingRegistry().createAlgorithmById("fullview:audit")
    dialog = BatchAlgorithmDialog(tool, iface.mainWindow())
    table = dialog.mainWidget()
    table.addRow()
    table.checkLoadLayersOnCompletion.setChecked(load)
    targets = project.mapLayersByName("Lasipalatsinaukio")[0]
    for row, mode in enumerate(("point", "full")):
        values = {"EXISTING": layer("cameras").id(), "TARGETS": targets.id(), "MODE": mode}
        for key, value in values.items():
            table.wrappers[row][table.parameter_to_column[key]].setParameterValue(
                value, table.processing_context
            )
        # The batch dialog of QGIS 3.22 fails on any algorithm's HTML output, so none is asked for.
        cell = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"])
        cell.setValue(os.path.join(FOLDER, f"{name}{row}.gpkg"))
    dialog.show()
    dialog.runButton().click()
    wait(1)
    wait(150, lambda: not dialog.cancelButton().isEnabled())  # From QGIS 3.26 a batch runs on.
    shoot(f"project-batch-{name}", dialog)
    dialog.close()


def steps():
    panel = plugin().panel
    found = {"reopened": settle(), "on": panel.plans.currentText(), "plans": panel.plans.count()}
    found["offers_recovery"] = panel.recovery.isVisible()
    before = {each.id(): each.source() for each in project.mapLayers().values()}
    audit_in_batch("quiet", False)
    found["untouched"] = before == {
        each.id(): each.source() for each in project.mapLayers().values()
    }
    audit_in_batch("loaded", True)
    after = {each.id(): each.source() for each in project.mapLayers().values()}
    found["still_untouched"] = before.items() < after.items() and settle() == found["reopened"]
    shoot("project-batch")

    layer("cameras").startEditing()
    layer("cameras").deleteFeature(next(layer("cameras").getFeatures()).id())
    found["edited"] = settle()
    found["problem"] = panel.problem.text()
    return found


run(steps)
