"""Ruin and recreate: removes strings of nearby tasks, and reinserts each where it costs least.

The string removal and the blinks are adapted from SISR (Christiaens and Vanden Berghe 2020).
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.search.relations import Relations
from cooproute.families.snow.search.routes import (
    MAX_REMOVED,
    Routes,
    Undo,
    close_gap,
    insert,
    remove,
)
from cooproute.families.snow.search.travel_times import Travel, travel_time
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Floats, Indices, Records

MAX_STRINGS, MAX_STRING_LENGTH = 4, 6
BLINK_RATE = 0.02  # the chance of skipping a position
MIN_KEY_GAP = 1e-6  # the least room between keys for an insertion, in periods

# The best insertion found so far for one task. Its `cost` includes its `penalty`.
CHOICE = np.dtype(
    [
        *((name, "f8") for name in ("cost", "penalty", "key")),
        *((name, "i8") for name in ("way", "before", "stamp")),
    ],
    align=True,
)
# A step's deltas in the coupling `penalty` and in `other_cost`, which is all but the cost of the
# vehicles' times. The other fields are the parameters of `_coupling_penalty`.
DELTA = np.dtype(
    [
        (name, "f8")
        for name in ("other_cost", "penalty", "margin", "follow_penalty", "wait_penalty")
    ],
    align=True,
)


class Workspace(NamedTuple):
    """The scratch space and the marginal costs for one step."""

    removed: Indices
    seen: Indices  # by stop: the stamp of the last search that tried the position after it
    slopes: Floats  # by vehicle: the marginal cost of its time
    choice: Records  # one CHOICE
    delta: Records  # one DELTA
    travel_weight: float  # the further cost of a unit of time spent travelling
    rng: Rng


def new_workspace(data: SnowData, travel_weight: float, rng: Rng) -> Workspace:
    seen = np.zeros(len(data.priority) + len(data.kind), np.intp)
    removed, slopes = np.zeros(MAX_REMOVED, np.intp), np.zeros(len(data.kind))
    return Workspace(
        removed, seen, slopes, np.zeros(1, CHOICE), np.zeros(1, DELTA), travel_weight, rng
    )


@subroutine
def ruin(
    data: SnowData,
    relations: Relations,
    travel: Travel,
    routes: Routes,
    undo: Undo,
    work: Workspace,
    seed: int,
) -> int:
    """Remove strings around the group `seed`, start the step's delta, and count their tasks."""
    stops, groups, near, rng = routes.stops, len(data.priority), relations.near, work.rng
    count, delta, strings = 0, work.delta[0], 1 + below(rng, MAX_STRINGS)
    delta.other_cost = delta.penalty = 0.0
    for index in range(near.first[seed] - 1, near.first[seed + 1]):
        group = seed if index < near.first[seed] else near.items[index]
        if stops[group].vehicle == NONE or (group != seed and uniform(rng) < 0.3):
            continue
        length, vehicle = 1 + below(rng, MAX_STRING_LENGTH), stops[group].vehicle
        for _ in range(below(rng, length)):
            group = stops[group].prev if stops[group].prev < groups else group
        travelled, worked = 0.0, 0.0
        while length > 0 and group < groups:
            stop = stops[group]
            duration = stop.duration
            travelled, worked = travelled + stop.leg, worked + duration
            delta.other_cost -= (
                data.weights.tasks * data.task_weight[stop.way] * (stop.key + duration)
            )
            when = stop.key, stop.key - stop.wait, duration
            delta.penalty -= _coupling_penalty(relations, routes, work, group, vehicle, when)
            work.removed[count] = group
            remove(routes, undo, group)
            count, length, group = count + 1, length - 1, signed(stop.next)
        detour = close_gap(data, travel, routes, group) - travelled
        routes.busy[vehicle] += detour - worked
        delta.other_cost += work.travel_weight * detour
        delta.other_cost += data.weights.tasks * stops[group].weight_onward * (detour - worked)
        strings -= 1
        if strings == 0:
            break
    return count


@subroutine
def recreate(
    data: SnowData,
    relations: Relations,
    travel: Travel,
    routes: Routes,
    undo: Undo,
    work: Workspace,
    count: int,
    allowed: float,
) -> bool:
    """Reinsert the removed tasks, and say whether that succeeded.

    It fails if precedence leaves a task no position, or if the step's delta would reach `allowed`.
    """
    stops, removed, choice, delta = routes.stops, work.removed, work.choice[0], work.delta[0]
    order, left = below(work.rng, 4), allowed - delta.other_cost - delta.penalty
    for vehicle in range(len(data.kind)):
        left -= work.slopes[vehicle] * (routes.busy[vehicle] - undo.busy[vehicle])
    for done in range(count):
        pick = done + below(work.rng, count - done) * (order > 1)
        removed[done], removed[pick] = removed[pick], removed[done]
        group = removed[count - 1 - done if order == 0 else done]
        choice.cost, choice.way = left, NONE
        for everywhere in range(1 + (allowed == np.inf)):
            if choice.way == NONE:
                for index in range(data.members.first[group], data.members.first[group + 1]):
                    way = data.members.items[index]
                    _try_places(data, relations, travel, routes, work, way, everywhere > 0)
        if choice.way == NONE:
            return False
        vehicle = stops[choice.before].vehicle
        busy = routes.busy[vehicle]
        insert(data, travel, routes, undo, choice.way, choice.before, choice.key)
        left, delta.penalty = left - choice.cost, delta.penalty + choice.penalty
        delta.other_cost += choice.cost - choice.penalty
        delta.other_cost -= work.slopes[vehicle] * (routes.busy[vehicle] - busy)
    return True


@subroutine
def _try_places(
    data: SnowData,
    relations: Relations,
    travel: Travel,
    routes: Routes,
    work: Workspace,
    way: int,
    everywhere: bool,
) -> None:
    """Update `choice` with the positions beside a task's neighbours and in empty routes, or all."""
    stops, near, choice, group = routes.stops, relations.near, work.choice[0], data.group[way]
    groups, place, weight = len(data.priority), data.place[way], data.weights.tasks
    earliest, latest = _earliest(data, routes, way), _latest(data, relations, routes, group)
    beside = 2 * (near.first[group + 1] - near.first[group])
    choice.stamp += 1
    for index in range(len(stops) if everywhere else beside + len(data.kind)):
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
        if stop.vehicle == NONE or work.seen[before] == choice.stamp:
            continue
        work.seen[before], kind, after = choice.stamp, data.kind[stop.vehicle], stops[stop.next]
        low, duration = max(earliest, stop.key), data.duration[kind, way]
        high = min(latest, after.key) if stop.next < groups else latest
        if high - low < MIN_KEY_GAP * data.period or duration == np.inf:
            continue
        delay = work.slopes[stop.vehicle] + weight * after.weight_onward
        own = weight * data.task_weight[way]
        free = max(stop.key + stop.duration, 0.0)
        cost = delay * duration - (delay + work.travel_weight) * after.leg
        cost += own * (max(free, low) + duration)
        limit = (choice.cost - cost) / (delay + work.travel_weight)
        if limit <= 0 or (not everywhere and uniform(work.rng) < BLINK_RATE):
            continue
        there = travel_time(travel, kind, stop.place, place, limit)
        if there >= limit:
            continue
        onward = travel_time(travel, kind, place, after.place, limit - there)
        cost += (delay + work.travel_weight) * (there + onward) + own * there
        if cost < choice.cost:
            high = min(high, max(low, free + there) + 2 * duration)
            key = low + (high - low) * (0.1 + 0.8 * uniform(work.rng))
            penalty = _coupling_penalty(
                relations, routes, work, group, stop.vehicle, (key, free + there, duration)
            )
            if cost + penalty < choice.cost:
                choice.cost, choice.penalty, choice.key = cost + penalty, penalty, key
                choice.way, choice.before = way, before


@kernel
def _coupling_penalty(
    relations: Relations,
    routes: Routes,
    work: Workspace,
    group: int,
    vehicle: int,
    when: tuple[float, float, float],
) -> float:
    """Penalise a small gap to a related task of another vehicle, as any delay then causes a wait.

    `when` is the task's key, start and duration.
    """
    delta, linked, (key, start, duration), cost = work.delta[0], relations.linked, when, 0.0
    for index in range(linked.first[group], linked.first[group + 1]):
        other = routes.stops[linked.items[index]]
        if other.vehicle != vehicle and other.vehicle != NONE:
            gap = (
                start - other.key - other.duration
                if other.key < key
                else other.key - start - duration
            )
            cost += delta.follow_penalty * max(
                0.0, delta.margin - max(gap, 0.0)
            ) - delta.wait_penalty * min(gap, 0.0)
    return float(cost)


@kernel
def _key(routes: Routes, group: int) -> float:
    """Give a task's key, or -1 while it is removed, so that it constrains no other."""
    return -1.0 if routes.stops[group].vehicle == NONE else float(routes.stops[group].key)


@kernel
def _earliest(data: SnowData, routes: Routes, way: int) -> float:
    """Give the lowest key that precedence allows a way."""
    key, last = -1.0, -1.0
    for index in range(data.all_but_one.first[way], data.all_but_one.first[way + 1]):
        other = _key(routes, data.all_but_one.items[index])
        key, last = max(key, min(last, other)), max(last, other)
    for index in range(data.after.first[way], data.after.first[way + 1]):
        key = max(key, _key(routes, data.after.items[index]))
    priority = data.priority[data.group[way]]
    return max(key, routes.barriers[priority - 1]) if priority else key


@kernel
def _latest(data: SnowData, relations: Relations, routes: Routes, group: int) -> float:
    """Give the highest key that precedence allows a group."""
    key = routes.barriers[data.priority[group]] if data.priority[group] else np.inf
    for index in range(relations.followers.first[group], relations.followers.first[group + 1]):
        way = relations.followers.items[index]
        follower = routes.stops[data.group[way]]
        if follower.vehicle != NONE and follower.way == way:
            key = min(key, follower.key)
    most = relations.all_but_one_followers
    for index in range(most.first[group], most.first[group + 1]):
        way = most.items[index]
        follower = routes.stops[data.group[way]]
        if follower.vehicle != NONE and follower.way == way and follower.key < key:
            for other in range(data.all_but_one.first[way], data.all_but_one.first[way + 1]):
                if _key(routes, data.all_but_one.items[other]) >= follower.key:
                    key = follower.key
    return float(key)
