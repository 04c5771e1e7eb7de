"""Makes template routes of the days that a solution covers (Groër 2008, 2.4.4)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from cooproute.families.consistent.check import arrivals_of
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.shared.compilation import compile_kernels
from cooproute.model.solution import Route
from cooproute.model.validation import whole_number

STEPS_A_STOP = 500


def template_of(
    problem: ConsistentProblem, routes: Sequence[Route], least_visits: int | None
) -> list[list[str]]:
    """Give each driver's regular customers, from routes that the checker has timed."""
    usual = max(2, math.ceil(problem._due.any(axis=0).sum() / 5))  # the paper has 4 in 20 days
    least = usual if least_visits is None else whole_number("least_visits", least_visits, 1)
    arrivals, regulars = arrivals_of(routes), defaultdict(list)
    for stop, driver in {stop: route.driver for route in routes for stop in route.stops}.items():
        if len(arrivals[stop]) >= least:
            regulars[driver or 0].append(stop)
    # Drivers keep their numbers, unless those are too far apart to be places in a list.
    last = max(regulars, default=0)
    drivers = range(1, last + 1) if last <= len(problem.ids) + len(problem.template) else regulars
    return [
        _shortened(problem, sorted(regulars[driver], key=lambda stop: fmean(arrivals[stop])))
        for driver in sorted(drivers)
    ]


def _shortened(problem: ConsistentProblem, stops: list[str]) -> list[str]:
    """Ordering by mean arrival mixes up customers that are close in time, so improve the tour."""
    from cooproute.families.shared.search.single_route import shorter_order

    compile_kernels("matrix")
    nodes = np.array([problem._index[stop] for stop in stops], np.intp)
    return [stops[i] for i in shorter_order(problem._places, nodes, STEPS_A_STOP)]
