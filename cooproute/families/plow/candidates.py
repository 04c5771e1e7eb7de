"""Turns grand cycles into candidates for the master's pool."""

from collections.abc import Callable, Iterable

import numpy as np

from cooproute.heuristics.cpls.graph import PlowGraph, grand_cycle, routes_of
from cooproute.heuristics.route.tasks import scrambled
from cooproute.model.arrays import Indices
from cooproute.parallel.protocol import Candidate


def steps_of(solution: Candidate) -> Indices:
    return solution.code.astype(np.intp)


def candidate(graph: PlowGraph, steps: Indices) -> Candidate | None:
    """Replay a grand cycle for its cost and key, or give None if it is infeasible."""
    from cooproute.heuristics.cpls.replay import assign_passes, new_replay  # loads Numba

    routes, replay = routes_of(graph, steps), new_replay(graph)
    steps = grand_cycle(graph, routes)
    # The first replay may end a deadlock by making a waiting plow plow, which leaves its times
    # approximate. The second corrects them.
    for _ in range(2):
        if not assign_passes(graph, replay, steps, len(steps), False, False):
            return None
    routes = routes_of(graph, steps)
    if len(grand_cycle(graph, routes)) < len(steps):
        return candidate(graph, steps)  # a route has lost its last pass
    hashes = [scrambled(route << 32 | np.arange(len(route))).sum() for route in routes]
    key = int(scrambled(np.array(hashes, np.uint64).view(np.intp)).sum())
    return Candidate(float(replay.plows["clock"].max()), key, steps.astype(np.uint32))


def candidates(graph: PlowGraph, cycles: Iterable[Indices | None]) -> list[Candidate]:
    return [found for steps in cycles if steps is not None and (found := candidate(graph, steps))]


def with_passes_reassigned(
    graph: PlowGraph, found: Candidate, best: Candidate | None, stopped: Callable[[], bool]
) -> Candidate:
    """Improve a new best solution by `reassign_passes`, which applies only without precedence."""
    if graph.plows == 1 or graph.precedence or (best and found.cost >= best.cost):
        return found
    from cooproute.families.plow.pass_assignment import reassign_passes

    return candidate(graph, reassign_passes(graph, steps_of(found), stopped)) or found
