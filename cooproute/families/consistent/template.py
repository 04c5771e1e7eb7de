"""Makes template routes of the days that a solution covers (Groër 2008, 2.4.4)."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from cooproute.families.compilation import compile_kernels
from cooproute.families.routing.metrics import travel_matrix
from cooproute.heuristics.neighbours import searchable
from cooproute.heuristics.tasks import new_tasks
from cooproute.model.budget import Allowance, Budget
from cooproute.model.consistent import ConsistentProblem
from cooproute.model.consistent_checker import arrivals_of
from cooproute.model.solution import Route
from cooproute.model.validation import whole_number

STEPS_A_STOP = 500


def template_of(
    problem: ConsistentProblem, routes: Sequence[Route], least_visits: int | None
) -> list[list[str]]:
    """Give each driver's regulars, from routes that the checker has timed."""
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
    """Mean arrivals jumble customers that are close in time, so the tour through them is mended."""
    from cooproute.heuristics.alns import Alns
    from cooproute.heuristics.harvest import new_harvest

    if len(stops) < 3:
        return stops
    compile_kernels("matrix")
    nodes = np.array([*(problem._index[stop] for stop in stops), problem.depot], np.uint32)
    nothing, times = np.zeros(len(nodes)), travel_matrix(problem._places, nodes)
    data = searchable(new_tasks(costs=times, demand=nothing, service=nothing, vehicles=1))
    alns = Alns(data, data.task, np.random.default_rng(0))
    budget = Budget(Allowance(start=0, end=1, steps=STEPS_A_STOP * len(stops)))
    tour = alns.run(budget, lambda: 0.0, new_harvest())
    order = (data.task if tour is None else tour)[:-1].astype(np.intp)
    if data.symmetric and order @ np.arange(len(order)) < order[::-1] @ np.arange(len(order)):
        order = order[::-1]
    return [stops[i] for i in order]
