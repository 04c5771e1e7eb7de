"""Turns a street problem into tasks, and its walks into sequences and back."""

from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from cooproute.families.shared.tasks.paths import Paths
from cooproute.families.shared.tasks.street_feasibility import why_infeasible
from cooproute.families.shared.tasks.street_visits import NO_STOP, list_visits
from cooproute.heuristics.route.costs import Ends, Nearby, path_lengths
from cooproute.heuristics.route.sequences import join_routes
from cooproute.heuristics.route.tasks import EDGE, StreetGraph, Tasks, new_tasks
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
        return list_visits(self.problem, self._network)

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
        task, arcs, on_street = visits["task"], visits["arc"], self._on_street
        serving = np.where(on_street, problem._serving.ravel()[arcs], 0.0)
        driving = np.where(on_street, problem._driving.ravel()[arcs], 0.0)
        # The extra cost of serving over driving is the same in every solution, so the search
        # leaves it out. An insertion then never costs less than 0.
        firsts = np.flatnonzero(np.r_[True, np.diff(task) > 0])
        surcharge = np.minimum.reduceat(serving - driving, firsts)[task]
        extent = np.r_[(serving - surcharge)[:-1], problem.fixed_cost]
        stop_demands = [problem._stops.get(stop, 0.0) for stop in visits["stop"].tolist()]
        reverse = np.arange(len(visits), dtype=np.uint32)
        edges = firsts[visits["kind"][firsts] == EDGE]
        reverse[edges], reverse[edges + 1] = edges + 1, edges
        return new_tasks(
            costs=self._travel(extent / 2),
            demand=np.where(on_street, problem._demands[arcs // 2], stop_demands),
            service=surcharge,
            offset=float(surcharge[firsts].sum()),
            capacity=problem.capacity,
            max_length=problem.max_length + problem.fixed_cost,
            vehicles=problem.vehicles,
            longest=problem.objective == "longest",
            task=task,
            reverse=reverse,
            kind=visits["kind"][firsts[:-1]],
        )

    @property
    def arcs(self) -> Indices:
        """The arc that each visit serves or arrives by."""
        return np.asarray(self._visits["arc"])

    @cached_property
    def _on_street(self) -> Any:
        return (self._visits["stop"] == NO_STOP) & (self._visits["arc"] != NO_ARC)

    @cached_property
    def _junctions(self) -> Any:
        """The two junctions of each task; a stop has the same one twice."""
        visits = self._visits[self.data.first[:-1]]
        at_stop = visits["stop"][:, None]
        return np.where(at_stop == NO_STOP, self.problem._ends[visits["arc"] // 2], at_stop)

    @cached_property
    def places(self) -> Floats | None:
        if (positions := self.problem._positions) is None:
            return None
        return np.asarray(positions[self._junctions].mean(axis=1) - positions[self.problem._depot])

    @property
    def graph(self) -> StreetGraph:
        return StreetGraph(len(self.problem.ids), self.problem._ends, self._junctions)

    @property
    def names(self) -> list[str | int]:
        ways = self._visits[["arc", "stop"]][self.data.first[:-1]].tolist()
        return [arc // 2 if stop == NO_STOP else self.problem.ids[stop] for arc, stop in ways]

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
        deadhead = cache(partial(self._step, serve=False))
        arcs = np.where(self._on_street, self.arcs, NO_ARC).tolist()
        for visit, way in zip(sequence.tolist(), ways, strict=True):
            for leg in pairwise(way):
                walk += map(deadhead, paths[leg])
            if arcs[visit] != NO_ARC:
                walk.append(self._step(arcs[visit], serve=True))
            elif visit != depot:
                stops.append(self.problem.ids[self._visits["stop"][visit]])
            elif walk or stops:
                routes.append(Route(stops=tuple(stops), walk=tuple(walk)))
                walk, stops = [], []
        return tuple(routes)

    def _step(self, arc: int, serve: bool) -> Step:
        ids, network = self.problem.ids, self._network
        return Step(
            origin=ids[network.tails.item(arc)],
            destination=ids[network.heads.item(arc)],
            link=arc // 2,
            serve=serve,
            attributes=self.problem.streets[arc // 2].attributes,
        )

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
                    arc = 2 * step.link + (problem.ids[problem._ends[step.link, 0]] != step.origin)
                    at = problem._index[step.destination]
                    order += [visit[arc, NO_STOP]] if step.serve else []
                if stops and stops[-1] == at:
                    order.append(visit[arc if turns else NO_ARC, stops.pop()])
            orders.append(np.array(order, np.uint32))
        return join_routes(self.data, orders)

    @cached_property
    def codes(self) -> Ids:
        arcs, stops = self._visits["arc"], self._visits["stop"]
        codes = np.where(arcs == NO_ARC, 3 * stops + 1, 3 * arcs + np.where(stops == NO_STOP, 2, 3))
        return np.asarray(np.r_[codes[:-1], 0], np.uint32)
