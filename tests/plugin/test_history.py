"""A design and its history, which need no QGIS."""

import json
import os
import random
from dataclasses import replace

import pytest

from qgis_plugin.panel.design import Design, Link
from qgis_plugin.panel.history import DATABASE, History, prune

ONE = Design().with_camera((1, 2), {"azimuth": 90, "model": "A", "fov": 50, "pole": "P7"})


def test_a_design_survives_json():
    design = replace(ONE, links=(Link("sites", "id", "f", [[3, "a"]]),)).with_shape("wall", "x")
    assert Design.from_json(json.loads(json.dumps(design.to_json()))) == design


def test_a_number_is_not_given_twice():
    design = ONE.without_cameras([1]).with_camera((0, 0), {})
    assert [camera.number for camera in design.cameras] == [2]


@pytest.mark.parametrize(
    ("changed", "locked"),
    [
        (ONE.with_moved(1, (1, 3)), True),
        (ONE.with_moved(1, (1, 2)), False),
        (ONE.with_cells([1], {"azimuth": 91}), True),
        (ONE.with_cells([1], {"azimuth": 91, "locked": False}), False),
        (ONE.with_cells([1], {"height": 4}), False),
    ],
)
def test_a_camera_is_locked_when_it_is_moved_or_turned(changed, locked):
    assert changed.camera(1).cells["locked"] is locked


def test_a_new_model_brings_its_own_lens():
    cells = ONE.with_cells([1], {"model": "B"}).camera(1).cells
    assert "fov" not in cells and cells["pole"] == "P7"


def test_the_digest_follows_all_that_bears_on_the_verdict():
    others = [
        ONE.with_moved(1, (1, 3)),
        ONE.with_setting("mode", "point"),
        ONE.with_shape("wall", "x"),
        replace(ONE, base="plan.gpkg"),
        replace(ONE, links=(Link("sites", "id", source="copy.gpkg"),)),
    ]
    assert len({design.digest for design in (ONE, *others)}) == 6
    assert ONE.with_setting("mode", "point").with_setting("mode", None).digest == ONE.digest


@pytest.mark.parametrize("seed", range(5))
def test_moves_and_restarts_match_two_plain_stacks(tmp_path, seed):
    chance = random.Random(seed)
    history = History.new(tmp_path)
    history.append(Design(), "Began")
    done, undone, every = [0], [], [0]
    for step in range(1, 150):
        what = chance.choice(["edit", "edit", "undo", "undo", "redo", "restart"])
        if what == "edit":
            history.append(Design(last_number=step), "Edited")
            done, undone = [*done, step], []
            every.append(step)
        elif what == "undo" and len(done) > 1:
            history.move(history.undo_target())
            undone.append(done.pop())
        elif what == "redo" and undone:
            history.move(history.redo_target())
            done.append(undone.pop())
        elif what == "restart":
            history = History(history.folder)  # The old one is not even closed.
        assert history.design.last_number == done[-1]
        assert (bool(history.undo_target()), bool(history.redo_target())) == (
            len(done) > 1,
            bool(undone),
        )
    assert [history.design_at(entry).last_number for entry in history.entries] == every


def test_a_revision_waits_if_the_user_has_edited_meanwhile(tmp_path):
    history = History.new(tmp_path)
    first = history.append(Design(), "Began")
    history.append(ONE, "Placed")
    revision = history.append(Design(last_number=9), "Revised", revises=first)
    assert (history.design, history.before_revision()) == (ONE, 0)
    history.move(revision)
    assert history.before_revision() == first


@pytest.mark.parametrize(("days", "saved", "kept"), [(91, 1, False), (89, 1, True), (900, 0, True)])
def test_only_an_old_history_with_nothing_unsaved_is_deleted(tmp_path, days, saved, kept):
    history = History.new(tmp_path)
    history.append(ONE, "Placed")
    history.mark(saved=saved)
    history.close()
    then = os.path.getmtime(history.folder / DATABASE) - days * 86_400
    os.utime(history.folder / DATABASE, (then, then))
    prune(history.folder, 90)
    assert history.folder.exists() == kept
