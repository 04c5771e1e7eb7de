"""Puts a node problem with rules to the search. Each node is an entry and an exit."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cooproute.families.shared.tasks.layout import WAY, Plan, Reload
from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.families.shared.tasks.nodes import z_order
from cooproute.heuristics.route.costs import Points
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS, tabulate
from cooproute.model.arrays import Floats
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Event, Route


class NodeLayout:
    def __init__(self, problem: NodeProblem) -> None:
        assert problem._rules
        self._problem, self._rules, points = problem, problem._rules, problem.coordinates
        tasks, places = np.flatnonzero(self._rules.is_task), self._rules.places
        if points is not None:
            tasks = tasks[z_order(points[tasks])]
        self._nodes = np.r_[tasks, np.array(places, np.intp)].astype(np.uint32)
        self.places = {site: (row, row) for row, site in enumerate(places, len(tasks))}
        self.positions = None if points is None else (points[tasks] - points[problem.depot])[:, :2]
        self.ways = np.zeros(len(tasks), WAY)
        self.ways["site"] = self.ways["code"] = tasks
        self.ways["entry"] = self.ways["exit"] = self.ways["reverse"] = np.arange(len(tasks))

    @cached_property
    def distances(self) -> Floats | Points:
        costs, count = travel_costs(self._problem, self._nodes), len(self._nodes)
        matrices = (
            matrix for kind in self._rules.types for matrix in (kind.distances, kind.durations)
        )
        needs_table = count <= MAX_MATRIX_VISITS or any(each is not None for each in matrices)
        if isinstance(costs, Points) and needs_table:
            return tabulate(costs, np.arange(count, dtype=np.uint32))
        return costs

    def table(self, matrix: Floats | None) -> Floats:
        assert matrix is not None
        return np.asarray(matrix[np.ix_(self._nodes, self._nodes)])

    def graph(self, ways: Sequence[int]) -> None:
        return None

    def name(self, way: int) -> str:
        return self._problem.ids[int(self._nodes[way])]

    def routes(self, plans: Sequence[Plan]) -> tuple[Route, ...]:
        ids, nodes, routes = self._problem.ids, self._nodes.tolist(), []
        for plan in plans:
            events = tuple(
                Event(kind="reload", id=ids[item.site])
                if isinstance(item, Reload)
                else Event(kind="stop", id=ids[nodes[item]])
                for item in plan.items
            )
            stops = tuple(event.id for event in events if event.kind == "stop")
            routes.append(Route(stops=stops, vehicle=plan.vehicle, schedule=events))
        return tuple(routes)

    def items(self, route: Route) -> list[int | Reload]:
        nodes = self._problem._positions_of_ids
        return [
            self._ways[event.id] if event.kind == "stop" else Reload(nodes[event.id])
            for event in route.schedule or ()
            if event.kind in ("stop", "reload")
        ]

    @cached_property
    def _ways(self) -> dict[str, int]:
        return {self.name(way): way for way in range(len(self.ways))}
