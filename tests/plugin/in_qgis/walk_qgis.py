"""The walk's actions with QGIS's own tools, on layers and on the project."""

import os

import desk
from desk import (
    FOLDER,
    iface,
    key,
    layer,
    plan,
    project,
    wait,
)
from qgis.core import Qgis, QgsFeature, QgsGeometry, QgsVectorLayer
from qgis.PyQt.QtWidgets import QLineEdit, QTableView
from walk_checks import INPUTS, cameras_in, check_files, own_layer
from walk_desk import MOST_CAMERAS, Desk, weight


class WithQgis(Desk):
    @weight(3)
    def move_with_qgis(self):
        if not (feature := self.editable_camera()):
            return False
        goal = self.free_place()
        layer("cameras").changeGeometry(feature.id(), QgsGeometry.fromPointXY(goal))
        self.model.next().cameras[feature["camera_id"]].update(x=goal.x(), y=goal.y(), locked=True)
        self.perhaps_commit()

    def perhaps_commit(self):
        """Save the layer at once, as a script would, before the panel has heard of the edit."""
        if self.random.random() < 0.3 and not self.world.notes:
            layer("cameras").commitChanges()

    @weight(2)
    def delete_with_qgis(self):
        if not (feature := self.editable_camera()):
            return False
        layer("cameras").deleteFeature(feature.id())
        del self.model.next().cameras[feature["camera_id"]]
        self.perhaps_commit()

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
        if self.random.random() < 0.6:
            key("ctrl+z")
            self.model.undo()
        else:
            key("ctrl+shift+z")
            self.model.redo()

    @weight(1.5)
    def remove_a_layer(self):
        layers = sorted(plan().layers.every(), key=lambda x: x.name())
        # In a buffered group, QGIS would ask to save the other layers' edits.
        if len(layers) < 5 or (self.world.notes and is_buffered()):
            return False
        project.removeMapLayer(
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
        if self.world.notes and is_buffered():
            return False
        del self.world.open[plan().key]
        group = plan().layers.group()
        group.parent().removeChildNode(group)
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
        if any(own_layer(name) is None for name in INPUTS) or (self.world.notes and is_buffered()):
            return False
        project.removeMapLayer(own_layer(INPUTS[0]))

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
            model.saved = model.in_project = model.head
            model.project = world.project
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
        if is_buffered():
            project.rollBack()  # as closing does, if the user discards the edits
        project.clear()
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


def is_buffered():
    mode = getattr(project, "transactionMode", None)
    return mode is not None and mode() == Qgis.TransactionMode.BufferedGroups


def add_shape(layer, shape):
    feature = QgsFeature(layer.fields())
    feature.setGeometry(shape)
    assert layer.addFeature(feature)
