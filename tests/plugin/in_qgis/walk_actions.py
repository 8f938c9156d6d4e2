"""What a user may do next. Each method does it on the desktop, and says so to the model.

One that cannot be done just now returns False.
"""

import math
import os
import signal

import desk
from desk import (
    FOLDER,
    between_drawings,
    click,
    control,
    drag,
    iface,
    key,
    layer,
    plan,
    plugin,
    project,
    tap,
    wait,
)
from qgis.core import Qgis, QgsFeature, QgsGeometry, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtWidgets import QAction, QLineEdit, QMessageBox, QTableView
from walk_checks import INPUTS, cameras_in, check_files, is_outdated, own_layer, shapes_in
from walk_model import Plan, State

MOUSE = 0.15  # metres, which is a pixel or two
MOST_CAMERAS = 9
YARD = [(6, 5), (24, 5), (24, 19), (6, 19)]


def weight(often):
    def mark(action):
        action.weight = often
        return action

    return mark


class Desk:
    def __init__(self, world, origin):
        self.world, self.origin, self.panel = world, origin, plugin().panel
        self.random = None

    @property
    def model(self):
        return self.world.plans[self.world.open[plan().key]]

    def at(self, x, y):
        return QgsPointXY(self.origin[0] + x, self.origin[1] + y)

    def look(self):
        """Show the yard, with nothing selected and the one tool in hand."""
        wait(0.25 * bool(self.panel.to_frame or len(self.model.states) < 3))
        iface.mapCanvas().setExtent(QgsRectangle(self.at(0, 0), self.at(30, 24)))
        iface.messageBar().clearWidgets()
        plan().select("cameras", ())
        desk.settle()
        if self.panel.tools.in_hand != "Cameras":
            click("Cameras")

    def free_place(self):
        while True:
            place = self.at(self.random.uniform(3, 27), self.random.uniform(3, 21))
            if all(place.distance(x["x"], x["y"]) > 1.5 for x in self.model.now.cameras.values()):
                return place

    def lone_camera(self):
        """Pick a camera that is in view, and that the mouse cannot mistake for another."""
        if layer("cameras") is None or layer("cameras").subsetString():
            return None
        cameras = self.model.now.cameras
        places = {number: QgsPointXY(x["x"], x["y"]) for number, x in cameras.items()}
        lone = [
            n for n, at in places.items() if sum(at.distance(x) < 1 for x in places.values()) < 2
        ]
        return self.random.choice(lone) if lone else None

    def box(self, size):
        x, y = self.random.uniform(4, 22), self.random.uniform(4, 17)
        return [
            self.at(x, y),
            self.at(x + size, y),
            self.at(x + size, y + size),
            self.at(x, y + size),
        ]

    def editable_camera(self):
        """Pick a feature of the layer of cameras, which is made active and editable."""
        cameras = layer("cameras")
        if cameras is None or not cameras.featureCount():
            return None
        iface.setActiveLayer(cameras)
        if not cameras.isEditable():
            iface.actionToggleEditing().trigger()
        # In a buffered group that is being edited, QGIS lets no new layer join.
        return self.random.choice(list(cameras.getFeatures())) if cameras.isEditable() else None


def bearing(start, end):
    return math.degrees(math.atan2(end.x() - start.x(), end.y() - start.y())) % 360


def towards(place, azimuth):
    return place.project(2.9, azimuth)


class WithTheTools(Desk):
    @weight(14)
    def place(self):
        if len(self.model.now.cameras) >= MOST_CAMERAS:
            return False
        self.look()
        start = self.free_place()
        azimuth = bearing(start, self.at(15, 12)) + self.random.uniform(-30, 30)
        cells = self.panel.cameras.cells()
        drag(start, towards(start, azimuth))
        place = {"x": start.x(), "y": start.y(), "azimuth": azimuth, "slack": MOUSE}
        self.model.next().add(**place, locked=False, **cells)

    @weight(6)
    def move(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        goal = self.free_place()
        drag(desk.on_map(number), goal)
        self.model.next().cameras[number].update(x=goal.x(), y=goal.y(), locked=True, slack=MOUSE)

    @weight(5)
    def turn(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        azimuth = self.model.now.cameras[number]["azimuth"] + self.random.uniform(40, 320)
        desk.turn(number, towards(desk.on_map(number), azimuth))
        self.model.next().cameras[number].update(azimuth=azimuth, locked=True, slack=MOUSE)

    @weight(3)
    def delete(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        tap(desk.on_map(number))
        key("Delete")
        del self.model.next().cameras[number]

    @weight(1)
    def cancel_a_drag(self):
        if not (number := self.lone_camera()):
            return False
        self.look()
        drag(desk.on_map(number), self.free_place(), meanwhile=lambda: key("Escape"))

    @weight(3)
    def draw(self):
        if len(self.model.now.shapes) > 4:
            return False
        kinds = {"Building": ("building", 6), "Wall": ("wall", 2), "Privacy": ("zone", 2)}
        button = self.random.choice(list(kinds))
        corners = self.box(2)[: 3 if button == "Wall" else 4]
        self.look()
        click(button)
        desk.outline(*((corner.x(), corner.y()) for corner in corners))
        line = QgsGeometry.fromPolylineXY(corners)
        wkt = (line if button == "Wall" else QgsGeometry.fromPolygonXY([corners])).asWkt()
        kind, height = kinds[button]
        self.model.next().shapes.append(
            {"kind": kind, "height": height, "wkt": wkt, "slack": MOUSE}
        )

    @weight(3)
    def move_a_corner(self):
        shape = self.model.now.shapes[0]
        outline = QgsGeometry.fromWkt(shape["wkt"])
        vertex = self.random.randrange(4)
        corner = QgsPointXY(outline.vertexAt(vertex))
        goal = self.at(*(x + self.random.uniform(-1.5, 1.5) for x in YARD[vertex]))
        if goal.distance(corner) < 0.6:
            return False
        self.look()
        plan().select("area", [next(x.number for x in plan().design.shapes if x.kind == "area")])
        drag(corner, goal)
        outline.moveVertex(goal.x(), goal.y(), vertex)
        self.model.next().shapes[0].update(wkt=outline.asWkt(), slack=MOUSE)


class WithThePanel(Desk):
    def select_in_list(self):
        cameras = self.model.now.cameras
        if not cameras:
            return None
        row = self.random.randrange(len(cameras))
        self.panel.tabs.setCurrentIndex(0)
        self.panel.cameras.list.setCurrentItem(self.panel.cameras.list.topLevelItem(row))
        self.panel.cameras.list.topLevelItem(row).setSelected(True)
        desk.settle()
        return sorted(cameras)[row]

    def use(self, name, file=None):
        """Press a button, without the wait that a menu and the mouse take."""
        found = control(name)
        if not found.isEnabled():
            return False
        desk.answer_with(file)
        found.trigger() if isinstance(found, QAction) else found.click()
        return True

    @weight(3)
    def lock(self):
        if not (number := self.select_in_list()):
            return False
        self.use("Lock")
        camera = self.model.next().cameras[number]
        camera["locked"] = not camera["locked"]

    @weight(2)
    def change_height(self):
        if not (number := self.select_in_list()):
            return False
        box = self.panel.cameras.height
        box.setValue(self.random.choice([x for x in (2.5, 3, 4, 4.5) if x != box.value()]))
        self.model.next().cameras[number]["height"] = box.value()

    @weight(2)
    def change_mode(self):
        box = self.panel.brief.boxes["mode"]
        index = 1 - box.currentIndex()
        box.setCurrentIndex(index)
        box.activated.emit(index)
        self.model.next().settings["mode"] = ("full", "point")[index]

    @weight(4)
    def undo(self):
        self.use("Undo")
        self.model.undo()

    @weight(3)
    def redo(self):
        if self.model.undone and self.model.states[self.model.undone[-1]].is_aimless:
            return False
        self.use("Redo")
        self.model.redo()

    @weight(2)
    def click_in_history(self):
        self.panel.tabs.setCurrentIndex(2)
        wait(0.05)
        steps = self.panel.history
        assert steps.count() == len(self.model.states)
        row = self.random.randrange(min(steps.count(), 12))
        if self.model.states[-1 - row].is_aimless:
            return False
        steps.itemClicked.emit(steps.item(row))
        if steps.count() - 1 - row != self.model.head:
            self.model.go_to(len(self.model.states) - 1 - row)

    @weight(1)
    def undo_revision(self):
        model = self.model
        revisions = [i for i in model.past(model.head) if model.states[i].is_revision]
        assert self.use("Undo revision") == bool(revisions)
        if not revisions:
            return False
        model.go_to(model.states[revisions[-1]].parent)

    def revised(self, keeps):
        """Take in a revision, which may change what `keeps` does not list of unlocked cameras."""
        steps = len(self.model.states)
        desk.settle()
        if len(plan().history.entries) == steps:
            assert self.panel.problem.text()
            self.world.log.append(self.panel.problem.text())
            return
        state = self.model.next(is_revision=True)
        found = {
            x.number: {"x": x.x, "y": x.y, **plan().cells[x.number]} for x in plan().design.cameras
        }
        for number, camera in state.cameras.items():
            for name in ("x", "y", "azimuth", "model") if camera["locked"] else keeps:
                same = found[number][name] == camera[name]
                assert same or abs(found[number][name] - camera[name]) < 1e-6, (number, name)
        names = ("x", "y", "azimuth", "locked", "model", "height", "tilt")
        state.cameras = {n: {name: x.get(name) for name in names} for n, x in found.items()}
        assert all(
            n in self.model.states[state.parent].cameras or n > state.last_number for n in found
        )
        state.last_number = plan().design.last_number
        for name in state.inputs:
            if own_layer(name) is not None:
                state.inputs[name] = shapes_in(own_layer(name))
        # A camera that cannot avoid a privacy zone is left with no direction. Nobody keeps that.
        if any(camera["azimuth"] is None for camera in state.cameras.values()):
            state.is_aimless = True
            self.use("Undo")
            self.model.undo()

    @weight(2)
    def best_aims(self):
        if not self.model.now.cameras:
            return False
        self.panel.brief.seconds.setValue(1)
        self.use("Best aims")
        self.revised(keeps=("x", "y"))

    @weight(1)
    def revise(self):
        if not self.model.now.cameras:
            return False
        self.panel.brief.seconds.setValue(1)
        limit = self.panel.brief.boxes["cameras"]
        if limit.value() != MOST_CAMERAS:
            limit.setValue(MOST_CAMERAS)
            self.model.next()
        self.use("Revise")
        self.revised(keeps=())

    @weight(6)
    def bring_up_to_date(self):
        if not is_outdated(self.model.now):
            return False
        self.use("Bring up to date")
        self.revised(keeps=("x", "y", "azimuth", "model"))

    @weight(0.5)
    def report(self):
        was_outdated = is_outdated(self.model.now)
        self.use("Report…", "report.html")
        if was_outdated:
            self.revised(keeps=("x", "y", "azimuth", "model"))
        headline = desk.settle()
        if not plan().verdict.error:
            with open(os.path.join(FOLDER, "report.html"), encoding="utf-8") as file:
                assert headline in file.read()

    @weight(1)
    def compare(self):
        models = [self.world.plans[name] for name in self.world.open.values()]
        if len(models) != 2 or any(is_outdated(model.now) for model in models):
            return False
        self.use("Compare")

    @weight(1)
    def change_theme(self):
        shown = [x for x in self.panel.themes.buttons.values() if not x.isHidden()]
        return bool(shown) and self.random.choice(shown).click()

    @weight(1)
    def restore_layers(self):
        self.use("Restore layers")

    @weight(2)
    def switch_plan(self):
        if self.panel.plans.count() < 2:
            return False
        self.panel.plans.activated.emit(self.random.randrange(self.panel.plans.count()))

    @weight(1)
    def new_design(self):
        if len(self.world.open) > 1:
            return False
        self.use("New design")
        iface.mapCanvas().setExtent(QgsRectangle(self.at(0, 0), self.at(30, 24)))
        iface.messageBar().clearWidgets()
        wait(0.2)
        for (_, box, _), name in zip(self.panel.new_design.lists.values(), INPUTS, strict=False):
            box.setLayer(own_layer(name))
        corners = [self.at(*corner) for corner in YARD]
        desk.outline(*((corner.x(), corner.y()) for corner in corners))
        wkt = QgsGeometry.fromPolygonXY([corners]).asWkt()
        state = State(shapes=[{"kind": "area", "height": None, "wkt": wkt, "slack": MOUSE}])
        state.inputs = {n: shapes_in(own_layer(n)) for n in INPUTS if own_layer(n) is not None}
        self.world.plans[plan().history.folder.name] = Plan([state])
        self.world.open[plan().key] = plan().history.folder.name

    @weight(4)
    def recover(self):
        world = self.world
        offered = self.panel.recovery.offered
        if not offered:
            return False
        name = offered[0].folder.name
        model = world.plans[name]
        is_open = name in world.open.values()
        self.panel.recovery.list.setCurrentIndex(0)
        if self.random.random() < 0.25 or (len(world.open) > 1 and not is_open):
            desk.answers.append(QMessageBox.StandardButton.Yes)
            self.use("Discard")
            desk.answers.pop()
            model.left = -1
            model.head = model.head if is_open else model.saved
            return None
        self.use("Recover")
        model.go_to(model.left if is_open else model.unsaved)
        world.open[plan().key] = name
        if plan().history.folder.name != name:
            world.branch(plan().key, plan().history.folder.name)

    @weight(0.5)
    def kill_the_engine(self):
        if self.panel.workspace.server.process is None:
            return False
        os.kill(self.panel.workspace.server.process.processId(), signal.SIGKILL)


class WithQgis(Desk):
    @weight(3)
    def move_with_qgis(self):
        if not (feature := self.editable_camera()):
            return False
        goal = self.free_place()
        layer("cameras").changeGeometry(feature.id(), QgsGeometry.fromPointXY(goal))
        self.model.next().cameras[feature["camera_id"]].update(x=goal.x(), y=goal.y(), locked=True)
        if self.random.random() < 0.3 and not self.world.notes:
            layer("cameras").commitChanges()

    @weight(2)
    def delete_with_qgis(self):
        if not (feature := self.editable_camera()):
            return False
        layer("cameras").deleteFeature(feature.id())
        del self.model.next().cameras[feature["camera_id"]]

    @weight(3)
    def paste(self):
        if len(self.model.now.cameras) >= MOST_CAMERAS or not (feature := self.editable_camera()):
            return False
        original = cameras_in(layer("cameras"))[feature["camera_id"]]
        layer("cameras").selectByIds([feature.id()])
        iface.actionCopyFeatures().trigger()
        iface.actionPasteFeatures().trigger()
        self.model.next().add(**original | {"locked": True})

    @weight(2)
    def type_in_the_table(self):
        if not (feature := self.editable_camera()):
            return False
        table = iface.showAttributeTable(layer("cameras"))
        view = table.findChild(QTableView, "mTableView")
        cells = view.model()
        titles = [cells.headerData(i, 1) for i in range(cells.columnCount())]
        shown = [cells.index(i, titles.index("camera_id")).data(2) for i in range(cells.rowCount())]
        assert sorted(shown) == sorted(cameras_in(layer("cameras")))
        cell = cells.index(shown.index(feature["camera_id"]), titles.index("azimuth"))
        azimuth = (round(feature["azimuth"]) + self.random.randrange(10, 90)) % 360
        view.edit(cell)
        editor = view.indexWidget(cell)
        editor.setValue(str(azimuth) if isinstance(editor, QLineEdit) else azimuth)
        view.itemDelegate().commitData.emit(editor)
        view.itemDelegate().closeEditor.emit(editor)
        desk.settle()
        view.window().close()  # In QGIS 3.40 the table lies within a window of its own.
        self.model.next().cameras[feature["camera_id"]].update(azimuth=azimuth, locked=True)

    @weight(3)
    def filter(self):
        cameras = layer("cameras")
        if cameras is None or cameras.isEditable():
            return False
        middle = sorted([0, *self.model.now.cameras])[len(self.model.now.cameras) // 2]
        cameras.setSubsetString("" if cameras.subsetString() else f"camera_id > {middle}")

    @weight(3)
    def toggle_editing(self):
        if layer("cameras") is None or (self.world.notes and is_buffered()):
            return False
        iface.setActiveLayer(layer("cameras"))
        iface.actionToggleEditing().trigger()

    @weight(3)
    def undo_with_the_keys(self):
        layers = [x for x in project.mapLayers().values() if not x.undoStack().count()]
        others = [x for x in layers if self.panel.workspace.plan_of(x) in (None, plan())]
        iface.setActiveLayer(self.random.choice(sorted(others, key=lambda x: x.name())))
        iface.mapCanvas().setFocus()
        if self.random.random() < 0.6 or any(x.is_aimless for x in self.model.states):
            key("ctrl+z")
            self.model.undo()
        else:
            key("ctrl+shift+z")
            self.model.redo()

    @weight(1.5)
    def remove_a_layer(self):
        layers = sorted(plan().layers.every(), key=lambda x: x.name())
        if len(layers) < 5:
            return False
        between_drawings(
            project.removeMapLayer,
            self.random.choice([*layers, *plan().layers.every("cameras") * 3]),
        )

    @weight(0.7)
    def duplicate_a_layer(self):
        original = layer(self.random.choice(["cameras", "covered_areas", "area"]))
        if original is None or len(plan().layers.every()) > 18:
            return False
        iface.setActiveLayer(original)
        iface.actionDuplicateLayer().trigger()

    @weight(0.7)
    def remove_the_group(self):
        del self.world.open[plan().key]
        group = plan().layers.group()
        between_drawings(group.parent().removeChildNode, group)
        wait(0.2)

    @weight(3)
    def edit_an_input(self):
        edited = own_layer(self.random.choice(INPUTS))
        if edited is None or (self.world.notes and is_buffered()):
            return False
        edited.startEditing()
        if edited.featureCount() > 1:
            edited.deleteFeature(next(edited.getFeatures()).id())
        else:
            add_shape(edited, QgsGeometry.fromPolygonXY([self.box(1.5)]))
        edited.commitChanges()

    @weight(0.2)
    def remove_an_input(self):
        if any(own_layer(name) is None for name in INPUTS):
            return False
        between_drawings(project.removeMapLayer, own_layer(INPUTS[0]))

    @weight(2)
    def edit_another_layer(self):
        notes = own_layer("notes")
        if self.world.notes:
            notes.commitChanges()
            self.world.saved_notes += self.world.notes
            self.world.notes = 0
        else:
            notes.startEditing()
            add_shape(notes, QgsGeometry.fromPolygonXY([self.box(0.2)]))
            self.world.notes = 1


class WithTheProject(Desk):
    @weight(4)
    def save(self):
        world = self.world
        world.project = world.project or os.path.join(FOLDER, "first.qgz")
        assert project.write(world.project)
        for each in self.panel.workspace.plans:
            if each.history.folder.name != world.open[each.key]:
                world.branch(each.key, each.history.folder.name)
            model = world.plans[world.open[each.key]]
            model.saved, model.project = model.head, world.project
            if not each.verdict.error:
                saved = QgsVectorLayer(f"{each.history.marks.file}|layername=cameras")
                assert cameras_in(saved).keys() == model.now.cameras.keys()
        world.projects[world.project] = dict(world.open)

    @weight(1)
    def save_as(self):
        self.world.project = os.path.join(FOLDER, f"project {len(self.world.projects)}.qgz")
        self.save()

    @weight(1.5)
    def open_a_project(self):
        """Close the project, saved or not, and open it again or open another."""
        world = self.world
        if not world.projects:
            return False
        if self.random.random() < 0.5:
            self.save()
            check_files(world, was_saved=True)
        path = self.random.choice([world.project] * 3 + sorted(world.projects))
        between_drawings(project.clear)
        self.load(path)

    def load(self, path):
        world = self.world
        world.project, world.notes = path, 0
        world.open = dict(world.projects[path])
        project.setDirty(False)
        assert iface.addProject(path)
        for name in world.open.values():
            world.plans[name].reopen()
        desk.settle()
        assert all(each.isValid() for each in project.mapLayers().values())


class Actions(WithTheTools, WithThePanel, WithQgis, WithTheProject):
    pass


def is_buffered():
    mode = getattr(project, "transactionMode", None)
    return mode is not None and mode() == Qgis.TransactionMode.BufferedGroups


def add_shape(layer, shape):
    feature = QgsFeature(layer.fields())
    feature.setGeometry(shape)
    assert layer.addFeature(feature)
