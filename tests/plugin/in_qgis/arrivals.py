"""The ways in which a run's plan reaches the panel. `cases.py` runs them."""

import os

import desk
from cases import run_cases
from desk import FOLDER, iface, menu, plan, plugin, project, settle, wait
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsVectorLayerUtils
from qgis.PyQt.QtWidgets import QPushButton
from site_plan import add_input

MIDDLE = QgsPointXY(18, 16)


def break_the_dialog():
    from fullview.dialog import ToolDialog

    def fail(*_):
        raise TypeError("'method' object is not subscriptable")

    ToolDialog._group, group = fail, ToolDialog._group
    menu("Open the sample")
    ToolDialog._group = group
    assert not isinstance(plugin().dialog, ToolDialog)
    desk.run_dialog(CAMERAS=3, SOLVER="greedy", SPACING=6, MODE="point")
    assert settle().startswith("3 cameras") and len(plan().design.links) == 3
    assert len(project.mapLayersByName("Cameras")) == 1


def ask_for_too_few_cameras():
    menu("Open the sample")
    desk.run_dialog(CAMERAS=1, SOLVER="greedy", SPACING=6, MODE="full")
    assert settle().startswith("0 cameras")
    assert "Nothing is covered. " in plugin().panel.verdict.alerts.text()
    desk.shoot("nothing-covered")


def run_from_a_script():
    import processing

    crs = QgsCoordinateReferenceSystem("EPSG:3067")
    yard = add_input(os.path.join(FOLDER, "new.gpkg"), crs, MIDDLE, empty=True)
    yard.startEditing()
    unsaved = QgsVectorLayerUtils.createFeature(yard, QgsGeometry.fromPointXY(MIDDLE).buffer(8, 1))
    assert yard.addFeature(unsaved)
    values = {"TARGETS": yard, "CAMERAS": 2, "MODE": "point", "SOLVER": "greedy"}
    processing.run("fullview:plan", {**values, "OUTPUT": "TEMPORARY_OUTPUT"})
    wait(0.3)
    assert plan() is None
    offers = iface.messageBar().findChildren(QPushButton)
    desk.press(next(button for button in offers if button.text() == "Open it in the panel"))
    assert "cover" in settle() and plan().design.cameras
    yard.rollBack()


run_cases(globals())
