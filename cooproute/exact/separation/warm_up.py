"""Runs every separation kernel on a triangle, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.exact.separation.sets import Support
from cooproute.graph.flow_potentials import potentials

HALVES = ("cuts", "trees")


def exercise(variant: str, halves: Sequence[str]) -> None:
    tail, head, ones = np.arange(3), np.array([1, 2, 0]), np.ones(3)
    support, rng = Support(3, 0, tail, head, ones), np.random.default_rng(0)
    if "cuts" in halves:
        support.capacity_sets(ones, rng, 3)
        support.connectivity_sets(ones, rng)
    if "trees" in halves:
        support.odd_sets(ones > 0)
        potentials(tail, head, tail + 1, ones, tail == 2, 0, 2, np.zeros(3))
