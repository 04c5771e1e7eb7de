"""The order in which each vehicle does its tasks, as linked lists with an undo log.

Every task has a *key*, which rises along each route and from a task to those that wait for it. So
the tasks can always be timed in the order of their keys, and vehicles never deadlock. Timing sets
each key to the task's start.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.search.timetable import Timetable, clear, drive, perform, turn_to
from cooproute.families.snow.search.travel_times import Travel, travel_time
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Floats, Indices, Records

MAX_REMOVED = 40

# There is a stop for each group, and then one for each vehicle, which is the sentinel of that
# vehicle's circular list.
STOP = np.dtype(
    [
        *((name, "i4") for name in ("prev", "next", "vehicle", "way")),
        ("place", "i8"),
        ("key", "f8"),
        ("leg", "f8"),  # the travel time from the previous stop
        ("duration", "f8"),
        ("wait", "f8"),  # the wait for other tasks, as last timed
        ("weight_onward", "f8"),  # the total weight of this task and the later ones of its route
    ],
    align=True,
)


class Routes(NamedTuple):
    stops: Records  # STOP
    busy: Floats  # by vehicle: its return time, as last timed plus the estimated deltas since
    idle: Floats  # by vehicle: how much of that it waited for other tasks
    barriers: Floats  # by priority: the key that separates its tasks from those of the next


class Undo(NamedTuple):
    stops: Records  # STOP
    places: Indices
    size: Indices  # one cell: the length of the log
    busy: Floats


def new_routes(data: SnowData) -> Routes:
    stops = np.zeros(len(data.priority) + len(data.kind), STOP)
    busy, idle = np.zeros((2, len(data.kind)))
    return Routes(stops, busy, idle, np.zeros(data.priority.max(initial=0) + 1))


def new_undo(data: SnowData) -> Undo:
    size = 6 * MAX_REMOVED
    counts = np.zeros(size, np.intp), np.zeros(1, np.intp)
    return Undo(np.zeros(size, STOP), *counts, np.zeros(len(data.kind)))


@subroutine
def load(data: SnowData, travel: Travel, routes: Routes, undo: Undo, tasks: Records) -> None:
    """Build the routes from the tasks of a plan, which must be sorted by start."""
    for vehicle in range(len(data.kind)):
        ring = len(data.priority) + vehicle
        stop = routes.stops[ring]
        stop.prev, stop.next, stop.vehicle, stop.place = ring, ring, vehicle, data.depot[vehicle]
        stop.leg, stop.key = 0.0, -1.0
    for index in range(len(tasks)):
        begin(routes, undo)
        last = routes.stops[len(data.priority) + signed(tasks[index].vehicle)].prev
        way, start = signed(tasks[index].action), tasks[index].start
        insert(data, travel, routes, undo, way, signed(last), start)


@subroutine
def copy(source: Routes, target: Routes) -> None:
    for index in range(len(source.stops)):
        target.stops[index] = source.stops[index]
    for index in range(len(source.busy)):
        target.busy[index], target.idle[index] = source.busy[index], source.idle[index]
    for index in range(len(source.barriers)):
        target.barriers[index] = source.barriers[index]


@kernel
def begin(routes: Routes, undo: Undo) -> None:
    """Start a step that `roll_back` can undo."""
    undo.size[0] = 0
    for vehicle in range(len(routes.busy)):
        undo.busy[vehicle] = routes.busy[vehicle]


@kernel
def roll_back(routes: Routes, undo: Undo) -> None:
    for index in range(undo.size[0] - 1, -1, -1):
        routes.stops[undo.places[index]] = undo.stops[index]
    for vehicle in range(len(routes.busy)):
        routes.busy[vehicle] = undo.busy[vehicle]


@kernel
def remove(routes: Routes, undo: Undo, group: int) -> None:
    """Unlink a task. The caller must then update the next stop's leg by `close_gap`."""
    stops, stop = routes.stops, routes.stops[group]
    _log(routes, undo, group, stop.prev, stop.next)
    stops[stop.prev].next, stops[stop.next].prev, stop.vehicle = stop.next, stop.prev, NONE


@kernel
def close_gap(data: SnowData, travel: Travel, routes: Routes, after: int) -> float:
    """Recompute the leg into the stop `after`, and give the delta in its time."""
    stop = routes.stops[after]
    origin, old = routes.stops[stop.prev].place, stop.leg
    stop.leg = travel_time(travel, data.kind[stop.vehicle], origin, stop.place, np.inf)
    return float(stop.leg - old)


@subroutine
def insert(
    data: SnowData, travel: Travel, routes: Routes, undo: Undo, way: int, before: int, key: float
) -> None:
    stops, group, after = routes.stops, data.group[way], signed(routes.stops[before].next)
    _log(routes, undo, group, before, after)
    stop, vehicle = stops[group], stops[before].vehicle
    stop.prev, stop.next, stops[before].next, stops[after].prev = before, after, group, group
    stop.vehicle, stop.way, stop.place, stop.key = vehicle, way, data.place[way], key
    stop.leg, stop.weight_onward = 0.0, stops[after].weight_onward + data.task_weight[way]
    stop.duration, stop.wait = data.duration[data.kind[vehicle], way], 0.0
    detour = close_gap(data, travel, routes, group) + close_gap(data, travel, routes, after)
    routes.busy[vehicle] += detour + stop.duration


@kernel
def has_moved(routes: Routes, undo: Undo, group: int) -> bool:
    """Say whether a reinserted task has another predecessor or way than before the step."""
    index, stop = 0, routes.stops[group]
    while undo.places[index] != group:
        index += 1
    return bool(stop.prev != undo.stops[index].prev or stop.way != undo.stops[index].way)


@subroutine
def time_all(data: SnowData, travel: Travel, routes: Routes, table: Timetable) -> None:
    """Build the timetable in the order of the keys, and update the routes' keys and times."""
    stops, groups, vehicles = routes.stops, len(data.priority), table.vehicles
    clear(data, table)
    for vehicle in range(len(vehicles)):
        vehicles[vehicle].next, routes.idle[vehicle] = stops[groups + vehicle].next, 0.0
    for _ in range(groups):
        group, key = 0, np.inf
        for vehicle in range(len(vehicles)):
            due = vehicles[vehicle].next
            if due < groups and stops[due].key < key:
                group, key = due, stops[due].key
        stop = stops[group]
        vehicle = signed(stop.vehicle)
        if stop.leg == 0:
            turn_to(data, table, vehicle, stop.place)
        else:
            drive(data, table, travel, vehicle, stop.place)
        ready = vehicles[vehicle].clock
        stop.key = perform(data, table, vehicle, signed(stop.way))
        stop.wait, vehicles[vehicle].next = stop.key - ready, stop.next
        routes.idle[vehicle] += stop.wait
    for vehicle in range(len(vehicles)):
        drive(data, table, travel, vehicle, data.depot[vehicle])
        routes.busy[vehicle] = vehicles[vehicle].clock
        group = stops[groups + vehicle].prev
        while data.weights.tasks > 0 and group < groups:
            stop = stops[group]
            stop.weight_onward = stops[stop.next].weight_onward + data.task_weight[stop.way]
            group = stop.prev
    for priority in range(1, len(routes.barriers)):
        routes.barriers[priority] = table.class_ends[priority] - data.period / 2
    routes.barriers[0], routes.barriers[-1] = -1.0, np.inf


@kernel
def _log(routes: Routes, undo: Undo, first: int, second: int, third: int) -> None:
    for place in (signed(first), signed(second), signed(third)):
        undo.stops[undo.size[0]], undo.places[undo.size[0]] = routes.stops[place], place
        undo.size[0] += 1
