"""Removes strings of tasks that lie near each other, and puts each back where it costs least."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.families.snow.search.relations import Relations
from cooproute.families.snow.search.routes import (
    MAX_REMOVED,
    Roster,
    Undo,
    close_gap,
    insert,
    remove,
)
from cooproute.families.snow.search.travel_times import Travel, travel_time
from cooproute.families.snow.site import Site
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Floats, Indices, Records

MAX_STRINGS, LONGEST_STRING = 4, 6
BLINK = 0.02
NARROWEST = 1e-6  # between keys, in periods

CHOICE = np.dtype(
    [
        *((name, "f8") for name in ("cost", "friction", "key")),
        *((name, "i8") for name in ("way", "before", "stamp")),
    ],
    align=True,
)
# Of one step. `rest` is the change in cost beside that of the vehicles' time.
TALLY = np.dtype(
    [(name, "f8") for name in ("rest", "friction", "margin", "grip", "idle")], align=True
)


class Bench(NamedTuple):
    """What one step works with."""

    removed: Indices
    seen: Indices  # by stop: the stamp of the last search that tried the place after it
    slopes: Floats  # by vehicle: what a unit of its time costs
    choice: Records  # one CHOICE
    tally: Records  # one TALLY
    mileage: float  # what a unit of travel costs beyond that
    rng: Rng


def new_bench(site: Site, mileage: float, rng: Rng) -> Bench:
    seen = np.zeros(len(site.priority) + len(site.kind), np.intp)
    removed, slopes = np.zeros(MAX_REMOVED, np.intp), np.zeros(len(site.kind))
    return Bench(removed, seen, slopes, np.zeros(1, CHOICE), np.zeros(1, TALLY), mileage, rng)


@subroutine
def ruin(
    site: Site,
    relations: Relations,
    travel: Travel,
    roster: Roster,
    undo: Undo,
    bench: Bench,
    seed: int,
) -> int:
    """Begin the tally, and give how many tasks were removed."""
    stops, groups, near, rng = roster.stops, len(site.priority), relations.near, bench.rng
    count, tally, strings = 0, bench.tally[0], 1 + below(rng, MAX_STRINGS)
    tally.rest = tally.friction = 0.0
    for index in range(near.first[seed] - 1, near.first[seed + 1]):
        group = seed if index < near.first[seed] else near.items[index]
        if stops[group].vehicle == NONE or (group != seed and uniform(rng) < 0.3):
            continue
        length, vehicle = 1 + below(rng, LONGEST_STRING), stops[group].vehicle
        for _ in range(below(rng, length)):
            group = stops[group].prev if stops[group].prev < groups else group
        travelled, worked = 0.0, 0.0
        while length > 0 and group < groups:
            stop = stops[group]
            duration = stop.duration
            travelled, worked = travelled + stop.leg, worked + duration
            tally.rest -= site.weights.tasks * site.task_weight[stop.way] * (stop.key + duration)
            when = stop.key, stop.key - stop.wait, duration
            tally.friction -= _friction(relations, roster, bench, group, vehicle, when)
            bench.removed[count] = group
            remove(roster, undo, group)
            count, length, group = count + 1, length - 1, signed(stop.next)
        detour = close_gap(site, travel, roster, group) - travelled
        roster.busy[vehicle] += detour - worked
        tally.rest += bench.mileage * detour
        tally.rest += site.weights.tasks * stops[group].behind * (detour - worked)
        strings -= 1
        if strings == 0:
            break
    return count


@subroutine
def recreate(
    site: Site,
    relations: Relations,
    travel: Travel,
    roster: Roster,
    undo: Undo,
    bench: Bench,
    count: int,
    allowed: float,
) -> bool:
    """Give up where precedence leaves a task no place, or the cost has risen by `allowed`."""
    stops, removed, choice, tally = roster.stops, bench.removed, bench.choice[0], bench.tally[0]
    order, left = below(bench.rng, 4), allowed - tally.rest - tally.friction
    for vehicle in range(len(site.kind)):
        left -= bench.slopes[vehicle] * (roster.busy[vehicle] - undo.busy[vehicle])
    for done in range(count):
        pick = done + below(bench.rng, count - done) * (order > 1)
        removed[done], removed[pick] = removed[pick], removed[done]
        group = removed[count - 1 - done if order == 0 else done]
        choice.cost, choice.way = left, NONE
        for everywhere in range(1 + (allowed == np.inf)):
            if choice.way == NONE:
                for index in range(site.members.first[group], site.members.first[group + 1]):
                    way = site.members.items[index]
                    _try_places(site, relations, travel, roster, bench, way, everywhere > 0)
        if choice.way == NONE:
            return False
        vehicle = stops[choice.before].vehicle
        busy = roster.busy[vehicle]
        insert(site, travel, roster, undo, choice.way, choice.before, choice.key)
        left, tally.friction = left - choice.cost, tally.friction + choice.friction
        tally.rest += choice.cost - choice.friction
        tally.rest -= bench.slopes[vehicle] * (roster.busy[vehicle] - busy)
    return True


@subroutine
def _try_places(
    site: Site,
    relations: Relations,
    travel: Travel,
    roster: Roster,
    bench: Bench,
    way: int,
    everywhere: bool,
) -> None:
    """Try the places beside a task's neighbours, and idle vehicles."""
    stops, near, choice, group = roster.stops, relations.near, bench.choice[0], site.group[way]
    groups, place, weight = len(site.priority), site.place[way], site.weights.tasks
    earliest, latest = _earliest(site, roster, way), _latest(site, relations, roster, group)
    beside = 2 * (near.first[group + 1] - near.first[group])
    choice.stamp += 1
    for index in range(len(stops) if everywhere else beside + len(site.kind)):
        if everywhere:
            before = index
        elif index < beside:
            before = near.items[near.first[group] + (index >> 1)]
            if index & 1 and stops[before].vehicle != NONE:
                before = signed(stops[before].prev)
        else:
            before = groups + index - beside
            if stops[before].next != before:
                continue
        stop = stops[before]
        if stop.vehicle == NONE or bench.seen[before] == choice.stamp:
            continue
        bench.seen[before], kind, after = choice.stamp, site.kind[stop.vehicle], stops[stop.next]
        low, duration = max(earliest, stop.key), site.duration[kind, way]
        high = min(latest, after.key) if stop.next < groups else latest
        if high - low < NARROWEST * site.period or duration == np.inf:
            continue
        delay, own = (
            bench.slopes[stop.vehicle] + weight * after.behind,
            weight * site.task_weight[way],
        )
        free = max(stop.key + stop.duration, 0.0)
        cost = delay * duration - (delay + bench.mileage) * after.leg
        cost += own * (max(free, low) + duration)
        limit = (choice.cost - cost) / (delay + bench.mileage)
        if limit <= 0 or (not everywhere and uniform(bench.rng) < BLINK):
            continue
        there = travel_time(travel, kind, stop.place, place, limit)
        if there >= limit:
            continue
        onward = travel_time(travel, kind, place, after.place, limit - there)
        cost += (delay + bench.mileage) * (there + onward) + own * there
        if cost < choice.cost:
            high = min(high, max(low, free + there) + 2 * duration)
            key = low + (high - low) * (0.1 + 0.8 * uniform(bench.rng))
            friction = _friction(
                relations, roster, bench, group, stop.vehicle, (key, free + there, duration)
            )
            if cost + friction < choice.cost:
                choice.cost, choice.friction, choice.key = cost + friction, friction, key
                choice.way, choice.before = way, before


@kernel
def _friction(
    relations: Relations,
    roster: Roster,
    bench: Bench,
    group: int,
    vehicle: int,
    when: tuple[float, float, float],
) -> float:
    """Charge for following another vehicle closely, since any delay then makes one of them wait.

    `when` is the task's key, start and duration.
    """
    tally, linked, (key, start, duration), cost = bench.tally[0], relations.linked, when, 0.0
    for index in range(linked.first[group], linked.first[group + 1]):
        other = roster.stops[linked.items[index]]
        if other.vehicle != vehicle and other.vehicle != NONE:
            gap = (
                start - other.key - other.duration
                if other.key < key
                else other.key - start - duration
            )
            cost += tally.grip * max(0.0, tally.margin - max(gap, 0.0)) - tally.idle * min(gap, 0.0)
    return float(cost)


@kernel
def _key(roster: Roster, group: int) -> float:
    """A task that is out for now will be fitted around the others."""
    return -1.0 if roster.stops[group].vehicle == NONE else float(roster.stops[group].key)


@kernel
def _earliest(site: Site, roster: Roster, way: int) -> float:
    key, last = -1.0, -1.0
    for index in range(site.all_but_one.first[way], site.all_but_one.first[way + 1]):
        other = _key(roster, site.all_but_one.items[index])
        key, last = max(key, min(last, other)), max(last, other)
    for index in range(site.after.first[way], site.after.first[way + 1]):
        key = max(key, _key(roster, site.after.items[index]))
    priority = site.priority[site.group[way]]
    return max(key, roster.barriers[priority - 1]) if priority else key


@kernel
def _latest(site: Site, relations: Relations, roster: Roster, group: int) -> float:
    key = roster.barriers[site.priority[group]] if site.priority[group] else np.inf
    for index in range(relations.followers.first[group], relations.followers.first[group + 1]):
        way = relations.followers.items[index]
        follower = roster.stops[site.group[way]]
        if follower.vehicle != NONE and follower.way == way:
            key = min(key, follower.key)
    most = relations.most_followers
    for index in range(most.first[group], most.first[group + 1]):
        way = most.items[index]
        follower = roster.stops[site.group[way]]
        if follower.vehicle != NONE and follower.way == way and follower.key < key:
            for other in range(site.all_but_one.first[way], site.all_but_one.first[way + 1]):
                if _key(roster, site.all_but_one.items[other]) >= follower.key:
                    key = follower.key
    return float(key)
