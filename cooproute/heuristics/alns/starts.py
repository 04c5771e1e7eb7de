"""The solutions that a search starts from. Under rules, only insertion can build them."""

import numpy as np

from cooproute.heuristics.alns.insertion import by_insertion, without_a_route
from cooproute.heuristics.construct.first_solution import (
    construct,
    fit_fleet,
    random_start,
    usual_tries,
)
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Floats, Ids


def first_solutions(
    data: Tasks, angles: Floats | None, rng: np.random.Generator, tries: int | None = None
) -> list[Ids]:
    if data.rules is None:
        return construct(data, angles, rng, tries)
    return [by_insertion(data, rng) for _ in range(tries or usual_tries(data))]


def another_start(data: Tasks, angles: Floats | None, rng: np.random.Generator) -> Ids:
    return by_insertion(data, rng) if data.rules else random_start(data, angles, rng)


def with_a_route_fewer(data: Tasks, sequence: Ids, rng: np.random.Generator) -> Ids:
    """Fit a sequence to a fleet that is one vehicle short. That may break other limits."""
    return without_a_route(data, sequence, rng) if data.rules else fit_fleet(data, sequence)
