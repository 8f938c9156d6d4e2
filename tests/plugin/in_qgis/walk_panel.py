"""The walk's actions with the panel's buttons and boxes."""

import os
import signal
from copy import deepcopy

import desk
from desk import (
    FOLDER,
    control,
    iface,
    plan,
    wait,
)
from qgis.core import QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtWidgets import QAction, QApplication, QMessageBox
from walk_checks import (
    INPUTS,
    allow_for_mounting,
    assert_cameras,
    cameras_in,
    is_outdated,
    own_layer,
    shapes_in,
)
from walk_desk import MOST_CAMERAS, MOUSE, YARD, Desk, weight
from walk_model import Plan, State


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
        if camera["locked"]:
            self.model.now.allow(camera)

    @weight(1.5)
    def forbid(self):
        if not (number := self.select_in_list()):
            return False
        self.use("Forbid")
        state = self.model.next()
        camera = state.cameras[number]
        if not state.allow(camera):
            state.bans.append((camera["x"], camera["y"]))
            camera["locked"] = False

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
        self.use("Redo")
        self.model.redo()

    @weight(2)
    def click_in_history(self):
        self.panel.tabs.setCurrentIndex(2)
        wait(0.05)
        steps = self.panel.history
        assert steps.count() == len(self.model.states)
        row = self.random.randrange(min(steps.count(), 12))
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
            if number in found:
                allow_for_mounting(state, camera, found[number])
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
        assert all(camera["azimuth"] is not None for camera in state.cameras.values())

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
        self.set_limits()
        self.use("Revise")
        self.revised(keeps=())

    @weight(1)
    def add_cameras(self):
        if len(self.model.now.cameras) >= MOST_CAMERAS:
            return False
        self.set_limits()
        self.use("Add cameras")
        if menu := QApplication.activePopupWidget():
            choice = self.random.choice(menu.actions())
            menu.close()
            choice.trigger()
        self.revised(keeps=("x", "y", "azimuth", "model"))

    def set_limits(self):
        self.panel.brief.seconds.setValue(1)
        limit = self.panel.brief.boxes["cameras"]
        if limit.value() != MOST_CAMERAS:
            limit.setValue(MOST_CAMERAS)
            self.model.next()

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

    @weight(0.5)
    def save_the_plan_as(self):
        name = f"plan of step {self.world.step}.gpkg"
        if plan().verdict.error or is_outdated(self.model.now):
            return False
        self.use("Save as…", name)
        saved = QgsVectorLayer(f"{os.path.join(FOLDER, name)}|layername=cameras")
        found, wanted = cameras_in(saved), deepcopy(self.model.now.cameras)
        for number, camera in wanted.items():
            allow_for_mounting(self.model.now, camera, found[number])
        assert_cameras(found, wanted)
        self.model.saved = self.model.head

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
