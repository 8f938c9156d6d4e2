"""Follow the tutorial's steps in QGIS. With SCREENSHOTS set, this takes its pictures."""

import os
from pathlib import Path

from desk import (
    click,
    iface,
    layer,
    menu,
    named,
    plugin,
    project,
    run,
    run_dialog,
    settle,
    shoot,
    tab,
    tap,
    type_in,
)
from qgis.core import QgsProperty, QgsVectorLayer

SAMPLES = Path(os.environ["EXTRACT"]).parent


def steps():
    found, panel = {}, plugin().panel
    menu("Make layers from OpenStreetMap…")
    run_dialog(EXTRACT=os.environ["EXTRACT"], BBOX="24.934,24.938,60.169,60.1712 [EPSG:4326]")
    found["layers"] = sorted(each.name() for each in project.mapLayers().values())
    homes, square, spot = (
        project.addMapLayer(QgsVectorLayer(f"{SAMPLES}/brief.gpkg|layername={name}", name, "ogr"))
        for name in ("homes", "square", "spot")
    )
    menu("Make routes…")
    run_dialog(AREAS=square.id(), OBSTACLES=named("Buildings").id())
    canvas = iface.mapCanvas()
    canvas.setExtent(
        canvas.mapSettings().layerExtentToOutputExtent(square, square.extent()).buffered(15)
    )
    for each in (homes, square):
        each.setOpacity(0.3)
    canvas.refreshAllLayers()
    shoot("qgis-layers")
    project.layerTreeRoot().findGroups()[-1].setExpanded(False)

    menu("Plan cameras…")
    run_dialog(
        TARGETS=square.id(),
        MORE_TARGETS=[spot.id(), named("Walks").id()],
        MODE=QgsProperty.fromField("mode"),
        QUALITY="level or recognise",
        REQUIRED="must",
        WEIGHT_FIELD="weight",
        CATALOGUE=str(SAMPLES / "lenses.csv"),
        HEIGHT=5,
        PRIVACY_ZONES=homes.id(),
        PRIVACY="mask",
        PRIVACY_HEIGHT=20,
        CAMERAS=12,
        TIME_LIMIT=15 if os.environ.get("SCREENSHOTS") else 8,
        TITLE="Lasipalatsinaukio",
    )
    found["planned"] = settle()
    for each in (homes, square, spot, named("Footways"), named("Squares")):
        project.layerTreeRoot().findLayer(each).setItemVisibilityChecked(False)
    iface.messageBar().clearWidgets()
    shoot("qgis-result")

    click("Cameras")
    seventh = next(layer("cameras").getFeatures("camera_id = 7")).geometry().asPoint()
    tap(canvas.mapSettings().layerToMapCoordinates(layer("cameras"), seventh))
    click("Forbid")
    tab("Brief")
    type_in(panel.brief.boxes["cameras"], "14")
    type_in(panel.brief.changes, "3")
    settle()
    found["revised"] = click("Revise")
    click("Changes")
    tab("Details")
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
