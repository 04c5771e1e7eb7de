"""The parts of the independent check that every kind of route shares."""

import math
from collections.abc import Mapping, Sequence

from cooproute.model.numbers import allowance, counted, listed, plain
from cooproute.model.solution import Route, Solution, Verdict


def misstated(what: str, stated: float | None, true: float, precision: float = 0.0) -> list[str]:
    """Give a fault if a value is stated and differs from the true one."""
    if stated is None or math.isclose(stated, true, rel_tol=1e-12, abs_tol=precision + 1e-9):
        return []
    return [f"states a {what} of {plain(stated)}, but it is {plain(true)}"]


def faults_by_kind(kinds: Mapping[str, list[str]]) -> list[str]:
    """Give one fault for each kind that has any names."""
    return [f"{kind}: {listed(names)}" for kind, names in kinds.items() if names]


def limit_faults(load: float, capacity: float, length: float, max_length: float) -> list[str]:
    faults = []
    if load > capacity + allowance(capacity):
        faults.append(f"carries {plain(load)}, over the capacity of {plain(capacity)}")
    if length > max_length + allowance(max_length):
        faults.append(f"takes {plain(length)}, over the limit of {plain(max_length)}")
    return faults


def conclude(
    solution: Solution,
    recomputed: Sequence[Route],
    cost: float,
    faults: list[str],
    vehicles: int | None,
    convention: str,
) -> Verdict:
    """Check the number of routes and the stated total, and give the verdict.

    `convention` tells the user how the cost was counted, in case the stated one differs.
    """
    used = sum(1 for route in recomputed if route.stops or route.walk or route.schedule)
    if vehicles is not None and used > vehicles:
        faults.append(f"there are {used} routes but only {counted(vehicles, 'vehicle')}")
    for fault in misstated("cost", solution.cost, cost, solution.cost_precision):
        faults.append(f"the solution {fault} ({convention})")
    return Verdict(cost=cost, routes=tuple(recomputed), faults=tuple(faults))
