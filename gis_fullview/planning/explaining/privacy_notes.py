"""What a reader must know before relying on a plan's privacy."""

from dataclasses import replace

import numpy as np

from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.geometry.surroundings.obstacles import Obstacles
from gis_fullview.geometry.surroundings.world import World
from gis_fullview.geometry.zones.privacy import shows_zones
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.support.arrays import Array
from gis_fullview.support.log import Alert, Log
from gis_fullview.support.wording import amount, counted, numbered


def note_privacy(outcome: Outcome, log: Log) -> None:
    """Point out the cameras that intrude, and all that the protection of the zones assumes."""
    scene = outcome.scene
    zones = scene.zones
    if count := outcome.verdict.intrudes.sum():
        noun = "camera" if scene.history else "existing camera"
        text = f"A privacy zone is in view of {counted(count, noun)}; see the column intrudes."
        log.note("intrusion", text)
    if count := zones.is_assumed.sum():
        log.note(
            "zone_height",
            f"No height is known for {counted(count, 'privacy zone')}, protected only up to "
            f"{amount(zones.height[zones.is_assumed].max())} m above the ground. Set "
            "`privacy_height` to protect any windows above that.",
        )
    if count := _shielded_by_a_guess(outcome):
        log.note(
            "unknown_height",
            f"Only obstacles of unknown height keep a privacy zone from the view of "
            f"{counted(count, 'camera')}. Check them on site, or give `obstacle_height`.",
        )
    _alert_to_guessed_masks(outcome, log)


def _alert_to_guessed_masks(outcome: Outcome, log: Log) -> None:
    cameras = outcome.verdict.cameras
    has_masks = np.diff(outcome.verdict.masks.first) > 0
    unknown = {
        "`height`": np.isnan(cameras.height),
        "`vertical_fov`": np.isnan(cameras.vertical_fov),
        "`lens`": np.isnan(cameras.lens) & (cameras.fov < PANORAMIC),
    }
    # A new camera gets a tilt once it has the first two.
    is_tiltable = ~np.isnan(cameras.height + cameras.vertical_fov)
    unknown["a tilt"] = np.isnan(cameras.tilt) & (cameras.existing | is_tiltable)
    guessed = has_masks & np.any([*unknown.values()], axis=0)
    if guessed.any():
        lacking = [name for name, rows in unknown.items() if (rows & guessed).any()]
        which = numbered("camera", outcome.camera_ids[guessed])
        log.alert(Alert.MASKS_GUESSED, cameras=which, lacking=" and ".join(lacking))


def _shielded_by_a_guess(outcome: Outcome) -> int:
    """Count the cameras that would show a zone if the obstacles of unknown height were low."""
    scene = outcome.scene
    cameras = outcome.verdict.cameras.take(outcome.verdict.cameras.directed)
    unknown = np.isnan(scene.obstacles.height)
    if not (len(scene.zones) and len(cameras) and unknown.any()):
        return 0
    world = scene.visibility.world
    known = scene.obstacles.take(~unknown)
    face_height = scene.visibility.face_height

    def lower() -> World:
        return replace(world, obstacles=Obstacles.build(known.shapes, *known.levels(world.terrain)))

    def is_shielded(rows: Array) -> Array:
        shielded = np.zeros(len(rows), bool)
        for zones in (scene.avoided, world.masks):
            shows = shows_zones(
                scene.memo.one("lowered", lower), zones, cameras.take(rows), face_height
            )
            shows[shows] = ~shows_zones(world, zones, cameras.take(rows[shows]), face_height)
            shielded |= shows
        return shielded

    return int(scene.memo.each("shielded", cameras.marks(), is_shielded).sum())
