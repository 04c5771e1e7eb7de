"""Builds a timetable one task at a time, each as early as the tasks before it allow.

A later task may fit into a gap between earlier ones, so the order decides only which of two
conflicting actions is delayed.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, subroutine
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.plan import ENTRY
from cooproute.families.snow.search.travel_times import Travel, last_arc, relax_turns, turn_time
from cooproute.graph.dijkstra import NONE, pop, reset
from cooproute.model.arrays import Floats, Indices, Records
from cooproute.model.lists import Lists, grouped, owners_of

MAX_ENTRIES = 2_000_000

ACTION = np.dtype([("held", "f8"), ("latest", "f8"), ("entry", "i8")], align=True)
VEHICLE = np.dtype([("clock", "f8"), ("state", "i8"), ("next", "i8")], align=True)
TOTALS = np.dtype(
    [("size", "i8"), ("faults", "i8"), ("tasks", "f8"), ("deadheading", "f8")], align=True
)


class Timetable(NamedTuple):
    plan: Records  # ENTRY
    earlier: Indices  # by entry: the previous entry of the same action, or NONE
    actions: Records  # ACTION: until when it is blocked, its latest start and its last entry
    vehicles: Records  # VEHICLE
    ends: Floats  # by group: when it ends, which is infinite until it is done
    class_ends: Floats  # by priority: when its last task so far ends
    totals: Records  # one TOTALS
    path: Indices  # the arcs that `follow` is to drive, last first
    blocked_by: Lists  # by action: the entries of `blocks` that name it
    blocker: Indices  # by entry of `blocks`: the way that blocks
    time_matters: bool  # whether a detour may be better than a wait


def new_timetable(data: SnowData, *, time_matters: bool) -> Timetable:
    arcs, groups, fleet = len(data.roads.tail), len(data.priority), len(data.kind)
    size, actions = min(MAX_ENTRIES, (groups + fleet) * (arcs + 1)), len(data.place) + arcs
    return Timetable(
        plan=np.zeros(size, ENTRY),
        earlier=np.zeros(size, np.intp),
        actions=np.zeros(actions, ACTION),
        vehicles=np.zeros(fleet, VEHICLE),
        ends=np.zeros(groups),
        class_ends=np.zeros(data.priority.max(initial=0) + 1),
        totals=np.zeros(1, TOTALS),
        path=np.zeros(arcs, np.intp),
        blocked_by=grouped(data.blocks.items, actions),
        blocker=owners_of(data.blocks),
        time_matters=time_matters,
    )


@subroutine
def clear(data: SnowData, table: Timetable) -> None:
    for index in range(len(table.actions)):
        action = table.actions[index]
        action.held, action.latest, action.entry = 0.0, -1.0, NONE
    for vehicle in range(len(table.vehicles)):
        table.vehicles[vehicle].clock, table.vehicles[vehicle].state = 0.0, data.depot[vehicle]
    table.ends[:], table.class_ends[:] = np.inf, 0.0
    totals = table.totals[0]
    totals.size, totals.faults, totals.tasks, totals.deadheading = 0, 0, 0.0, 0.0


@kernel
def release_time(data: SnowData, table: Timetable, way: int) -> float:
    """Give the time at which precedence lets a task start, or infinity if that is not known yet."""
    time, last = 0.0, 0.0
    for index in range(data.all_but_one.first[way], data.all_but_one.first[way + 1]):
        end = table.ends[data.all_but_one.items[index]]
        time, last = max(time, min(last, end)), max(last, end)
    for index in range(data.after.first[way], data.after.first[way + 1]):
        time = max(time, table.ends[data.after.items[index]])
    priority = data.priority[data.group[way]]
    return max(time, table.class_ends[priority - 1]) if priority > 1 else time


@kernel
def perform(data: SnowData, table: Timetable, vehicle: int, way: int) -> float:
    """Schedule a task at whose place the vehicle has arrived, and give its start."""
    kind, own, blocks = data.kind[vehicle], table.vehicles[vehicle], data.blocks
    start = max(own.clock, release_time(data, table, way))
    if start == np.inf:
        start, table.totals[0].faults = own.clock, table.totals[0].faults + 1
    may_conflict = start < table.actions[way].held
    for index in range(blocks.first[way], blocks.first[way + 1]):
        may_conflict |= table.actions[blocks.items[index]].latest >= start
    if may_conflict:
        start = _first_gap(data, table, kind, way, start)
    for index in range(blocks.first[way], blocks.first[way + 1]):
        other = table.actions[blocks.items[index]]
        other.held = max(other.held, start + data.block_times[kind, index])
    _record(table, vehicle, way, start)
    group, end = data.group[way], start + data.duration[kind, way]
    own.clock, own.state, table.ends[group] = end, data.place[way], end
    table.class_ends[data.priority[group]] = max(table.class_ends[data.priority[group]], end)
    table.totals[0].tasks += data.task_weight[way] * end
    return float(start)


@subroutine
def drive(data: SnowData, table: Timetable, travel: Travel, vehicle: int, target: int) -> None:
    """Deadhead by the fastest path, or search for another if that one is closed or blocked."""
    kind, own, path, count = data.kind[vehicle], table.vehicles[vehicle], table.path, 0
    arc = last_arc(travel, kind, own.state, target)
    while arc != NONE:
        path[count], count = arc, count + 1
        arc = last_arc(travel, kind, own.state, arc)
    time, state, held_up = own.clock, own.state, False
    for step in range(count - 1, -1, -1):
        ready = time + turn_time(data.roads, kind, state, path[step])
        start, state = _opening(data, table, path[step], ready), path[step]
        held_up |= start == np.inf or (table.time_matters and start > ready)
        time = start + data.roads.driving[kind, state]
    if held_up:
        start_search(data, table, travel, vehicle)
        place = next_reached(data, table, travel, vehicle)
        while place != NONE and place != target:
            place = next_reached(data, table, travel, vehicle)
        if place == target:
            count = trace(table, travel, target)
    follow(data, table, vehicle, count, target)


@kernel
def start_search(data: SnowData, table: Timetable, travel: Travel, vehicle: int) -> None:
    """Start a search for the vehicle's earliest arrivals, given the timetable so far."""
    own = table.vehicles[vehicle]
    reset(travel.search)
    relax_turns(travel.roads, travel.search, data.kind[vehicle], own.state, own.clock, NONE)


@subroutine
def next_reached(data: SnowData, table: Timetable, travel: Travel, vehicle: int) -> int:
    """Settle and give the next target of that search, or NONE if there is none."""
    place, kind = pop(travel.search), data.kind[vehicle]
    if NONE < place < len(data.roads.tail):
        ready = travel.search.labels[place].cost
        start = _opening(data, table, place, ready)
        start = start if table.time_matters or start == np.inf else ready
        end = start + data.roads.driving[kind, place]
        relax_turns(travel.roads, travel.search, kind, place, end, place)
    return place


@kernel
def trace(table: Timetable, travel: Travel, target: int) -> int:
    """Write the search's path to a target into `path`, last arc first, and give its length."""
    count, arc = 0, travel.search.labels[target].parent
    while arc != NONE:
        table.path[count], count = arc, count + 1
        arc = travel.search.labels[arc].parent
    return count


@subroutine
def follow(data: SnowData, table: Timetable, vehicle: int, count: int, target: int) -> None:
    """Drive `path`, and turn to the target. A closed link is driven too, but counts as a fault."""
    kind, own, totals = data.kind[vehicle], table.vehicles[vehicle], table.totals[0]
    for step in range(count - 1, -1, -1):
        arc = table.path[step]
        turn_to(data, table, vehicle, arc)
        start = _opening(data, table, arc, own.clock)
        if start == np.inf:
            start, totals.faults = own.clock, totals.faults + 1
        _record(table, vehicle, len(data.place) + arc, start)
        own.clock, own.state = start + data.roads.driving[kind, arc], arc
        totals.deadheading += data.roads.driving[kind, arc]
    turn_to(data, table, vehicle, target)


@kernel
def turn_to(data: SnowData, table: Timetable, vehicle: int, target: int) -> None:
    own = table.vehicles[vehicle]
    time = turn_time(data.roads, data.kind[vehicle], own.state, target)
    if time < np.inf:
        own.clock += time
    else:
        table.totals[0].faults += 1


@kernel
def _record(table: Timetable, vehicle: int, action: int, start: float) -> None:
    totals, known = table.totals[0], table.actions[action]
    if totals.size == len(table.plan):
        totals.faults += 1
        return
    entry = table.plan[totals.size]
    entry.start, entry.action, entry.vehicle = start, action, vehicle
    table.earlier[totals.size] = known.entry
    known.entry, known.latest = totals.size, max(known.latest, start)
    totals.size += 1


@kernel
def _opening(data: SnowData, table: Timetable, arc: int, time: float) -> float:
    """Give the first time from `time` on at which an arc may be deadheaded, or infinity."""
    for index in range(data.link_after.first[arc >> 1], data.link_after.first[(arc >> 1) + 1]):
        time = max(time, table.ends[data.link_after.items[index]])
    if time < table.actions[len(data.place) + arc].held:
        return _first_gap(data, table, 0, len(data.place) + arc, time)
    return time


@subroutine
def _first_gap(data: SnowData, table: Timetable, kind: int, action: int, time: float) -> float:
    """Give the first start from `time` on that is not blocked and blocks no planned action."""
    tried = -1.0
    while tried != time:
        tried = time
        for index in range(table.blocked_by.first[action], table.blocked_by.first[action + 1]):
            rule = table.blocked_by.items[index]
            entry = table.actions[table.blocker[rule]].entry
            if entry != NONE and table.plan[entry].start <= time:
                lasts = data.block_times[data.kind[table.plan[entry].vehicle], rule]
                time = max(time, table.plan[entry].start + lasts)
        if action < len(data.place):
            for rule in range(data.blocks.first[action], data.blocks.first[action + 1]):
                entry = table.actions[data.blocks.items[rule]].entry
                while entry != NONE:
                    if time <= table.plan[entry].start < time + data.block_times[kind, rule]:
                        time = table.plan[entry].start + data.period
                    entry = table.earlier[entry]
    return time
