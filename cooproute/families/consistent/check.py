"""The independent check of routes over several days. It replays each one, stop by stop."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.model.checking.nodes import distance
from cooproute.model.checking.routes import conclude, faults_by_kind, limit_faults, misstated
from cooproute.model.numbers import allowance, counted, listed, plain
from cooproute.model.problem import distance_rule
from cooproute.model.solution import Route, Solution, Verdict


def check_consistent(problem: ConsistentProblem, solution: Solution) -> Verdict:
    verdict = check_days(problem, solution)
    routes = verdict.routes
    faults = [*verdict.faults, *_driver_faults(problem, routes), *_template_faults(problem, routes)]
    arrivals = arrivals_of(routes)
    late = [
        f"{name} ({plain(max(times) - min(times))})"
        for name, times in arrivals.items()
        if max(times) - min(times) > problem.max_spread + allowance(max(times))
    ]
    if late:
        faults.append(f"arrivals differ by more than {plain(problem.max_spread)}: {listed(late)}")
    details: dict[str, Any] = {
        "days": [*problem.days],
        "drivers": len({route.driver for route in routes if route.stops}),
        **spreads_of(arrivals.values()),
        **({"released": [*problem._released]} if problem._released else {}),
    }
    return replace(verdict, faults=tuple(faults), details=details)


def check_days(problem: ConsistentProblem, solution: Solution) -> Verdict:
    """Check everything but the drivers, the template and the spread."""
    faults, recomputed = _service_faults(problem, solution.routes), []
    for number, route in enumerate(solution.routes, 1):
        if route.day is None or not 1 <= route.day <= len(problem.days):
            faults.append(f"route {number} needs a day from 1 to {len(problem.days)}")
            continue
        driven = drive(problem, route)
        cost, load = driven.cost or 0.0, driven.load or 0.0
        route_faults = ["takes a forbidden link"] * math.isinf(cost)
        route_faults += limit_faults(load, problem.capacity, cost, problem.max_length)
        route_faults += misstated("cost", route.cost, cost) + misstated("load", route.load, load)
        if route.arrivals is not None and len(route.arrivals) != len(route.stops):
            route_faults.append(f"has {len(route.arrivals)} arrivals for {len(route.stops)} stops")
        for stated, true in zip(route.arrivals or (), driven.arrivals or (), strict=False):
            route_faults += misstated("time of arrival", stated, true)
        faults += [f"route {number} {fault}" for fault in route_faults]
        recomputed.append(driven)
    cost = math.fsum(route.cost or 0.0 for route in recomputed)
    convention = f"service time included; distances: {distance_rule(problem)}"
    return conclude(solution, recomputed, cost, faults, None, convention)


def drive(problem: ConsistentProblem, route: Route) -> Route:
    """Give a route its true cost, load and arrivals, and leave out stops that are not known."""
    assert route.day is not None
    day, at, now = route.day - 1, problem.depot, 0.0
    stops, arrivals, loads = [stop for stop in route.stops if stop in problem._index], [], []
    for node in (problem._index[stop] for stop in stops):
        now += distance(problem._places, at, node) * problem._pace
        arrivals.append(now)
        now += float(problem.service_times[node, day])
        loads.append(problem.demands[node, day] if problem._due[node, day] else 0.0)
        at = node
    now += distance(problem._places, at, problem.depot) * problem._pace if stops else 0.0
    load = math.fsum(loads)
    return replace(route, stops=tuple(stops), cost=now, load=load, arrivals=tuple(arrivals))


def arrivals_of(routes: Iterable[Route]) -> dict[str, list[float]]:
    times: dict[str, list[float]] = defaultdict(list)
    for route in routes:
        for stop, time in zip(route.stops, route.arrivals or (), strict=True):
            times[stop].append(time)
    return times


def spreads_of(arrivals: Iterable[Sequence[float]]) -> dict[str, float]:
    """Give the mean and the largest spread of the customers that have several visits."""
    spreads = [max(t) - min(t) for t in arrivals if len(t) > 1 and max(t) < math.inf] or [0.0]
    mean = math.fsum(spreads) / len(spreads)
    return {"mean_spread": plain(mean), "largest_spread": plain(max(spreads))}


def _service_faults(problem: ConsistentProblem, routes: Sequence[Route]) -> list[str]:
    made = Counter((stop, route.day) for route in routes for stop in route.stops)
    due = dict.fromkeys((problem.ids[n], int(d) + 1) for n, d in np.argwhere(problem._due))
    kinds: dict[str, Sequence[tuple[str, int | None]]] = {
        "not served": [visit for visit in due if visit not in made],
        "served more than once": [visit for visit, count in made.items() if count > 1],
        "not asked for": [visit for visit in made if visit not in due and visit[1] is not None],
    }
    return faults_by_kind(
        {kind: [f"{stop} on day {day}" for stop, day in visits] for kind, visits in kinds.items()}
    )


def _driver_faults(problem: ConsistentProblem, routes: Sequence[Route]) -> list[str]:
    shifts = Counter((route.driver, route.day) for route in routes if route.stops)
    if any(driver is None for driver, _ in shifts):
        return ["a route has no driver; --assign-drivers measures such routes"]
    faults = [f"driver {k} has {n} routes on day {day}" for (k, day), n in shifts.items() if n > 1]
    met = Counter(stop for stop, _ in {(s, route.driver) for route in routes for s in route.stops})
    if shared := sorted(stop for stop, drivers in met.items() if drivers > 1):
        faults.append(f"served by more than one driver: {listed(shared)}")
    if len(drivers := {driver for driver, _ in shifts}) > (most := problem.vehicles or len(shifts)):
        faults.append(f"there are {len(drivers)} drivers but only {counted(most, 'vehicle')}")
    return faults


def _template_faults(problem: ConsistentProblem, routes: Sequence[Route]) -> list[str]:
    place = {
        stop: (driver, rank)
        for driver, stops in enumerate(problem.template, 1)
        for rank, stop in enumerate(stops)
    }
    faults = []
    for route in routes:
        regulars, whose = [s for s in route.stops if s in place], f"on day {route.day}, driver"
        if strays := [stop for stop in regulars if place[stop][0] != route.driver]:
            faults.append(f"{whose} {route.driver} serves {listed(strays)}, against the template")
        elif any(place[a] > place[b] for a, b in pairwise(regulars)):
            faults.append(f"{whose} {route.driver} does not keep the template's order")
    return faults
