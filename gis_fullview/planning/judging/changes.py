"""What it means for a camera to have changed, in a revision and in a comparison alike.

Both describe their cameras as tables with the columns x and y, in metres, and `DESCRIBED`.
"""

import numpy as np
import pandas as pd

from gis_fullview.geometry.angles import signed
from gis_fullview.geometry.points import Cameras
from gis_fullview.planning.judging.outcome import Outcome
from gis_fullview.scene.cameras.snapping import SAME_SITE
from gis_fullview.support.arrays import Array

_HARDWARE = ["fov", "vertical_fov", "pixels", "height"]
DESCRIBED = ["model", "azimuth", "tilt", *_HARDWARE]
_SAME_ANGLE = 0.01  # A smaller difference is rounding.


def classify(before: pd.DataFrame, after: pd.DataFrame, partner: Array) -> Array:
    """Say of each camera after whether it was added, moved, replaced or turned, or else "".

    `partner` gives the row that each had before, or −1.
    """
    was = before.reset_index(drop=True).reindex(partner)

    def differs(name: str, by: float) -> Array:
        one, other = (table[name].to_numpy(float, na_value=np.nan) for table in (was, after))
        step = signed(one - other) if name == "azimuth" else one - other
        return (np.abs(step) > by) | (np.isnan(one) != np.isnan(other))

    old_model, model = (x["model"].astype("string").fillna("").to_numpy() for x in (was, after))
    shift = after[["x", "y"]].to_numpy(float) - was[["x", "y"]].to_numpy(float)
    tests = {
        "added": partner < 0,
        "moved": np.hypot(*shift.T) > SAME_SITE,
        "replaced": (old_model != model) | np.any([differs(x, 1e-6) for x in _HARDWARE], axis=0),
        "turned": differs("azimuth", _SAME_ANGLE) | differs("tilt", _SAME_ANGLE),
    }
    return np.select(list(tests.values()), list(tests), "")


def count_changes(changes: Array, cameras_before: int) -> dict[str, int]:
    """Count the cameras that were added, removed and changed, for a summary."""
    kept = changes[changes != "added"]
    return {
        "added_cameras": len(changes) - len(kept),
        "removed_cameras": cameras_before - len(kept),
        "changed_cameras": int((kept != "").sum()),
    }


def revision_changes(outcome: Outcome) -> dict[str, int]:
    """Count what a revision changed, by its new settings too. The user's own edits do not count."""
    choices = outcome.scene.lineup.choices
    earlier = outcome.scene.lineup.earlier
    before = pd.DataFrame(choices.previous)[_HARDWARE].assign(
        x=choices.xy[:, 0], y=choices.xy[:, 1], model=choices.model, azimuth=choices.azimuth
    )
    worked_out = _described(earlier).set_axis(earlier.placed)
    before["tilt"] = worked_out["tilt"]
    edited = earlier.placed[choices.edited[earlier.placed]]
    before.loc[edited, _HARDWARE] = worked_out.loc[edited, _HARDWARE]
    partner = pd.Index(choices.camera_id[choices.is_earlier]).get_indexer(outcome.camera_ids)
    changes = classify(before[choices.is_earlier], _described(outcome.verdict.cameras), partner)
    return count_changes(changes, int(choices.is_earlier.sum()))


def _described(cameras: Cameras) -> pd.DataFrame:
    columns = {name: getattr(cameras, name) for name in DESCRIBED}
    return pd.DataFrame({"x": cameras.xy[:, 0], "y": cameras.xy[:, 1], **columns})
