"""Where a route under the rules goes: its tasks and reloads in order, and the legs between them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from cooproute.model.checking.nodes import distance
from cooproute.model.checking.streets import StepCosts, step_cost
from cooproute.model.fleet.rules import NOWHERE, VehicleType
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Event, Route, Step
from cooproute.model.streets import StreetProblem


class Visit(NamedTuple):
    """A stop, a street or a reload."""

    kind: str
    id: str
    site: int
    link: int | None = None
    step: int | None = None
    stated: Event | None = None


class Travel(NamedTuple):
    """A course as one type of vehicle drives it."""

    origin: str
    destination: str
    distance: float
    legs: list[float]  # the time to each visit, and then to the end
    serving: list[float]  # the time to drive along each visit
    faults: list[str]


class Course(ABC):
    """The part of a route that does not depend on its vehicle. Unknown ids are left out of it."""

    def __init__(self, route: Route) -> None:
        self.route = route
        self.faults: list[str] = []
        self.visits: list[Visit] = []
        self.events = list(route.schedule or ())
        self.start = self.events.pop(0) if self.events and self.events[0].kind == "start" else None
        self.end = self.events.pop() if self.events and self.events[-1].kind == "end" else None
        for kind in sorted({event.kind for event in self.events} - {"stop", "street", "reload"}):
            where = "in its midst" if kind in ("start", "end") else "but the problem has none"
            self.faults.append(f"has a schedule with an event of the kind {kind}, {where}")
        if tuple(event.id for event in self.events if event.kind == "stop") != tuple(route.stops):
            if route.schedule:
                self.faults.append(
                    "has other stops than its schedule, or has them in another order"
                )
            self.start = self.end = None
            self.events = [Event(kind="stop", id=stop) for stop in route.stops]

    @property
    def is_used(self) -> bool:
        return bool(self.visits)

    @abstractmethod
    def travel(self, vehicle: VehicleType) -> Travel: ...

    def _is_known(self, event: Event, site: int | None) -> bool:
        if site is None and event.kind == "reload":
            self.faults.append(f"reloads at {event.id}, which is not in the problem")
        return site is not None and event.kind in ("stop", "reload")


class NodeCourse(Course):
    def __init__(self, problem: NodeProblem, route: Route) -> None:
        super().__init__(route)
        self._problem, nodes = problem, problem._positions_of_ids
        if any(event.kind == "street" for event in self.events):
            self.faults.append("has a street in its schedule, but the problem has none")
        self.visits = [
            Visit(event.kind, event.id, nodes[event.id], stated=event)
            for event in self.events
            if self._is_known(event, nodes.get(event.id))
        ]

    def travel(self, vehicle: VehicleType) -> Travel:
        ids, sites = self._problem.ids, [visit.site for visit in self.visits]
        origin = sites[0] if vehicle.start == NOWHERE else vehicle.start
        destination = sites[-1] if vehicle.end == NOWHERE else vehicle.end
        pairs = list(pairwise([origin, *sites, destination]))
        if vehicle.distances is None:
            lengths = [self._length(*pairs[0]), *self._inner_lengths, self._length(*pairs[-1])]
        else:
            lengths = [vehicle.distances.item(pair) for pair in pairs]
        if vehicle.pace is None:
            assert vehicle.durations is not None
            times = [vehicle.durations.item(pair) for pair in pairs]
        else:
            times = [vehicle.pace * length for length in lengths]
        faults = [
            f"takes the forbidden link from {ids[a]} to {ids[b]}"
            for (a, b), length, time in zip(pairs, lengths, times, strict=True)
            if math.isinf(length + time)
        ]
        total = math.inf if faults else math.fsum(lengths)
        return Travel(ids[origin], ids[destination], total, times, [0.0] * len(sites), faults)

    @cached_property
    def _inner_lengths(self) -> list[float]:
        return [self._length(a.site, b.site) for a, b in pairwise(self.visits)]

    def _length(self, a: int, b: int) -> float:
        return 0.0 if a == b else distance(self._problem, a, b)


class StreetCourse(Course):
    def __init__(self, problem: StreetProblem, route: Route, known: StepCosts) -> None:
        super().__init__(route)
        self._problem, self._walk = problem, route.walk or ()
        walk, ahead = self._walk, (event.id for event in self.events if event.id in problem._index)
        origin = walk[0].origin if walk else next(ahead, "")
        self._passed = [origin, *(step.destination for step in walk)]
        self._costs = []
        for at, step in zip(self._passed, walk, strict=False):
            if step.origin != at:
                self.faults.append(f"is at {at}, but goes on from {step.origin}")
            if id(step) not in known:
                known[id(step)] = step_cost(problem, step)
            cost, fault = known[id(step)]
            self._costs.append(cost)
            if fault:
                self.faults.append(fault)
        self._place_visits()
        self._turns = self._turn_costs()
        self._distance = math.fsum(self._costs + self._turns)

    @property
    def is_used(self) -> bool:
        return bool(self.visits or self._walk)

    def _place_visits(self) -> None:
        """Merge the stops and reloads with the served streets."""
        problem, walk = self._problem, self._walk
        served = [
            index
            for index, step in enumerate(walk)
            if step.serve and 0 <= step.link < len(problem.streets)
        ]
        stated = [event for event in self.events if event.kind == "street"]
        is_ordered = len(stated) == len(served) and all(
            event.link in (None, walk[index].link)
            for event, index in zip(stated, served, strict=True)
        )
        if stated and not is_ordered:
            self.faults.append("serves other streets than its schedule, or in another order")
        at = done = 0
        for event in self.events:
            if event.kind == "street" and is_ordered:
                self.visits.append(self._street(served[done], event))
                at, done = served[done] + 1, done + 1
            elif self._is_known(event, problem._index.get(event.id)):
                last = served[done] if is_ordered and done < len(served) else len(walk)
                at = self._passing(event, at, last)
                while done < len(served) and served[done] < at:
                    self.visits.append(self._street(served[done]))
                    done += 1
                site = problem._index[event.id]
                self.visits.append(Visit(event.kind, event.id, site, None, at, event))
        self.visits += map(self._street, served[done:])

    def _street(self, index: int, stated: Event | None = None) -> Visit:
        step = self._walk[index]
        name, site = f"{step.origin}-{step.destination}", len(self._problem.ids) + step.link
        return Visit("street", name, site, step.link, index, stated)

    def _passing(self, event: Event, first: int, last: int) -> int:
        """Find the step before which a stop or a reload takes place."""
        for index in range(first, last + 1):
            if self._passed[index] == event.id and event.step in (None, index):
                return index
        what = "lists the stop" if event.kind == "stop" else "reloads at"
        when = "" if event.step is None else f", after {event.step} steps"
        self.faults.append(f"{what} {event.id}, but its walk does not pass it in that order{when}")
        return first

    def _turn_costs(self) -> list[float]:
        """Give the cost of the turn onto each step."""
        problem, turns = self._problem, [0.0] * len(self._walk)
        free = {visit.step for visit in self.visits if visit.kind == "reload"}
        for index, (first, second) in enumerate(pairwise(self._walk if problem._turns else ()), 1):
            if index not in free:
                turn = first.origin, first.destination, second.destination
                key = tuple(problem._index.get(name, -1) for name in turn)
                turns[index] = problem._turns.get(key, 0.0)
                if math.isinf(turns[index]):
                    self.faults.append(f"takes the forbidden turn {'-'.join(turn)}")
        return turns

    def travel(self, vehicle: VehicleType) -> Travel:
        ids, origin, destination = self._problem.ids, self._passed[0], self._passed[-1]
        faults = [
            f"{verb} at {actual}, not at {ids[place]}"
            for verb, place, actual in (
                ("starts", vehicle.start, origin),
                ("ends", vehicle.end, destination),
            )
            if place != NOWHERE and ids[place] != actual
        ]
        if vehicle.pace is None:
            legs, serving = self._durations
        else:
            legs, serving = ([vehicle.pace * cost for cost in part] for part in self._lengths)
        return Travel(origin, destination, self._distance, legs, serving, faults)

    @cached_property
    def _lengths(self) -> tuple[list[float], list[float]]:
        return self._by_visit(self._costs, self._turns)

    @cached_property
    def _durations(self) -> tuple[list[float], list[float]]:
        times = [
            self._duration(step) if math.isfinite(cost) else cost
            for step, cost in zip(self._walk, self._costs, strict=True)
        ]
        return self._by_visit(times, [0.0] * len(times))

    def _duration(self, step: Step) -> float:
        problem = self._problem
        assert problem._durations is not None
        is_reversed = step.origin != problem.ids[problem._ends.item(step.link, 0)]
        return problem._durations.item(step.link, int(is_reversed))

    def _by_visit(
        self, steps: Sequence[float], turns: Sequence[float]
    ) -> tuple[list[float], list[float]]:
        """Sum what lies between the visits, and give what lies along them.

        A vehicle turns after a stop at a junction, and before it serves a street.
        """
        legs, along, at = [], [], 0
        for visit in self.visits:
            assert visit.step is not None
            after = visit.step + (visit.kind == "street")
            legs.append(math.fsum([*steps[at : visit.step], *turns[at:after]]))
            along.append(steps[visit.step] if visit.kind == "street" else 0.0)
            at = after
        return [*legs, math.fsum([*steps[at:], *turns[at:]])], along
