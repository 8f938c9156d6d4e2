"""Group set coverage with no GIS data."""

import numpy as np
import pytest
from problems import optimum, random_problem

import gis_fullview as fv
from gis_fullview.problem import Problem


def test_problem_4_equals_enumeration():
    answers = set()
    for seed in range(150):
        arguments = random_problem(seed, general=False)
        arguments["weights"] = np.ones(len(arguments["targets"]))
        cover = Problem(**arguments).find_cover()
        assert (cover is not None) == (optimum(arguments) == len(arguments["targets"])), seed
        answers.add(cover is None)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"targets": [{1}, {1, 2}]}, "disjoint"),
        ({"targets": [set()]}, "no elements"),
        ({"weights": [1, 2, 3]}, "2 numbers"),
        ({"weights": -1}, "not negative"),
        ({"costs": [[1]]}, "each subset"),
        ({"fixed": [(0, 2)]}, "does not exist"),
        ({"fixed": [(0, 0), (0, 1)]}, "break a capacity"),
    ],
)
def test_a_malformed_problem_is_refused(arguments, message):
    with pytest.raises(fv.InputError, match=message):
        Problem([[{1}, {2}]], **arguments)
