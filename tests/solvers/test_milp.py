"""The written model, and other solvers."""

import highspy
import pytest
from problems import optimum, random_problem

import gis_fullview as fv
from gis_fullview.problem import Problem


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_written_model_has_the_same_optimum(suffix, tmp_path):
    for seed in range(20):
        arguments = random_problem(seed)
        Problem(**arguments).write(tmp_path / f"model{suffix}")
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(tmp_path / f"model{suffix}"))
        highs.run()
        assert abs(highs.getInfo().objective_function_value) == pytest.approx(optimum(arguments)), (
            seed
        )


def test_a_missing_solver_lists_the_available_ones():
    with pytest.raises(fv.InputError, match=r"'nosuch' is not installed. Available: .*CBC"):
        Problem([[{1}]]).solve(pulp_solver="nosuch")


@pytest.mark.parametrize("limit", [None, 30.5])
def test_glpk_solves_the_model(program, limit):
    program("glpsol")
    for seed in range(5):
        arguments = random_problem(seed)
        found = Problem(**arguments).solve(pulp_solver="GLPK", time_limit=limit)
        assert found.status == "optimal"
        assert found.value == pytest.approx(optimum(arguments))
