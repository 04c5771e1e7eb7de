"""The independent check under the rules of a working day, for stops and for streets."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from cooproute.model.checking.assignment import assign_types
from cooproute.model.checking.courses import Course, NodeCourse, StreetCourse
from cooproute.model.checking.coverage import Coverage
from cooproute.model.checking.replay import Outcome, Replay
from cooproute.model.checking.routes import conclude, misstated
from cooproute.model.checking.streets import StepCosts
from cooproute.model.fleet.rules import RouteRules
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.problem import distance_rule
from cooproute.model.solution import Route, Solution, Verdict
from cooproute.model.streets import StreetProblem


def check_fleet(
    problem: NodeProblem | StreetProblem, rules: RouteRules, solution: Solution
) -> Verdict:
    courses = _courses(problem, solution.routes)
    coverage, longest = Coverage(problem, rules, courses), problem.objective == "longest"
    faults = coverage.faults()
    replays = {n: Replay(rules, course) for n, course in enumerate(courses, 1) if course.is_used}
    fleet = _Fleet(rules, replays, longest)
    faults += fleet.faults
    routes = []
    for number, course in enumerate(courses, 1):
        if number in replays:
            name, outcome = fleet.names[number], fleet.outcomes[number]
            faults += [f"route {number} ({name}) {fault}" for fault in outcome.faults]
            routes.append(replays[number].route(name, outcome))
        else:
            routes.append(unused := _unused(course.route))
            found = [
                fault
                for what in ("cost", "load", "distance", "duration")
                for fault in misstated(what, getattr(course.route, what), getattr(unused, what))
            ]
            faults += [f"route {number} {fault}" for fault in course.faults + found]
    outcomes = fleet.outcomes.values()
    if longest:
        cost = max((_value(outcome, longest) for outcome in outcomes), default=0.0)
        slack = max((outcome.slack for outcome in outcomes), default=0.0)
    else:
        cost = math.fsum(outcome.cost for outcome in outcomes)
        slack = sum(
            rules.types[fleet.kinds[n]].time_cost * fleet.outcomes[n].slack for n in replays
        )
    solution = _in_own_units(solution, cost + coverage.prizes)
    stated = replace(solution, cost_precision=solution.cost_precision + slack)
    convention = f"objective: {problem.objective}; distances: {distance_rule(problem)}"
    verdict = conclude(stated, routes, cost + coverage.prizes, faults, problem.vehicles, convention)
    clock = {"clock": True} if rules.clock else {}
    return replace(verdict, details={**clock, "unassigned": coverage.unassigned()})


def _in_own_units(solution: Solution, cost: float) -> Solution:
    """Of the two readings of a stated cost, take the nearer."""
    if solution.cost is None or solution.scaled_cost is None:
        return solution
    scaled, precision = solution.scaled_cost
    is_scaled = abs(scaled - cost) < abs(solution.cost - cost)
    return replace(solution, cost=scaled, cost_precision=precision) if is_scaled else solution


def _courses(problem: NodeProblem | StreetProblem, routes: Sequence[Route]) -> list[Course]:
    if isinstance(problem, NodeProblem):
        return [NodeCourse(problem, replace(route, walk=None)) for route in routes]
    known: StepCosts = {}
    return [StreetCourse(problem, replace(r, walk=r.walk or ()), known) for r in routes]


def _unused(route: Route) -> Route:
    return replace(route, cost=0.0, load=0.0, distance=0.0, duration=0.0, schedule=())


def _value(outcome: Outcome, longest: bool) -> float:
    return outcome.schedule.duration if longest and outcome.cost < math.inf else outcome.cost


class _Fleet:
    """The vehicle of each route that is driven, by the route's number."""

    def __init__(self, rules: RouteRules, replays: dict[int, Replay], longest: bool) -> None:
        self._rules = rules
        self._counts = [math.inf if kind.count is None else kind.count for kind in rules.types]
        self.faults: list[str] = []
        self.names: dict[int, str] = {}
        self.kinds: dict[int, int] = {}
        self._drivers: dict[tuple[int, int], int] = {}  # the route of each vehicle
        choices = {n: self._claim(n, replay.course.route.vehicle) for n, replay in replays.items()}
        self.outcomes = {n: replays[n].outcome(rules.types[k]) for n, k in self.kinds.items()}
        unnamed = [number for number in replays if number not in self.kinds]
        taken = Counter(kind for kind, index in self._drivers if index < self._counts[kind])
        spare = [most - taken[kind] for kind, most in enumerate(self._counts)]
        offers = []
        for number in unnamed:
            kinds = choices[number]
            tried = (replays[number].outcome(rules.types[kind]) for kind in kinds)
            # With one type there is nothing to compare.
            values = (
                [(len(o.faults), _value(o, longest)) for o in tried] if kinds[1:] else [(0, 0.0)]
            )
            offers.append(dict(zip(kinds, values, strict=True)))
        chosen = assign_types(offers, spare, longest=longest)
        free = [self._free(kind) for kind in range(len(rules.types))]
        for number, kind in zip(unnamed, chosen, strict=True):
            self.kinds[number], self.names[number] = kind, next(free[kind], rules.types[kind].id)
            self.outcomes[number] = replays[number].outcome(rules.types[kind])
        for kind, routes in Counter(chosen).items():
            if routes > spare[kind]:
                most = counted(int(self._counts[kind]), "vehicle")
                self.faults.append(
                    f"there are {counted(routes + taken[kind], 'route')} for the type "
                    f"{rules.types[kind].id}, but only {most}"
                )

    def _claim(self, number: int, name: str | None) -> list[int]:
        """Give a route the vehicle that it names, and list the types that it may have."""
        rules = self._rules
        if name is None:
            kinds = range(len(rules.types))
            return [kind for kind in kinds if self._counts[kind]] or [*kinds]
        found = rules.find_vehicle(name := str(name))
        if found is None or found[1] >= self._counts[found[0]]:
            if kinds_named := [kind for kind, each in enumerate(rules.types) if each.id == name]:
                return kinds_named
            if found is None:
                self.faults.append(
                    f"route {number} has the vehicle {name}, which is not in the fleet"
                )
                return self._claim(number, None)
            most = counted(int(self._counts[found[0]]), "vehicle")
            self.faults.append(
                f"route {number} has the vehicle {name}, but that type has only {most}"
            )
        if (other := self._drivers.setdefault(found, number)) != number:
            self.faults.append(f"routes {other} and {number} both have the vehicle {name}")
        self.kinds[number], self.names[number] = found[0], name
        return [found[0]]

    def _free(self, kind: int) -> Iterator[str]:
        """Name the vehicles of a type that no route has claimed."""
        most = self._counts[kind]
        for index in count() if math.isinf(most) else range(int(most)):
            if (kind, index) not in self._drivers:
                yield self._rules.vehicle_name(kind, index)
