"""Quick proofs, made before any search, that a node problem has no solution."""

import math

import numpy as np

from cooproute.families.shared.tasks.feasibility import too_few_vehicles, too_heavy, too_long
from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.graph.traversal import dense_dijkstra
from cooproute.heuristics.route.costs import DOWN, NEAREST, Points, legs
from cooproute.model.arrays import Floats
from cooproute.model.nodes import MAX_MATRIX_NODES, NodeProblem
from cooproute.model.numbers import listed


def why_infeasible(problem: NodeProblem) -> str | None:
    def name(node: int) -> str:
        return f"customer {problem.ids[node]}"

    loads, limit = (problem.demands, problem.capacity), problem.max_length
    if reason := too_heavy(*loads, name) or too_few_vehicles(
        *loads, problem.service_times, limit, problem.vehicles
    ):
        return reason
    if math.isinf(limit) and (problem.distances is None or np.isfinite(problem.distances).all()):
        return None
    trips = _shortest_round_trips(problem)
    if cut_off := listed([name(node) for node in np.flatnonzero(np.isinf(trips)).tolist()]):
        return f"forbidden links leave no way from the depot to {cut_off} and back"
    return too_long(trips, limit, name)


def _shortest_round_trips(problem: NodeProblem) -> Floats:
    """Bound from below the length of any route through each node.

    Rounded or given distances can break the triangle inequality, so a detour may be shorter than
    the direct trip.
    """
    nodes = np.arange(len(problem.ids), dtype=np.uint32)
    costs, service = travel_costs(problem, nodes), problem.service_times

    def row(node: int, *, inward: bool) -> Floats:
        if isinstance(costs, Points):
            return legs(costs, nodes[node : node + 1], nodes)
        return costs[:, node] if inward else costs[node]

    direct = row(problem.depot, inward=False) + row(problem.depot, inward=True) + service
    if isinstance(costs, Points) and costs.rounding not in (NEAREST, DOWN):
        return direct
    if (np.isfinite(direct) & (direct <= problem.max_length)).all():
        return direct
    if len(nodes) > MAX_MATRIX_NODES:
        return service
    trips = service.copy()
    for inward in (False, True):
        reach = np.where(nodes == problem.depot, 0.0, np.inf)
        for node in dense_dijkstra(reach):
            np.minimum(reach, reach[node] + service[node] + row(node, inward=inward), out=reach)
        trips += reach
    return trips
