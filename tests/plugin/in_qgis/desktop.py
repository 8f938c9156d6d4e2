"""Plan the sample, adjust it on the map, revise it and save it."""

import os
import signal

from desk import (
    FOLDER,
    between_drawings,
    click,
    details,
    iface,
    layer,
    menu,
    move,
    plan,
    plugin,
    project,
    run,
    settle,
    shoot,
    tap,
    turn,
    wait,
)
from qgis.core import QgsPointXY
from qgis.gui import QgsCollapsibleGroupBox
from qgis.PyQt.QtWidgets import QAction


def steps():
    found, panel = {}, plugin().panel
    for _ in range(2):
        menu("Open the sample")
        found["sample_layers"] = project.count()
    dialog = plugin().dialog
    wait(0.3)
    found["dialogs"] = sum(
        each.isVisible() for each in iface.mainWindow().findChildren(type(dialog))
    )
    dialog.resize(900, 730)
    found["groups"] = [
        box.title() for box in dialog.findChildren(QgsCollapsibleGroupBox) if box.isVisible()
    ]
    shoot("sample-dialog", dialog)
    if not os.environ.get("SCREENSHOTS"):
        dialog.setParameters({"TIME_LIMIT": 4})
    dialog.runButton().click()
    wait(150, dialog.runButton().isEnabled)
    wait(20, lambda: layer("cameras") is not None)
    found["planned"] = settle()
    wait(0.5)
    dialog.close()
    found["layers"] = [node.name() for node in project.layerTreeRoot().children()[0].findLayers()]
    shoot("sample-result")

    cameras = layer("cameras")
    first, second, third = sorted(cameras.getFeatures(), key=lambda f: -f["critical_weight"])[:3]
    place = first.geometry().asPoint()
    if os.environ.get("SCREENSHOTS"):  # for the README
        iface.messageBar().clearWidgets()
        click("Cameras")
        tap(place)
        wait(20, panel.cameras.sketch.isEnabled)
        shoot("qgis-editor")
    move(first, 12, -9)
    found["moved"] = settle()
    shoot("sample-moved")
    iface.mainWindow().findChild(QAction, "mActionUndo").trigger()
    found["undone"] = settle()

    # The engine is killed in the middle of judging a turn.
    click("Cameras")
    plan().select("cameras", [first["camera_id"]])
    turn(first["camera_id"], QgsPointXY(place.x() - 20, place.y()))
    os.kill(panel.workspace.server.process.processId(), signal.SIGKILL)
    found["turned"], found["azimuth"] = settle(), cameras.getFeature(first.id())["azimuth"]
    click("Undo")

    targets = layer("targets")
    settle()
    targets.selectByIds([next(f.id() for f in targets.getFeatures() if not f["covered"])])
    settle()
    found["why"] = panel.verdict.why.text()
    targets.removeSelection()
    for camera, button in ((second, "Lock"), (third, "Forbid")):
        cameras.selectByIds([camera.id()])
        click(button)
    cameras.removeSelection()
    shoot("sample-marked")
    panel.brief.changes.setValue(4)
    found["revised"], found["differences"] = click("Revise"), details()
    found["locked"], found["forbidden"] = second["camera_id"], third["site_id"]
    found["layers_after"] = [
        node.name() for node in project.layerTreeRoot().children()[0].findLayers()
    ]
    shoot("sample-revised")
    click("Save plan", "plan.gpkg")
    saved = os.path.getmtime(os.path.join(FOLDER, "plan.gpkg"))

    # Edits outlive their layer and the project, and leave the saved file alone.
    def delete_a_camera():
        layer("cameras").startEditing()
        layer("cameras").deleteFeature(next(layer("cameras").getFeatures()).id())

    count = layer("cameras").featureCount()
    delete_a_camera()
    between_drawings(project.removeMapLayer, layer("cameras").id())
    settle()
    click("Restore layers")
    delete_a_camera()
    between_drawings(project.clear)
    settle()
    found["lost_cameras"] = count - int(click("Recover").split()[0])
    found["file_kept"] = saved == os.path.getmtime(os.path.join(FOLDER, "plan.gpkg"))
    found["engine"], found["problem"] = (
        panel.workspace.server.process.processId(),
        panel.problem.text(),
    )
    return found


run(steps)
