"""The repair over several days: a customer goes to the driver whose days take it most cheaply."""

import math

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import at, clear, length, push_new, sort_in
from cooproute.families.consistent.search.roster import NOBODY, Roster, new_stamp, route_of
from cooproute.families.consistent.week import Calendar
from cooproute.heuristics.alns.recreate import cost_after, put_after
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.solution import UNSERVED, positive
from cooproute.heuristics.route.tasks import Tasks

# Each day's cheapest place; places that also agree in time; and those, with many overlooked.
CONSTRUCTORS = 3
CHEAPEST, TIMELY, CARELESS = range(CONSTRUCTORS)

NEIGHBOURS = 10
SHORT_ROUTE = 12  # visits; it is searched whole where it has no neighbour
BLINKS, MANY_BLINKS = 4, 90  # places overlooked, of 256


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
        sort_in(roster.waiting, roster.draft.sort_keys, i, customer, key)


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
    """Serve the waiting customers, unless that must cost more than `allowed`."""
    nodes, left = roster.draft.tour.nodes, length(roster.draft.removed)
    for i in range(length(roster.waiting)):
        customer = at(roster.waiting, i)
        visits = signed(calendar.first[customer]), signed(calendar.first[customer + 1])
        own = NOBODY
        for visit in range(visits[0], visits[1]):
            route = nodes[visit].route
            own = own if route == UNSERVED else signed(roster.driver[route])
            left -= signed(route == UNSERVED)
        most = allowed + max(left, 0) * data.shortcut
        driver = _best_driver(data, calendar, roster, rng, visits, own, idle, constructor, most)
        if driver == NOBODY:
            return False
        for visit in range(visits[0], visits[1]):
            if nodes[visit].route == UNSERVED:
                offer = roster.offers[route_of(calendar, driver, calendar.day[visit])]
                roster.clock[visit] = _arrival(data, roster, visit, offer.place)
                put_after(data, roster.draft, visit, offer.place)
                allowed -= offer.cost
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
    """Choose among the drivers nearby, and leave the places in that one's offers."""
    nodes, stamp = roster.draft.tour.nodes, new_stamp(roster)
    blinks = below(rng, 2**30), MANY_BLINKS if constructor == CARELESS else BLINKS
    clear(roster.bidders)
    for visit in range(visits[0], visits[1]):
        if nodes[visit].route == UNSERVED:
            _offer_nearby(data, roster, visit, own, stamp, blinks)
    if own != NOBODY or idle != NOBODY:
        push_new(roster.bidders, idle if own == NOBODY else own)
    if own == NOBODY:
        push_new(roster.bidders, signed(roster.driver[below(rng, len(roster.driver))]))
    chosen = NOBODY
    for i in range(length(roster.bidders)):
        driver, cost, earliest, latest = at(roster.bidders, i), 0.0, math.inf, 0.0
        for visit in range(visits[0], visits[1]):
            time = roster.clock[visit]
            if nodes[visit].route == UNSERVED:
                route = route_of(calendar, driver, calendar.day[visit])
                _offer_ends(data, roster, visit, route, stamp, blinks)
                cost += roster.offers[route].cost
                if cost >= best + (visits[1] - 1 - visit) * data.shortcut:
                    cost = math.inf
                    break
                time = _arrival(data, roster, visit, roster.offers[route].place)
            earliest, latest = min(earliest, time), max(latest, time)
        if cost < best and constructor != CHEAPEST and latest - earliest > calendar.max_spread:
            cost = _in_time(data, calendar, roster, rng, visits, driver)
        if cost < best:
            best, chosen = cost, driver
    return chosen


@kernel
def _offer_nearby(
    data: Tasks, roster: Roster, visit: int, own: int, stamp: int, blinks: tuple[int, int]
) -> None:
    """Price the places beside the visit's neighbours, and the gap that it left."""
    nodes = roster.draft.tour.nodes
    gap = signed(nodes[visit].prev)
    while gap < data.depot and nodes[gap].route == UNSERVED:
        gap = signed(nodes[gap].prev)
    for rank in range(NEIGHBOURS + 1):
        other = signed(data.neighbours[visit, rank]) if rank < NEIGHBOURS else gap
        route = signed(nodes[other].route)
        if route != UNSERVED and (own == NOBODY or roster.driver[route] == own):
            if _open(roster, route, stamp):
                push_new(roster.bidders, signed(roster.driver[route]))
            _consider(data, roster, visit, route, other, blinks)
            _consider(data, roster, visit, route, signed(nodes[other].prev), blinks)


@kernel
def _offer_ends(
    data: Tasks, roster: Roster, visit: int, route: int, stamp: int, blinks: tuple[int, int]
) -> None:
    tour, place = roster.draft.tour, data.depot + route
    size = tour.routes[route].size
    whole = _open(roster, route, stamp) and size <= SHORT_ROUTE
    for _ in range(size + 1 if whole else 2):
        _consider(data, roster, visit, route, place, blinks)
        place = signed(tour.nodes[place].prev)


@kernel
def _open(roster: Roster, route: int, stamp: int) -> bool:
    """Clear a route's offer and say so, if it is left from another customer."""
    offer = roster.offers[route]
    stale = offer.stamp != stamp
    offer.cost, offer.stamp = math.inf if stale else offer.cost, stamp
    return bool(stale)


@kernel
def _consider(
    data: Tasks, roster: Roster, visit: int, route: int, place: int, blinks: tuple[int, int]
) -> None:
    offer, cost = roster.offers[route], cost_after(data, roster.draft, visit, place)
    # A place comes up more than once, so a hash decides whether it is overlooked.
    if cost < offer.cost and (place + visit) * blinks[0] >> 16 & 255 >= blinks[1]:
        offer.cost, offer.place = cost, place


@kernel
def _in_time(
    data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, visits: tuple[int, int], driver: int
) -> float:
    """Choose the places anew, day after day, each paying for how it widens the spread."""
    nodes, price = roster.draft.tour.nodes, roster.tally[0].price
    earliest, latest, total, count = math.inf, 0.0, 0.0, visits[1] - visits[0]
    for visit in range(visits[0], visits[1]):
        if nodes[visit].route != UNSERVED:
            earliest, latest = min(earliest, roster.clock[visit]), max(latest, roster.clock[visit])
    start = below(rng, count)
    for turn in range(count):
        visit = visits[0] + (start + turn) % count
        if nodes[visit].route != UNSERVED:
            continue
        route = route_of(calendar, driver, calendar.day[visit])
        offer, place, least = roster.offers[route], data.depot + route, math.inf
        time = _arrival(data, roster, visit, offer.place)
        if max(latest, time) - min(earliest, time) > calendar.max_spread:
            for _ in range(roster.draft.tour.routes[route].size + 1):
                then = _arrival(data, roster, visit, place)
                excess = positive(max(latest, then) - min(earliest, then) - calendar.max_spread)
                if price * excess < least:
                    cost = cost_after(data, roster.draft, visit, place)
                    if cost + price * excess < least:
                        least, time = cost + price * excess, then
                        offer.cost, offer.place = cost, place
                place = signed(nodes[place].next)
        earliest, latest, total = min(earliest, time), max(latest, time), total + offer.cost
    return float(total + price * positive(latest - earliest - calendar.max_spread))


@kernel
def _arrival(data: Tasks, roster: Roster, visit: int, place: int) -> float:
    """Estimate it from the times before the step, which a good repair comes back close to."""
    leaving = roster.clock[place] + data.service[min(place, data.depot)]
    return float(leaving + leg(data.costs, place, visit))
