"""Tiny and degenerate scenes give a result, or are refused for a cause that they do have."""

import json
import os

import numpy as np
import pytest
import shapely
from scenes import layer, points

import gis_fullview as fv

SEEDS = int(os.environ.get("DEGENERATE_SEEDS", 40))


def degenerate_scene(rng):
    """Draw shapes on a coarse grid, so that they often coincide, touch or line up."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    def places(count):
        return rng.integers(-4, 5, (count, 2)) * 5.0

    def box():
        corner = places(1)[0]
        return shapely.box(*corner, *(corner + pick(0.01, 5, 10)))

    def line():
        return shapely.LineString(places(pick(2, 3)))

    def point():
        return shapely.Point(places(1)[0] / pick(1, 4))

    targets = layer([pick(point, point, point, line, box)() for _ in range(pick(1, 2, 3))])
    obstacles = pick(None, layer([pick(box, line)() for _ in range(pick(1, 3))]))
    mode = pick("full", "full", "point", "along", "facing")
    terms = {"mode": mode, "facing": 90 if mode in ("along", "facing") else None, "crs": "local"}
    for name, values in {
        "facing_angle": (180, 360),
        "fov": (10, 180, 360),
        "range": (5, 25),
        "height": (0, 1.6, 4),
        "vertical_fov": (20, 180),
        "obstacle_height": (1, 3),
        "aim_tolerance": (2,),
        "spacing": (4,),
        "redundancy": (2,),
        "privacy_zones": (layer([box()]),),
    }.items():
        if rng.random() < 0.3:
            terms[name] = pick(*values)
    caps = pick(
        {},
        {"cameras": pick(0, 1, 2, 3)},
        {"cameras": 3, "per_site": pick(0, 2)},
        {"budget": pick(0, 1, 7), "camera_cost": pick(0, 2), "site_cost": pick(0, 1)},
    )
    solver = pick("auto", "auto", "auto", "milp", "search", "greedy", "paper")
    return points(places(pick(1, 3, 7))), targets, obstacles, terms, caps | {"solver": solver}


def true_refusals(targets, terms, caps, question, results):
    """List the start of each message for which a scene gives cause."""
    no_length = (shapely.get_dimensions(targets.geometry) == 1) & (targets.length == 0)
    paper = caps["solver"] == "paper" and question != "audit"
    most = results["plan"].summary if "plan" in results else {"covered": 0, "coverable": 0}
    causes = {
        "targets has no shapes": no_length.all(),
        "`solver` paper has no method": paper and "redundancy" in terms,
        "`solver` paper has no method for `budget`": paper and "budget" in caps,
        "`solver` paper takes one camera a site": paper and caps.get("per_site") == 2,
        "The paper leaves `cover` open": paper and question == "cover",
        "`cover` cannot be reached": question == "cover" and most["covered"] < most["coverable"],
        "`max_changes` is": question == "revise",
        "No plan was found that keeps within": question == "revise",
    }
    return tuple(words for words, is_so in causes.items() if is_so)


@pytest.mark.parametrize("time_limit", [None, 0.2])
@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.slow
def test_only_a_result_or_a_true_refusal_comes_out(seed, time_limit):
    rng = np.random.default_rng(seed)
    sites, targets, obstacles, terms, caps = degenerate_scene(rng)
    solving = terms | caps | {"time_limit": time_limit}
    cameras = sites.assign(azimuth=rng.choice([0, 90, np.nan], len(sites)))
    questions = {
        "plan": lambda: fv.plan(sites, targets, obstacles, **solving),
        "cover": lambda: fv.plan(sites, targets, obstacles, cover=rng.choice([0.3, 1]), **solving),
        "curve": lambda: fv.curve(sites, targets, obstacles, steps=2, **solving),
        "revise": lambda: fv.plan(
            from_plan=fv.plan(sites, targets, obstacles, existing=cameras[:1], **solving),
            forbid=sites[: rng.integers(3)],
            max_changes=rng.choice([None, 0, 1]),
            cameras=rng.choice([None, 1]),
            reaim=rng.random() < 0.5,
        ),
        "audit": lambda: fv.audit(cameras, targets, obstacles, **terms),
    }
    results = {}
    for question, ask in questions.items():
        try:
            result = results[question] = ask()
        except fv.InputError as error:
            assert str(error).startswith(true_refusals(targets, terms, caps, question, results))
            continue
        json.dumps(result.summary, allow_nan=False)
        rows = result.table.to_dict("records") if hasattr(result, "table") else [result.summary]
        assert all(row["covered_weight"] <= (row["upper_bound"] or np.inf) for row in rows)


@pytest.mark.parametrize("solver", ["auto", "milp"])
def test_a_cap_that_can_cover_nothing(solver):
    sites = points([(16, 0), (18, 20), (19, -17), (-9, -5), (3, -13), (7, 15), (-11, 2)])
    result = fv.plan(sites, points([(-5, 0), (4, -1)]), cameras=3, crs="local", solver=solver)
    assert (result.summary["covered"], result.summary["status"]) == (0, "optimal")
