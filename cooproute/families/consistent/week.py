"""The consistent VRP (ConVRP) as the search sees it. Importing this does not import Numba.

Each visit to a customer on a day is a task. A solution's *code* lists each driver's visits, day by
day and in the order served, and ends each driver with the depot. So it is a sequence whose routes
are whole weeks. A customer's *spread* is its latest arrival time less its earliest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cooproute.heuristics.route.costs import Ends, Matrix, legs
from cooproute.heuristics.route.limits import are_routes_feasible
from cooproute.heuristics.route.neighbours import NEIGHBOURS, least_columns
from cooproute.heuristics.route.sequences import route_numbers
from cooproute.heuristics.route.tasks import Tasks, new_tasks, route_keys
from cooproute.model.arrays import Floats, Ids, Indices, Mask
from cooproute.model.columns import Columns
from cooproute.model.numbers import allowance

NEIGHBOURS_PER_DAY = 30


class Calendar(NamedTuple):
    days: int
    customer: Ids  # the customer of each visit
    day: Ids  # the day of each visit
    first: Ids  # the visits of customer c are first[c] to first[c + 1] - 1
    near: Ids  # for each customer, the nearest others
    pinned: Mask  # the customers of a given template, which no step moves
    max_spread: float


class Week(NamedTuple):
    data: Tasks  # a task for each visit, whose neighbours are visits of the same day
    places: Tasks  # a task for each customer, with its mean demand and service time
    calendar: Calendar
    template: Sequence[Ids]  # the pinned customers of each driver, in order


class Timetable(NamedTuple):
    visits: Ids  # in the order of the code
    drivers: Indices  # the driver of each of `visits`
    arrivals: Floats  # the arrival time at each of `visits`
    costs: Floats  # each driver's travel and service time
    fits: Mask  # whether each driver keeps all the limits
    route_loads: Floats  # the load of each daily route
    route_lengths: Floats


def new_week(
    *,
    times: Floats,
    due: Mask,
    demands: Floats,
    service: Floats,
    capacity: float,
    max_length: float,
    max_spread: float,
    drivers: int | None,
    template: Sequence[Ids] = (),
) -> Week:
    """Describe a problem, in which every customer must have a visit.

    `times` ends with the depot. The other tables have a row for each customer and a column for each
    day.
    """
    count, (customer, day) = len(due), np.nonzero(due)
    demand, spent, visits = demands[due], service[due], due.sum(axis=1)
    places = new_tasks(
        costs=times,
        demand=np.r_[np.bincount(customer, demand, count) / visits, 0],
        service=np.r_[np.bincount(customer, spent, count) / visits, 0],
        capacity=capacity,
        max_length=max_length,
        vehicles=drivers,
    )
    assert isinstance(places.costs, Matrix)
    between, at = places.costs.leaving, np.r_[customer, count].astype(np.uint32)
    data = new_tasks(
        costs=Ends(between, at, at, np.zeros(len(at))),
        demand=np.r_[demand, 0],
        service=np.r_[spent, 0],
        capacity=capacity,
        max_length=max_length,
        offset=float(spent.sum()),
    )
    neighbours = np.zeros((len(day), NEIGHBOURS_PER_DAY), np.uint32)
    for same_day in (np.flatnonzero(day == each) for each in range(due.shape[1])):
        neighbours[same_day] = same_day[_nearest(between, customer[same_day], NEIGHBOURS_PER_DAY)]
    near = _nearest(between, np.arange(count), min(NEIGHBOURS, max(count - 1, 0))).astype(np.uint32)
    calendar = Calendar(
        days=due.shape[1],
        customer=at[:-1],
        day=day.astype(np.uint32),
        first=np.r_[0, np.cumsum(visits)].astype(np.uint32),
        near=near,
        pinned=np.isin(np.arange(count), np.concatenate([at[:0], *template])),
        max_spread=max_spread + allowance(max_spread) / 4,
    )
    # A day's direction decides its arrivals, so it matters even where the times are symmetric.
    data = data._replace(
        neighbours=neighbours, symmetric=False, forbidden=places.forbidden, shortcut=places.shortcut
    )
    return Week(data, places._replace(neighbours=near), calendar, template)


def code_of(week: Week, visits: Ids, drivers: Indices) -> Ids:
    """Group visits by driver and day, keeping their order within each route."""
    order = np.argsort(drivers * week.calendar.days + week.calendar.day[visits], kind="stable")
    ends = np.flatnonzero(np.diff(drivers[order], append=-1)) + 1
    return np.insert(visits[order], ends, week.data.depot).astype(np.uint32)


def derived(week: Week, template: Sequence[Ids]) -> Ids:
    """Derive the daily routes from template routes, by skipping the customers that are not due."""
    rank, driver = np.full((2, len(week.calendar.pinned)), -1)
    for number, route in enumerate(template):
        rank[route], driver[route] = np.arange(len(route)), number
    customer = week.calendar.customer
    visits = np.argsort(rank[customer], kind="stable").astype(np.uint32)
    visits = visits[rank[customer[visits]] >= 0]
    return code_of(week, visits, driver[customer[visits]])


def timetable(week: Week, code: Ids) -> Timetable:
    """Time all the visits of a code, and test each driver against the limits."""
    data, calendar = week.data, week.calendar
    served, home = code != data.depot, np.array([data.depot], np.uint32)
    visits, drivers = code[served], route_numbers(data, code)[served]
    opens = np.diff(drivers * calendar.days + calendar.day[visits], prepend=-1) != 0
    starts, routes = np.flatnonzero(opens), np.cumsum(opens) - 1
    travel = legs(data.costs, np.where(opens, home, np.roll(visits, 1)), visits)
    elapsed = np.r_[0, np.cumsum(travel + data.service[visits])]
    arrivals = elapsed[:-1] - elapsed[starts[routes]] + travel
    driving = np.bincount(routes, travel) + legs(data.costs, visits[np.roll(opens, -1)], home)
    lengths = driving + np.bincount(routes, data.service[visits])
    loads = np.bincount(routes, data.demand[visits]).astype(np.float64)
    broken = ~are_routes_feasible(data, driving, loads, lengths)
    customers, earliest = calendar.customer[visits], np.full(len(calendar.pinned), np.inf)
    np.minimum.at(earliest, customers, arrivals)
    # Allow half of the checker's tolerance, of which `max_spread` already includes a part.
    room = calendar.max_spread + np.minimum(1e-9 * arrivals, 1e-6) / 4
    late = arrivals - earliest[customers] > room
    fits = np.bincount(drivers, broken[routes] | late) == 0
    costs = np.bincount(drivers[starts], lengths).astype(np.float64)
    return Timetable(visits, drivers, arrivals, costs, fits, loads, lengths)


def week_columns(week: Week, table: Timetable, quality: float) -> Columns:
    """Give the drivers that keep the limits, each as one column."""
    sizes = np.bincount(table.drivers)
    keys, qualities = route_keys(week.data, table.visits, sizes), np.full(len(sizes), quality)
    columns = Columns(table.visits, sizes, table.costs, keys, qualities)
    return columns.take(np.flatnonzero(table.fits))


def mean_arrivals(week: Week, table: Timetable) -> Floats:
    """Give each customer's mean arrival time. The solution must serve every customer."""
    totals = np.bincount(week.calendar.customer[table.visits], table.arrivals)
    return np.asarray(totals / np.diff(week.calendar.first))


def drivers_of(week: Week, table: Timetable) -> Indices:
    drivers = np.zeros(len(week.calendar.pinned), np.intp)
    drivers[week.calendar.customer[table.visits]] = table.drivers
    return drivers


def _nearest(between: Floats, members: Indices, count: int) -> Indices:
    """List the nearest others for each of `members`, as positions in `members`.

    A list that is too short is padded with the member's own position.
    """
    ranked = np.repeat(np.arange(len(members))[:, None], count, axis=1)
    known = min(count, len(members) - 1)
    for start in range(0, len(members) if known > 0 else 0, 256):
        rows = members[start : start + 256]
        gaps = np.minimum(between[np.ix_(rows, members)], between[np.ix_(members, rows)].T)
        gaps[rows[:, None] == members] = np.inf
        ranked[start : start + 256, :known] = least_columns(gaps, known)
    return ranked
