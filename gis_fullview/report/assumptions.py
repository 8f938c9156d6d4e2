"""What a plan modelled and what it did not, in whole sentences."""

import pandas as pd

from gis_fullview.geometry.lenses.optics import PANORAMIC
from gis_fullview.geometry.shapes.routes import PACE
from gis_fullview.report import prose
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.setting import Field
from gis_fullview.storage.migrations import had_flat_cameras, had_one_kind_of_lens
from gis_fullview.support.wording import amount


def assumptions(plan: PlanTables) -> list[str]:
    """List the assumptions behind a plan's figures."""
    summary, settings = prose.facts(plan)
    inputs = summary.inputs
    cameras = plan.cameras
    said = ["The ground is taken as flat, because no terrain model was given."]
    if "terrain" in inputs:
        ground = _metres(plan.targets["ground"])
        said = [f"Views follow the ground of {inputs['terrain'][0]}, at an elevation of {ground}."]
    if sources := [*inputs.get("trees", []), *inputs.get("canopy", inputs.get("surface", []))]:
        said.append(
            f"Trees come from {' and '.join(sources)}. A crown is opaque all year, views pass "
            "beneath it, and trunks are left out."
        )
    else:
        said.append("Trees are not modelled.")
    said.append(
        "The given buildings and walls block views, and one of unknown height is infinitely tall."
        if "obstacles" in inputs
        else "No buildings or walls were given."
    )
    said.append("Vehicles, crowds, signs, light and weather are not modelled.")
    traced = summary.ground_traced
    tilted = cameras["tilt"].notna().any()
    said.append(
        "A tilted camera is a pinhole with a rectangular image. From 180° up it sees a band."
        if tilted and not had_flat_cameras(plan)
        else "A camera sees a sector: everything within its field of view and its range."
    )
    lenses = cameras["lens"][cameras["fov"] < PANORAMIC]
    if (lenses == "barrel").any():
        said.append(
            "A barrel lens spreads its pixels evenly over its angle. Privacy allows for its wider "
            "corners, out to its stated diagonal or else to the longest that is usual."
        )
    if lenses.isna().any() and not had_one_kind_of_lens(plan):
        said.append("Where a lens is not known, coverage and privacy each take the worse case.")
    if summary.sampled and traced:
        said.append(
            "Covered areas and lines are traced between the samples, to about a three-hundredth of "
            "a camera's range. What the sites could cover is an estimate."
        )
    elif summary.total_routes != summary.targets:
        said.append("Coverage is judged at the points, and nothing is claimed between them.")
    if summary.total_routes:
        least = (
            "the stated distance"
            if isinstance(settings.seen_for, Field)
            else f"{amount(settings.constant(Settings.seen_for))} m"
        )
        said.append(
            f"A walker looks straight along the route, and one camera must see the face for "
            f"{least} on end. That is measured in paces of up to {amount(100 * PACE)} cm."
        )
    if len(plan.privacy_zones) and cameras["privacy_range"].notna().any():
        said.append(
            f"Privacy zones are protected up to {_metres(plan.privacy_zones['height'])} above the "
            f"ground, and out to {_metres(cameras['privacy_range'])} from each camera."
        )
    if summary.trench_cost is not None:
        way = "straight between the sites and the hubs"
        if "streets" in inputs:
            way = "along the streets, which each site and hub joins at the nearest point"
        said.append(
            f"Trenches run {way}. They take no account of buildings or buried services, and a "
            "cable's length does not include its rise up the pole."
        )
    if summary.upper_bound is not None:
        tilts = ", and the tilts that were tried" if tilted else ""
        said.append(
            f"“Best possible” means among plans with these sites, models and limits{tilts}."
        )
    return said


def _metres(values: pd.Series) -> str:
    low, high = (amount(round(value, 1)) for value in (values.min(), values.max()))
    return f"{low} m" if low == high else f"{low} to {high} m"
