"""States plowing without precedence as a routing problem, with a copy of a street for each pass."""

from typing import NamedTuple

import numpy as np

from cooproute.heuristics.cpls.graph import PlowGraph, turn_arcs
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.tasks import StreetGraph, Tasks
from cooproute.model.arrays import Indices
from cooproute.model.street import Street
from cooproute.model.streets import StreetProblem


class PassTasks(NamedTuple):
    data: Tasks
    graph: StreetGraph
    links: Indices  # by copy: the original link
    arcs: Indices  # by visit: the arc of the copy
    places: None = None


def pass_tasks(graph: PlowGraph) -> PassTasks:
    from cooproute.families.shared.tasks.streets import StreetTasks

    links = np.repeat(np.arange(graph.depot_loop // 2), graph.passes[:-1].clip(1))
    tasks = StreetTasks(_as_routing(graph, links))
    return PassTasks(searchable(tasks.data), tasks.graph, links, tasks.arcs[:-1])


def _as_routing(graph: PlowGraph, links: Indices) -> StreetProblem:
    costs = np.where(graph.costs < graph.forbidden, graph.costs, np.inf).reshape(-1, 4).tolist()
    tail, head = graph.tail.tolist(), graph.head.tolist()
    streets = [
        Street(
            tail[2 * link],
            head[2 * link],
            costs[link][0],
            service_cost=costs[link][1],
            reverse_cost=costs[link][2],
            reverse_service_cost=costs[link][3],
            required=bool(graph.passes[link]),
        )
        for link in links.tolist()
    ]
    turns = {}
    if graph.has_turns:
        for into, onto, cost in zip(*turn_arcs(graph), graph.turns.tolist(), strict=True):
            if cost:
                turns[tail[into], head[into], head[onto]] = (
                    cost if cost < graph.forbidden else np.inf
                )
    depot = tail[graph.depot_loop]
    return StreetProblem(
        streets, depot=depot, turns=turns, vehicles=graph.plows, objective="longest"
    )
