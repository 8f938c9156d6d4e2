"""How well the faces are seen: the lowest pixel density and the steepest view that are relied on.

A view is relied on if some target would be lost without it and all the views that are worse. So
each figure is the most that could be asked for, with the same cameras covering the same faces.
"""

from typing import NamedTuple

import numpy as np

from gis_fullview.geometry.lenses.optics import density_of
from gis_fullview.geometry.points import POINT, Cameras, SightLines
from gis_fullview.geometry.sight.paces import Paces
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.geometry.tolerances import TOUCH
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.judge import Coverage, Verdict
from gis_fullview.planning.judging.probes import judge_probes, probes_on
from gis_fullview.scene.scene import Scene
from gis_fullview.support.arrays import Array

# Covered ground gets so many probes for each camera, within limits.
_PROBES = 20
_PROBES_IN_ALL = (1_000, 50_000)


class FaceViews(NamedTuple):
    """Each is None where no face counts, or where a camera that is relied on lacks the figure."""

    lowest_px_per_m: float | None = None
    steepest_view: float | None = None


def face_views(
    scene: Scene, verdict: Verdict, region: Region, stretches: SightLines | None
) -> FaceViews:
    """Measure the views of the covered points and routes, and of the covered ground."""
    cameras = verdict.cameras
    is_unknown = np.isnan(cameras.pixels) & np.isnan(cameras.height)
    if is_unknown.all() or (scene.targets.criterion == POINT).all():
        return FaceViews()

    merits = _merits(scene.visibility, cameras, verdict.sights)
    if stretches is not None and len(stretches):
        _put_routes(merits, scene.visibility, verdict, stretches)
    is_single = scene.features.dimension[scene.targets.shape] == 0
    worst = [_worst(verdict, merits, is_single & (scene.targets.criterion != POINT))]

    def on_ground(probed: Visibility, found: Coverage) -> Array:
        merits = _merits(probed, cameras, found.sights)
        return _worst(found, merits, probed.targets.criterion != POINT)

    for dimension in (1, 2):
        probes = probes_on(region, dimension, np.clip(_PROBES * len(cameras), *_PROBES_IN_ALL))
        worst += judge_probes(probes, region, verdict, scene.visibility, on_ground)
    density, flatness = np.min(worst, axis=0)
    return FaceViews(
        *(round(abs(float(x)), 1) if np.isfinite(x) else None for x in (density, flatness))
    )


def _merits(visibility: Visibility, cameras: Cameras, sights: SightLines) -> Array:
    """Give each line's px/m, and its steepness as a negative angle. Unknown ones are −∞."""
    distance, drop = visibility.measure(cameras, sights)
    density = density_of(cameras)[sights.camera] / np.maximum(np.hypot(distance, drop), TOUCH)
    flatness = -np.degrees(np.arctan2(np.abs(drop), distance))
    flatness[np.isnan(cameras.height)[sights.camera]] = np.nan
    return np.nan_to_num([density, flatness], nan=-np.inf)


def _put_routes(
    merits: Array, visibility: Visibility, verdict: Verdict, stretches: SightLines
) -> None:
    """Give each line to a route the merits of the best part that is seen for long enough."""
    paces = Paces(visibility, verdict.cameras, stretches)
    keys, pairs = (x.camera.astype(np.int64) << 32 | x.target for x in (verdict.sights, stretches))
    order = np.argsort(keys)
    rows = order[np.searchsorted(keys, pairs, sorter=order).clip(0, len(keys) - 1)]
    matched = keys[rows] == pairs
    for merit, of_pace in zip(
        merits, _merits(visibility, verdict.cameras, paces.lines), strict=True
    ):
        held = paces.least_ahead(of_pace)
        merit[rows[matched]] = -np.inf
        np.maximum.at(merit, rows[matched], held[paces.best(held)][matched])


def _worst(found: Coverage, merits: Array, counts: Array) -> Array:
    """Give, for each kind of merit, the highest at which the covered targets stay covered."""
    wanted = found.covered & counts
    rows = np.flatnonzero(wanted[found.sights.target])
    worst = np.full(len(merits), np.inf)
    for kind, merit in enumerate(merits[:, rows] if len(rows) else ()):
        # No answer is better than the worst line that a target needs.
        levels = np.unique(merit[merit <= merit[found.needed[rows]].min(initial=np.inf)])
        low, high = 0, len(levels) - 1
        trial = high
        while low < high:
            depth = found.arcs.depth(rows[merit >= levels[trial]])
            if found.arcs.complete(depth)[wanted].all():
                low = trial
            else:
                high = trial - 1
            trial = (low + high + 1) // 2
        worst[kind] = levels[low]
    return worst
