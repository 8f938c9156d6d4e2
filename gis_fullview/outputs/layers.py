"""The output layers of a plan."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis_fullview.geometry.angles import turn
from gis_fullview.geometry.composed_targets import Ring
from gis_fullview.geometry.tolerances import ANGLE_EPS
from gis_fullview.geometry.views import views, wedges
from gis_fullview.inputs.attributes import frame
from gis_fullview.inputs.scene import Scene
from gis_fullview.planning.judge import Verdict, is_directed, is_reaimed
from gis_fullview.planning.outcome import Outcome
from gis_fullview.support.arrays import Array

_WEDGE_STEP = 30.0
_WEDGE_RADIUS = (0.4, 3.0)


def output_layers(outcome: Outcome) -> dict[str, gpd.GeoDataFrame]:
    """Make every layer of a plan."""
    scene, verdict, coverable = outcome.scene, outcome.verdict, outcome.coverable
    aimed = verdict.sights.take(~np.isnan(verdict.sights.inward))
    ring = Ring.of(aimed.target, aimed.inward, len(scene.targets))
    ids = _camera_ids(scene, verdict)
    targets = _targets(scene, verdict, ring, coverable, outcome.reason)
    height = np.where(np.isinf(scene.outline_height), np.nan, scene.outline_height)
    is_wall = shapely.get_dimensions(scene.outlines) == 1
    return {
        "cameras": _cameras(scene, verdict, ids, outcome.old_azimuth),
        "views": _views(scene, verdict, ids),
        "targets": targets,
        "blind_spots": _blind_spots(scene, verdict, ring),
        "sightlines": _sightlines(scene, verdict, ids),
        "target_lines": _features(scene, verdict, coverable, 1),
        "target_areas": _features(scene, verdict, coverable, 2),
        "buildings": _drawn(scene, {"height": height[~is_wall]}, scene.outlines[~is_wall]),
        "walls": _drawn(scene, {"height": height[is_wall]}, scene.outlines[is_wall]),
        "privacy_zones": _drawn(scene, {}, scene.zones),
    }


def _drawn(
    scene: Scene, columns: dict[str, Array], shapes: Array, carried: pd.DataFrame | None = None
) -> gpd.GeoDataFrame:
    return frame(columns, scene.projection.shapes_to_map(shapes), scene.projection.output, carried)


def _camera_ids(scene: Scene, verdict: Verdict) -> Array:
    """Number the cameras, letting existing ones keep distinct whole numbers of their own."""
    cameras, table = verdict.cameras, scene.mounts.table
    if "camera_id" in table and cameras.existing.any():
        own = pd.to_numeric(table["camera_id"].iloc[cameras.row[cameras.existing]], errors="coerce")
        own = own.to_numpy(float, na_value=np.nan)
        if not np.isnan(own).all() and ((own % 1 == 0) | np.isnan(own)).all():
            ids = np.full(len(cameras), np.nan)
            # A camera copied in QGIS repeats an id, and one drawn there has none.
            ids[cameras.existing] = np.where(pd.Series(own).duplicated(), np.nan, own)
            ids[np.isnan(ids)] = np.nanmax(own) + 1 + np.arange(np.isnan(ids).sum())
            return ids.astype(np.int64)
    return np.arange(1, len(cameras) + 1)


def _cameras(scene: Scene, verdict: Verdict, ids: Array, old_azimuth: Array) -> gpd.GeoDataFrame:
    cameras, sights, count = verdict.cameras, verdict.sights, len(ids)
    turned = is_reaimed(cameras, old_azimuth)
    first_on_site = np.diff(cameras.row, prepend=-1) > 0
    at_stake = scene.targets.weight[sights.target] * verdict.critical
    columns = {
        "camera_id": ids,
        "site_id": scene.mounts.ids[cameras.row],
        "kind": pd.array(
            np.where(cameras.existing, np.where(turned, "reaimed", "existing"), "new"), "string"
        ),
        "model": pd.array(cameras.model, "string"),
        "azimuth": cameras.azimuth,
        "old_azimuth": old_azimuth,
        "fov": cameras.fov,
        "min_range": cameras.min_range,
        "max_range": cameras.max_range,
        "height": cameras.height,
        "tilt": cameras.tilt,
        "vertical_fov": cameras.vertical_fov,
        "pixels": cameras.pixels,
        "cost": cameras.cost,
        "site_cost": scene.mounts.cost[cameras.row] * first_on_site,
        "aim_slack": verdict.aim_slack,
        "n_targets": np.bincount(sights.camera, minlength=count),
        "critical_weight": np.bincount(sights.camera, at_stake, count).astype(float),
        "intrudes": verdict.intrudes,
    }
    carried = scene.mounts.table.iloc[cameras.row]
    return frame(columns, shapely.points(cameras.map_xy), scene.projection.output, carried)


def _views(scene: Scene, verdict: Verdict, ids: Array) -> gpd.GeoDataFrame:
    directed = is_directed(verdict.cameras)
    shapes = views(
        verdict.cameras.take(directed), scene.visibility.obstacles, scene.visibility.face_height
    )
    columns = {"camera_id": ids[directed], "intrudes": verdict.intrudes[directed]}
    return _drawn(scene, columns, shapes)


def _targets(
    scene: Scene, verdict: Verdict, ring: Ring, coverable: Array, reason: Array
) -> gpd.GeoDataFrame:
    targets, features = scene.targets, scene.features
    seen_by = np.bincount(verdict.sights.target, minlength=len(targets))
    status = np.array(["covered", "uncoverable", "partial", "unseen"], object)[
        np.select([verdict.covered, ~coverable, seen_by > 0], [0, 1, 2], 3)
    ]
    columns = {
        "target_id": np.arange(1, len(targets) + 1),
        "weight": targets.weight,
        "covered": verdict.covered,
        "status": status,
        "reason": pd.array(pd.Series(reason).mask(verdict.covered), "string"),
        "n_cameras": seen_by,
        "max_gap": ring.widest(len(targets))[0],
        "facing": targets.facing,
        "facing_angle": targets.facing_angle,
        "source": features.source[targets.feature],
        "feature_id": features.ids[targets.feature],
    }
    carried = features.table.iloc[targets.feature]
    return frame(columns, shapely.points(targets.map_xy), scene.projection.output, carried)


def _blind_spots(scene: Scene, verdict: Verdict, ring: Ring) -> gpd.GeoDataFrame:
    targets, mode = scene.targets, scene.settings.mode
    angle = targets.facing_angle[ring.target]
    wide = ring.gap > angle + ANGLE_EPS
    unseen = np.flatnonzero(np.bincount(verdict.sights.target, minlength=len(targets)) == 0)
    target = np.r_[ring.target[wide], unseen]
    start = np.r_[turn(ring.bearing + angle / 2)[wide], np.zeros(len(unseen))]
    width = np.r_[(ring.gap - angle)[wide], np.full(len(unseen), 360.0)]

    # Outside the mode `full`, only a range that holds a wanted facing is a fault.
    matters = ~verdict.covered[target]
    if mode in ("facing", "along"):
        matters &= (targets.facing[target] - start) % (360 if mode == "facing" else 180) <= width
    rows = np.flatnonzero(matters)
    rows = rows[np.argsort(target[rows], kind="stable")]
    target, start, width = target[rows], start[rows], width[rows]

    some = targets.xy[:: max(len(targets) // 1000, 1)]
    apart = np.median(scene.visibility.tree.query(some, k=2)[0][:, 1])
    radius = np.full(len(target), np.clip(0.45 * apart, *_WEDGE_RADIUS))
    # Most targets may be blind all round, and those discs are drawn coarsely to keep files small.
    step = np.where(width >= 360, 2 * _WEDGE_STEP, _WEDGE_STEP)
    shapes = wedges(targets.xy[target], start + targets.north[target], width, radius, step)
    end = np.where(width >= 360, 360, turn(start + width))
    return _drawn(
        scene, {"target_id": target + 1, "start": start, "end": end, "width": width}, shapes
    )


def _sightlines(scene: Scene, verdict: Verdict, ids: Array) -> gpd.GeoDataFrame:
    sights, cameras = verdict.sights, verdict.cameras
    distance, _, density = scene.visibility.measure(cameras, sights.camera, sights.target)
    ends = np.stack([cameras.xy[sights.camera], scene.targets.xy[sights.target]], axis=1)
    columns = {
        "camera_id": ids[sights.camera],
        "target_id": sights.target.astype(np.int64) + 1,
        "distance": distance,
        "bearing": sights.inward,
        "px_per_m": density,
        "critical": verdict.critical,
    }
    return _drawn(scene, columns, shapely.linestrings(ends))


def _features(scene: Scene, verdict: Verdict, coverable: Array, dimension: int) -> gpd.GeoDataFrame:
    """Sum the samples of each input line, or of each input polygon."""
    features, targets = scene.features, scene.targets
    of_kind = shapely.get_dimensions(features.shapes) == dimension
    rows, owner = np.unique(features.shape_feature[of_kind], return_inverse=True)
    gather = shapely.multilinestrings if dimension == 1 else shapely.multipolygons
    shapes = gather(features.shapes[of_kind], indices=owner) if len(rows) else np.empty(0, object)

    def total(values: Array) -> Array:
        counted = values * of_kind[features.target_shape]
        return np.bincount(targets.feature, counted, len(features.ids))[rows]

    weight, covered = total(targets.weight), total(targets.weight * verdict.covered)
    columns = {
        "source": pd.array(features.source[rows], "string"),
        "feature_id": features.ids[rows],
        "n_samples": total(np.ones(len(targets))).astype(np.int64),
        "weight": weight,
        "coverable_weight": total(targets.weight * coverable),
        "covered_weight": covered,
        "covered_share": covered / np.where(weight > 0, weight, np.nan),
    }
    return _drawn(scene, columns, shapes, features.table.iloc[rows])
