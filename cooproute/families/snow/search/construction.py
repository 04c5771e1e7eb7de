"""A greedy first plan: the vehicle that is free first goes to the nearest task it may start."""

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed
from cooproute.compiled.rng import Rng, below
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.search.relations import Relations
from cooproute.families.snow.search.timetable import (
    Timetable,
    clear,
    follow,
    next_reached,
    perform,
    release_time,
    start_search,
    trace,
)
from cooproute.families.snow.search.travel_times import Travel
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Floats, Indices, Records


def first_tasks(
    data: SnowData, relations: Relations, travel: Travel, table: Timetable, rng: Rng
) -> Records:
    """Give every group a way, a vehicle and a start. A task may be out of its vehicle's reach."""
    left = np.r_[np.bincount(data.priority, minlength=len(table.class_ends)), 0]
    _construct(data, relations, travel, table, left, np.zeros(len(data.kind)), rng)
    plan = table.plan[: table.totals[0]["size"]]
    tasks: Records = plan[plan["action"] < len(data.place)]
    assert len(tasks) == len(data.priority)
    return tasks[np.argsort(tasks["start"], kind="stable")]


@entry
def _construct(
    data: SnowData,
    relations: Relations,
    travel: Travel,
    table: Timetable,
    left: Indices,
    wakes: Floats,
    rng: Rng,
) -> None:
    clear(data, table)
    vehicles = table.vehicles  # here `next` is the round in which a vehicle last found no task
    for vehicle in range(len(vehicles)):
        vehicles[vehicle].next = NONE
    for done in range(len(data.priority)):
        way, vehicle = NONE, 0
        while way == NONE and vehicle != NONE:
            vehicle = NONE
            for other in range(len(vehicles)):
                if vehicles[other].next < done and (
                    vehicle == NONE or wakes[other] < wakes[vehicle]
                ):
                    vehicle = other
            if vehicle != NONE:
                way = _go_to_nearest(data, relations, travel, table, left, vehicle, rng)
                if way == NONE:  # searching is costly, so back off exponentially
                    vehicles[vehicle].next = done
                    wakes[vehicle] += wakes[vehicle] - vehicles[vehicle].clock + data.period
        if way == NONE:
            way, vehicle = _any_task(data, table, left)
        perform(data, table, vehicle, way)
        wakes[vehicle] = vehicles[vehicle].clock
        left[data.priority[data.group[way]]] -= 1


@kernel
def _may_start(data: SnowData, table: Timetable, left: Indices, vehicle: int, way: int) -> bool:
    group = data.group[way]
    if table.ends[group] < np.inf or data.duration[data.kind[vehicle], way] == np.inf:
        return False
    in_turn = data.priority[group] <= 1 or left[data.priority[group] - 1] == 0
    return bool(in_turn and release_time(data, table, way) < np.inf)


@kernel
def _go_to_nearest(
    data: SnowData,
    relations: Relations,
    travel: Travel,
    table: Timetable,
    left: Indices,
    vehicle: int,
    rng: Rng,
) -> int:
    """Drive to the nearest task that may start, and give its way, or NONE if there is none."""
    start_search(data, table, travel, vehicle)
    place, at = next_reached(data, table, travel, vehicle), relations.at_place
    while place != NONE:
        count = at.first[place + 1] - at.first[place]
        shift = below(rng, count)
        for index in range(count):
            way = at.items[at.first[place] + (index + shift) % count]
            if _may_start(data, table, left, vehicle, way):
                follow(data, table, vehicle, trace(table, travel, place), place)
                return signed(way)
        place = next_reached(data, table, travel, vehicle)
    return NONE


@kernel
def _any_task(data: SnowData, table: Timetable, left: Indices) -> tuple[int, int]:
    """Give any way and vehicle that may start. There is one, since precedence has no cycle."""
    for way in range(len(data.place)):
        for vehicle in range(len(data.kind)):
            if _may_start(data, table, left, vehicle, way):
                return way, vehicle
    return 0, 0
