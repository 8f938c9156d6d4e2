"""The output layers of a plan."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.angles import Ring, bearing, turn
from gis_fullview.geometry.lenses.optics import density_of
from gis_fullview.geometry.points import ALONG, CRITERIA, FACING, LENSES, ROUTE, SightLines
from gis_fullview.geometry.shapes.rings import sectors
from gis_fullview.geometry.tolerances import ANGLE_EPS, TOUCH
from gis_fullview.outputs.feature_layers import feature_layers
from gis_fullview.outputs.pixel_density import density_layer
from gis_fullview.outputs.privacy_layers import mask_table, masked_shares, zone_layer
from gis_fullview.outputs.route_layers import ending_in_view, route_layers
from gis_fullview.outputs.tables import drawn_layer, plan_layer
from gis_fullview.outputs.trench_layers import cable_columns, trench_layers
from gis_fullview.planning.judging.judge import Verdict, is_reaimed
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.planning.judging.slack import aim_slack
from gis_fullview.scene.cameras.choices import NO_SITE
from gis_fullview.scene.cameras.forbidden import REACH
from gis_fullview.scene.scene import Scene
from gis_fullview.scene.surroundings import Outlines
from gis_fullview.schema.layers import LAYERS
from gis_fullview.settings.setting import Field
from gis_fullview.support.arrays import Array, lookup
from gis_fullview.support.control import Control

_WEDGE_STEP = 30.0
_MOST_DISCS = 100_000
_WEDGE_RADIUS = (0.4, 3.0)
# Projecting copies each shape, so doing a few at a time halves the memory.
_WEDGES_AT_ONCE = 5_000


def output_layers(
    outcome: Outcome, control: Control, later: Collection[str] = ()
) -> dict[str, gpd.GeoDataFrame]:
    """Make every layer of a plan. The slow parts that are named in `later` are left empty."""
    scene = outcome.scene
    verdict = outcome.verdict
    is_route = scene.features.is_route[scene.targets.shape]
    aimed = verdict.sights.take(~np.isnan(verdict.sights.inward) & ~is_route[verdict.sights.target])
    ring = Ring.of(aimed.target, aimed.inward, len(scene.targets))
    ids = outcome.camera_ids
    targets = _targets(outcome, ring)
    masks = mask_table(outcome, control)
    cameras = _cameras(outcome, masks)
    if "aim_slack" not in later:
        cameras["aim_slack"] = aim_slack(outcome)
    slow = {
        "pixel_density": lambda: density_layer(outcome),
        "blind_spots": lambda: _blind_spots(scene, verdict, ring),
        "sightlines": lambda: _sightlines(scene, verdict, ids, outcome.stretches),
    }
    made = {
        **{name: draw() for name, draw in slow.items() if name not in later},
        "cameras": cameras,
        "views": _views(outcome),
        "targets": targets,
        **route_layers(outcome, targets),
        **feature_layers(outcome),
        **trench_layers(outcome),
        **scene.memo.one("surroundings", lambda: _surroundings(scene)),
        "privacy_masks": masks,
    }
    empty = gpd.GeoDataFrame(geometry=[], crs=scene.projection.output)
    return {name: made.get(name, empty) for name in LAYERS}


def _surroundings(scene: Scene) -> dict[str, gpd.GeoDataFrame]:
    """Make the layers that do not depend on the cameras."""
    is_wall = shapely.get_dimensions(scene.obstacles.shapes) == 1
    is_point = shapely.get_dimensions(scene.forbidden) == 0
    forbidden = np.where(is_point, shapely.buffer(scene.forbidden, REACH), scene.forbidden)
    unknown = np.full(len(scene.canopy), np.nan)
    trees = Outlines.join([scene.trees, Outlines(scene.canopy, unknown, unknown)])
    return {
        "buildings": _outlines("buildings", scene, scene.obstacles.take(~is_wall)),
        "walls": _outlines("walls", scene, scene.obstacles.take(is_wall)),
        "trees": _outlines("trees", scene, trees),
        "forbidden": drawn_layer("forbidden", {}, forbidden, scene),
        "privacy_zones": zone_layer(scene),
    }


def _outlines(name: str, scene: Scene, outlines: Outlines) -> gpd.GeoDataFrame:
    return drawn_layer(name, vars(outlines), outlines.shapes, scene)


def _cameras(outcome: Outcome, masks: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    ids = outcome.camera_ids
    scene = outcome.scene
    verdict = outcome.verdict
    old_azimuth = outcome.choices.old_azimuth
    site_ids = scene.sites.ids[verdict.cameras.site]
    cameras = verdict.cameras
    sights = verdict.sights
    count = len(ids)
    turned = is_reaimed(cameras, old_azimuth)
    at_stake = scene.targets.weight[sights.target] * verdict.critical
    if NO_SITE in site_ids:
        site_ids = pd.arrays.IntegerArray(site_ids, site_ids == NO_SITE)
    lens = np.nan_to_num(cameras.lens, nan=-1).astype(int)
    columns = {
        **vars(cameras),
        "camera_id": ids,
        "site_id": site_ids,
        "kind": np.select([turned, cameras.existing], ["reaimed", "existing"], "new"),
        "locked": outcome.choices.locked,
        "old_azimuth": old_azimuth,
        "lens": lookup(np.array(LENSES, object), lens, default=None),
        "site_cost": scene.costs.sites.at_first_camera(cameras),
        "aim_slack": np.full(count, np.nan),
        "n_targets": np.bincount(sights.camera, minlength=count),
        "critical_weight": np.bincount(sights.camera, at_stake, count).astype(float),
        "ground": cameras.ground + scene.visibility.world.terrain.datum,
        "privacy_range": cameras.privacy_range if len(scene.zones) else np.full(count, np.nan),
        "masked": masked_shares(outcome, masks),
        "intrudes": verdict.intrudes,
        **cable_columns(outcome),
        "catalogue_model": [scene.models.get(name, name) for name in cameras.model],
    }
    # What a user has typed into a camera's row stays with that camera.
    predecessor = outcome.predecessors
    rows = np.where(predecessor < 0, cameras.site, scene.sites.candidates + predecessor)
    carried = scene.sites.table.iloc[rows]
    return plan_layer(
        "cameras", columns, shapely.points(cameras.map_xy), scene.projection.output, carried
    )


def _views(outcome: Outcome) -> gpd.GeoDataFrame:
    directed = outcome.verdict.cameras.directed
    columns = {
        "camera_id": outcome.camera_ids[directed],
        "intrudes": outcome.verdict.intrudes[directed],
    }
    return drawn_layer("views", columns, outcome.views, outcome.scene)


def _targets(outcome: Outcome, ring: Ring) -> gpd.GeoDataFrame:
    scene = outcome.scene
    verdict = outcome.verdict
    targets = scene.targets
    features = scene.features
    feature = features.feature[targets.shape]
    is_sample = features.dimension[targets.shape] > 0
    seen_by = np.bincount(verdict.sights.target, minlength=len(targets))
    status = np.array(["covered", "uncoverable", "partial", "unseen"], object)[
        np.select([verdict.covered, ~outcome.coverable, seen_by > 0], [0, 1, 2], 3)
    ]

    sentences = outcome.reasons.sentences(audit=outcome.solver is None)
    columns = {
        "target_id": np.arange(1, len(targets) + 1),
        "weight": targets.weight,
        "covered": verdict.covered,
        "status": status,
        "reason": pd.Series(sentences).mask(verdict.covered),
        "reason_code": pd.Series(outcome.reasons.codes()).mask(verdict.covered),
        "n_cameras": seen_by,
        "max_gap": np.where(targets.criterion == ROUTE, np.nan, ring.widest(len(targets))[0]),
        "facing": targets.facing,
        "facing_angle": targets.facing_angle,
        "ground": targets.ground + scene.visibility.world.terrain.datum,
        "is_sample": is_sample,
        "source": features.source[feature],
        "feature_id": features.ids[feature],
    }
    if isinstance(scene.settings.mode, Field) or features.routes:
        columns["mode"] = np.array(["full", "full", *CRITERIA[2:]], object)[targets.criterion]
    if scene.settings.redundancy != 1:
        columns["redundancy"] = targets.redundancy.astype(np.int64)
    if scene.settings.required:
        columns["required"] = targets.required
    carried = features.table.iloc[feature]
    points = scene.memo.one("point targets", lambda: shapely.points(features.map_xy))[targets.shape]
    points[is_sample] = shapely.points(scene.projection.to_map(targets.xy[is_sample]))
    return plan_layer("targets", columns, points, scene.projection.output, carried)


def _blind_spots(scene: Scene, verdict: Verdict, ring: Ring) -> gpd.GeoDataFrame:
    targets = scene.targets
    angle = targets.facing_angle[ring.target]
    wide = ring.gap > angle + ANGLE_EPS
    # Where targets are very many, a disc on each that no camera sees would say nothing.
    stated = (scene.features.dimension == 0) | ~np.isnan(scene.features.spacing)
    stated &= ~scene.features.is_route
    seen_by = np.bincount(verdict.sights.target, minlength=len(targets))
    unseen = np.flatnonzero((seen_by == 0) & stated[targets.shape] & (len(targets) <= _MOST_DISCS))
    target = np.r_[ring.target[wide], unseen]
    start = np.r_[turn(ring.bearing + angle / 2)[wide], np.zeros(len(unseen))]
    width = np.r_[(ring.gap - angle)[wide], np.full(len(unseen), 360.0)]

    # Outside the mode `full`, only a range that holds a wanted facing is a fault.
    criterion = targets.criterion[target]
    wanted = (targets.facing[target] - start) % np.where(criterion == FACING, 360, 180) <= width
    matters = ~verdict.covered[target] & (wanted | ~np.isin(criterion, (FACING, ALONG)))
    rows = np.flatnonzero(matters)
    rows = rows[np.argsort(target[rows], kind="stable")]
    target = target[rows]
    start = start[rows]
    width = width[rows]

    some = targets.xy[:: max(len(targets) // 1000, 1)]
    apart = np.median(scene.visibility.tree.query(some, k=2)[0][:, 1])
    radius = np.full(len(target), np.clip(0.45 * apart, *_WEDGE_RADIUS))
    # Most targets may be blind all round, and those discs are drawn coarsely to keep files small.
    step = np.where(width >= 360, 2 * _WEDGE_STEP, _WEDGE_STEP)
    wedges = (targets.xy[target], start + targets.north[target], width, radius, step)
    shapes = np.empty(len(target), object)
    for first in range(0, len(target), _WEDGES_AT_ONCE):
        batch = slice(first, first + _WEDGES_AT_ONCE)
        shapes[batch] = scene.projection.shapes_to_map(sectors(*(each[batch] for each in wedges)))
    end = np.where(width >= 360, 360, turn(start + width))
    columns = {"target_id": target + 1, "start": start, "end": end, "width": width}
    return plan_layer("blind_spots", columns, shapes, scene.projection.output)


def _sightlines(
    scene: Scene, verdict: Verdict, ids: Array, stretches: SightLines | None
) -> gpd.GeoDataFrame:
    order = np.lexsort((verdict.sights.target, verdict.sights.camera))
    cameras = verdict.cameras
    sights = ending_in_view(verdict.sights.take(order), stretches)
    critical = verdict.critical[order]
    distance, drop = scene.visibility.measure(cameras, sights)
    density = density_of(cameras)[sights.camera]
    ends = np.stack([cameras.xy[sights.camera], scene.visibility.ends(sights)[0]], axis=1)
    inward = sights.inward
    if sights.stretch is not None:
        to_camera = turn(bearing(ends[:, 0] - ends[:, 1]) - cameras.north[sights.camera])
        inward = np.where(sights.stretch[:, 0] >= 0, to_camera, inward)
    columns = {
        "camera_id": ids[sights.camera],
        "target_id": sights.target.astype(np.int64) + 1,
        "distance": distance,
        "bearing": inward,
        "px_per_m": density / np.maximum(np.hypot(distance, drop), TOUCH),
        "critical": critical,
    }
    return drawn_layer("sightlines", columns, shapely.linestrings(ends), scene)
