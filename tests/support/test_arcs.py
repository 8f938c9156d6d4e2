"""Arcs on a circle of elements."""

import itertools

import numpy as np

from gis_fullview.support.arcs import Arcs


def test_fewest_arcs_equals_enumeration():
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = int(rng.integers(1, 9))
        first, span = (
            np.r_[np.arange(size), rng.integers(0, size, 2)],
            rng.integers(1, size // 2 + 2, size + 2).clip(1, size),
        )
        sets = [{(f + i) % size for i in range(s)} for f, s in zip(first, span, strict=True)]
        fewest = next(
            n
            for n in range(1, 9)
            if any(len(set().union(*c)) == size for c in itertools.combinations(sets, n))
        )
        both = Arcs(
            np.array([size, size]), np.repeat([0, 1], size + 2), np.tile(first, 2), np.tile(span, 2)
        )
        assert both.fewest.tolist() == [fewest] * 2
