"""Follow the tutorial's steps in QGIS. With SCREENSHOTS set, this takes its pictures."""

import os

from desk import click, iface, layer, menu, named, plugin, project, run, run_dialog, settle, shoot
from qgis.core import QgsProcessingFeatureSourceDefinition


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
        TARGETS=QgsProcessingFeatureSourceDefinition(squares.id(), True),
        CAMERAS=40,
        HEIGHT=4,
        TIME_LIMIT=10 if os.environ.get("SCREENSHOTS") else 4,
        TITLE="Lasipalatsinaukio",
    )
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
