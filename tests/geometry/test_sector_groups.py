"""The angular sweep, against turning a camera by small steps."""

import numpy as np
import pytest
from scenes import (
    apart,
)

from gis_fullview.geometry.sector_groups import AzimuthRanges, sweep
from gis_fullview.geometry.visibility import SightLines


@pytest.mark.parametrize("seed", range(60))
def test_the_sweep_finds_every_set_that_fine_rotation_does(seed):
    rng = np.random.default_rng(seed)
    count, half = rng.integers(1, 14), rng.choice([5.25, 20.25, 45.25, 100.25, 170.25])
    outward = rng.integers(0, 360, count).astype(float)
    low, width = (0.0, 360.0) if seed % 2 else rng.integers(0, 350, 2).astype(float)
    sights = SightLines(np.zeros(count, int), np.arange(count), outward, outward)
    options, listing = sweep(
        AzimuthRanges(np.array([0]), np.array([low]), np.array([width])), sights, np.array([half])
    )

    def seen(azimuth):
        return frozenset(np.flatnonzero(apart(outward, azimuth) <= half + 1e-3))

    found = [frozenset(listing[a:b]) for a, b in zip(options.start, options.stop, strict=True)]
    assert found == [seen(azimuth) for azimuth in options.azimuth]
    assert ((options.azimuth - low + 1e-3) % 360 <= width + 2e-3).all()
    for wanted in {seen(azimuth) for azimuth in low + np.arange(0, width + 0.01, 0.125)} - {
        frozenset()
    }:
        assert any(wanted <= option for option in found)
