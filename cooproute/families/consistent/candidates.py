"""Checks solutions over several days, and makes candidates of them for the master's pool."""

from collections.abc import Iterable

import numpy as np

from cooproute.families.consistent.week import Timetable, Week, drivers_of, timetable
from cooproute.families.shared.search.candidates import serves_each_task_once
from cooproute.heuristics.route.sequences import sequence_key
from cooproute.model.arrays import Ids
from cooproute.parallel.protocol import Candidate


def candidate(week: Week, code: Ids) -> Candidate | None:
    """Recompute a solution's cost, and give None if it is not feasible."""
    if not serves_each_task_once(week.data, code):
        return None
    if not len(code):
        return Candidate(0.0, 0, code)
    table = timetable(week, code)
    if not table.fits.all() or len(table.fits) > week.places.vehicles:
        return None
    drivers = drivers_of(week, table)[week.calendar.customer[table.visits]]
    if (drivers != table.drivers).any() or not _keeps_template(week, table):
        return None
    return Candidate(float(table.costs.sum()), sequence_key(week.data, code), code)


def candidates(week: Week, codes: Iterable[Ids | None]) -> list[Candidate]:
    return [found for code in codes if code is not None and (found := candidate(week, code))]


def _keeps_template(week: Week, table: Timetable) -> bool:
    """Say whether each template route has a driver of its own, who keeps its order."""
    drivers, calendar = drivers_of(week, table), week.calendar
    routes = [route for route in week.template if len(route)]
    if len({drivers[route[0]] for route in routes}) < len(routes):
        return False
    rank = np.zeros(len(drivers), np.intp)
    for route in routes:
        if np.ptp(drivers[route]):
            return False
        rank[route] = np.arange(len(route))
    pinned = calendar.pinned[calendar.customer[table.visits]]
    visits = table.visits[pinned]
    same_route = np.diff(table.drivers[pinned] * calendar.days + calendar.day[visits]) == 0
    return bool((np.diff(rank[calendar.customer[visits]])[same_route] > 0).all())
