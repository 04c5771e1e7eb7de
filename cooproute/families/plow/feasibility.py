"""Proofs, found before any search, that a plowing problem is infeasible."""

import numpy as np

from cooproute.families.plow.problem import PlowProblem
from cooproute.families.shared.tasks.streets import StreetTasks
from cooproute.graph.traversal import reachable
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.model.numbers import listed


def why_infeasible(problem: PlowProblem, graph: PlowGraph) -> str | None:
    if reason := StreetTasks(problem._map).why_infeasible():
        forbids = np.inf in problem._map._turns.values()
        return reason + "; a forbidden turn may also be the cause, as at a dead end" * forbids
    return _snowed_in(problem, graph) if graph.precedence else None


def _snowed_in(problem: PlowProblem, graph: PlowGraph) -> str | None:
    """Find streets that precedence puts out of reach.

    The first plow to reach a junction must arrive by plowing, or by a street that needs no plowing.
    """
    required, size = np.repeat(graph.passes > 0, 2), len(graph.first_leaving)
    opens = np.where(required, graph.costs[1::2], graph.costs[::2]) < graph.forbidden
    reached = reachable(size, graph.tail[opens], graph.head[opens], graph.tail[graph.depot_loop])
    lost = (graph.passes > 0) & ~(opens & reached[graph.tail]).reshape(-1, 2).any(axis=1)
    if not lost.any():
        return None
    names = listed([problem._map._street_name(link) for link in np.flatnonzero(lost).tolist()])
    return (
        f"street {names} can only be plowed from an end that no plow reaches without deadheading "
        "through snow; allow plowing in the other direction, or leave out --precedence"
    )
