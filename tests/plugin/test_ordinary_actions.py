"""No sequence of ordinary actions loses or misstates work: known cases, and then at random."""

import os
import sys

import pytest
from scenes import around, origin

import gis_fullview as fv

pytestmark = pytest.mark.slow

# QGIS is killed after each of these sessions.
SESSIONS = [
    [
        "filter_and_save",
        "save_as_and_edit",
        "save_the_plan_elsewhere_and_reopen",
        "move_a_corner",
        "turn_and_aim",
        "change_the_mode_and_back",
        "draw_with_no_engine",
        "draw_over_a_picture",
        "revise_beside_unsaved_edits",
        "be_killed",
    ],
    [
        "recover_and_save",
        "remove_one_input_and_edit_another",
        "hand_over_when_out_of_date",
        "aim_and_compare_in_plain_metres",
        "paste_a_camera",
        "remove_the_second_plan",
        "undo_with_another_layer_active",
    ],
]


@pytest.fixture(scope="module")
def outcomes(lasting_desktop, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordinary")
    targets = around([0, 10], mode=["point", "full"])
    by_field = fv.plan(origin(), targets, crs="local", mode="mode", cameras=1)
    by_field.to_file(folder / "by_field.gpkg")
    found = {}
    for cases in SESSIONS:
        found |= lasting_desktop(
            "ordinary.py", CASES=" ".join(cases), BY_FIELD=f"{folder}/by_field.gpkg"
        )
    return found


@pytest.mark.xdist_group("ordinary")
@pytest.mark.parametrize("case", [case for cases in SESSIONS for case in cases])
def test_an_ordinary_action_loses_nothing(outcomes, case):
    assert not outcomes[case], outcomes[case]


def test_any_run_reaches_the_panel(desktop):
    cases = ["break_the_dialog", "ask_for_too_few_cameras", "run_from_a_script"]
    found = desktop("arrivals.py", CASES=" ".join(cases))
    assert not any(found[case] for case in cases), "\n".join(found[case] for case in cases)


@pytest.mark.parametrize("seed", os.environ.get("WALK_SEEDS", "2 3").split())
def test_a_random_walk_matches_a_plain_model(desktop, seed):
    steps = int(os.environ.get("WALK_STEPS", 40))
    found = {"steps": 0}
    while found["steps"] < steps:
        found = desktop("walk.py", SEED=seed, STEPS=str(steps), ENGINE=sys.executable)
    assert len(found["actions"]) > 10
