"""Why targets are not covered, and what to change."""

import pytest
import shapely
from scenes import around, at, layer, origin, plan, points

from gis_fullview.planning.judging import reasons


def test_uncovered_targets_say_why():
    ring = [at(bearing) for bearing in (0, 120, 240)]
    sites = points(
        [
            *ring,
            *(at(b, 10, (200, 0)) for b in (0, 120, 240)),
            *(at(b, 10, (400, 0)) for b in (135, 225, 315)),
            (600, 10),
        ]
    )
    targets = points(
        [(0, 0), (200, 0), (400, 0), (600, 0), (800, 0), (1000, 0)], weight=[2, 1, 1, 1, 1, 1]
    )
    walls = layer([shapely.box(595, 4, 605, 6), shapely.box(995, -5, 1005, 5)])
    result = plan(sites, targets, walls, cameras=3, weight_field="weight").targets
    assert result["status"].tolist() == ["covered", "unseen", *["uncoverable"] * 4]
    assert result["reason"][1:].tolist() == [
        "outside the budget",
        "no site on its north-east side",
        "no site in range has a clear view of it",
        "no site in range",
        "inside a building",
    ]


@pytest.mark.parametrize(
    ("sites", "settings", "advice"),
    [
        (around([0], 55), {}, "nearest site is 55 m"),
        (around([0, 150, 210]), {}, "widen `facing_angle` to 150°"),
        (around([0, 120, 240]), {"rule": "lemma1"}, "use `rule` exact"),
        (around([0]), {"mode": "facing", "facing": "S"}, "`mode` point"),
        (around([0, 90, 180, 270]), {"cameras": 3}, "at least 4 cameras"),
        (around([0, 120, 240]), {"budget": 25, "camera_cost": 10}, "30 or more"),
    ],
)
def test_an_empty_plan_says_what_to_change(sites, settings, advice):
    summary = plan(sites, origin(), **settings).summary
    assert summary["covered"] == summary["cameras"] == 0
    assert advice in summary["notes"][0]


def test_rewording_a_reason_changes_nothing_else(monkeypatch):
    def run():
        return plan(around([0, 120, 240]), points([(0, 0), (200, 0)]))

    before = run()
    monkeypatch.setattr(reasons.Reason.OUT_OF_RANGE, "words", "too far away")
    after = run()
    assert after.targets["reason"][1] == "too far away"
    assert after.targets["reason_code"][1] == before.targets["reason_code"][1] == "out_of_range"
    assert after.summary["advice"].endswith("too far away. Add `sites`, or raise `range`.")
