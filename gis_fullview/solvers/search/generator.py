"""Random numbers for compiled code, from a state that each run has to itself."""

import numpy as np

from gis_fullview.support.arrays import Array
from gis_fullview.support.compiled import helper, int64

# Knuth's constants for a 64-bit linear congruential generator.
_FACTOR = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)
_HALF = np.uint64(32)


@helper
def below(random: Array, limit: int) -> int:
    """Draw a whole number from 0 up to `limit`. `random` holds the state, as one uint64."""
    random[0] = random[0] * _FACTOR + _INCREMENT
    return int64((random[0] >> _HALF) * np.uint64(limit) >> _HALF)
