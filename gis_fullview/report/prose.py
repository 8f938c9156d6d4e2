"""A plan's result in plain words."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from gis_fullview.outputs.summary import Summary
from gis_fullview.revision.comparison import Differences
from gis_fullview.schema.layers import PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import restore_settings
from gis_fullview.settings.quantities import EDITIONS
from gis_fullview.settings.setting import Field
from gis_fullview.support.log import Remark
from gis_fullview.support.wording import amount, counted, percent

_ROUTES = "This holds for these routes, and not for someone who takes another way or looks away."
_UNITS = {"area": "m²", "length": "m", "points": ""}
_HOW = {"full": "in full view", "facing": "face on", "along": "in both directions", "point": ""}


def facts(plan: PlanTables) -> tuple[Summary, Settings]:
    """Give a plan's summary and settings in their typed forms."""
    return Summary.from_dict(plan.summary), restore_settings(plan.settings)


def kind_of(summary: Summary) -> str:
    """Name a result. Cameras that are yet to be bought are a plan, whoever placed them."""
    is_audit = summary.command == "audit" and not summary.new_cameras
    return "Camera audit" if is_audit else "Camera plan"


def figure(value: float) -> str:
    """Write a sum to one decimal, unless it is small."""
    return amount(round(value, 1) if abs(value) >= 1 else value)


def money(value: float, currency: str | None) -> str:
    """Write an amount of money.

    >>> money(1200, "€"), money(1200.5, "EUR"), money(1200, None)
    ('€1,200', '1,200.50 EUR', '1,200')
    """
    text = f"{value:,.2f}".removesuffix(".00")
    if not currency:
        return text
    return f"{text} {currency}" if currency[-1].isalpha() else f"{currency}{text}"


def measures(summary: Summary, part: str) -> list[tuple[float, float, str]]:
    """List a part, such as what is covered, with the whole and its unit, by kind of target."""
    return [
        (size, whole, unit)
        for name, unit in _UNITS.items()
        if (whole := getattr(summary, f"total_{name}"))
        and (size := getattr(summary, f"{part}_{name}")) is not None
    ]


def _size(value: float, unit: str, digits: int = 0) -> str:
    """Write a length or an area to the metre, or to so many significant digits."""
    if not unit:
        return counted(value, "point")
    rounded = float(f"{value:.{digits or 3}g}") if digits or value < 100 else round(value)
    return f"{amount(rounded)} {unit}"


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def extent(sizes: Mapping[Any, float | None]) -> str:
    """Write an area, a length, points and routes as one phrase.

    >>> extent({"area": 12.34, "length": 0, "points": 1, "routes": 3})
    '12.3 m², 1 point and 3 routes'
    """
    parts = [_size(size, unit) for name, unit in _UNITS.items() if (size := sizes[name])]
    if routes := sizes["routes"]:
        parts.append(counted(routes, "route"))
    return _joined(parts or ["none"])


def headline(summary: Summary, settings: Settings) -> str:
    """Say what the cameras cover, against the whole."""
    working = summary.cameras - summary.undirected_cameras
    noun = "sample point" if summary.sampled else "target"
    routes = summary.total_routes or 0
    covered_routes = summary.covered_routes or 0
    what = f"{summary.covered - covered_routes:,} of {counted(summary.targets - routes, noun)}"
    if summary.sampled and (sizes := measures(summary, "covered")):
        what = _joined(
            [
                f"{_size(got, unit) if unit else amount(got)} of {_size(whole, unit)} "
                f"({percent(got / whole)})"
                for got, whole, unit in sizes
            ]
        )
    words = ["covers" if working == 1 else "cover", what, _HOW.get(str(settings.mode), "")]
    words += ["by Lemma 1's stricter rule"] if _strict(settings) else []
    clauses = [" ".join(filter(None, words))] if summary.targets > routes else []
    if routes:
        verb = "sees" if working == 1 else "see"
        clauses.append(f"{verb} the face on {covered_routes:,} of {counted(routes, 'route')}")
    ending = ", even if any one camera fails." if settings.redundancy == 2 else "."
    return f"{counted(working, 'camera')} {', and '.join(clauses)}{ending}"


def seen(summary: Summary, settings: Settings) -> str:
    """Say what any camera sees, unless that is just what is covered."""
    parts = [
        f"{_size(got, unit) if unit or summary.sampled else counted(got, 'target')} "
        f"({percent(got / whole)})"
        for got, whole, unit in measures(summary, "seen")
    ]
    same = settings.mode == "point" and settings.redundancy == 1
    if same or not parts or not summary.cameras:
        return ""
    return f"Seen by at least one camera: {_joined(parts)}."


def _strict(settings: Settings) -> bool:
    return settings.mode == "full" and settings.rule == "lemma1"


def coverable_share(summary: Summary) -> str:
    """Say how much any plan on these sites could cover."""
    sizes = measures(summary, "coverable")
    audit = summary.command == "audit"
    # Another tilt might hold more of a route, or keep off a zone.
    is_tilt_bound = summary.finite_tilts and (
        summary.total_routes or "privacy_zones" in summary.inputs
    )
    at_most = "at most, at the tilts that were tried" if is_tilt_bound else "at most"
    if summary.sampled and sizes and audit:
        return ""
    if summary.sampled and sizes:
        parts = [
            f"{'about ' if unit else ''}{_size(most, unit, 3)} ({percent(round(most / whole, 2))})"
            for most, whole, unit in sizes
        ]
        if summary.total_routes:
            parts.append(counted(summary.coverable_routes or 0, "route"))
        return f"With any number of cameras, these sites could cover {_joined(parts)} {at_most}."
    whole = summary.total_weight
    share = percent(summary.covered_weight / summary.total_weight)
    noun = "routes" if summary.total_routes == summary.targets else "targets"
    got = f"That is {share} of the {noun}."
    most = f"{summary.coverable:,} ({percent(summary.coverable_weight / whole)})"
    if summary.weighted:
        got = (
            f"That is {share} of the weight ({figure(summary.covered_weight)} of {figure(whole)})."
        )
        most = f"{summary.coverable:,} ({percent(summary.coverable_weight / whole)} of the weight)"
    if audit:
        return got
    return f"{got} With any number of cameras, these sites could cover {most} {at_most}."


def _bound(summary: Summary) -> str:
    """Write the upper bound in the targets' own unit, or else as a share, rounded up."""
    bound = summary.upper_bound or 0
    figure = amount(math.ceil(bound * 10 - 1e-9) / 10)
    if not summary.weighted:
        return figure
    wholes = measures(summary, "total")
    if len(wholes) == 1 and not summary.total_routes:
        _, whole, unit = wholes[0]
        if unit and math.isclose(whole, summary.total_weight, rel_tol=1e-6):
            return f"{figure} {unit}"
    share = amount(math.ceil(1000 * bound / summary.total_weight - 1e-9) / 10)
    return f"{share}% of all that is watched"


def optimality(summary: Summary, currency: str | None) -> str:
    """Say how far from the best the plan can be, and among which plans."""
    if summary.upper_bound is None or summary.gap is None:
        return "This is an audit: the cameras were judged as they stand, and nothing was optimised."
    # Rounding up keeps the sentence true.
    gap = amount(math.ceil(summary.gap * 1000 - 1e-9) / 10)
    proved = summary.status == "optimal"
    if summary.lower_bound is not None:
        if not summary.new_cameras:
            return "No new camera is needed for that share." if summary.covered else ""
        lower = math.floor(summary.lower_bound * 100 + 1e-9) / 100
        least = f"with fewer than {counted(lower, 'new camera')}"
        if summary.minimised == "cost":
            least = f"for less than {money(lower, currency)}"
        claim = f"no plan reaches the share {least}"
        if not proved:
            claim += f", so at most {gap}% could be saved"
        if not lower and not proved:
            return "No lower bound was found in the time, so a smaller plan may exist."
    elif proved:
        claim = "no plan within the same limits covers more"
    else:
        claim = (
            f"no plan within the same limits covers more than {_bound(summary)}, so this one is "
            f"within {gap}% of the best possible"
        )
    tilts = " That holds among the tilts that were tried." if summary.finite_tilts else ""
    if summary.sampled:
        samples = counted(summary.targets - (summary.total_routes or 0), "sample point")
        samples += " and on the routes" if summary.total_routes else ""
        return (
            f"At the {samples}, {claim}.{tilts} "
            "No bound is claimed for the ground between the samples."
        )
    return f"{f'Proved optimal: {claim}' if proved else claim[0].upper() + claim[1:]}.{tilts}"


def spending(summary: Summary, currency: str | None) -> str:
    """Say what is bought and what is turned, if there is more to say than the headline."""
    parts = []
    if summary.existing_cameras and summary.command == "plan":
        parts.append(
            f"{counted(summary.new_cameras, 'new camera')} and {summary.existing_cameras:,} "
            f"existing, of which {summary.reaimed_cameras:,} re-aimed."
        )
    if summary.masked_cameras:
        parts.append(f"Privacy masks are needed on {counted(summary.masked_cameras, 'camera')}.")
    if summary.cost is not None:
        parts.append(_cost(summary, currency))
    return " ".join(parts)


def _cost(summary: Summary, currency: str | None) -> str:
    """Give the cost, and say what it includes."""
    whole = f"The cost is {money(summary.cost or 0, currency)}"
    if summary.trench_cost is not None:
        trenches = _size(summary.trench_length or 0, "m")
        return (
            f"{whole}, of which {money(summary.trench_cost, currency)} is for {trenches} of trench."
        )
    if left_out(summary):
        return f"{whole} for cameras and sites, without their connection to power and data."
    return f"{whole}."


def left_out(summary: Summary) -> str:
    """Say, beneath a bill, what it leaves out."""
    if summary.cost is None or summary.trench_cost is not None or not summary.new_cameras:
        return ""
    return (
        "This is for cameras and sites alone. Their connection to power and data is left out, "
        "because no hubs were given."
    )


def _constraints(summary: Summary) -> str:
    """Say what a revision had to respect."""
    said = []
    if summary.locked_cameras:
        said.append(f"Locked: {counted(summary.locked_cameras, 'camera')}.")
    if summary.required and summary.command == "plan" and "required_missed" not in summary.alerts:
        said.append(f"All that was required is covered ({counted(summary.required, 'target')}).")
    return " ".join(said)


def _camera_changes(found: Summary | Differences, cameras: int) -> str:
    added, removed, changed = found.added_cameras, found.removed_cameras, found.changed_cameras
    if added is None or removed is None or changed is None:
        return ""
    unchanged = cameras - added - changed
    if not added + removed + changed:
        return "No camera has changed."
    return (
        f"Cameras: {added:,} added, {removed:,} removed, {changed:,} changed and {unchanged:,} "
        "unchanged."
    )


def differences(found: Differences) -> list[Remark]:
    """Say what changed from one plan to another."""
    cameras = found.added_cameras + found.changed_cameras + found.unchanged_cameras
    said = {"changes": _camera_changes(found, cameras)}
    for word in ("gained", "lost"):
        sizes = {name: getattr(found, f"{word}_{name}") for name in (*_UNITS, "routes")}
        said[word] = f"Coverage {word}: {extent(sizes)}."
    if cost := found.cost_difference:
        more = "more" if cost > 0 else "less"
        said["cost"] = f"The second plan costs {money(abs(cost), None)} {more}."
    elif cost == 0:
        said["cost"] = "The second plan costs the same."
    if found.trench_length_difference is not None:
        said["trenches"] = _trench_change(
            found.trench_length_difference, found.trench_cost_difference or 0
        )
    return [*results(**said), *(Remark("note", "comparison", note) for note in found.notes)]


def _trench_change(length: float, cost: float) -> str:
    if not (round(length, 1) or round(cost)):
        return "Its trenches are as long, and cost the same."
    longer = f"{_size(abs(length), 'm')} {'longer' if length > 0 else 'shorter'}"
    dearer = f"{money(abs(cost), None)} {'more' if cost > 0 else 'less'}"
    return f"Its trenches are {longer}, and cost {dearer}."


def results(**texts: str) -> list[Remark]:
    """Make a remark of each text that says something. Its keyword is its kind."""
    return [Remark("result", kind, text) for kind, text in texts.items() if text]


def opening(summary: Summary, settings: Settings) -> list[Remark]:
    """Give what follows the headline for a reader who has never used the tool."""
    plain = ("faces", "seen", "spending", "zone_height", "generic_models", "routes")
    said = [remark for remark in verdict(summary, settings) if remark.kind in plain]
    if count := summary.intruding_cameras:
        cameras = counted(count, "camera")
        said += results(private=f"A private place that should be avoided is in view of {cameras}.")
    if summary.status == "optimal" and not summary.sampled and not summary.finite_tilts:
        better = "covers more" if summary.lower_bound is None else "reaches the goal with less"
        said += results(best=f"No other plan with the same sites, cameras and limits {better}.")
    return said


def verdict(summary: Summary, settings: Settings) -> list[Remark]:
    """Give the short summary of the command line and of QGIS, with the headline first."""
    logged = [Remark(**remark) for remark in summary.remarks]
    said = [
        *results(headline=headline(summary, settings)),
        *(remark for remark in logged if remark.kind in ("obstacles_lost", "zones_lost")),
        *results(
            faces=faces(summary),
            seen=seen(summary, settings),
            spending=spending(summary, settings.currency),
            changes=_camera_changes(summary, summary.cameras),
            constraints=_constraints(summary),
            routes=_ROUTES if summary.total_routes else "",
            coverable="" if settings.aim_only else coverable_share(summary),
        ),
        *(remark for remark in logged if remark.level == "advice"),
        *results(optimality=optimality(summary, settings.currency)),
    ]
    if _strict(settings):
        said += results(
            rule="All these figures are for that rule. By the exact rule more may be covered."
        )
    if summary.relaxation_value is not None:
        said += results(
            rounding=f"The relaxation ({summary.relaxation}) reached "
            f"{amount(summary.relaxation_value)}; this is the best of {summary.draws} "
            f"{summary.rounding} roundings."
        )
    if summary.sampled and not summary.ground_traced:
        said += results(samples="Lines and areas are judged at their sample points only.")
    return [*said, *(remark for remark in logged if remark.level == "note")]


def in_brief(summary: Summary, settings: Settings) -> list[Remark]:
    """Give the verdict for the editor. It opens with the cover, the quality and the cost."""
    headline, *rest = verdict(replace(summary, cost=None), settings)
    cost = "No prices are given."
    if summary.cost is not None:
        cost = _cost(summary, settings.currency)
    rest = [remark for remark in rest if remark.kind != "faces"]
    return [headline, *results(quality=quality(summary, settings), cost=cost), *rest]


def quality(summary: Summary, settings: Settings) -> str:
    """Say how well the faces are seen or, where they do not count, how sharp the image is."""
    if measured := faces(summary):
        return measured
    asked = settings.quality
    if asked is None:
        return "No image quality is asked for."
    if isinstance(asked, Field):
        return "The image quality is at least what each target asks for."
    return f"The image quality is at least {amount(asked)} px/m{_level(asked, summary)}."


def faces(summary: Summary) -> str:
    """Give the lowest pixel density and the steepest view that the coverage relies on."""
    about = "about " if summary.sampled else ""
    said = []
    if (density := summary.lowest_px_per_m) is not None:
        said.append(f"at {about}{math.floor(density):,} px/m or more{_level(density, summary)}")
    if (angle := summary.steepest_view) is not None:
        said.append(f"no more steeply than {about}{math.ceil(angle)}°")
    return f"The faces are seen {', and '.join(said)}." if said else ""


def _level(density: float, summary: Summary) -> str:
    """Name, in brackets, the highest level that a pixel density reaches."""
    edition = summary.quality_edition or 2014
    reached = [name for name, level in EDITIONS[edition].items() if level <= density]
    return f" ({reached[-1]} in IEC 62676-4:{edition})" if reached else ""


def curve_table(table: pd.DataFrame) -> str:
    """Lay out a curve's table."""
    formats = {"share": percent, "gap": percent}
    return str(table.to_string(index=False, formatters=formats, float_format=figure))
