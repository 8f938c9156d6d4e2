"""Plans and audits whose cost includes the trenches."""

import itertools

import numpy as np
import pytest
import shapely
from digging import cheapest, grid_streets
from scenes import SAMPLE, layer, plan, points, random_scene, run

import gis_fullview as fv
from gis_fullview.report import prose, totals

HUBS = points([(0, 0)])
STREET = layer([shapely.LineString([(0, 0), (200, 0)])], price=[4])
# Each site sees the target beside it. The further the site, the heavier its target.
SITES = points([(20, 2), (100, 2), (180, 2)])
TARGETS = points([(20, 9), (100, 9), (180, 9)], weight=[1, 2, 4])
TERMS = {"mode": "point", "range": 10, "camera_cost": 100, "site_cost": 50}
DIGGING = {"hubs": HUBS, "streets": STREET, "trench_cost": 10}


def street(**terms):
    return plan(SITES, TARGETS, **TERMS | DIGGING | {"weight_field": "weight"} | terms)


def said(result):
    return " ".join(remark.text for remark in prose.verdict(*prose.facts(result)))


@pytest.fixture(scope="module")
def whole():
    return street()


def test_the_cost_is_the_cameras_the_sites_and_the_trenches(whole):
    summary = whole.summary
    figures = summary["trench_length"], summary["trench_cost"], summary["cost"]
    assert figures == pytest.approx((186, 1860, 2310))
    assert whole.trenches[["length", "cost"]].sum().tolist() == pytest.approx([186, 1860])
    assert whole.cameras["cable_length"].tolist() == pytest.approx([22, 102, 182])
    assert whole.cameras["hub_id"].tolist() == [0, 0, 0]
    assert "The cost is 2,310, of which 1,860 is for 186 m of trench." in said(whole)
    bill = totals.bill_of_materials(whole.cameras, trenches=whole.trenches)
    assert bill["total"].tolist() == pytest.approx([300, 150, 1860])


@pytest.mark.parametrize(
    ("terms", "weight", "cost"),
    [
        ({"budget": 369}, 0, 0),
        ({"budget": 370}, 1, 370),
        ({"budget": 1400}, 3, 1340),
        ({"budget": 2200}, 6, 2140),
        ({"cover": 0.25}, 2, 1170),
        ({"cameras": 1}, 4, 1970),
        ({"cameras": 1, "weight_field": None}, 1, 370),
        ({"budget": 1400, "trench_cost": "price or 1"}, 7, 450 + 720 + 6),
    ],
)
def test_the_trenches_decide_the_sites(terms, weight, cost):
    summary = street(**terms).summary
    assert (summary["covered_weight"], summary["cost"]) == pytest.approx((weight, cost))


def test_a_required_target_is_paid_for_with_its_trench():
    terms = TERMS | DIGGING | {"required": "must"}
    targets = TARGETS.assign(must=[0, 0, 1])
    assert plan(SITES, targets, budget=2000, **terms).targets["covered"].tolist() == [0, 0, 1]
    with pytest.raises(fv.InputError, match="at a cost of 1,970"):
        plan(SITES, targets, budget=1900, **terms)


def test_a_revision_keeps_its_locks_and_their_trenches(whole):
    locked = whole.cameras.assign(locked=[False, True, False])
    revised = fv.plan(from_plan=whole, plan_cameras=locked, budget=1400)
    assert (revised.cameras["camera_id"].tolist(), revised.summary["cost"]) == ([1, 2], 1340)
    with pytest.raises(fv.InputError, match="cost 1,170 with their trenches"):
        fv.plan(from_plan=whole, plan_cameras=locked, budget=1000)
    differences = fv.compare(whole, revised).summary
    names = "cost_difference", "trench_cost_difference", "trench_length_difference"
    assert [differences[name] for name in names] == pytest.approx([-970, -820, -82])


def test_the_trenches_follow_an_edit_of_a_stored_plan(whole, tmp_path):
    whole.to_file(tmp_path / "a.gpkg")
    stored = fv.read_plan(tmp_path / "a.gpkg")
    assert stored.trenches["length"].sum() == pytest.approx(186)
    edited = fv.audit(from_plan=stored, plan_cameras=stored.cameras[:1])
    assert edited.summary["cost"] == pytest.approx(370)


def test_an_existing_camera_needs_no_trench():
    existing = points([(180, 2)], azimuth=0)
    result = street(existing=existing, budget=400)
    assert (result.summary["covered_weight"], result.summary["cost"]) == (5, 370)
    assert result.cameras.query("kind != 'new'")["hub_id"].isna().all()


def test_a_curve_keeps_to_each_budget():
    curve = fv.curve(SITES, TARGETS, crs="local", budget=2400, steps=3, **TERMS, **DIGGING)
    assert curve.table["cost"].tolist() == pytest.approx([370, 1340, 2310])


def test_a_cost_without_hubs_says_what_it_leaves_out(whole, tmp_path):
    result = plan(SITES, TARGETS, **TERMS)
    assert "450 for cameras and sites, without their connection to power and data" in said(result)
    for each, is_said in ((result, True), (whole, False)):
        each.to_html(tmp_path / "report.html", overwrite=True)
        page = (tmp_path / "report.html").read_text("utf-8")
        assert ("no hubs were given" in page, "Trench, in metres" in page) == (is_said, not is_said)


BROKEN = layer([shapely.LineString([(0, 0), (120, 0)]), shapely.LineString([(150, 0), (200, 0)])])
PARALLEL = layer([*STREET.geometry, *STREET.translate(0, -50)])


def test_a_site_that_no_street_joins_is_left_out(whole):
    result = street(streets=BROKEN)
    assert result.summary["warnings"] == ["Left out 1 site that no street joins to a hub."]
    assert len(result.cameras) == 2
    audited = fv.audit(from_plan=whole, streets=BROKEN)
    assert "No street joins camera 3 to a hub" in audited.summary["alerts"]["no_trench"]
    with pytest.raises(fv.InputError, match="No street joins the locked camera 3"):
        fv.plan(from_plan=whole, plan_cameras=whole.cameras.assign(locked=True), streets=BROKEN)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"hubs": points([(7_000, 0)])}, "is 7 km from the targets"),
        ({"hubs": points([(90_000, 0)])}, "hubs does not overlap.* 90 km away"),
        ({"hubs": HUBS[:0]}, "no shapes to use as .?hubs"),
        ({"trench_cost": -1}, "trench_cost.*-1"),
        ({"trench_cost": "price", "streets": STREET.assign(price=-4)}, "price.*-4"),
        ({"trench_cost": None}, "need .?trench_cost"),
        ({"trench_cost": "price", "streets": None}, "there are no .?streets"),
        ({"streets": PARALLEL, "hubs": points([(0, -50)])}, "No street joins any site"),
        ({"cover": 1, "budget": 2000}, "once its trenches are paid for"),
    ],
)  # fmt: skip
def test_bad_input_is_named(terms, message):
    with pytest.raises(fv.InputError, match=message):
        street(**terms)


def tiny(seed):
    """Give a scene in which each site sees all round, and the value and cost of every plan."""
    rng = np.random.default_rng(seed)
    lines, price = grid_streets(rng)
    hubs, sites, targets = (rng.uniform(0, 60, (count, 2)) for count in (1, 5, 14))
    sees = np.hypot(*(sites[:, None] - targets).T).T <= 18
    every = [list(x) for count in range(4) for x in itertools.combinations(range(5), count)]
    plans = [
        (sees[x].any(axis=0).sum(), 40 * len(x) + cheapest(lines, price, 3, hubs, sites[x]))
        for x in every
    ]
    terms = {"hubs": points(hubs), "streets": layer(lines, price=price), "cameras": 3}
    terms |= {"trench_cost": "price or 3", "camera_cost": 40, "fov": 360, "range": 18}
    return (points(sites), points(targets)), terms | {"mode": "point"}, plans


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_tiny_plan_is_that_of_enumeration(seed):
    scene, terms, plans = tiny(seed)
    for budget in (150, 250, 400, None):
        found = plan(*scene, budget=budget, **terms).summary
        most, saving = max((value, -cost) for value, cost in plans if cost <= (budget or np.inf))
        assert (found["covered"], found["cost"]) == (most, pytest.approx(-saving, abs=0.05))
        assert found["upper_bound"] >= most
    half = np.ceil(found["coverable"] / 2)
    found = plan(*scene, cover=0.5, **terms).summary
    least = min(cost for value, cost in plans if value >= half)
    assert found["cost"] == pytest.approx(least, abs=0.05) and found["lower_bound"] <= least


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_revision_keeps_its_budget_and_costs_what_an_audit_finds(seed):
    rng = np.random.default_rng(seed)
    sites, targets, walls = random_scene(seed)
    streets = layer(grid_streets(rng)[0]) if seed % 2 else None
    terms = {"hubs": points(rng.uniform(0, 60, (2, 2))), "streets": streets, "trench_cost": 3}
    result = plan(sites, targets, walls, budget=600, camera_cost=30, per_site=2, **terms)
    for _ in range(4):
        cameras = result.cameras.assign(locked=rng.random(len(result.cameras)) < 0.3)
        budget = result.summary["cost"] + rng.uniform(0, 200)
        most = int(rng.integers(4))
        revised = fv.plan(from_plan=result, plan_cameras=cameras, budget=budget, max_changes=most)
        summary = revised.summary
        assert summary["cost"] <= budget * (1 + 1e-9)
        assert summary["covered"] >= result.summary["covered"]
        assert summary["changed_cameras"] + summary["removed_cameras"] <= most
        assert fv.audit(from_plan=revised).summary["cost"] == pytest.approx(summary["cost"])
        result = revised


@pytest.mark.slow
def test_the_command_line_takes_the_samples_hubs_and_streets(tmp_path):

    layers = ["--hubs", f"{SAMPLE}:hubs", "--streets", f"{SAMPLE}:streets"]
    prices = ["--trench-cost", "price or 100", "--camera-cost", 2700, "--budget", 90_000]
    output = tmp_path / "plan.gpkg"
    done = run(
        "plan",
        SAMPLE,
        *layers,
        *prices,
        "--solver=greedy",
        "-o",
        output,
        "--sheets",
        tmp_path / "s.pdf",
    )
    assert "m of trench" in done.stdout, done.stderr
    result = fv.read_plan(output)
    assert result.summary["covered"] > 3 and 45_000 < result.summary["cost"] <= 90_000
    assert result.trenches.length.sum() == pytest.approx(result.summary["trench_length"], rel=1e-3)
