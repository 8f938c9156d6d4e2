"""Take a setting from a column, pick a quality, reset the dialog, and open the sample again."""

import os

from desk import click, layer, menu, named, plugin, project, run, run_dialog, settle, shoot, wait
from qgis.core import QgsProperty, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QScrollArea, QToolButton


def field_buttons(widget):
    return [b for b in widget.findChildren(QToolButton) if b.inherits("QgsPropertyOverrideButton")]


def steps():
    found, panel = {}, plugin().panel
    catalogue = project.addMapLayer(QgsVectorLayer(os.environ["CATALOGUE"], "Models", "ogr"))
    menu("Open the sample")
    dialog = plugin().dialog
    dialog.resize(900, 730)
    found["headings"] = {
        name: dialog.boxes[name].title() for name in ("CATALOGUE", "PRIVACY_ZONES")
    }
    found["optional"] = [x.text() for x in dialog.findChildren(QLabel) if "[optional]" in x.text()]
    found["buttons"] = {}
    for name in ("HEIGHT", "FACING", "QUALITY"):
        dialog.boxes[name].setCollapsed(False)
        wait(0.2)
        row = dialog.wrappers[name].wrappedWidget()
        while not field_buttons(row):
            row = row.parentWidget()
        buttons = field_buttons(row)
        found["buttons"][name] = [button.isVisible() for button in buttons]
    levels = row.findChild(QComboBox)
    levels.setCurrentIndex(levels.findText("observe"))
    dialog.mainWidget().findChild(QScrollArea).ensureWidgetVisible(levels)
    shoot("dialog-quality", dialog)
    dialog.mainWidget().findChild(QScrollArea).verticalScrollBar().setValue(0)
    height = QgsProperty.fromExpression("2 + 2")
    run_dialog(
        CATALOGUE=catalogue.id(),
        HEIGHT=height,
        MODE="point",
        CAMERAS=3,
        BUDGET=2000,  # This buys the cheaper model alone.
        SOLVER="greedy",
        SPACING=4,
    )
    click("Save as…", "plan.gpkg")

    cameras = layer("cameras")
    cameras.startEditing()
    first = next(cameras.getFeatures())
    dearest = max(catalogue.getFeatures(), key=lambda model: float(model["cost"]))
    for camera in cameras.getFeatures():
        cameras.changeAttributeValue(
            camera.id(), cameras.fields().lookupField("model"), dearest["model"]
        )
    settle()
    found["costs"] = [cameras.getFeature(first.id())["cost"], float(dearest["cost"])]
    found["alerts"] = panel.verdict.alerts.text()
    shoot("dialog-over-budget")
    click("Undo")
    found["cost_undone"] = cameras.getFeature(first.id())["cost"] == first["cost"]
    found["alerts_undone"] = panel.verdict.alerts.text()

    def values(*names):
        return [plugin().dialog.wrappers[name].parameterValue() or None for name in names]

    menu("Plan cameras…")
    found["remembered"] = (
        values("QUALITY", "CAMERAS", "CATALOGUE", "TARGETS")
        == ["observe", 3, catalogue.id(), named("Lasipalatsinaukio").id()]
        and values("HEIGHT")[0].asExpression()
    )
    plugin().dialog.close()
    menu("Open the sample")
    found["for_sample"] = values("QUALITY", "CATALOGUE", "HEIGHT")
    plugin().dialog.setParameters({"QUALITY": "detect", "HEIGHT": height})
    plugin().dialog.reset_button.click()
    found["reset"] = values("QUALITY", "CAMERAS", "SITES", "HEIGHT", "TITLE")
    return found


run(steps)
