"""Follow the tutorial's steps in QGIS. With SCREENSHOTS set, this takes its pictures."""

import os
import shutil

from desk import (
    FOLDER,
    click,
    drag,
    iface,
    key,
    layer,
    menu,
    named,
    on_map,
    plan,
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


def trench_length():
    """Give the metres that are on the map, which must be those of the verdict."""
    drawn = sum(each["length"] for each in layer("trenches").getFeatures())
    assert abs(drawn - plan().verdict.summary["trench_length"]) < 0.01
    return round(drawn, 2)


def steps():
    from fullview.contract import SAMPLE

    samples = shutil.copytree(SAMPLE.parent, os.path.join(FOLDER, "sample"))
    found, panel = {}, plugin().panel
    menu("Make layers from OpenStreetMap…")
    run_dialog(
        EXTRACT=f"{samples}/helsinki.osm.pbf", BBOX="24.934,24.938,60.169,60.1712 [EPSG:4326]"
    )
    found["layers"] = sorted(each.name() for each in project.mapLayers().values())
    homes, square, spot, hub = (
        project.addMapLayer(QgsVectorLayer(f"{samples}/brief.gpkg|layername={name}", name, "ogr"))
        for name in ("homes", "square", "spot", "hub")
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
        CATALOGUE=f"{samples}/lenses.csv",
        HEIGHT=4,
        MAX_TILT=25,
        AIM_TOLERANCE=1,
        PRIVACY_ZONES=homes.id(),
        PRIVACY="mask",
        PRIVACY_HEIGHT=20,
        HUBS=hub.id(),
        STREETS=named("Streets, for trenches").id(),
        TRENCH_COST=100,
        SITE_COST=4500,
        PER_SITE=3,
        BUDGET=100_000,
        TIME_LIMIT=15 if os.environ.get("SCREENSHOTS") else 8,
        CURRENCY="EUR",
    )
    found["planned"] = settle()
    for each in (homes, square, spot, hub, *map(named, ("Walks", "Footways", "Squares"))):
        project.layerTreeRoot().findLayer(each).setItemVisibilityChecked(False)
    iface.messageBar().clearWidgets()
    shoot("qgis-result")

    click("Cameras")
    dug = [trench_length()]
    drag(on_map(1), canvas.center())
    settle()
    dug.append(trench_length())
    key("ctrl+z")
    settle()
    found["dug"] = [*dug, trench_length()]
    for _ in range(3):  # Each click selects the next camera on the pole.
        if plan().selected_cameras != {7}:
            tap(on_map(7))
            settle()
    click("Forbid")
    tab("Brief")
    type_in(panel.brief.boxes["budget"], "110000")
    type_in(panel.brief.changes, "4")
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
