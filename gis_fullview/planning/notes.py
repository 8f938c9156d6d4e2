"""Remarks that a reader of a plan's figures needs."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.obstacles import Obstacles
from gis_fullview.geometry.optics import density_at_one_metre, density_of
from gis_fullview.geometry.points import BARREL
from gis_fullview.geometry.privacy import room_to_turn
from gis_fullview.planning.advice import when_the_caps_allow_nothing
from gis_fullview.planning.covered_ground import Region
from gis_fullview.planning.formulation import Formulation
from gis_fullview.planning.judge import is_directed
from gis_fullview.planning.outcome import Outcome
from gis_fullview.scene.cameras.generic import PREFIX
from gis_fullview.support.control import Control
from gis_fullview.support.wording import amount, counted

# An unknown lens gets a note if stating it could multiply the range by this much.
_WORTH_STATING = 1.15
GENERIC_NOTE = "The generic models stand for typical cameras. Their prices are not quotations."


def plan_notes(outcome: Outcome, formulation: Formulation) -> tuple[str, ...]:
    """Explain an interrupted or empty plan, and any cameras that were allowed but not used."""
    said = []
    if outcome.interrupted:
        said.append("The search was interrupted. This is the best plan that it had found.")
    if outcome.covered_weight:
        said += _unused_cameras(outcome, formulation)
    else:
        advice = formulation.coverability.advice
        advice = advice or when_the_caps_allow_nothing(formulation.instance)
        said.append(f"Nothing is covered. {advice}")
    return (*said, *_required_ground(outcome), *camera_notes(outcome))


def _unused_cameras(outcome: Outcome, formulation: Formulation) -> list[str]:
    scene = outcome.scene
    cap = scene.settings.cameras
    if scene.settings.aim_only:
        return ["The cameras were only aimed where they stand."]
    if cap is None or outcome.new_cameras >= cap or scene.settings.cover is not None:
        return []
    why = "the solver found no use for them"
    if outcome.optimality.status == "optimal":
        why = "they would add nothing"
    money_left = formulation.instance.max_cost - outcome.cost
    dearest = scene.cameras.cost.max(initial=0) + scene.mounts.cost.max(initial=0)
    if money_left < dearest:
        why = f"the budget is spent, or {why}"
    spare = counted(cap - outcome.new_cameras, "camera")
    return [f"Left out {spare} of the {cap:,} allowed: {why}."]


def _required_ground(outcome: Outcome) -> list[str]:
    features = outcome.scene.features
    whole = Region(features, features.shapes)
    short = features.requirements.required & (outcome.region.sizes < 0.999 * whole.sizes)
    if not short.any():
        return []
    return [
        "Every required sample is covered, but not all the ground between them "
        f"({features.name(short)})."
    ]


def camera_notes(outcome: Outcome) -> tuple[str, ...]:
    """Point out the cameras and sites that need attention."""
    scene = outcome.scene
    cameras = scene.cameras
    said = []
    buried = scene.visibility.world.in_tree(cameras.xy, cameras.z(scene.visibility.face_height))
    for noun, rows in (("site", ~cameras.existing), ("existing camera", cameras.existing)):
        if count := len(np.unique(cameras.site[buried & rows])):
            said.append(
                "A lens inside a tree's crown sees nothing, which rules out "
                f"{counted(count, noun)}."
            )
    if count := (~is_directed(outcome.verdict.cameras)).sum():
        noun = "existing camera" if outcome.verdict.cameras.existing.any() else "camera"
        said.append(f"No direction is known for {counted(count, noun)}, counted as seeing nothing.")
    if not len(cameras):
        said.append("There are no cameras yet. Place some, or give `existing` ones.")
    said += _unknown_lenses(outcome)
    if any(str(name).startswith(PREFIX) for name in outcome.verdict.cameras.model):
        said.append(GENERIC_NOTE)
    if count := outcome.verdict.intrudes.sum():
        noun = "camera" if scene.history else "existing camera"
        said.append(
            f"A privacy zone is in view of {counted(count, noun)}; see the column intrudes."
        )
    if count := _shielded_by_a_guess(outcome):
        said.append(
            f"Only obstacles of unknown height keep a privacy zone from the view of "
            f"{counted(count, 'camera')}. Check them on site, or give `obstacle_height`."
        )
    return tuple(said)


def _shielded_by_a_guess(outcome: Outcome) -> int:
    """Count the cameras that would show a zone if the obstacles of unknown height were low."""
    scene = outcome.scene
    cameras = outcome.verdict.cameras.take(is_directed(outcome.verdict.cameras))
    unknown = np.isnan(scene.obstacles.height)
    if not (len(scene.zones) and len(cameras) and unknown.any()):
        return 0
    world = scene.visibility.world
    known = scene.obstacles.take(~unknown)
    lowered = replace(world, obstacles=Obstacles.build(known.shapes, *known.levels(world.terrain)))
    shielded = np.zeros(len(cameras), bool)
    for zones in (scene.avoided, scene.zones.prisms(masked=True)):
        before, after = (
            room_to_turn(each, zones, cameras, scene.visibility.face_height, 0, Control()) < 0
            for each in (world, lowered)
        )
        shielded |= after & ~before
    return int(shielded.sum())


def _unknown_lenses(outcome: Outcome) -> list[str]:
    """Say what stating the lens would gain, where the quality limits an unknown one's range."""
    scene = outcome.scene
    cameras = outcome.verdict.cameras if len(outcome.verdict.cameras) else scene.cameras
    quality = scene.targets.quality.max()
    now = density_of(cameras) / quality
    as_barrel = density_at_one_metre(cameras.pixels, cameras.fov, np.array(BARREL)) / quality
    limited = now <= np.hypot(cameras.max_range, np.nan_to_num(cameras.height))
    gain = np.where(np.isnan(cameras.lens) & limited, as_barrel / now, 0)
    if not (gain >= _WORTH_STATING).any():
        return []
    row = gain.argmax()
    which = cameras.model[row] or f"a {amount(cameras.fov[row])}° camera"
    return [
        f"The lens of {which} is not known, so it is taken to give {amount(quality)} px/m out to "
        f"{now[row]:.0f} m. Most wide lenses are barrel, which would give that out to "
        f"{as_barrel[row]:.0f} m. State it with `lens`."
    ]
