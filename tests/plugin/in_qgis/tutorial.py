"""Follow the tutorial's steps in QGIS. With SCREENSHOTS set, this takes its pictures."""

import os

from desk import click, iface, layer, menu, plugin, project, run, settle, shoot, wait
from qgis.core import QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtWidgets import QScrollArea


def named(title):
    return project.mapLayersByName(title)[0]


def run_dialog(picture=None, **values):
    dialog = plugin().dialog
    dialog.resize(900, 800)
    dialog.setParameters(values)
    wait(0.5)
    assert not dialog.mainWidget().findChild(QScrollArea).verticalScrollBar().value()
    if picture:
        shoot(picture, dialog)
    dialog.runButton().click()
    wait(150, dialog.runButton().isEnabled)
    wait(1)
    dialog.close()


def steps():
    found, panel = {}, plugin().panel
    menu("Make layers from OpenStreetMap…")
    run_dialog(EXTRACT=os.environ["EXTRACT"], BBOX="24.934,24.938,60.169,60.1712 [EPSG:4326]")
    found["layers"] = sorted(each.name() for each in project.mapLayers().values())
    squares = named("Squares")
    squares.selectByExpression("name = 'Lasipalatsinaukio'")
    shoot("qgis-layers")

    menu("Plan cameras…")
    run_dialog(
        "qgis-dialog",
        SITES=named("Candidate sites").id(),
        TARGETS=QgsProcessingFeatureSourceDefinition(squares.id(), True),
        OBSTACLES=named("Buildings").id(),
        MORE_OBSTACLES=[named("Walls").id()],
        CAMERAS=40,
        HEIGHT=4,
        TIME_LIMIT=10 if os.environ.get("SCREENSHOTS") else 4,
        TITLE="Lasipalatsinaukio",
    )
    wait(20, lambda: layer("cameras") is not None)
    found["planned"] = settle()
    squares.removeSelection()
    project.layerTreeRoot().findGroups()[-1].setExpanded(False)
    iface.messageBar().clearWidgets()
    shoot("qgis-result")

    layer("cameras").selectByExpression("camera_id = 7")
    click("Forbid")
    layer("cameras").removeSelection()
    panel.changes.setValue(4)
    found["revised"] = click("Revise")
    shoot("qgis-revised")
    for button, file in (
        ("Save plan", "second.gpkg"),
        ("Report…", "report.html"),
        ("Sheets…", "sheets.pdf"),
    ):
        click(button, file)
    found["problem"] = panel.problem.text()
    return found


run(steps)
