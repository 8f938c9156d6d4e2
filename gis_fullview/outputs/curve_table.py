"""The table and the summary of a curve of coverage against budget."""

from typing import Any

import pandas as pd

from gis_fullview.outputs.summary import summarise
from gis_fullview.planning.choosing.budget_curve import CurveOutcome
from gis_fullview.support.control import Control

_COLUMNS = ("new_cameras", "cost", "trench_cost", "covered", "covered_weight", "share")
_BOUNDS = ("upper_bound", "gap", "status")
# The keys of a plan's summary that hold for the whole curve.
_SHARED = (
    "targets", "coverable", "coverable_weight", "total_weight", "total_area",
    "coverable_area", "total_length", "coverable_length", "total_points", "finite_tilts",
    "total_routes", "coverable_routes", "sampled", "weighted",
    "interrupted", "notes", "seconds", "repaired", "moved", "left_out", "warnings", "inputs",
    "command", "engine_version", "format_version",
)  # fmt: skip


def tabulate(curve: CurveOutcome, control: Control) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Give a row for each budget, and the summary."""
    rows = [summarise("curve", outcome, control).as_dict() for outcome in curve.outcomes]
    table = pd.DataFrame(rows)
    table["share"] = (table["covered_weight"] / table["coverable_weight"]).fillna(0)
    table = table[
        [name for name in _COLUMNS + _BOUNDS if name in table and table[name].notna().any()]
    ]
    for measure in ("area", "length", "routes"):
        if rows[-1][f"total_{measure}"]:
            table = table.assign(
                **{f"covered_{measure}": [row[f"covered_{measure}"] for row in rows]}
            )
    table.insert(0, "budget" if curve.by_cost else "cameras", curve.caps)
    return table, {key: rows[-1][key] for key in _SHARED if key in rows[-1]}
