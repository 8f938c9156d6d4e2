"""A seeded random walk on the desktop. It stops to kill QGIS, and the next run goes on."""

import os
import pickle
import random

from desk import FOLDER, iface, plan, project, run, settle, shoot, wait
from qgis.core import Qgis, QgsCoordinateReferenceSystem
from site_plan import add_input
from walk_actions import Actions
from walk_checks import INPUTS, check, check_files, figures_shown
from walk_model import World

SEED, STEPS = int(os.environ["SEED"]), int(os.environ["STEPS"])
STATE = os.path.join(FOLDER, "walk.pickle")
KILLS = 0.012  # at each step
# Odd seeds are on Earth, on a meridian where the grid's north is the true one.
ORIGIN = (499_985, 6_650_000) if SEED % 2 else (0, 0)
WITHOUT_A_PLAN = ("new_design", "recover", "open_a_project", "save")


def start(world, actions):
    if world.project:
        actions.load(world.project)
        return
    from fullview.contract import LOCAL_CRS

    world.open, world.notes = {}, 0
    # The layers of a project that was never saved are gone, and those added now are others.
    for state in (state for each in world.plans.values() for state in each.states):
        state.inputs = {f"lost {name}": shapes for name, shapes in state.inputs.items()}
    iface.newProject(False)
    crs = QgsCoordinateReferenceSystem("EPSG:32635" if SEED % 2 else f"WKT:{LOCAL_CRS}")
    for number, name in enumerate((*INPUTS, "notes")):
        corner = actions.at(9 + 8 * number, 8)
        add_input(os.path.join(FOLDER, f"{name}.gpkg"), crs, corner, empty=name == "notes")
    wait(0.3)
    project.setCrs(crs)
    if SEED % 4 > 1 and hasattr(project, "setTransactionMode"):
        project.setTransactionMode(Qgis.TransactionMode.BufferedGroups)


def take_a_step(world, actions):
    names = [name for name in dir(Actions) if hasattr(getattr(Actions, name), "weight")]
    names = names if plan() else WITHOUT_A_PLAN
    weights = [getattr(Actions, name).weight for name in names] if plan() else [4, 4, 1, 1]
    while True:
        (name,) = actions.random.choices(names, weights)
        world.log.append(name)
        if getattr(actions, name)() is not False:
            return name
        world.log.pop()


def walk(world):
    actions = Actions(world, ORIGIN)
    start(world, actions)
    settle()
    check(world, False)
    while world.step < STEPS:
        world.step += 1
        actions.random = random.Random(f"{SEED} {world.step}")
        name = take_a_step(world, actions)
        wait(0.03)
        at_once = figures_shown() if plan() else None
        was_saved = name in ("save", "save_as")
        if actions.random.random() < KILLS:  # perhaps before the engine has answered
            check_files(world, was_saved)
            world.log.append("kill")
            return
        assert at_once in (settle(), None), f"{at_once} was shown unmarked."
        check(world, was_saved)


def steps():
    world = World()
    if os.path.exists(STATE):
        with open(STATE, "rb") as file:
            world = pickle.load(file)
    try:
        walk(world)
    except Exception as error:
        shoot("walk")
        raise AssertionError(f"Seed {SEED}, step {world.step}: {world.log[-12:]}") from error
    with open(STATE, "wb") as file:
        pickle.dump(world, file)
    return {"steps": world.step, "actions": sorted(set(world.log))}


run(steps)
