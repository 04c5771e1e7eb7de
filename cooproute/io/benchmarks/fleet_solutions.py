"""Solution files for stops under the rules of a working day, which must say who drives a route.

In a .sol, `Route #k` belongs to vehicle k, and a place inside a route is a reload.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from cooproute.io.benchmarks.instance import number_vehicles
from cooproute.io.files.text import Line, excerpt, is_number
from cooproute.model.fleet.rules import RouteRules
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Event, Route, Solution

MAX_EMPTY_ROUTES = 100_000

_START_TIME = re.compile(r"\([^()]*\)")
_LEG_ERROR = 0.0005  # the solvers that scale a cost keep at most three decimals of each leg


def numbered_visits(problem: NodeProblem, routes: Sequence[Route]) -> dict[int, list[str]]:
    """Give the stops and reloads of each vehicle, by its number."""
    rules = problem._rules
    assert rules
    numbers, visits = _numbers(rules), {}
    for index, route in enumerate(route for route in routes if route.stops):
        kind, place = rules.find_vehicle(route.vehicle or "") or (0, index)
        events = [event.id for event in route.schedule or () if event.kind in ("stop", "reload")]
        visits[numbers[kind][place]] = events or [*route.stops]
    # PyVRP goes by a line's position, and not by its number.
    last = max(visits, default=0)
    listed = range(1, last + 1) if last <= MAX_EMPTY_ROUTES else sorted(visits)
    return {number: visits.get(number, []) for number in listed}


def with_vehicles(problem: NodeProblem, solution: Solution, labels: Sequence[int]) -> Solution:
    """Give each route the vehicle that its label names, and a schedule if it reloads."""
    rules = problem._rules
    assert rules
    numbers = _numbers(rules)
    # Where all vehicles are alike, labels that count from 0 or recur do no harm.
    alike = len(numbers) == 1
    idle = alike and (len({*labels}) < len(labels) or any(k not in numbers[0] for k in labels))
    names = [None if idle else _name(rules, numbers, k) for k in labels]
    places = {problem.ids[site] for kind in rules.types for site in kind.reloads}
    routes = []
    for route, name in zip(solution.routes, names, strict=True):
        events = [Event(kind="reload" if at in places else "stop", id=at) for at in route.stops]
        stops = tuple(at for at in route.stops if at not in places)
        schedule = tuple(events) if len(events) > len(stops) else None
        routes.append(Route(stops=stops, vehicle=name if events else None, schedule=schedule))
    return replace(solution, routes=tuple(routes), scaled_cost=_scaled_cost(rules, solution))


def is_cordeau_solution(lines: list[Line]) -> bool:
    """A .res has the cost alone on its first line. VRPH's form has a whole number there."""
    return len(lines) > 1 and is_number(lines[0].text) and "-" not in lines[1].text


def read_cordeau_solution(problem: NodeProblem, lines: list[Line]) -> list[Route]:
    """Read rows of depot or type, vehicle, duration, load, and the stops between two depots."""
    rules = problem._rules
    assert rules
    routes, ids = [], {name.lstrip("0"): name for name in problem.ids}
    for line in lines[1:]:
        if len(words := _START_TIME.sub(" ", line.text).split()) < 6:
            raise line.error(
                "expected depot, vehicle, duration, load and the stops between two zeros, "
                f"not {excerpt(line.text)}"
            )
        kind, number = (line.whole(word, "a depot or vehicle", least=1) for word in words[:2])
        first, *stops, last = (str(line.whole(word, "a node", least=0)) for word in words[4:])
        if kind > len(rules.types):
            raise line.error(f"there are only {len(rules.types)} depots or types, and not {kind}")
        vehicle = rules.types[kind - 1]
        if {first, last} - {"0", problem.ids[vehicle.start].lstrip("0")}:
            raise line.error("the route must begin and end with 0, or with the number of its depot")
        exists = number <= len(_numbers(rules)[kind - 1])
        name = rules.vehicle_name(kind - 1, number - 1) if exists else f"{number} {vehicle.id}"
        routes.append(Route(stops=tuple(ids.get(stop, stop) for stop in stops), vehicle=name))
    return routes


def _numbers(rules: RouteRules) -> Sequence[Sequence[int]]:
    if rules.numbers is not None:
        return rules.numbers
    return number_vehicles([kind.count for kind in rules.types])


def _name(rules: RouteRules, numbers: Sequence[Sequence[int]], label: int) -> str:
    for kind, members in enumerate(numbers):
        if label in members:
            return rules.vehicle_name(kind, members.index(label))
    return str(label)


def _scaled_cost(rules: RouteRules, solution: Solution) -> tuple[float, float] | None:
    if solution.cost is None or solution.cost_precision or rules.stated_scale == 1:
        return None
    legs = sum(len(route.stops) + 1 for route in solution.routes)
    # Unless the legs are rounded in the same way here, their errors add up.
    error = legs * _LEG_ERROR * max(kind.distance_cost for kind in rules.types)
    return solution.cost / rules.stated_scale, error if rules.stated_scale > 1000 else 0.0
