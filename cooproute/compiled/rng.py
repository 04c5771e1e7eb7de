"""A small random generator for kernels (SplitMix64), whose state is passed in."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cooproute.compiled.jit import kernel

Rng: TypeAlias = NDArray[np.uint64]


def new_rng(source: np.random.Generator) -> Rng:
    return source.integers(2**64, size=1, dtype=np.uint64)


@kernel
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def _draw(rng: Rng) -> np.int64:
    """Draw 31 bits."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(scramble(rng[0]) >> np.uint64(33))


@kernel
def uniform(rng: Rng) -> float:
    """Draw from the open interval (0, 1)."""
    return (float(_draw(rng)) + 0.5) * 2.0**-31


@kernel
def below(rng: Rng, count: int) -> int:
    """Draw from 0, 1, ..., count - 1."""
    return int(_draw(rng) * count >> 31)
