"""Turns a node problem into tasks, and its routes into sequences and back."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.families.shared.tasks.node_feasibility import why_infeasible
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.tasks import Tasks, new_tasks
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Route


class NodeTasks:
    graph = None

    def __init__(self, problem: NodeProblem) -> None:
        self.problem = problem
        nodes = np.delete(np.arange(len(problem.ids)), problem.depot)
        points = problem.coordinates
        if points is not None:
            nodes = nodes[z_order(points[nodes])]
        self.codes: Ids = np.r_[nodes, problem.depot].astype(np.uint32)
        self.places = None if points is None else (points[nodes] - points[problem.depot])[:, :2]

    def why_infeasible(self) -> str | None:
        return why_infeasible(self.problem)

    @cached_property
    def data(self) -> Tasks:
        problem = self.problem
        return new_tasks(
            costs=travel_costs(problem, self.codes),
            demand=problem.demands[self.codes],
            service=problem.service_times[self.codes],
            capacity=problem.capacity,
            max_length=problem.max_length,
            vehicles=problem.vehicles,
            longest=problem.objective == "longest",
        )

    @property
    def names(self) -> list[str | int]:
        return [self.problem.ids[node] for node in self.codes[:-1].tolist()]

    def routes(self, sequence: Ids) -> tuple[Route, ...]:
        return tuple(
            Route(stops=tuple(self.problem.ids[node] for node in self.codes[route].tolist()))
            for route in split_routes(self.data, sequence)
        )

    def sequence(self, routes: Sequence[Route]) -> Ids:
        visit = {self.problem.ids[node]: number for number, node in enumerate(self.codes.tolist())}
        visits = [np.array([visit[stop] for stop in route.stops], np.uint32) for route in routes]
        return join_routes(self.data, visits)


def z_order(points: Floats) -> Indices:
    """Order points so that near ones get near numbers, which keeps their legs in the cache."""
    ranks = np.argsort(np.argsort(points[:, :2], axis=0, kind="stable"), axis=0)
    codes = np.zeros(len(points), np.intp)
    for bit in range(len(points).bit_length()):
        codes |= (ranks[:, 0] >> bit & 1) << 2 * bit | (ranks[:, 1] >> bit & 1) << 2 * bit + 1
    return np.argsort(codes)
