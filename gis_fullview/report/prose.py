"""A plan's result in plain words."""

import math

import pandas as pd

from gis_fullview.outputs.summary import Summary
from gis_fullview.outputs.tables import PlanTables
from gis_fullview.settings.declarations import Settings
from gis_fullview.settings.parsing import restore_settings
from gis_fullview.support.wording import amount, counted

_HOW = {"full": "in full view", "facing": "face on", "along": "in both directions", "point": ""}


def facts(plan: PlanTables) -> tuple[Summary, Settings]:
    """Give a plan's summary and settings in their typed forms."""
    return Summary.from_dict(plan.summary), restore_settings(plan.settings)


def percent(share: float) -> str:
    """Write a share, never rounding it to all or to nothing.

    >>> percent(0.5), percent(0.9999), percent(0.0001), percent(1)
    ('50%', '99.9%', '0.1%', '100%')
    """
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 - 1e-12 else share
    return f"{amount(round(100 * shown, 1))}%"


def figure(value: float) -> str:
    """Write a sum to one decimal, unless it is small."""
    return amount(round(value, 1) if abs(value) >= 1 else value)


def headline(summary: Summary, settings: Settings) -> str:
    """Say what the cameras cover."""
    working = summary.cameras - summary.undirected_cameras
    cameras = counted(working, "camera")
    noun = "sample point" if summary.sampled else "target"
    words = [
        cameras,
        "covers" if working == 1 else "cover",
        f"{summary.covered:,} of",
    ]
    return (
        " ".join(
            [
                *words,
                counted(summary.targets, noun),
                _HOW[settings.mode],
                "by Lemma 1's stricter rule" * _strict(settings),
            ]
        ).strip()
        + "."
    )


def _strict(settings: Settings) -> bool:
    return bool(settings.mode == "full" and settings.rule == "lemma1")


def coverable_share(summary: Summary) -> str:
    """Set the coverage against what could be covered at all."""
    whole = summary.coverable_weight
    share = percent(summary.covered_weight / whole if whole else 0)
    weight = f"weight ({figure(summary.covered_weight)} of {figure(whole)})"
    if summary.command == "audit":
        what = weight if summary.weighted else "targets"
        return f"That is {share} of the {what} outside buildings."
    possible = f"All the sites together could cover {summary.coverable:,}"
    what = f"their {weight}" if summary.weighted else "those"
    return f"{possible}; this plan has {share} of {what}." if whole else f"{possible}."


def optimality(summary: Summary) -> str:
    """Say how far from the best the plan can be."""
    if summary.upper_bound is None or summary.gap is None:
        return "This is an audit: the cameras were judged as they stand, and nothing was optimised."
    # Rounding up keeps the sentence true.
    gap = amount(math.ceil(summary.gap * 1000 - 1e-9) / 10)
    if summary.lower_bound is not None:
        if not summary.new_cameras:
            return "No new camera is needed for that share." if summary.covered else ""
        lower = math.floor(summary.lower_bound * 100 + 1e-9) / 100
        least = (
            f"for less than {amount(lower)}"
            if summary.minimised == "cost"
            else f"with fewer than {counted(lower, 'new camera')}"
        )
        if summary.status == "optimal":
            return f"Proved optimal: no plan reaches the share {least}."
        return f"No plan reaches the share {least}, so at most {gap}% could be saved."
    if summary.status == "optimal":
        return "Proved optimal: no plan within the same limits covers more."
    bound = amount(math.ceil(summary.upper_bound * 10 - 1e-9) / 10)
    most = f"a weight of more than {bound}" if summary.weighted else f"more than {bound}"
    return (
        f"No plan within the same limits covers {most}, "
        f"so this one is within {gap}% of the best possible."
    )


def spending(summary: Summary) -> str:
    """Say what is bought and what is turned, if there is more to say than the headline."""
    parts = []
    if summary.existing_cameras and summary.command == "plan":
        parts.append(
            f"{counted(summary.new_cameras, 'new camera')} and {summary.existing_cameras:,} "
            f"existing, of which {summary.reaimed_cameras:,} re-aimed."
        )
    if summary.cost is not None:
        parts.append(f"The cost is {amount(summary.cost)}.")
    return " ".join(parts)


def lines(summary: Summary, settings: Settings) -> list[str]:
    """Give the short summary of the command line and of QGIS."""
    said = [
        headline(summary, settings),
        spending(summary),
        coverable_share(summary),
        optimality(summary),
    ]
    if _strict(settings):
        said.append("All these figures are for that rule. By the exact rule more may be covered.")
    if summary.relaxation_value is not None:
        said.append(
            f"The relaxation ({summary.relaxation}) reached "
            f"{amount(summary.relaxation_value)}; "
            f"this is the best of {summary.draws} {summary.rounding} roundings."
        )
    if summary.sampled:
        said.append("Lines and areas are judged at their sample points only.")
    return [line for line in (*said, *summary.notes) if line]


def curve_table(table: pd.DataFrame) -> str:
    """Lay out a curve's table."""
    formats = {"share": percent, "gap": percent}
    return str(table.to_string(index=False, formatters=formats, float_format=figure))
