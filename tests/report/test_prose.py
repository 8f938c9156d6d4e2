"""The figures in the verdict's sentences, against cases worked on paper."""

from dataclasses import replace

import pytest
from scenes import around, origin, plan

from gis_fullview.report import prose


@pytest.fixture(scope="module")
def result():
    return plan(around([0, 120, 240]), origin(), cameras=3, catalogue="generic")


@pytest.mark.parametrize(
    ("covered", "bound", "words"),
    [
        (75, 100, "more than 100, so this one is within 25% of"),
        (338, 390, "more than 390, so this one is within 13.4% of"),  # 13.33, rounded up
        (9999, 10_000, "within 0.1% of"),
    ],
)
def test_the_gap_is_stated_as_a_percentage_and_rounded_up(result, covered, bound, words):
    figures = {"upper_bound": bound, "gap": 1 - covered / bound, "status": "feasible"}
    assert words in prose.optimality(replace(prose.facts(result)[0], **figures), None)


def test_the_gap_of_a_share_is_what_could_be_saved(result):
    figures = {"lower_bound": 80.0, "gap": 0.2, "status": "feasible", "minimised": "cost"}
    said = prose.optimality(replace(prose.facts(result)[0], **figures), "€")
    assert "for less than €80, so at most 20% could be saved" in said


def test_the_stated_gap_is_that_between_the_plan_and_its_bound():
    # Two cameras cannot surround the first target, but the greedy solver's bound does not know it.
    sites = around([0, 120, 240])
    targets = origin().assign(how="full", w=9)
    other = around([0], 5).assign(how="point", w=3)
    found = plan(sites, [targets, other], mode="how", weight_field="w", cameras=2, solver="greedy")
    summary = found.summary
    assert summary["covered_weight"] == 3 < summary["upper_bound"]
    stated = prose.optimality(prose.facts(found)[0], None).split("within ")[-1].split("%")[0]
    assert float(stated) == pytest.approx(100 * (1 - 3 / summary["upper_bound"]), abs=0.1)


def test_every_sentence_has_its_kind(result):
    said = prose.verdict(*prose.facts(result))
    kinds = ["headline", "faces", "seen", "spending", "coverable", "optimality", "generic_models"]
    assert [remark.kind for remark in said] == kinds
    assert result.summary["remarks"] == [said[-1]._asdict()]
