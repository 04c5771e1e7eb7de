"""A linear inequality, without the solver that it may be given to."""

from collections.abc import Iterable
from typing import NamedTuple

from cooproute.model.arrays import Floats, Indices

MIN_VIOLATION = 0.01  # the least violation for which a cut is added


class Cut(NamedTuple):
    """The sum of some variables times their weights is at least `least`."""

    columns: Indices
    weights: Floats
    rhs: float


def violated(cuts: Iterable[Cut], values: Floats) -> list[Cut]:
    return [cut for cut in cuts if values[cut.columns] @ cut.weights < cut.rhs - MIN_VIOLATION]


def efficacy(cut: Cut, values: Floats) -> float:
    """Give the distance by which a cut moves the values."""
    norm = float(cut.weights @ cut.weights) ** 0.5
    return float(cut.rhs - values[cut.columns] @ cut.weights) / (norm or 1e-9)
