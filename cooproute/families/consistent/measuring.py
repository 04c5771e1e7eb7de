"""Measures how consistent routes can be that were made one day at a time (Groër 2008, 2.4.3)."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from cooproute.families.consistent.check import arrivals_of, check_days, spreads_of
from cooproute.families.consistent.directions import best_directions
from cooproute.families.consistent.driver_assignment import assign
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.model.solution import Route, Solution, Verdict


def measured(problem: ConsistentProblem, solution: Solution) -> Verdict:
    """Assign drivers and directions. Spreads count only customers that keep one driver."""
    if not (verdict := check_days(problem, solution)):
        return verdict
    routes, met = [route for route in verdict.routes if route.stops], defaultdict(list)
    for number, route in enumerate(routes):
        for stop in route.stops:
            met[stop].append(number)
    regulars = {stop: tuple(numbers) for stop, numbers in met.items() if len(numbers) > 1}
    drivers, most = assign(np.array([route.day for route in routes], np.intp), [*regulars.values()])
    loyal = {stop for stop, numbers in regulars.items() if not np.ptp(drivers[[*numbers]])}
    assigned: list[Route] = []
    for driver in np.unique(drivers).tolist():
        own = [replace(routes[i], driver=driver + 1) for i in np.flatnonzero(drivers == driver)]
        assigned += best_directions(problem, own, loyal & {s for r in own for s in r.stops})
    assigned.sort(key=lambda route: (route.day, route.driver))
    details = {
        "days": [*problem.days],
        "drivers": len({*drivers.tolist()}),
        "regulars": len(regulars),
        "with_one_driver": len(loyal),
        "with_one_driver_at_most": most,
        **spreads_of(times for stop, times in arrivals_of(assigned).items() if stop in loyal),
    }
    return replace(verdict, routes=tuple(assigned), details=details)
