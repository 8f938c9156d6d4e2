"""The paper's randomised roundings, and the dependent rounding that stands in for one."""

import math

import numpy as np

from gis_fullview.support.arrays import Array

_EPS = 1e-9


def pick_subsets(
    x: Array, first_option: Array, groups: Array, z: Array, rng: np.random.Generator
) -> Array:
    """From each of some groups, pick subset S with probability x[S] / z, or else none.

    With every group and z = 1 this is the rounding of Theorem 2 and of Algorithm 1.
    """
    running = np.r_[0, np.cumsum(x)]
    point = running[first_option[groups]] + rng.random(len(groups)) * z[groups]
    picked = np.searchsorted(running, point, "right") - 1
    return picked[picked < first_option[groups + 1]]


def circulant_solution(z: Array, k: int) -> Array | None:
    """Solve the paper's system (1): p[i − k + 1] + … + p[i] = z[i], with indices modulo m.

    Returns None where the matrix is singular, which is whenever m and k share a factor.

    >>> circulant_solution(np.array([1, 0, 1, 0, 0]), 2).round(9) + 0
    array([ 0.,  0.,  1., -1.,  1.])
    """
    m = len(z)
    if not k or math.gcd(m, k) != 1:
        return None
    # Neighbouring equations differ by p[i] − p[i − k], and steps of k visit every index.
    visit = np.arange(m) * k % m
    p = np.empty(m)
    p[visit] = np.cumsum((z - np.roll(z, 1))[visit])
    return p + (z.sum() / k - p.sum()) / m


def circulant_distribution(z: Array, k: int) -> Array | None:
    """Give the solution of system (1) if it is a probability distribution."""
    p = circulant_solution(z, k)
    if p is None or p.min() < -_EPS or abs(p.sum() - 1) > 1e-6:
        return None
    return p.clip(0) / p.clip(0).sum()


def circulant_groups(p: Array, k: int, rng: np.random.Generator) -> Array:
    """Pick the collection of k groups that starts at l with probability p[l] (Algorithm 2)."""
    return (rng.choice(len(p), p=p) + np.arange(k)) % len(p)


def dependent_groups(z: Array, k: int, rng: np.random.Generator) -> Array:
    """Pick each group with probability z, and never more than k, given Σ z ≤ k.

    The groups are shuffled and laid end to end with lengths z. A comb with k teeth, one unit
    apart, is dropped at random, and picks the groups that it hits.
    """
    order = rng.permutation(np.flatnonzero(z > 0))
    hit = np.searchsorted(np.cumsum(z[order]), rng.random() + np.arange(k), "right")
    return order[np.unique(hit[hit < len(order)])]
