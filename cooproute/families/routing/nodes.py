"""States a node problem as tasks, and its solutions as sequences."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.routing.metrics import travel_costs
from cooproute.heuristics.sequences import join_routes, split_routes
from cooproute.heuristics.tasks import new_tasks
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.node_checker import check_nodes
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Route, Solution, Verdict


class NodeTasks:
    def __init__(self, problem: NodeProblem) -> None:
        self.problem = problem
        nodes = np.delete(np.arange(len(problem.ids)), problem.depot)
        points = problem.coordinates
        if points is not None:
            nodes = nodes[_z_order(points[nodes])]
        self._nodes = np.r_[nodes, problem.depot].astype(np.uint32)  # the node of each visit
        self._visits = np.argsort(self._nodes).astype(np.uint32)
        # Of each task, with the depot at the origin.
        self.places = None if points is None else (points[nodes] - points[problem.depot])[:, :2]
        self.data = new_tasks(
            costs=travel_costs(problem, self._nodes),
            demand=problem.demands[self._nodes],
            service=problem.service_times[self._nodes],
            capacity=problem.capacity,
            max_length=problem.max_length,
            vehicles=problem.vehicles,
        )

    def verdict(self, sequence: Ids, cost: float) -> Verdict:
        """Put a sequence and its supposed cost to the checker."""
        routes = tuple(
            Route(stops=tuple(self.problem.ids[node] for node in self._nodes[route].tolist()))
            for route in split_routes(self.data, sequence)
        )
        return check_nodes(self.problem, Solution(routes=routes, cost=cost))

    def sequence(self, routes: Sequence[Route]) -> Ids:
        visit = dict(zip(self.problem.ids, self._visits.tolist(), strict=True))
        visits = [np.array([visit[stop] for stop in route.stops], np.uint32) for route in routes]
        return join_routes(self.data, visits)

    def stored(self, sequence: Ids) -> Ids:
        """Number the nodes as the problem does, since the search's own order may change."""
        return np.asarray(self._nodes[sequence])

    def is_whole(self, stored: Ids) -> bool:
        """Say whether a stored sequence ends at the depot and serves each customer once."""
        depot = self.problem.depot
        customers = np.array_equal(np.sort(stored[stored != depot]), np.sort(self._nodes[:-1]))
        return customers and bool((stored[-1:] == depot).all())

    def restored(self, stored: Ids) -> Ids:
        return self._visits[stored]


def _z_order(points: Floats) -> Indices:
    """Order points so that near ones get near numbers, which keeps their legs in the cache."""
    ranks = np.argsort(np.argsort(points[:, :2], axis=0, kind="stable"), axis=0)
    codes = np.zeros(len(points), np.intp)
    for bit in range(len(points).bit_length()):
        codes |= (ranks[:, 0] >> bit & 1) << 2 * bit | (ranks[:, 1] >> bit & 1) << 2 * bit + 1
    return np.argsort(codes)
