"""A linear inequality, without the solver that it may be given to."""

from typing import NamedTuple

from cooproute.model.arrays import Floats, Indices


class Cut(NamedTuple):
    """The sum of some variables times their weights is at least `least`."""

    columns: Indices
    weights: Floats
    least: float
