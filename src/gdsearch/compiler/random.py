"""Random numbers for kernels, from a state of one word (SplitMix64) that is cheap enough for inner loops."""

import numpy as np
from numpy.typing import NDArray

from gdsearch.compiler.kernels import inner

RandomState = NDArray[np.uint64]


def random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@inner
def uniform(state: RandomState) -> float:
    """A random number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = state[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(word >> np.uint64(11)) * 2.0**-53


@inner
def below(state: RandomState, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(uniform(state) * count)
