"""Solve public set cover benchmarks: `python -m benchmarks.set_cover [SECONDS]`.

The unicost instances are built from their definitions. CYC and CLR are Grossman and Wool's, from
the OR-Library, STN are the Steiner triple problems, and AC are from the GECCO 2020 competition on
camera placement. The weighted ones are drawn at random with the sizes and densities of the
OR-Library's sets, so they are compared with HiGHS instead.
"""

import sys
import time
from itertools import combinations, product

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from gis_fullview.problem import Problem
from gis_fullview.support.arrays import Array

Rows = list[list[int]]  # for each element, the subsets that cover it


def cycles(dimension: int) -> Rows:
    """Hit every cycle of four edges in a hypercube."""
    return [
        [
            dimension * (corner | far << other) + axis
            for axis, other in (pair, pair[::-1])
            for far in (0, 1)
        ]
        for pair in combinations(range(dimension), 2)
        for corner in range(2**dimension)
        if not corner & (1 << pair[0] | 1 << pair[1])
    ]


def colourings(points: int) -> Rows:
    """Choose sets of four points, so that every split into two colours leaves one of a colour."""
    masks = [sum(1 << point for point in four) for four in combinations(range(points), 4)]
    return [
        [number for number, mask in enumerate(masks) if red & mask in (0, mask)]
        for red in range(1, 2 ** (points - 1))
    ]


def steiner_triples(dimension: int) -> Rows:
    """Hit every line of an affine space with three points to a side."""
    points = np.array(list(product(range(3), repeat=dimension)))
    one, other = np.triu_indices(len(points), 1)
    third = (-points[one] - points[other]) % 3 @ 3 ** np.arange(dimension)[::-1]
    return list(np.column_stack([one, other, third])[third > other].tolist())


def room(side: int) -> Rows:
    """See every point of a 0.5 m grid in a room 2 m high, with cameras that hang 0.5 m above it.

    A camera has one of 8 pans and 3 tilts. It is 65° wide, and reaches to 500 px/m of 1920 × 1080.
    """
    count = 2 * side + 1
    half_width = np.tan(np.radians(65 / 2))
    half_height = half_width * 1080 / 1920
    reach = 1920 / 500 / (2 * half_width)
    points = np.indices((count, count, 5)).reshape(3, -1).T / 2
    lenses = points[points[:, 2] == 2] + [0, 0, 0.5]
    near = cKDTree(points).sparse_distance_matrix(cKDTree(lenses), 2 * reach, output_type="ndarray")
    rays = points[near["i"]] - lenses[near["j"]]
    rows: Rows = [[] for _ in points]
    for aim, angles in enumerate(product(range(0, 360, 45), (0, 45, 90))):
        turned = Rotation.from_euler("ZY", angles, degrees=True).inv().apply(rays)
        ahead, aside, up = turned.T
        is_seen = (ahead <= reach) & (abs(aside) <= ahead * half_width)
        is_seen &= abs(up) <= ahead * half_height
        for point, lens, _ in near[is_seen].tolist():
            rows[point].append(aim * len(lenses) + lens)
    assert sum(map(len, rows)) == _PUBLISHED_ENTRIES[side]
    return rows


_PUBLISHED_ENTRIES = {10: 412_892, 15: 960_772, 20: 1_736_652}
# Each instance with the size of its best known cover.
UNICOST = {
    "CYC06": (cycles, 6, 60),
    "CYC07": (cycles, 7, 144),
    "CYC08": (cycles, 8, 342),
    "CYC09": (cycles, 9, 772),
    "CLR10": (colourings, 10, 25),
    "CLR11": (colourings, 11, 23),
    "CLR12": (colourings, 12, 23),
    "CLR13": (colourings, 13, 23),
    "STN81": (steiner_triples, 4, 61),
    "STN243": (steiner_triples, 5, 198),
    "STN729": (steiner_triples, 6, 617),
    "AC_11": (room, 10, 64),
    "AC_12": (room, 15, 136),
    "AC_13": (room, 20, 232),
}
# The elements, the subsets and the density. Costs are from 1 to 100.
WEIGHTED = {
    "A": (300, 3000, 0.02),
    "D": (400, 4000, 0.05),
    "G": (1000, 10_000, 0.02),
    "H": (1000, 10_000, 0.05),
}


def incidence(rows: Rows) -> sparse.csc_array:
    """Make the matrix of elements by subsets."""
    element = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    return sparse.csc_array((np.ones(len(element)), (element, np.concatenate(rows))))


def show(name: str, matrix: sparse.csc_array, costs: Array, seconds: float, rival: str) -> None:
    """Solve an instance, check the cover, and print its row."""
    subsets = np.split(matrix.indices, matrix.indptr[1:-1])
    problem = Problem([[each.tolist()] for each in subsets], costs=costs[:, None].tolist())
    began = time.monotonic()
    found = problem.solve(cover=1.0, time_limit=seconds)
    chosen = [group for group, _ in found.chosen]
    assert matrix[:, chosen].sum(axis=1).all()
    cells = f"{costs[chosen].sum():g} | {found.lower_bound:g} | {time.monotonic() - began:.1f}"
    print(f"| {name} | {cells} | {rival} |", flush=True)


def main(seconds: float) -> None:
    """Print a row for each instance."""
    Problem([[{n, n + 1}] for n in range(9)]).solve(cover=1.0, solver="search")  # which compiles
    print("| Instance | Cover | Bound | Seconds | Reference |\n|---|--:|--:|--:|--:|")
    for name, (build, size, best) in UNICOST.items():
        matrix = incidence(build(size))
        allowed = 3 * seconds if build is room else seconds
        show(name, matrix, np.ones(matrix.shape[1]), allowed, f"{best}, best known")
    for name, (elements, subsets, density) in WEIGHTED.items():
        rng = np.random.default_rng(0)
        matrix = sparse.csc_array(1.0 * (rng.random((elements, subsets)) < density))
        costs = rng.integers(1, 101, subsets)
        rival = milp(
            costs,
            constraints=LinearConstraint(matrix, lb=1),
            integrality=1,
            bounds=Bounds(0, 1),
            options={"time_limit": seconds},
        )
        show(f"Like set {name}", matrix, costs, seconds, f"{rival.fun:.0f}, by HiGHS")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10.0)
