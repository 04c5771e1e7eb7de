"""The solution under search: one route for each driver and day, and the arrival times."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed
from cooproute.compiled.stack import Stack, at, clear, length, new_stack, push
from cooproute.families.consistent.week import Calendar, Week, code_of
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.sequences import route_count, route_numbers
from cooproute.heuristics.route.solution import UNSERVED, LinkedSolution
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution, commit, new_trial, roll_back
from cooproute.model.arrays import Floats, Ids, Records

NO_DRIVER = -1

# By how much a customer's spread exceeds the limit, in the kept solution and in the trial.
CUSTOMER = np.dtype([("excess", "f8"), ("trial_excess", "f8"), ("stamp", "i8")], align=True)
# The cheapest place found in a route, for the customer that is being inserted.
PLACE = np.dtype([("cost", "f8"), ("place", "i8"), ("stamp", "i8")], align=True)
# The number of customers whose spread is too wide, their total excess, the penalty for each unit of
# it, and the counter behind `new_stamp`.
SPREAD = np.dtype(
    [("stamp", "i8"), ("violations", "i8"), ("excess", "f8"), ("penalty", "f8")], align=True
)


class Roster(NamedTuple):
    trial: TrialSolution
    driver: Ids  # the driver of each route
    arrivals: Floats  # the arrival time at each node, which is an estimate until `retime`
    kept_arrivals: Floats
    customers: Records  # a CUSTOMER for each customer
    best_places: Records  # a PLACE for each route
    spread: Records  # one SPREAD, for the kept solution
    waiting: Stack  # customers with visits to reinsert
    retimed: Stack  # customers whose `trial_excess` is up to date
    candidate_drivers: Stack  # those who might take the customer that is being inserted


def new_roster(week: Week, code: Ids) -> Roster:
    """Link a code, which may lack customers, with a few idle drivers where the fleet allows."""
    data, calendar, used = week.data, week.calendar, route_count(week.data, code)
    drivers = max(used, min(week.places.vehicles, used + used // 8 + 2))
    served, count = code != data.depot, len(calendar.pinned)
    routes = route_numbers(data, code)[served] * calendar.days + calendar.day[code[served]]
    ends = np.searchsorted(routes, np.arange(drivers * calendar.days), "right")
    solution = new_solution(
        data._replace(vehicles=len(ends)), np.insert(code[served], ends, data.depot)
    )
    # Insertion looks for the gap that a visit left, by way of `prev`.
    solution.nodes["prev"][solution.nodes["route"] == UNSERVED] = data.depot + UNSERVED
    return Roster(
        trial=new_trial(solution),
        driver=np.r_[0, np.arange(len(ends)) // calendar.days].astype(np.uint32),
        arrivals=np.zeros(len(solution.nodes)),
        kept_arrivals=np.zeros(len(solution.nodes)),
        customers=np.zeros(count, CUSTOMER),
        best_places=np.zeros(len(solution.routes), PLACE),
        spread=np.zeros(1, SPREAD),
        waiting=new_stack(count),
        retimed=new_stack(count),
        candidate_drivers=new_stack(drivers),
    )


def code_in(week: Week, solution: LinkedSolution) -> Ids:
    sequence = sequence_of(week.data, solution)
    visits = sequence[sequence != week.data.depot]
    routes = solution.nodes["route"][visits].astype(np.intp)
    return code_of(week, visits, (routes - 1) // week.calendar.days)


@kernel
def route_of(calendar: Calendar, driver: int, day: int) -> int:
    return 1 + driver * calendar.days + signed(day)


@kernel
def new_stamp(roster: Roster) -> int:
    """Give a stamp that no customer or place has yet, which saves clearing the old ones."""
    roster.spread[0].stamp += 1
    return signed(roster.spread[0].stamp)


@kernel
def idle_driver(calendar: Calendar, roster: Roster) -> int:
    routes = roster.trial.solution.routes
    for driver in range((len(routes) - 1) // calendar.days - 1, -1, -1):
        day = 0
        while day < calendar.days and routes[route_of(calendar, driver, day)].size == 0:
            day += 1
        if day == calendar.days:
            return driver
    return NO_DRIVER


@kernel
def retime(data: Tasks, calendar: Calendar, roster: Roster) -> float:
    """Time the changed routes, and give the change in the total excess of spread."""
    trial, arrivals, stamp = roster.trial, roster.arrivals, new_stamp(roster)
    for i in range(length(trial.changed_routes)):
        node, now = trial.solution.nodes[data.depot + at(trial.changed_routes, i)].next, 0.0
        while node < data.depot:
            arrivals[node] = now = now + trial.solution.nodes[node].cost_in
            now += data.service[node]
            customer, moved = calendar.customer[node], arrivals[node] != roster.kept_arrivals[node]
            if moved and roster.customers[customer].stamp != stamp:
                roster.customers[customer].stamp = stamp
                push(roster.retimed, signed(customer))
            node = trial.solution.nodes[node].next
    delta = 0.0
    for i in range(length(roster.retimed)):
        number, earliest, latest = at(roster.retimed, i), math.inf, 0.0
        for visit in range(calendar.first[number], calendar.first[number + 1]):
            earliest, latest = min(earliest, arrivals[visit]), max(latest, arrivals[visit])
        state = roster.customers[number]
        state.trial_excess = positive(latest - earliest - calendar.max_spread)
        delta += state.trial_excess - state.excess
    return delta


@kernel
def keep(calendar: Calendar, roster: Roster) -> None:
    """Commit a trial that has been retimed."""
    spread = roster.spread[0]
    for i in range(length(roster.retimed)):
        state = roster.customers[at(roster.retimed, i)]
        spread.violations += signed(state.trial_excess > 0) - signed(state.excess > 0)
        spread.excess += state.trial_excess - state.excess
        state.excess = state.trial_excess
    spread.excess = spread.excess if spread.violations else 0.0
    _copy_times(calendar, roster, roster.arrivals, roster.kept_arrivals)
    commit(roster.trial)


@kernel
def discard(calendar: Calendar, roster: Roster) -> None:
    for i in range(length(roster.trial.removed)):
        visit = at(roster.trial.removed, i)
        roster.arrivals[visit] = roster.kept_arrivals[visit]
    _copy_times(calendar, roster, roster.kept_arrivals, roster.arrivals)
    roll_back(roster.trial)


@kernel
def _copy_times(calendar: Calendar, roster: Roster, source: Floats, target: Floats) -> None:
    for i in range(length(roster.retimed)):
        customer = at(roster.retimed, i)
        for visit in range(calendar.first[customer], calendar.first[customer + 1]):
            target[visit] = source[visit]
    clear(roster.retimed)
    clear(roster.waiting)
