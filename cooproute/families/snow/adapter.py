"""Converts between the pool's snow plans and the routes that users see and store."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cooproute.families.shared.adapter import Adapter
from cooproute.families.snow.candidates import candidate
from cooproute.families.snow.check import events_of
from cooproute.families.snow.data import snow_data, without_the_unreachable
from cooproute.families.snow.family import SnowFamily
from cooproute.families.snow.feasibility import why_infeasible
from cooproute.families.snow.plan import ENTRY, decoded, durations_of
from cooproute.families.snow.problem import AT_A_JUNCTION, SnowProblem
from cooproute.model.arrays import Ids, Records
from cooproute.model.solution import Route, Solution, Step, Work
from cooproute.parallel.protocol import Candidate


class SnowAdapter(Adapter):
    def __init__(
        self, problem: SnowProblem, *, prove: bool = False, bound_model: str | None = None
    ) -> None:
        self._problem, self._data = problem, without_the_unreachable(snow_data(problem))
        self._timed_model = "10" if prove else bound_model
        self.family = SnowFamily(self._data, prove=prove, model=bound_model)

    def why_infeasible(self) -> str | None:
        return why_infeasible(self._problem, self._data)

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        return ["snow", *["separation"] * bounds]

    def proven_optimum(self) -> Candidate | None:
        return None if self._problem.tasks else candidate(self._data, np.zeros(0, ENTRY))

    def solution(self, found: Candidate) -> Solution:
        plan = decoded(found.code)
        self._note_size(found.cost)
        routes = (self._route(plan[plan["vehicle"] == k]) for k in np.unique(plan["vehicle"]))
        return Solution(routes=tuple(routes), cost=found.cost, cost_precision=1e-10 * found.cost)

    def _note_size(self, cost: float) -> None:
        """Say once if the model that was asked for is too large. The first plan sets its size."""
        model, self._timed_model = self._timed_model, None
        if model not in (None, "direct") and self._problem.tasks:
            from cooproute.families.snow.bounds.models import MAX_COLUMNS, size_of

            if (size := size_of(self._data, int(model or 0), cost)) > MAX_COLUMNS:
                logging.getLogger("cooproute").warning(
                    "model %s would have about %.1e columns, and is used only up to %d; "
                    "a longer period, a deadline or fewer streets make it smaller",
                    *(model, size, MAX_COLUMNS),
                )

    def _route(self, plan: Records) -> Route:
        problem, ways = self._problem, self._problem._ways
        walk, stops, tasks = [], [], []
        ends = plan["start"] + durations_of(self._data, plan)
        for (start, action, _), end in zip(plan.tolist(), ends.tolist(), strict=True):
            way = ways[action] if action < len(ways) else None
            if way:
                tasks.append(Work(task=way.task.name, start=start, end=end))
            if (arc := way.arc if way else action - len(ways)) == AT_A_JUNCTION:
                stops.append(problem.ids[ways[action].start])
                continue
            junctions = problem._links[arc >> 1].ends
            walk.append(
                Step(
                    origin=junctions[arc & 1],
                    destination=junctions[1 - (arc & 1)],
                    link=arc >> 1,
                    serve=way is not None,
                    attributes=problem._map.streets[arc >> 1].attributes,
                    start=start,
                    end=end,
                )
            )
        name = problem.vehicles[plan["vehicle"][0]]
        return Route(vehicle=name, stops=tuple(stops), walk=tuple(walk), tasks=tuple(tasks))

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        ways = len(self._data.place)
        entries = [
            (event.start, ways + event.arc if event.way is None else event.way, event.vehicle)
            for events in events_of(self._problem, tuple(routes))
            for event in events
        ]
        return candidate(self._data, np.array(entries, ENTRY))

    def initial_route(self, route: Route) -> Route:
        """The times are kept, since they are part of a snow plan."""
        return replace(route, cost=None)

    def restored(self, stored: Ids) -> Candidate | None:
        data = self._data
        if stored.nbytes % ENTRY.itemsize:
            return None
        plan, ways = decoded(stored), len(data.place)
        if (plan["vehicle"] >= len(data.kind)).any():
            return None
        if (plan["action"] >= ways + len(data.roads.tail)).any():
            return None
        groups = np.sort(data.group[plan["action"][plan["action"] < ways]])
        whole = np.array_equal(groups, np.arange(len(data.priority)))
        return candidate(data, plan) if whole else None
