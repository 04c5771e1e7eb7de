"""The repair over several days: each customer goes to the driver who can serve it most cheaply."""

import math

from cooproute.compiled.arithmetic import positive
from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, clear, length, push_new, sort_in
from cooproute.families.consistent.search.roster import NO_DRIVER, Roster, new_stamp, route_of
from cooproute.families.consistent.week import Calendar
from cooproute.heuristics.alns.recreate import place_hash, put_after
from cooproute.heuristics.route.evaluate import insertion_delta
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks

# CHEAPEST takes each day's cheapest place. ON_TIME also penalises the spread of the arrivals.
# BLINKING does so too, and overlooks many places at random.
CONSTRUCTORS = 3
CHEAPEST, ON_TIME, BLINKING = range(CONSTRUCTORS)

NEIGHBOURS = 10
SHORT_ROUTE = 12  # visits; such a route is searched in full if no neighbour is on it
BLINKS, MANY_BLINKS = 4, 90  # how many places in 256 are overlooked


@kernel
def sort_waiting(data: Tasks, calendar: Calendar, roster: Roster, rng: Rng) -> None:
    """Order the customers at random, or by most demand, most visits, farthest or nearest."""
    rule = below(rng, 12)
    for i in range(length(roster.waiting)):
        customer = at(roster.waiting, i)
        visit = signed(calendar.first[customer])
        visits, key = signed(calendar.first[customer + 1]) - visit, uniform(rng)
        if 4 <= rule < 6:
            key = -visits * data.demand[visit]
        elif 6 <= rule < 9:
            key -= visits
        elif rule >= 9:
            key = leg(data.costs, data.depot, visit) * (-1.0 if rule < 11 else 1.0)
        sort_in(roster.waiting, roster.trial.sort_keys, i, customer, key)


@subroutine
def reinsert(
    data: Tasks,
    calendar: Calendar,
    roster: Roster,
    rng: Rng,
    constructor: int,
    idle: int,
    allowed: float,
) -> bool:
    """Serve the waiting customers, or give False as soon as that must cost more than `allowed`."""
    nodes, left = roster.trial.solution.nodes, length(roster.trial.removed)
    for i in range(length(roster.waiting)):
        customer = at(roster.waiting, i)
        visits = signed(calendar.first[customer]), signed(calendar.first[customer + 1])
        own = NO_DRIVER
        for visit in range(visits[0], visits[1]):
            route = nodes[visit].route
            own = own if route == UNSERVED else signed(roster.driver[route])
            left -= signed(route == UNSERVED)
        most = allowed + max(left, 0) * data.shortcut
        driver = _best_driver(data, calendar, roster, rng, visits, own, idle, constructor, most)
        if driver == NO_DRIVER:
            return False
        for visit in range(visits[0], visits[1]):
            if nodes[visit].route == UNSERVED:
                best_place = roster.best_places[route_of(calendar, driver, calendar.day[visit])]
                roster.arrivals[visit] = _arrival(data, roster, visit, best_place.place)
                put_after(data, roster.trial, visit, best_place.place)
                allowed -= best_place.cost
    return True


@kernel
def _best_driver(
    data: Tasks,
    calendar: Calendar,
    roster: Roster,
    rng: Rng,
    visits: tuple[int, int],
    own: int,
    idle: int,
    constructor: int,
    best: float,
) -> int:
    """Choose the cheapest nearby driver below `best`, whose places are left in `best_places`.

    A customer that still has a driver on other days, `own`, must keep that one.
    """
    nodes, stamp = roster.trial.solution.nodes, new_stamp(roster)
    blinks = below(rng, 2**30), MANY_BLINKS if constructor == BLINKING else BLINKS
    clear(roster.candidate_drivers)
    for visit in range(visits[0], visits[1]):
        if nodes[visit].route == UNSERVED:
            _consider_nearby(data, roster, visit, own, stamp, blinks)
    if own != NO_DRIVER or idle != NO_DRIVER:
        push_new(roster.candidate_drivers, idle if own == NO_DRIVER else own)
    if own == NO_DRIVER:
        push_new(roster.candidate_drivers, signed(roster.driver[below(rng, len(roster.driver))]))
    chosen = NO_DRIVER
    for i in range(length(roster.candidate_drivers)):
        driver, cost, earliest, latest = at(roster.candidate_drivers, i), 0.0, math.inf, 0.0
        for visit in range(visits[0], visits[1]):
            time = roster.arrivals[visit]
            if nodes[visit].route == UNSERVED:
                route = route_of(calendar, driver, calendar.day[visit])
                _consider_ends(data, roster, visit, route, stamp, blinks)
                cost += roster.best_places[route].cost
                if cost >= best + (visits[1] - 1 - visit) * data.shortcut:
                    cost = math.inf
                    break
                time = _arrival(data, roster, visit, roster.best_places[route].place)
            earliest, latest = min(earliest, time), max(latest, time)
        if cost < best and constructor != CHEAPEST and latest - earliest > calendar.max_spread:
            cost = _cost_on_time(data, calendar, roster, rng, visits, driver)
        if cost < best:
            best, chosen = cost, driver
    return chosen


@kernel
def _consider_nearby(
    data: Tasks, roster: Roster, visit: int, own: int, stamp: int, blinks: tuple[int, int]
) -> None:
    """Try the places beside the visit's neighbours, and the gap that it left."""
    nodes = roster.trial.solution.nodes
    gap = signed(nodes[visit].prev)
    while gap < data.depot and nodes[gap].route == UNSERVED:
        gap = signed(nodes[gap].prev)
    for rank in range(NEIGHBOURS + 1):
        other = signed(data.neighbours[visit, rank]) if rank < NEIGHBOURS else gap
        route = signed(nodes[other].route)
        if route != UNSERVED and (own == NO_DRIVER or roster.driver[route] == own):
            if _reset_if_stale(roster, route, stamp):
                push_new(roster.candidate_drivers, signed(roster.driver[route]))
            _consider(data, roster, visit, route, other, blinks)
            _consider(data, roster, visit, route, signed(nodes[other].prev), blinks)


@kernel
def _consider_ends(
    data: Tasks, roster: Roster, visit: int, route: int, stamp: int, blinks: tuple[int, int]
) -> None:
    """Try the places beside the depot, or all those of a short route that has not been tried."""
    solution, place = roster.trial.solution, data.depot + route
    size = solution.routes[route].size
    whole = _reset_if_stale(roster, route, stamp) and size <= SHORT_ROUTE
    for _ in range(size + 1 if whole else 2):
        _consider(data, roster, visit, route, place, blinks)
        place = signed(solution.nodes[place].prev)


@kernel
def _reset_if_stale(roster: Roster, route: int, stamp: int) -> bool:
    """Clear a route's best place if it was found for another customer, and say whether it was."""
    best_place = roster.best_places[route]
    stale = best_place.stamp != stamp
    best_place.cost, best_place.stamp = math.inf if stale else best_place.cost, stamp
    return bool(stale)


@kernel
def _consider(
    data: Tasks, roster: Roster, visit: int, route: int, place: int, blinks: tuple[int, int]
) -> None:
    trial, best_place = roster.trial, roster.best_places[route]
    cost = insertion_delta(data, trial.solution, trial.penalties, visit, place, False)
    # A place comes up more than once, so a hash decides whether it is overlooked.
    if cost < best_place.cost and place_hash(visit, place, blinks[0]) >= blinks[1]:
        best_place.cost, best_place.place = cost, place


@kernel
def _cost_on_time(
    data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, visits: tuple[int, int], driver: int
) -> float:
    """Choose a driver's places anew, day by day, with a penalty for widening the spread."""
    solution, penalties = roster.trial.solution, roster.trial.penalties
    nodes, penalty = solution.nodes, roster.spread[0].penalty
    earliest, latest, total, count = math.inf, 0.0, 0.0, visits[1] - visits[0]
    for visit in range(visits[0], visits[1]):
        if nodes[visit].route != UNSERVED:
            earliest, latest = (
                min(earliest, roster.arrivals[visit]),
                max(latest, roster.arrivals[visit]),
            )
    start = below(rng, count)
    for turn in range(count):
        visit = visits[0] + (start + turn) % count
        if nodes[visit].route != UNSERVED:
            continue
        route = route_of(calendar, driver, calendar.day[visit])
        best_place, place, least = roster.best_places[route], data.depot + route, math.inf
        time = _arrival(data, roster, visit, best_place.place)
        if max(latest, time) - min(earliest, time) > calendar.max_spread:
            for _ in range(roster.trial.solution.routes[route].size + 1):
                then = _arrival(data, roster, visit, place)
                excess = positive(max(latest, then) - min(earliest, then) - calendar.max_spread)
                if penalty * excess < least:
                    cost = insertion_delta(data, solution, penalties, visit, place, False)
                    if cost + penalty * excess < least:
                        least, time = cost + penalty * excess, then
                        best_place.cost, best_place.place = cost, place
                place = signed(nodes[place].next)
        earliest, latest, total = min(earliest, time), max(latest, time), total + best_place.cost
    return float(total + penalty * positive(latest - earliest - calendar.max_spread))


@kernel
def _arrival(data: Tasks, roster: Roster, visit: int, place: int) -> float:
    """Estimate the arrival at a visit after `place`, from the times before this step."""
    leaving = roster.arrivals[place] + data.service[min(place, data.depot)]
    return float(leaving + leg(data.costs, place, visit))
