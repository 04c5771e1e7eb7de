"""A linear inequality, without the solver that it may be given to."""

from collections.abc import Iterable
from typing import NamedTuple

from cooproute.model.arrays import Floats, Indices

WORTH = 0.01  # the least violation for which a cut is added


class Cut(NamedTuple):
    """The sum of some variables times their weights is at least `least`."""

    columns: Indices
    weights: Floats
    least: float


def violated(cuts: Iterable[Cut], values: Floats) -> list[Cut]:
    return [cut for cut in cuts if values[cut.columns] @ cut.weights < cut.least - WORTH]
