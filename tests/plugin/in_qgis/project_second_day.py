"""Reopen a project, add a second plan, revise it, change an input, and quit."""

from desk import (
    camera,
    click,
    details,
    iface,
    layer,
    menu,
    move,
    named,
    plugin,
    project,
    run,
    run_dialog,
    settle,
    shoot,
    wait,
)
from qgis.core import QgsFeature


def steps():
    panel = plugin().panel
    found = {"reopened": settle()}
    wait(1)
    found["dirty"], found["outdated"] = project.isDirty(), panel.verdict.state.text()
    found["broken"] = [each.name() for each in project.mapLayers().values() if not each.isValid()]
    found["colour"] = (
        layer("covered_areas").renderer().rootRule().children()[0].symbol().color().name()
    )
    shoot("project-reopened")

    menu("Plan cameras…")
    found["remembered"] = plugin().dialog.mainWidget().wrappers["RANGE"].parameterValue()
    run_dialog(CAMERAS=6, SOLVER="search")
    found["plans"] = [panel.plans.itemText(i) for i in range(panel.plans.count())]
    click("Compare")
    found["compared"] = details()
    shoot("project-compared")

    move(camera(1), 25, -20)
    found["moved"] = settle()
    found["locked"], place = camera(1)["locked"], camera(1).geometry().asWkt(3)
    found["revised"] = click("Revise")
    found["stayed"] = camera(1).geometry().asWkt(3) == place
    shoot("project-revised")
    found["undone"] = click("Undo revision")
    found["redone"] = click("Redo")

    buildings = named("Buildings")
    kiosk = QgsFeature(buildings.fields())
    covered = next(layer("covered_areas").getFeatures()).geometry()
    kiosk.setGeometry(covered.pointOnSurface().buffer(5, 1))
    buildings.startEditing()
    buildings.addFeature(kiosk)
    wait(5, panel.verdict.state.text)
    found["outdated_later"] = panel.verdict.state.text()
    shoot("project-out-of-date")
    found["updated"] = click("Bring up to date")
    buildings.commitChanges()
    wait(1)
    found["outdated_at_last"] = panel.verdict.state.text()
    shoot("project-updated")

    click("Save as…", "job/mine.gpkg")
    iface.actionSaveProject().trigger()
    found["dirty_after_saving"] = project.isDirty()
    # The last edit is still being judged when QGIS is told to quit.
    layer("cameras").startEditing()
    layer("cameras").deleteFeature(next(layer("cameras").getFeatures("camera_id > 1")).id())
    panel.plan.take_edits()
    found["problem"] = panel.problem.text()
    return found


run(steps, quits=True)
