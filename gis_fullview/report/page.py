"""The HTML report, and the card that a notebook shows."""

import base64
import re
from functools import partial
from importlib import resources
from typing import Any

import jinja2
import pandas as pd
from markupsafe import Markup

from gis_fullview.outputs import palette, schedule
from gis_fullview.outputs.summary import Summary
from gis_fullview.outputs.tables import (
    causes,
    is_drawn_as_ground,
    is_masked,
    is_route,
    shown_status,
)
from gis_fullview.report import extents, mapdata, prose, totals
from gis_fullview.report.assumptions import assumptions
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.commands import INPUTS
from gis_fullview.settings.declarations import SETTINGS, Presentation
from gis_fullview.settings.unused import Circumstances, unused
from gis_fullview.support.wording import amount, percent, with_names

_MOST_CRITICAL = 10
_LEAST_SHARE = 0.0005
_HEADINGS = {
    "camera_id": "Camera", "site_id": "Site", "kind": "Work", "name": "Name",
    "latitude": "Latitude", "longitude": "Longitude", "x": "X (m)", "y": "Y (m)",
    "azimuth": "Azimuth", "old_azimuth": "Was", "tilt": "Tilt", "height": "Height (m)",
    "model": "Model", "fov": "View", "cost": "Cost", "site_cost": "Site cost",
    "aim_slack": "Aim slack", "place": "Place", "mount": "Mount", "hub_id": "Hub",
    "cable_length": "Cable (m)",
}  # fmt: skip
_ANGLES = ("azimuth", "old_azimuth", "tilt", "fov")


def with_labels(message: str) -> str:
    """Show the settings that a message names by their labels."""
    labels = {name: f"“{x.label}”" for table in (SETTINGS, INPUTS) for name, x in table.items()}
    return with_names(message, labels | {"from_plan": "“Stored plan”"}, " to ")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("gis_fullview.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(amount=prose.figure, percent=percent, labels=with_labels)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}


def render(plan: PlanTables) -> str:
    """Make the report."""
    listed = schedule.table(plan)
    cameras = plan.cameras.assign(name=schedule.names(plan.cameras).fillna(""))[
        ["camera_id", "name", "critical_weight"]
    ]
    critical = cameras[cameras["critical_weight"] > 0].nlargest(_MOST_CRITICAL, "critical_weight")
    sizes = extents.target_sizes(plan)
    sights = [plan.sightlines[plan.sightlines["camera_id"] == x] for x in critical["camera_id"]]
    critical = critical.assign(
        seen=[extents.in_words(sizes, own["target_id"]) for own in sights],
        lost=[extents.in_words(sizes, own["target_id"][own["critical"]]) for own in sights],
    )
    bill = totals.bill_of_materials(plan.cameras, listed["mount"], plan.trenches)
    summary, settings = prose.facts(plan)
    opening = prose.opening(summary, settings)
    told = {"headline", *summary.alerts, *(remark.kind for remark in opening)}
    return _TEMPLATES.get_template("report.html").render(
        **_shared(plan),
        title=prose.kind_of(summary),
        opening=[remark.text for remark in opening],
        technical=[said.text for said in prose.verdict(summary, settings) if said.kind not in told],
        bands=[
            (*palette.QUALITY[row.quality], row.px_per_m) for row in plan.pixel_density.itertuples()
        ],
        bill=bill.to_dict("records"),
        left_out=prose.left_out(summary),
        named=totals.named_coverage(plan).to_dict("records"),
        assessed=totals.privacy_assessment(plan).dropna().to_dict("records"),
        causes=_causes(plan, sizes),
        critical=critical.to_dict("records"),
        schedule=_schedule_cells(listed.sort_values("camera_id"), plan.settings.get("currency")),
        schedule_csv=base64.b64encode(schedule.as_csv(listed)).decode(),
        kinds=[
            (kind, *style)
            for kind, style in palette.KIND.items()
            if (plan.cameras["kind"] == kind).any()
        ],
        shown_settings=_settings(plan),
        input_labels={name: layer.label for name, layer in INPUTS.items()},
        assumptions=assumptions(plan),
        has_trees=len(plan.trees) > 0,
        has_avoided=(~is_masked(plan)).any(),
        has_masked=is_masked(plan).any(),
        data=mapdata.collect(plan),
        leaflet_css=_leaflet("leaflet.css"),
        leaflet_js=_leaflet("leaflet.js"),
    )


def render_card(plan: PlanTables) -> str:
    """Make a short summary."""
    return _TEMPLATES.get_template("card.html").render(**_shared(plan))


def _shared(plan: PlanTables) -> dict[str, Any]:
    status = shown_status(plan.targets)
    samples = is_drawn_as_ground(plan)
    counts = status[~samples & ~is_route(plan)].value_counts()
    weights = plan.targets["weight"].groupby(status).sum()
    summary, settings = prose.facts(plan)
    shares = _shares_of_ground(summary) if samples.any() else (weights / weights.sum()).to_dict()
    headline, *lines = (remark.text for remark in prose.verdict(summary, settings))
    return {
        "summary": summary,
        "settings": settings,
        "headline": headline,
        "lines": lines,
        "palette": palette,
        "money": partial(prose.money, currency=settings.currency),
        "has_samples": samples.any(),
        "statuses": [
            (key, *style, int(counts.get(key, 0)), shares.get(key, 0))
            for key, style in palette.STATUS.items()
        ],
    }


def _shares_of_ground(summary: Summary) -> dict[str, float]:
    """Divide the true ground as the headline does. Targets of several kinds have no one whole."""
    covered, in_view = (prose.measures(summary, part) for part in ("covered", "seen"))
    if len(in_view) != 1 or summary.total_points or summary.total_routes:
        return {}
    got, whole, _ = covered[0]
    seen = in_view[0][0]
    shares = {"covered": got / whole, "partial": (seen - got) / whole, "unseen": 1 - seen / whole}
    return {status: share for status, share in shares.items() if share >= _LEAST_SHARE}


def _causes(plan: PlanTables, sizes: pd.DataFrame) -> list[dict[str, Any]]:
    targets = plan.targets.assign(cause=causes(plan))
    missed = targets.loc[~targets["covered"].astype(bool), ["cause", "weight", "target_id"]]
    rows: list[dict[str, Any]] = [
        {
            "cause": x,
            "weight": own["weight"].sum(),
            "size": extents.in_words(sizes, own["target_id"]),
        }
        for x, own in missed.groupby("cause")
    ]
    return sorted(rows, key=lambda row: -row["weight"])


def _schedule_cells(listed: pd.DataFrame, currency: str | None) -> dict[str, Any]:
    """Format the schedule for reading, without the columns that say nothing."""
    empty = [
        c for c in listed if listed[c].isna().all() or (c.endswith("cost") and not listed[c].any())
    ]
    listed = listed.drop(columns=empty).assign(kind=listed["kind"].map(schedule.WORK))

    def cell(column: str, value: Any) -> str:
        if pd.isna(value):
            return "–"
        if column in ("latitude", "longitude"):
            return f"{value:.6f}"
        if column == "aim_slack":
            return schedule.slack_text(value)
        if column in _ANGLES:
            return f"{value:.1f}°"
        return amount(value) if isinstance(value, float) else str(value)

    def heading(column: str) -> str:
        return _HEADINGS[column] + (
            f" ({currency})" if currency and column.endswith("cost") else ""
        )

    return {
        "headings": [
            (heading(c), c in ("kind", "name", "model", "place", "mount")) for c in listed
        ],
        "rows": [[cell(c, v) for c, v in row.items()] for row in listed.to_dict("records")],
    }


def _settings(plan: PlanTables) -> list[tuple[str, str]]:
    """List the settings that have a value, leaving out those that played no part."""
    summary, settings = prose.facts(plan)
    cameras = {"existing": summary.existing_cameras, "sites": summary.new_cameras}
    circumstances = Circumstances(
        inputs={*summary.inputs, *(role for role, count in cameras.items() if count)},
        sampled=summary.sampled,
        routes=bool(summary.total_routes),
        level=bool(plan.cameras["height"].isna().all()),
    )
    idle = {*unused(settings, circumstances), *Presentation.own()}
    shown = []
    for name, value in plan.settings.items():
        setting = SETTINGS.get(name)
        if not setting or value is None or value is False or setting in idle:
            continue
        if isinstance(value, str):
            text = (
                f"from the field {value}" if setting.per and value not in setting.choices else value
            )
        elif setting.kind in ("flag", "share"):
            text = "yes" if setting.kind == "flag" else percent(value)
        else:
            text = f"{amount(value)}{'' if setting.unit == '°' else ' '}{setting.unit}"
        shown.append((setting.label, text))
    return shown


def _leaflet(name: str) -> Markup:
    text = (resources.files("xstatic.pkg.leaflet") / "data" / name).read_text("utf-8")
    # Its icons and its source map are other files, which the page must never ask for.
    return Markup(
        re.sub(r"url\(images/[^)]*\)", "none", re.sub(r"//# sourceMappingURL=.*", "", text))
    )
