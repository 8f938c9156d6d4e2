"""Remarks that a reader of a plan's figures needs."""

import numpy as np

from gis_fullview.geometry.lenses.optics import density_at_one_metre, density_of
from gis_fullview.geometry.points import BARREL
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.scene.cameras.generic import PREFIX
from gis_fullview.support.log import Log
from gis_fullview.support.wording import amount, counted

# An unknown lens gets a note if stating it could multiply the range by this much.
_WORTH_STATING = 1.15


def note_unused_cameras(outcome: Outcome, log: Log) -> None:
    """Explain the cameras that a plan was allowed, but does not have."""
    scene = outcome.scene
    settings = scene.settings
    if settings.aim_only:
        log.note("aim_only", "The cameras were only aimed where they stand.")
        return
    cap = settings.cameras
    if cap is None or outcome.new_cameras >= cap or settings.cover is not None:
        return
    why = "the solver found no use for them"
    if outcome.interrupted:
        why = "the search was interrupted"
    elif settings.time_limit:
        why = "the search found no use for them within `time_limit`"
    if outcome.optimality.status == "optimal":
        why = "they would add nothing"
    if settings.budget is not None:
        money_left = settings.budget - outcome.cost
        offers = scene.cameras.take(scene.cameras.offered)
        dearest = (offers.cost + scene.costs.sites.each[offers.site]).max(initial=0)
        if len(offers) and money_left < offers.cost.min():
            why = "the budget is spent"
        elif money_left < dearest or scene.costs.trenches.network:
            why = f"too little of the budget is left, or {why}"
    spare = counted(cap - outcome.new_cameras, "camera")
    log.note("unused_cameras", f"Left out {spare} of the {cap:,} allowed: {why}.")


def note_required_ground(outcome: Outcome, log: Log) -> None:
    """Point out the required lines and areas that are covered at their samples alone."""
    features = outcome.scene.features
    whole = Region(features, features.shapes)
    short = features.requirements.required & (outcome.region.sizes < 0.999 * whole.sizes)
    if short.any():
        text = "Every required sample is covered, but not all the ground between them"
        log.note("required_ground", f"{text} ({features.name(short)}).")


def note_cameras(outcome: Outcome, log: Log) -> None:
    """Point out the cameras and sites that need attention."""
    scene = outcome.scene
    cameras = scene.cameras
    buried = scene.visibility.world.in_tree(cameras.xy, cameras.z(scene.visibility.face_height))
    for noun, rows in (("site", ~cameras.existing), ("existing camera", cameras.existing)):
        if count := len(np.unique(cameras.site[buried & rows])):
            text = "A lens inside a tree's crown sees nothing, which rules out"
            log.note("in_a_tree", f"{text} {counted(count, noun)}.")
    if count := (~outcome.verdict.cameras.directed).sum():
        noun = "existing camera" if outcome.verdict.cameras.existing.any() else "camera"
        text = f"No direction is known for {counted(count, noun)}, counted as seeing nothing."
        log.note("undirected", text)
    if not len(cameras):
        log.note("no_cameras", "There are no cameras yet. Place some, or give `existing`.")
    log.note("unknown_lens", _unknown_lenses(outcome))
    if any(str(name).startswith(PREFIX) for name in outcome.verdict.cameras.model):
        text = "The generic models stand for typical cameras. Their prices are not quotations."
        log.note("generic_models", text)


def _unknown_lenses(outcome: Outcome) -> str:
    """Say what stating the lens would gain, where the quality limits an unknown one's range."""
    scene = outcome.scene
    cameras = outcome.verdict.cameras if len(outcome.verdict.cameras) else scene.cameras
    quality = scene.targets.quality.max()
    now = density_of(cameras) / quality
    as_barrel = density_at_one_metre(cameras.pixels, cameras.fov, np.array(BARREL)) / quality
    limited = now <= np.hypot(cameras.max_range, np.nan_to_num(cameras.height))
    gain = np.where(np.isnan(cameras.lens) & limited, as_barrel / now, 0)
    if not (gain >= _WORTH_STATING).any():
        return ""
    row = gain.argmax()
    which = cameras.model[row] or f"a {amount(cameras.fov[row])}° camera"
    return (
        f"The lens of {which} is not known, so it is taken to give {amount(quality)} px/m out to "
        f"{now[row]:.0f} m. Most wide lenses are barrel, which would give that out to "
        f"{as_barrel[row]:.0f} m. State it with `lens`."
    )
