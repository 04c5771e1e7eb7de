"""The times and loads of parts of routes, which join in constant time (Vidal et al. 2013).

A *head* runs from a route's start up to a node, and a *tail* from a node to the route's end. They
are computed when they are asked for, and forgotten when the route changes within them. So a step
costs time for the stretch that it works on, and not for the whole route.

A trip cannot leave before its release time, which is only known once the trip is whole. With
release times, a head therefore keeps its finished trips apart, in the `past_` fields.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.legs import travel
from cooproute.heuristics.route.rules import RELOAD
from cooproute.heuristics.route.solution import LinkedSolution

DELIVERIES, PICKUPS, PEAK = range(3)


class Timing(NamedTuple):
    """A part of a route takes `duration` if it begins between `earliest` and `latest`.

    `warp` is the time that it would have to travel back to meet all its windows.
    """

    duration: float
    warp: float
    earliest: float
    latest: float


@kernel
def concatenated(a: Timing, drive: float, b: Timing) -> Timing:
    """Join two parts with a leg between them (Vidal et al. 2013, proposition 1)."""
    shift = a.duration - a.warp + drive
    wait, warp = b.earliest - shift - a.latest, a.earliest + shift - b.latest
    wait, warp = wait if wait > 0.0 else 0.0, warp if warp > 0.0 else 0.0
    earliest, latest = b.earliest - shift, b.latest - shift
    return Timing(
        a.duration + b.duration + drive + wait,
        a.warp + b.warp + warp,
        (earliest if earliest > a.earliest else a.earliest) - wait,
        (latest if latest < a.latest else a.latest) + warp,
    )


@kernel
def forget_around(data: Any, solution: LinkedSolution, nodes: Any, visit: int) -> None:
    """Forget the heads and tails that pass a visit, by the links in `nodes`."""
    heads, tails = solution.parts.heads, solution.parts.tails
    heads[visit].is_fresh = tails[visit].is_fresh = False
    node = nodes[visit].next
    while node < data.depot and heads[node].is_fresh:
        heads[node].is_fresh = False
        node = nodes[node].next
    node = nodes[visit].prev
    while node < data.depot and tails[node].is_fresh:
        tails[node].is_fresh = False
        node = nodes[node].prev


@kernel
def freshen(data: Any, solution: LinkedSolution, kind: int, last: int, first: int) -> None:
    """Bring the head up to node `last` and the tail from node `first` up to date."""
    nodes, heads, tails = solution.nodes, solution.parts.heads, solution.parts.tails
    vehicle = data.rules.vehicles[np.uint64(kind)]
    node, goal = np.uint64(last), np.uint64(last)
    while node < data.depot and not heads[node].is_fresh:
        node = np.uint64(nodes[node].prev)
    if not heads[node].is_fresh:
        _store(heads[node], Timing(0.0, 0.0, vehicle.earliest, vehicle.latest))
        heads[node].past_latest, heads[node].is_fresh = math.inf, True
    while node != goal:
        before, node = node, np.uint64(nodes[node].next)
        drive = drive_time(data, vehicle, nodes[before], nodes[node], nodes[node].cost_in)
        extend_head(data, solution, kind, before, drive, node, node)
        heads[node].is_fresh = True
    node, goal = np.uint64(first), np.uint64(first)
    while node < data.depot and not tails[node].is_fresh:
        node = np.uint64(nodes[node].next)
    if not tails[node].is_fresh:
        end = data.rules.visits[data.depot + kind]
        _store(tails[node], Timing(0.0, 0.0, end.earliest, end.latest))
        tails[node].is_fresh = True
    while node != goal:
        after, node = node, np.uint64(nodes[node].prev)
        drive = drive_time(data, vehicle, nodes[node], nodes[after], nodes[node].cost_out)
        _extend_tail(data, solution, kind, node, drive, after)


@kernel
def drive_time(data: Any, vehicle: Any, origin: Any, destination: Any, distance: float) -> float:
    """Give the time for the leg between two nodes, whose distance is known."""
    if vehicle.durations < 0:
        return float(vehicle.pace * distance)
    return travel(data.costs, vehicle.durations, origin.exit, destination.entry)


@kernel
def extend_head(
    data: Any, solution: LinkedSolution, kind: int, source: Any, drive: float, visit: Any, slot: Any
) -> None:
    """Write to the head of node `slot` the head of node `source`, followed by a visit."""
    rules, loads = data.rules, solution.parts.head_loads
    old, new, stop = solution.parts.heads[source], solution.parts.heads[slot], rules.visits[visit]
    timing = concatenated(_loaded(old), drive, _stay(rules.vehicles[np.uint64(kind)], stop))
    if rules.has_releases:
        past, release = _past(old), max(old.release, stop.release)
        if stop.role == RELOAD:
            past, release = _released(past, release, timing), 0.0
            timing = Timing(0.0, 0.0, 0.0, math.inf)
        new.past_duration, new.past_warp, new.past_earliest, new.past_latest = past
        new.release = release
    _store(new, timing)
    overload = old.overload
    for load in range(np.uint64(loads.shape[1])):
        delivery, pickup = rules.amounts[visit, load, 0], rules.amounts[visit, load, 1]
        delivered, picked = loads[source, load, DELIVERIES], loads[source, load, PICKUPS] + pickup
        peak, kept = max(loads[source, load, PEAK] + delivery, picked), 1.0
        if stop.role == RELOAD:
            overload, kept = overload + max(0.0, peak - rules.capacities[kind, load]), 0.0
        loads[slot, load, DELIVERIES] = kept * (delivered + delivery)
        loads[slot, load, PICKUPS], loads[slot, load, PEAK] = kept * picked, kept * peak
    new.overload = overload


@kernel
def _extend_tail(
    data: Any, solution: LinkedSolution, kind: int, visit: Any, drive: float, source: Any
) -> None:
    rules, loads = data.rules, solution.parts.tail_loads
    old, new, stop = solution.parts.tails[source], solution.parts.tails[visit], rules.visits[visit]
    timing, release = _stay(rules.vehicles[np.uint64(kind)], stop), max(old.release, stop.release)
    if stop.role == RELOAD:
        timing, release = concatenated(timing, 0.0, Timing(0.0, 0.0, release, math.inf)), 0.0
    _store(new, concatenated(timing, drive, _loaded(old)))
    overload = old.overload
    for load in range(np.uint64(loads.shape[1])):
        delivery, pickup = rules.amounts[visit, load, 0], rules.amounts[visit, load, 1]
        delivered, picked = loads[source, load, DELIVERIES] + delivery, loads[source, load, PICKUPS]
        peak, kept = max(loads[source, load, PEAK] + pickup, delivered), 1.0
        if stop.role == RELOAD:
            overload, kept = overload + max(0.0, peak - rules.capacities[kind, load]), 0.0
        loads[visit, load, PICKUPS] = kept * (picked + pickup)
        loads[visit, load, DELIVERIES], loads[visit, load, PEAK] = kept * delivered, kept * peak
    new.overload, new.release, new.is_fresh = overload, release, True


@kernel
def joined(
    data: Any, solution: LinkedSolution, kind: int, last: int, drive: float, first: int
) -> tuple[float, float, float]:
    """Give the duration, time warp and overload of a head followed by a tail. Both are fresh."""
    rules, parts, a, b = data.rules, solution.parts, np.uint64(last), np.uint64(first)
    head, tail = parts.heads[a], parts.tails[b]
    timing = concatenated(_loaded(head), drive, _loaded(tail))
    if rules.has_releases:
        timing = _released(_past(head), max(head.release, tail.release), timing)
    overload, before, after = head.overload + tail.overload, parts.head_loads, parts.tail_loads
    for load in range(np.uint64(before.shape[1])):
        early = before[a, load, PEAK] + after[b, load, DELIVERIES]
        late = before[a, load, PICKUPS] + after[b, load, PEAK]
        overload += max(0.0, max(early, late) - rules.capacities[signed(kind), load])
    return timing.duration, timing.warp, overload


@kernel
def _stay(vehicle: Any, visit: Any) -> Timing:
    through = vehicle.pace * visit.length if vehicle.durations < 0 else visit.duration
    return Timing(visit.service + through, 0.0, visit.earliest, visit.latest)


@kernel
def _released(past: Timing, release: float, trip: Timing) -> Timing:
    return concatenated(concatenated(past, 0.0, Timing(0.0, 0.0, release, math.inf)), 0.0, trip)


@kernel
def _loaded(part: Any) -> Timing:
    return Timing(part.duration, part.warp, part.earliest, part.latest)


@kernel
def _past(part: Any) -> Timing:
    return Timing(part.past_duration, part.past_warp, part.past_earliest, part.past_latest)


@kernel
def _store(part: Any, timing: Timing) -> None:
    part.duration, part.warp, part.earliest, part.latest = timing
