"""Each camera's nearest range, its farthest, and the range within which it keeps privacy."""

from dataclasses import replace

import numpy as np

from gis_fullview.errors import InputError
from gis_fullview.geometry.lenses.optics import fit_ranges, privacy_ranges
from gis_fullview.geometry.points import Cameras, Targets
from gis_fullview.scene.cameras.choices import Choices
from gis_fullview.settings import limits
from gis_fullview.settings.declarations import Settings
from gis_fullview.support.arrays import lookup
from gis_fullview.support.wording import amount


def with_ranges(
    cameras: Cameras, choices: Choices, targets: Targets, settings: Settings, flat: bool
) -> Cameras:
    """Work out the ranges from the lenses, the heights and what the targets need."""
    default = settings.constant(Settings.range)
    protected = privacy_ranges(cameras, settings.privacy_range, default)
    protected = np.fmax(protected, cameras.privacy_range)
    cameras = fit_ranges(cameras, targets, settings.max_tilt, default, flat)
    frozen = lookup(choices.frozen["max_range"], cameras.placed, default=False)
    previous = lookup(choices.previous["max_range"], cameras.placed, default=np.nan)
    reach = np.where(frozen, previous, cameras.max_range)
    if reach.max(initial=0) > limits.RANGE:
        raise InputError(
            f"That `quality` gives a range of {amount(reach.max())} m, and the limit is "
            f"{amount(limits.RANGE)} m. Raise it, or cap `range`."
        )
    protected = np.minimum(np.fmax(protected, reach), limits.RANGE)
    return replace(cameras, max_range=reach, privacy_range=protected)
