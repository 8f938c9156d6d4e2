"""The angular sweep, against turning a camera by small steps."""

import numpy as np
import pytest
from scenes import apart, plan, random_scene

from gis_fullview.geometry.aims import sector_groups
from gis_fullview.geometry.aims.azimuths import AzimuthRanges, Windows
from gis_fullview.geometry.aims.sector_groups import sweep
from gis_fullview.support import arcs


@pytest.mark.parametrize("seed", range(80))
def test_the_sweep_finds_every_set_that_fine_rotation_does(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 14)
    half = rng.choice([5.25, 20.25, 45.25, 100.25, 170.25, 180], count if seed % 3 else 1)
    half, centre = np.broadcast_to(half, count), rng.integers(0, 360, count).astype(float)
    low, width = (0.0, 360.0) if seed % 2 else rng.integers(0, 350, 2).astype(float)
    allowed = AzimuthRanges(np.array([0]), np.array([low]), np.array([width]))
    windows = Windows(np.arange(count), centre, half)
    options, members = sweep(allowed, windows, np.zeros(count, int), 1)

    def seen(azimuth):
        return sorted(np.flatnonzero(apart(centre, azimuth) <= half))

    found = [
        sorted(members.sight[(members.low <= i) & (i < members.high)]) for i in range(len(options))
    ]
    assert found == [seen(azimuth) for azimuth in options.azimuth]
    assert ((options.azimuth - low + 1e-3) % 360 <= width + 2e-3).all()
    for wanted in filter(None, map(seen, low + np.arange(0, width + 0.01, 0.125))):
        assert any(set(wanted) <= set(option) for option in found)


def test_sweeping_in_batches_changes_nothing(monkeypatch):
    scene, terms = random_scene(3, 40, 60, 4, 80), {"cameras": 12, "solver": "greedy"}
    whole = plan(*scene, **terms)
    monkeypatch.setattr(sector_groups, "_BATCH", 7)
    monkeypatch.setattr(arcs, "ARCS_AT_ONCE", 7)
    batched = plan(*scene, **terms)
    assert whole.summary["covered"] > 0
    assert batched.cameras["site_id"].equals(whole.cameras["site_id"])
    assert batched.targets["status"].equals(whole.targets["status"])
