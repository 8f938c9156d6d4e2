"""The tables that a committee asks for: what to buy, and how well each named place is covered."""

import numpy as np
import pandas as pd
import shapely

from gis_fullview.outputs import schedule
from gis_fullview.outputs.tables import is_route
from gis_fullview.scene.costs.trench_costs import TrenchCosts
from gis_fullview.scene.costs.whole import Costs
from gis_fullview.schema.layers import PlanTables


def bill_of_materials(
    cameras: pd.DataFrame, mounts: pd.Series | None = None, trenches: pd.DataFrame | None = None
) -> pd.DataFrame:
    """List what each kind of cost buys, and any re-aiming, with a line for each price."""
    turned = pd.DataFrame(
        {"item": "Existing camera to re-aim", "each": 0.0},
        cameras.index[cameras["kind"] == "reaimed"],
    )
    items = pd.concat([*Costs.items(cameras[cameras["kind"] == "new"], mounts), turned])
    bill = items.groupby(["item", "each"], sort=False).size().reset_index(name="count")
    bill = bill.assign(total=bill["each"] * bill["count"])
    if trenches is None or trenches.empty:
        return bill
    return pd.concat([bill.astype({"count": object}), TrenchCosts.bill(trenches)])


def privacy_assessment(plan: PlanTables) -> pd.DataFrame:
    """List each camera with the masked zones in its view, and the share of its image that hides."""
    masks = plan.privacy_masks
    cameras = plan.cameras
    listed = pd.DataFrame(cameras[["camera_id", "masked", "intrudes"]]).assign(zones="")
    if len(masks):
        zones = plan.privacy_zones.set_index("zone_id")["name"].dropna()

        def named(ids: str) -> str:
            each = (int(number) for number in ids.split(",") if number)
            return ", ".join(f"{zones[n]} ({n})" if n in zones.index else f"zone {n}" for n in each)

        in_view = masks.set_index("camera_id")["zone_ids"].map(named)
        listed["zones"] = listed["camera_id"].map(in_view).fillna("")
    listed["corners"] = [
        list(map(corners_in_words, masks_of(plan, x))) for x in listed["camera_id"]
    ]
    return listed if listed["masked"].notna().any() else listed[:0]


def masks_of(plan: PlanTables, camera_id: int) -> list[shapely.Polygon]:
    """List one camera's masks."""
    masks = plan.privacy_masks
    own = masks.geometry[masks["camera_id"] == camera_id] if len(masks) else []
    return list(shapely.get_parts(np.asarray(own, object)))


def corners_in_words(mask: shapely.Polygon) -> str:
    """Write a mask's corners as percentages of the image. A plan of 0.3.0 may have too many.

    >>> corners_in_words(shapely.Polygon([(0, 0), (0.5, 0), (0.5, 0.255), (0, 1)]))
    '(0, 0) (50, 0) (50, 25.5) (0, 100)'
    """
    corners = (100 * shapely.get_coordinates(mask)[:-1]).round(1) + 0.0
    if len(corners) > 4:
        return f"{len(corners)} corners; audit the plan for masks of four"
    return " ".join(f"({x:g}, {y:g})" for x, y in corners)


def named_coverage(plan: PlanTables) -> pd.DataFrame:
    """Sum what is covered for each name in the targets, the best covered first."""
    points = plan.targets[~plan.targets["is_sample"].to_numpy(bool) & ~is_route(plan)]
    kinds = [
        (plan.target_areas, "total_area", "covered_area", "m²"),
        (plan.target_lines, "total_length", "covered_length", "m"),
        (points.assign(one=1.0), "one", "covered", ""),
        (plan.target_routes.assign(one=1.0), "one", "covered", "routes"),
    ]
    parts = [
        pd.DataFrame(
            {
                "name": schedule.names(layer),
                "unit": unit,
                "total": layer[total],
                "covered": layer[covered].astype(float),
            }
        )
        for layer, total, covered, unit in kinds
        if total in layer and covered in layer
    ]
    table = pd.concat(parts).dropna().groupby(["name", "unit"], as_index=False).sum()
    table["share"] = table["covered"] / table["total"]
    return table[table["name"] != ""].sort_values(["share", "total"], ascending=False)
