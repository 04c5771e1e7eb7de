"""A linear inequality, independent of any solver."""

from collections.abc import Iterable
from typing import NamedTuple

from cooproute.model.arrays import Floats, Indices

MIN_VIOLATION = 0.01  # A cut that is violated by less is not added.


class Cut(NamedTuple):
    """The inequality `weights @ x[columns] >= rhs`."""

    columns: Indices
    weights: Floats
    rhs: float


def violated(cuts: Iterable[Cut], values: Floats) -> list[Cut]:
    return [cut for cut in cuts if values[cut.columns] @ cut.weights < cut.rhs - MIN_VIOLATION]


def efficacy(cut: Cut, values: Floats) -> float:
    """Give the Euclidean distance from the point `values` to the cut's hyperplane."""
    norm = float(cut.weights @ cut.weights) ** 0.5
    return float(cut.rhs - values[cut.columns] @ cut.weights) / (norm or 1e-9)
