"""Fresh points on the covered ground, for figures that must not depend on the solver's samples."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np
import shapely

from gis_fullview.geometry.shapes.sampling import Samples, sample, scatter
from gis_fullview.geometry.sight.visibility import Visibility
from gis_fullview.planning.judging.covered_ground import Region
from gis_fullview.planning.judging.judge import Coverage, Verdict, aimed_coverage
from gis_fullview.support.batches import batch_size, in_batches
from gis_fullview.support.control import Control

T = TypeVar("T")

_LEAST_BATCH = 4_000


def probes_on(region: Region, dimension: int, count: float) -> Samples:
    """Spread about so many points evenly over a region's areas, or half as many along its lines."""
    rows = np.flatnonzero((region.features.dimension == dimension) & (region.sizes > 0))
    parts, shape = shapely.get_parts(region.shapes[rows], return_index=True)
    each = region.sizes[rows].sum() / count
    if dimension == 1:
        # Probes along a line are in order, so fewer give the same accuracy.
        probes = sample(parts, np.full(len(parts), 2 * each))
    else:
        probes = scatter(parts, each)
    return Samples(probes.xy, rows[shape[probes.shape]], probes.size, probes.direction)


def judge_probes(
    probes: Samples,
    region: Region,
    verdict: Verdict,
    visibility: Visibility,
    measure: Callable[[Visibility, Coverage], T],
) -> list[T]:
    """Judge the probes a batch at a time, and give what `measure` makes of each batch."""

    def batch(part: slice) -> T:
        targets = region.features.targets_at(probes.take(part), visibility.world.terrain)
        probed = visibility.with_targets(targets)
        return measure(probed, aimed_coverage(probed, verdict.cameras, verdict.masks, Control()))

    size = batch_size(len(probes), _LEAST_BATCH)
    return in_batches(batch, len(probes), size) if len(probes) else []
