"""Samples of lines and polygons."""

import pytest
import shapely
from scenes import layer, origin, plan


def test_lines_weigh_their_length_and_are_summed_by_feature():
    streets = layer(
        [shapely.LineString([(0, 5), (0, 105)]), shapely.LineString([(90, 0), (93, 0)])],
        rank=[2, 1],
    )
    result = plan(origin(), streets, mode="point", spacing=10, weight_field="rank")
    assert result.targets["weight"].tolist() == [20] * 10 + [3]
    assert result.target_lines[
        ["n_samples", "weight", "covered_share", "rank"]
    ].to_numpy().tolist() == [
        [10, 200, 0.4, 2],
        [1, 3, 0, 1],
    ]


def test_polygon_samples_lie_inside_and_sum_to_the_area():
    yard = shapely.Point(0, 0).buffer(20).difference(shapely.box(-6, -6, 6, 6))
    sliver = shapely.LineString([(30, 0), (60, 30)]).buffer(0.1)
    result = plan(origin(), layer([yard, sliver]), mode="point", spacing=3)
    assert result.target_areas["weight"].tolist() == pytest.approx([yard.area, sliver.area])
    assert result.targets.within(yard.union(sliver)).all()
