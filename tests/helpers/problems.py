"""Small random group set coverage problems, and their optimum by enumeration."""

import itertools

import numpy as np

from gis_fullview.problem import Problem


def random_problem(seed, general=True):
    """Give the arguments of a Problem. A general one has costs, capacities and fixed subsets."""
    rng = np.random.default_rng(seed)
    ends = np.cumsum(rng.integers(1, 4, rng.integers(2, 7)))
    targets = [part.tolist() for part in np.split(np.arange(ends[-1]), ends[:-1])]
    groups = [
        [
            set(np.flatnonzero(rng.random(ends[-1]) < 0.3).tolist())
            for _ in range(rng.integers(1, 4))
        ]
        for _ in range(rng.integers(2, 5))
    ]
    arguments = {
        "groups": groups,
        "targets": targets,
        "weights": rng.integers(0, 5, len(targets)) / (1 + 2 * (seed % 2)),
    }
    if seed % 3:
        arguments["max_count"] = int(rng.integers(1, 4))
    if general:
        arguments["costs"] = [rng.integers(0, 4, len(group)).tolist() for group in groups]
        arguments["group_costs"] = rng.integers(0, 3, len(groups))
        arguments["capacities"] = rng.integers(1, 3, len(groups))
        arguments["max_cost"] = None if seed % 4 == 0 else int(rng.integers(5, 10))
        arguments["fixed"] = [(0, 0)] * (seed % 5 == 0)
    return arguments


def score(arguments, chosen):
    """Give the value of a choice, or None if it breaks a rule."""
    groups, used = arguments["groups"], [group for group, _ in chosen]
    cost = 0
    if "costs" in arguments:
        cost = sum(arguments["costs"][g][s] for g, s in chosen) + sum(
            arguments["group_costs"][g] for g in set(used)
        )
    if (
        len(chosen) > (arguments.get("max_count") or np.inf)
        or cost > (arguments.get("max_cost") or np.inf)
        or any(used.count(g) > arguments.get("capacities", [1] * len(groups))[g] for g in used)
        or not set(arguments.get("fixed", [])) <= set(chosen)
    ):
        return None
    held = set().union(*(groups[g][s] for g, s in chosen))
    return sum(
        w
        for w, target in zip(arguments["weights"], arguments["targets"], strict=True)
        if held >= set(target)
    )


def optimum(arguments):
    capacities = arguments.get("capacities", itertools.repeat(1))
    loads = [
        [
            load
            for n in range(most + 1)
            for load in itertools.combinations([(g, s) for s in range(len(group))], n)
        ]
        for (g, group), most in zip(enumerate(arguments["groups"]), capacities, strict=False)
    ]
    scores = (score(arguments, sum(pick, ())) for pick in itertools.product(*loads))
    return max(value for value in scores if value is not None)


def reduced(arguments):
    problem = Problem(**arguments)
    return problem._reduce(problem._whole).instance
