"""The destroy operators over several days, and a 2-opt move, which removals would seldom make."""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import at, length, push_new
from cooproute.families.consistent.search.roster import Roster, new_stamp, route_of
from cooproute.families.consistent.week import Calendar
from cooproute.heuristics.alns.ruin import remove_strings
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import put_in, take_out, touch

# STRINGS is SISR's string removal, after which the customers leave their other days too. The DAY_
# operators change only one day. NEAREST, DRIVER and RANDOM remove whole customers.
DESTRUCTORS = 7
STRINGS, DAY_STRINGS, NEAREST, DRIVER, RANDOM, REVERSE, DAY_REVERSE = range(DESTRUCTORS)
MAX_REMOVED = 9  # customers, for NEAREST and RANDOM
MAX_OF_A_DRIVER = 16  # customers, for DRIVER


@subroutine
def destroy(
    data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, operator: int, seed: int
) -> None:
    """Take visits out. A customer may change its driver only if it loses all of them."""
    trial, customer = roster.trial, signed(calendar.customer[seed])
    if operator <= DAY_STRINGS:
        remove_strings(data, trial, rng, seed, 5.0 if below(rng, 3) else 9.0, 7.0)
        for i in range(length(trial.removed)):
            push_new(roster.waiting, signed(calendar.customer[at(trial.removed, i)]))
        if operator == DAY_STRINGS:
            return
    else:
        count = 1 + below(rng, MAX_OF_A_DRIVER if operator == DRIVER else MAX_REMOVED)
        own = roster.driver[trial.solution.nodes[seed].route]
        for rank in range(calendar.near.shape[1] + 1):
            other = signed(calendar.near[customer, rank - 1]) if rank else customer
            if operator == RANDOM and rank:
                other = below(rng, len(calendar.pinned))
            driver = roster.driver[trial.solution.nodes[calendar.first[other]].route]
            if not calendar.pinned[other] and (operator != DRIVER or driver == own):
                push_new(roster.waiting, other)
            if length(roster.waiting) == count:
                break
    for i in range(length(roster.waiting)):
        customer = at(roster.waiting, i)
        for visit in range(signed(calendar.first[customer]), signed(calendar.first[customer + 1])):
            if trial.solution.nodes[visit].route != UNSERVED:
                touch(trial, signed(trial.solution.nodes[visit].route))
                take_out(data, trial, visit)


@subroutine
def reverse(
    data: Tasks,
    calendar: Calendar,
    roster: Roster,
    rng: Rng,
    seed: int,
    allowed: float,
    all_days: bool,
) -> None:
    """Make a 2-opt move at `seed`. With `all_days`, reverse the same customers on every day."""
    nodes = roster.trial.solution.nodes
    first, last = _segment_to_reverse(data, roster, rng, seed)
    if first >= data.depot or last >= data.depot:
        return
    delta = leg(data.costs, signed(nodes[first].prev), last) - nodes[first].cost_in
    delta += leg(data.costs, first, signed(nodes[last].next)) - nodes[last].cost_out
    if delta > allowed:
        return
    stamp, node = new_stamp(roster), first
    while node < data.depot and nodes[node].prev != last:
        roster.customers[calendar.customer[node]].stamp = stamp
        node = signed(nodes[node].next)
    driver = signed(roster.driver[nodes[seed].route])
    for day in range(calendar.days):
        if all_days or day == calendar.day[seed]:
            _reverse_stamped(data, calendar, roster, route_of(calendar, driver, day), stamp)


@kernel
def _segment_to_reverse(data: Tasks, roster: Roster, rng: Rng, seed: int) -> tuple[int, int]:
    """Give the ends of a segment whose reversal joins `seed` to a neighbour or to the depot."""
    nodes = roster.trial.solution.nodes
    home = nodes[data.depot + signed(nodes[seed].route)]
    other, kind = signed(data.neighbours[seed, below(rng, 8)]), below(rng, 16)
    if kind < 3 or nodes[other].route != nodes[seed].route:
        first, last = signed(home.next), signed(home.prev)
        return (first, last) if kind == 0 else (first, seed) if kind & 1 else (seed, last)
    a, b = (seed, other) if roster.arrivals[seed] < roster.arrivals[other] else (other, seed)
    return (signed(nodes[a].next), b) if kind & 1 else (a, signed(nodes[b].prev))


@kernel
def _reverse_stamped(
    data: Tasks, calendar: Calendar, roster: Roster, route: int, stamp: int
) -> None:
    """Reverse a route from its first stamped customer to its last."""
    trial, nodes = roster.trial, roster.trial.solution.nodes
    first, last = signed(nodes[data.depot + route].next), signed(nodes[data.depot + route].prev)
    while first < data.depot and roster.customers[calendar.customer[first]].stamp != stamp:
        first = signed(nodes[first].next)
    if first >= data.depot:
        return
    while roster.customers[calendar.customer[last]].stamp != stamp:
        last = signed(nodes[last].prev)
    before, node = signed(nodes[first].prev), first
    while node != last:
        node = signed(nodes[first].next)
        touch(trial, route)
        take_out(data, trial, node)
        put_in(data, trial, node, before)
