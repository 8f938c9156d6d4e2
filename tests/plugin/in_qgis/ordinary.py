"""Ordinary actions that once lost or misstated work. `cases.py` runs them."""

import os

import desk
from cases import run_cases
from desk import (
    FOLDER,
    between_drawings,
    camera,
    click,
    drag,
    iface,
    key,
    layer,
    menu,
    numbers,
    outline,
    pick,
    plan,
    plugin,
    project,
    settle,
    tab,
    tap,
    type_in,
    wait,
)
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsGeometry,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.core import QgsPointXY as Point
from qgis.PyQt.QtWidgets import QInputDialog
from site_plan import add_input, copy_site_plan
from walk_checks import cameras_in
from walk_qgis import add_shape

YARD = [(10, 10), (26, 10), (26, 22), (10, 22)]
PLACES = [*YARD, (18, 10), (18, 22), (10, 16), (26, 16)]
MIDDLE = Point(18, 16)


def path(name):
    return os.path.join(FOLDER, name)


def look():
    wait(0.3)
    iface.messageBar().clearWidgets()
    iface.mapCanvas().setExtent(QgsRectangle(2, 2, 34, 30))


def design(count, obstacles=()):
    """Draw the yard and place some cameras round it."""
    menu("Design by hand")
    look()
    for (_, box, _), name in zip(plugin().panel.new_design.lists.values(), obstacles, strict=False):
        box.setLayer(desk.named(name))
    outline(*YARD)
    look()
    for place in PLACES[:count]:
        drag(Point(*place), MIDDLE)
    return settle()


def inputs(*names):
    menu("Design by hand")  # which gives the project plain metres
    click("Cancel")
    crs = project.crs()
    added = [add_input(path(f"{x}.gpkg"), crs, Point(30, 5 * i + 5)) for i, x in enumerate(names)]
    wait(0.3)
    return added


def save(name):
    assert project.write(path(name))
    return plan().history.marks.file


def reopen(name):
    between_drawings(project.clear)
    assert iface.addProject(path(name))
    return settle()


def in_file(file):
    return cameras_in(QgsVectorLayer(f"{file}|layername=cameras"))


def block_the_middle(obstacles):
    obstacles.startEditing()
    add_shape(obstacles, QgsGeometry.fromPointXY(MIDDLE).buffer(2, 1))
    obstacles.commitChanges()
    settle()


def filter_and_save():
    design(8)
    layer("cameras").setSubsetString("camera_id > 4")
    drag(Point(18, 10), Point(19, 9))
    assert sorted(in_file(save("filtered.qgz"))) == [1, 2, 3, 4, 5, 6, 7, 8]
    assert reopen("filtered.qgz").startswith("8 cameras")
    assert sorted(cameras_in(layer("cameras"))) == [5, 6, 7, 8]


def be_killed():
    design(4)
    save("killed.qgz")
    for number in (1, 2):
        tap(desk.on_map(number))
        key("Delete")


def recover_and_save():
    """Follows `be_killed`, after a restart."""
    assert reopen("killed.qgz").startswith("4 cameras")
    assert "It has 2 cameras. Last step: Deleted camera 2." in plugin().panel.recovery.holds.text()
    assert click("Recover").startswith("2 cameras")
    assert sorted(in_file(save("killed.qgz"))) == [3, 4]
    tab("History")
    steps = plugin().panel.history
    assert steps.item(2).text() == "Placed camera 4"
    desk.click_at(steps.viewport(), steps.visualItemRect(steps.item(2)).center())
    assert settle().startswith("4 cameras")
    tab("Cameras")


def save_as_and_edit():
    design(3)
    first = save("first.qgz")
    before = in_file(first)
    save("second.qgz")
    look()
    drag(Point(18, 10), MIDDLE)
    assert len(in_file(save("second.qgz"))) == 4
    assert in_file(first) == before
    assert reopen("first.qgz").startswith("3 cameras")


def save_the_plan_elsewhere_and_reopen():
    design(3)
    first, name = save("kept.qgz"), plan().name
    look()
    drag(Point(18, 10), MIDDLE)
    settle()
    click("Save as…", "elsewhere.gpkg")
    steps = len(plan().history.entries)
    assert reopen("kept.qgz").startswith("3 cameras")
    assert (plan().history.marks.file, plan().name) == (first, name)
    assert len(plan().history.entries) == steps
    assert click("Undo").startswith("2 cameras")
    assert len(in_file(path("elsewhere.gpkg"))) == 4


def move_a_corner():
    design(4)
    tap(Point(22, 22))
    drag(Point(26, 22), Point(26, 28))
    settle()
    assert abs(plan().verdict.summary["total_area"] - 240) < 4
    # QGIS's own tools do as well.
    drawn = layer("area")
    drawn.startEditing()
    assert drawn.moveVertex(26, 34, next(drawn.getFeatures()).id(), 2)
    settle()
    key("Escape")
    drag(Point(18, 10), MIDDLE)
    assert settle().startswith("5 cameras") and abs(plan().verdict.summary["total_area"] - 288) < 4


def turn_and_aim():
    design(4)
    desk.turn(1, Point(4, 4))
    settle()
    turned = camera(1)["azimuth"]
    plugin().panel.brief.seconds.setValue(1)
    click("Best aims")
    assert plan().history.entries[plan().history.marks.head].title == "Aimed: 4 cameras"
    assert camera(1)["azimuth"] == turned and abs(turned - 225) < 2


def change_the_mode_and_back():
    plugin().panel.open(os.environ["BY_FIELD"])
    before = settle()
    tab("Brief")
    box = plugin().panel.brief.boxes["mode"]
    pick(box, "Point")
    assert settle() != before
    plugin().panel.brief.seconds.setValue(1)
    click("Revise")
    pick(box, "By the field")
    assert settle() == before
    tab("Cameras")


def draw_with_no_engine():
    python = os.environ.pop("GIS_FULLVIEW_PYTHON")
    plugin().panel.workspace.server.stop()
    try:
        design(1)
        assert "not installed" in plugin().panel.verdict.state.text()
        save("bare.qgz")
        reopen("bare.qgz")
        assert (layer("area").featureCount(), layer("cameras").featureCount()) == (1, 1)
    finally:
        os.environ["GIS_FULLVIEW_PYTHON"] = python
    assert click("Try again").startswith("1 camera covers")


def draw_over_a_picture():
    copy_site_plan(path("site.png"))
    project.addMapLayer(QgsRasterLayer(path("site.png"), "site"))
    wait(0.5)
    menu("Design by hand")
    iface.messageBar().clearWidgets()
    outline((160, -180), (800, -180), (800, -660), (160, -660))
    assert layer("area").featureCount() == 1
    assert plugin().panel.verdict.state.text() == "The picture has no scale yet."
    QInputDialog.getDouble, real = staticmethod(lambda *_: (20, True)), QInputDialog.getDouble
    click("Set the scale")
    tap(Point(160, -780))
    tap(Point(560, -780))
    QInputDialog.getDouble = real
    settle()
    assert abs(plan().verdict.summary["total_area"] - 768) < 20
    save("picture.qgz")
    reopen("picture.qgz")
    assert abs(layer("picture").extent().width() - 60) < 1


def revise_beside_unsaved_edits():
    (notes,) = inputs("notes")
    if hasattr(project, "setTransactionMode"):
        project.setTransactionMode(Qgis.TransactionMode.BufferedGroups)
    design(3)
    notes.startEditing()
    add_shape(notes, QgsGeometry.fromPointXY(MIDDLE).buffer(1, 1))
    tab("Brief")
    type_in(plugin().panel.brief.boxes["cameras"], "4")
    plugin().panel.brief.seconds.setValue(1)
    tab("Cameras")
    for button, count in (("Revise", 4), ("Undo revision", 3)):
        assert click(button).startswith(f"{count} cameras")
        assert (notes.featureCount(), notes.dataProvider().featureCount()) == (2, 1)
    notes.rollBack()


def remove_one_input_and_edit_another():
    sheds, kiosks = inputs("sheds", "kiosks")
    before = design(6, ("sheds", "kiosks"))
    between_drawings(project.removeMapLayer, sheds)
    block_the_middle(kiosks)
    assert "kiosks has changed" in plugin().panel.verdict.state.text()
    assert "sheds is not in the project" in desk.details()
    assert click("Bring up to date") != before
    assert plan().verdict.summary["inputs"]["obstacles"] == ["sheds", "kiosks"]


def hand_over_when_out_of_date():
    (huts,) = inputs("huts")
    before = design(6, ("huts",))
    block_the_middle(huts)
    after = click("Report…", "report.html")
    with open(path("report.html"), encoding="utf-8") as file:
        report = file.read()
    assert after in report and before not in report
    assert not plugin().panel.verdict.state.text()


def aim_and_compare_in_plain_metres():
    design(2)
    crs = project.crs()
    plan().select("cameras", [1, 2])
    settle()
    click("Lock")
    plugin().panel.brief.seconds.setValue(1)
    click("Best aims")
    design(2)
    click("Compare")
    assert project.crs() == crs == layer("cameras").crs() and crs.isValid()
    assert iface.mapCanvas().mapSettings().destinationCrs() == crs
    assert "Against Camera plan 1" in desk.details()


def paste_a_camera():
    design(6)
    for number in (6, 5):
        tap(desk.on_map(number))
        key("Delete")
    iface.setActiveLayer(layer("cameras"))
    iface.actionToggleEditing().trigger()
    layer("cameras").selectByIds([camera(1).id()])
    iface.actionCopyFeatures().trigger()
    iface.actionPasteFeatures().trigger()
    settle()
    viewed = sorted(view["camera_id"] for view in layer("views").getFeatures())
    saved = sorted(in_file(save("pasted.qgz")))
    assert sorted(cameras_in(layer("cameras"))) == viewed == saved == [1, 2, 3, 4, 7]

    # A bad cell is blamed on the camera's number, and an unknown model is an alert.
    fields = layer("cameras").fields()
    layer("cameras").changeAttributeValue(camera(7).id(), fields.indexOf("fov"), -5)
    settle()
    assert "camera 7" in plugin().panel.verdict.state.text()
    click("Undo")
    layer("cameras").changeAttributeValue(camera(7).id(), fields.indexOf("model"), "Generic wyde")
    settle()
    assert "no model 'Generic wyde' (camera 7)" in plugin().panel.verdict.state.text()
    plan().edit(plan().design.with_setting("quality", "none"), "")  # which needs no pixels
    settle()
    assert "no model 'Generic wyde' (camera 7)" in plugin().panel.verdict.alerts.text()


def remove_the_second_plan():
    design(1)
    first = plan()
    design(2)
    group = plan().layers.group()
    between_drawings(group.parent().removeChildNode, group)
    wait(0.2)
    settle()
    assert plan() is first and first.layers.group().isVisible()
    drag(Point(18, 10), MIDDLE)
    assert settle().startswith("2 cameras") and first.layers.group().isVisible()


def undo_with_another_layer_active():
    (other,) = inputs("other")
    design(3)
    iface.setActiveLayer(other)
    key("ctrl+z")
    assert numbers() == [1, 2]
    # That layer's own edits come first.
    other.startEditing()
    other.addFeature(QgsFeature(other.fields()))
    key("ctrl+z")
    assert (numbers(), other.featureCount()) == ([1, 2], 1)
    other.rollBack()


run_cases(globals(), recovering=["recover_and_save"])
