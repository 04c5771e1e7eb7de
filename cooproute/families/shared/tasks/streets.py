"""Turns a street problem into tasks, and its walks into sequences and back."""

from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cooproute.families.shared.tasks.paths import Paths
from cooproute.families.shared.tasks.street_feasibility import why_infeasible
from cooproute.families.shared.tasks.street_visits import (
    NO_STOP,
    VISIT,
    arc_of,
    list_visits,
    midpoints,
    reverse_visits,
    served_arcs,
    step_along,
    task_name,
    visit_codes,
    visit_junctions,
    while_serving,
)
from cooproute.heuristics.route.costs import Ends, Nearby, path_lengths
from cooproute.heuristics.route.sequences import join_routes
from cooproute.heuristics.route.tasks import NODE, StreetGraph, Tasks, new_tasks
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.errors import InputError
from cooproute.model.network import NO_ARC
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Route, Step
from cooproute.model.streets import StreetProblem

if TYPE_CHECKING:
    from cooproute.families.shared.tasks.landmarks import Landmarks

MAX_ENDS = 15_000  # a table of the distances between so many task ends takes 1.8 GB
MAX_TASKS = 200_000


class StreetTasks:
    def __init__(self, problem: StreetProblem) -> None:
        self.problem = problem
        self._network = problem._network()
        self._paths = Paths(self._network)

    def why_infeasible(self) -> str | None:
        return why_infeasible(self.problem, self._network, self._paths)

    @cached_property
    def _visits(self) -> np.ndarray:
        """The visits of the tasks, and then the depot."""
        network = self._network
        depot = count_tasks(self.problem), NODE, NO_ARC, NO_STOP, network.sink, network.source
        return np.append(list_visits(self.problem, network), np.array([depot], VISIT))

    @cached_property
    def _exits(self) -> tuple[Any, Any]:
        """The distinct states where visits end, and each visit's place among them."""
        return np.unique(self._visits["exit"], return_inverse=True)

    @cached_property
    def _entries(self) -> tuple[Any, Any]:
        return np.unique(self._visits["entry"], return_inverse=True)

    @cached_property
    def _landmarks(self) -> "Landmarks | None":
        if (count := count_tasks(self.problem)) > MAX_TASKS:
            raise InputError(
                f"{count} tasks are more than the limit of {MAX_TASKS}; "
                "split the area into districts"
            )
        if max(len(self._exits[0]), len(self._entries[0])) <= MAX_ENDS:
            return None
        from cooproute.families.shared.tasks.landmarks import Landmarks

        return Landmarks(self._network, self._paths, self._exits[0], self._entries[0])

    def _travel(self, half: Floats) -> Ends | Nearby:
        exits, entries = (np.asarray(ends[1], np.uint32) for ends in (self._exits, self._entries))
        if self._landmarks:
            return self._landmarks.costs(exits, entries, half)
        return Ends(self._paths.between(self._exits[0], self._entries[0]), exits, entries, half)

    @cached_property
    def data(self) -> Tasks:
        problem, visits = self.problem, self._visits
        task, arcs = visits["task"], served_arcs(visits)
        serving = while_serving(visits, problem._serving)
        driving = while_serving(visits, problem._driving)
        # The extra cost of serving over driving is the same in every solution, so the search
        # leaves it out. An insertion then never costs less than 0.
        firsts = np.flatnonzero(np.r_[True, np.diff(task) > 0])
        surcharge = np.minimum.reduceat(serving - driving, firsts)[task]
        extent = np.r_[(serving - surcharge)[:-1], problem.fixed_cost]
        stop_demands = [problem._stops.get(stop, 0.0) for stop in visits["stop"].tolist()]
        return new_tasks(
            costs=self._travel(extent / 2),
            demand=np.where(arcs == NO_ARC, stop_demands, problem._demands[arcs // 2]),
            service=surcharge,
            offset=float(surcharge[firsts].sum()),
            capacity=problem.capacity,
            max_length=problem.max_length + problem.fixed_cost,
            vehicles=problem.vehicles,
            longest=problem.objective == "longest",
            task=task,
            reverse=reverse_visits(visits).astype(np.uint32),
            kind=visits["kind"][firsts[:-1]],
        )

    @property
    def arcs(self) -> Indices:
        """The arc that each visit serves or arrives by."""
        return np.asarray(self._visits["arc"])

    @cached_property
    def _junctions(self) -> Any:
        return visit_junctions(self.problem, self._visits[self.data.first[:-1]])

    @cached_property
    def places(self) -> Floats | None:
        return midpoints(self.problem, self._junctions)

    @property
    def graph(self) -> StreetGraph:
        return StreetGraph(len(self.problem.ids), self.problem._ends, self._junctions)

    @property
    def names(self) -> list[str | int]:
        ways = self._visits[["arc", "stop"]][self.data.first[:-1]].tolist()
        return [task_name(self.problem, arc, stop) for arc, stop in ways]

    def routes(self, sequence: Ids) -> tuple[Route, ...]:
        costs, depot, before = self.data.costs, self.data.depot, np.roll(sequence, 1)
        assert isinstance(costs, Ends | Nearby)
        if self._landmarks and isinstance(costs, Nearby):
            ways = self._landmarks.waypoints(costs, before, sequence)
        else:
            ways = np.c_[self._visits["exit"][before], self._visits["entry"][sequence]].tolist()
        lengths = zip(ways, path_lengths(costs, before, sequence).tolist(), strict=True)
        paths = self._paths.arcs((a, b, most) for way, most in lengths for a, b in pairwise(way))
        routes, walk, stops = [], list[Step](), list[str]()
        # Most steps lie on the ways to and from the depot, which many routes share.
        deadhead = cache(partial(step_along, self.problem, serve=False))
        arcs = served_arcs(self._visits).tolist()
        for visit, way in zip(sequence.tolist(), ways, strict=True):
            for leg in pairwise(way):
                walk += map(deadhead, paths[leg])
            if arcs[visit] != NO_ARC:
                walk.append(step_along(self.problem, arcs[visit], serve=True))
            elif visit != depot:
                stops.append(self.problem.ids[self._visits["stop"][visit]])
            elif walk or stops:
                routes.append(Route(stops=tuple(stops), walk=tuple(walk)))
                walk, stops = [], []
        return tuple(routes)

    def sequence(self, routes: Sequence[Route]) -> Ids:
        """Take the order of the tasks from walks that the checker has passed."""
        problem, turns = self.problem, self._network.has_turns
        visit = {way: number for number, way in enumerate(self._visits[["arc", "stop"]].tolist())}
        orders = []
        for route in routes:
            order, stops = [], [problem._index[stop] for stop in reversed(route.stops)]
            arc, at = NO_ARC, problem._depot
            for step in (None, *(route.walk or ())):
                if step is not None:
                    arc, at = arc_of(problem, step), problem._index[step.destination]
                    order += [visit[arc, NO_STOP]] if step.serve else []
                if stops and stops[-1] == at:
                    order.append(visit[arc if turns else NO_ARC, stops.pop()])
            orders.append(np.array(order, np.uint32))
        return join_routes(self.data, orders)

    @cached_property
    def codes(self) -> Ids:
        return np.asarray(np.r_[visit_codes(self._visits)[:-1], 0], np.uint32)
