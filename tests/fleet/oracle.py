"""Prices plans, and finds the best one, by trying every whole departure time.

It shares no code with the checker or the search. A *plan* is a list of tours.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from cooproute import Event, Route
from tests.fleet.days import HORIZON
from tests.fleet.world import Move, Task

LATE = 2000  # stands for the time of a vehicle that has missed a window


class Item(NamedTuple):
    move: Move
    task: Task | None = None
    reload: object = None  # with neither, it is the way to the end


class Tour(NamedTuple):
    truck: int
    items: tuple


class Priced(NamedTuple):
    cost: float
    distance: float
    duration: int
    departure: int


@cache
def _ends(windows, service):
    """Tabulate the end of a service by the time of arrival."""
    table, times = np.full(2 * LATE, LATE, np.int16), np.arange(LATE // 2)
    for first, last in sorted(windows, reverse=True):
        table[: LATE // 2][times <= last] = np.maximum(times, first)[times <= last] + service
    return table


def _served(clocks, move, windows, service):
    return _ends(tuple(windows), service + move.serving)[move.time :].take(clocks)


def _departures(truck):
    return np.arange(truck.leaves[0], min(truck.leaves[1], HORIZON) + 1)


def _finished(world, truck, departures, clocks, distance, service):
    """Price a route whose vehicle has ended at these times, or give None."""
    durations = np.where(clocks < LATE, clocks - departures, LATE)
    duration = int(durations.min())
    is_short = distance <= truck.max_length and distance + service <= world.max_length_with_service
    if duration == LATE or duration > truck.max_duration or not is_short:
        return None
    cost = truck.fixed_cost + truck.distance_cost * distance + truck.time_cost * duration
    return Priced(cost, distance, duration, int(departures[durations.argmin()]))


def _fits(truck, ahead, behind):
    """Say whether the deliveries that are ahead and the pickups that are behind fit together."""
    return all(
        sum(task.delivery[load] for task in ahead) + sum(task.pickup[load] for task in behind)
        <= most
        for load, most in enumerate(truck.capacity)
    )


def price_tour(world, tour):
    """Give None for a tour that breaks a rule."""
    truck, trips = world.trucks[tour.truck], [[]]
    for item in tour.items[:-1]:
        if item.task:
            trips[-1].append(item.task)
        else:
            trips.append([])
    tasks = [task for trip in trips for task in trip]
    distance = sum(item.move.distance for item in tour.items)
    picks_up = [[any(task.pickup) for task in trip] for trip in trips]
    broken = [
        distance == math.inf,
        len(tasks) > truck.max_stops,
        len(trips) - 1 > truck.max_reloads,
        truck.end_empty and trips[-1],
        any(not task.skills <= truck.skills for task in tasks),
        any(not item.task and item.reload not in truck.reloads for item in tour.items[:-1]),
        any(not _fits(truck, t[i:], t[:i]) for t in trips for i in range(len(t) + 1)),
        world.day.get("backhauls") and any(p and (p[0] or p != sorted(p)) for p in picks_up),
    ]
    if any(broken):
        return None
    releases = (max((task.release for task in trip), default=0) for trip in trips)
    departures, service = _departures(truck), 0
    clocks = np.where(departures >= next(releases), departures, LATE)
    for move, task, place in tour.items[:-1]:
        time = task.service if task else world.reload_time(place)
        clocks = _served(clocks, move, task.windows if task else world.hours(place), time)
        clocks, service = clocks if task else np.maximum(clocks, next(releases)), service + time
    clocks = _served(clocks, tour.items[-1].move, [truck.returns], 0)
    return _finished(world, truck, departures, clocks, distance, service)


def _prizes(world, served):
    """Give the cost of leaving the other tasks out, or None if that is not allowed."""
    for task in world.tasks:
        group = (
            [other for other in world.tasks if other.group == task.group] if task.group else [task]
        )
        count = sum(served.count(other) for other in group)
        if count > 1 or (count == 0 and not all(other.prize for other in group)):
            return None
    return sum(task.prize for task in world.tasks if task not in served)


def price_plan(world, plan):
    """Give the cost of a plan, or None if it breaks a rule."""
    prices, trucks = [price_tour(world, tour) for tour in plan], [tour.truck for tour in plan]
    prizes = _prizes(world, [item.task for tour in plan for item in tour.items if item.task])
    if None in prices or prizes is None or len(plan) > world.day.get("vehicles", math.inf):
        return None
    if any(trucks.count(number) > truck.count for number, truck in enumerate(world.trucks)):
        return None
    if world.objective == "longest":
        return max((price.duration for price in prices), default=0) + prizes
    return sum(price.cost for price in prices) + prizes


def rank(world, routes, cost):
    """Give what the objective minimises."""
    return (routes if world.objective == "vehicles" else 0), round(cost, 6)


def best_plan(world):
    """Give an optimal plan, or None. A reload stands between tasks, or last to end empty."""
    join = max if world.objective == "longest" else float.__add__
    best = {(0, 0): (0.0, ())}  # by the set of tasks and the number of routes
    for number, truck in enumerate(world.trucks):
        tours = _Tours(world, number).best() if truck.count else {}
        for _ in range(min(truck.count, len(world.tasks))):
            for (done, routes), (value, plan) in list(best.items()):
                for tasks, (more, tour) in tours.items():
                    key, total = (done | tasks, routes + 1), join(value, float(more))
                    if not done & tasks and total < best.get(key, (math.inf,))[0]:
                        best[key] = total, (*plan, tour)
    ranked = [
        (rank(world, routes, value + prizes), plan)
        for (done, routes), (value, plan) in best.items()
        if routes <= world.day.get("vehicles", math.inf)
        and (prizes := _prizes(world, _members(world, done))) is not None
    ]
    return min(ranked, key=lambda pair: pair[0])[1] if ranked else None


def servable_tasks(world):
    trucks = [number for number, truck in enumerate(world.trucks) if truck.count]
    sets = {tasks for number in trucks for tasks in _Tours(world, number).best()}
    return {task for tasks in sets for task in _members(world, tasks)}


def _members(world, tasks):
    return [task for bit, task in enumerate(world.tasks) if tasks >> bit & 1]


class _Label(NamedTuple):
    distance: float
    service: int
    reloads: int
    clocks: np.ndarray  # by departure
    items: tuple


class _Tours:
    """One truck's best tour for each set of tasks, by dynamic programming over those sets.

    A trip's tasks are chosen as it leaves, which fixes its deliveries and its release time. A state
    is the tasks that are done, those of the trip unless it is over, and the position.
    """

    def __init__(self, world, number):
        self._world, self._number, self._truck = world, number, world.trucks[number]
        truck, self._departures = self._truck, _departures(self._truck)
        self._sets = {}  # those that one route may serve
        for tasks in range(1 << len(world.tasks)):
            members = _members(world, tasks)
            groups = [task.group for task in members if task.group]
            is_able = all(task.skills <= truck.skills for task in members)
            if is_able and len(members) <= truck.max_stops and len(groups) == len(set(groups)):
                self._sets[tasks] = members
        self._fits = cache(lambda ahead, done: _fits(truck, self._sets[ahead], self._sets[done]))
        self._to_task = cache(lambda at, bit: world.to_task(truck, at, world.tasks[bit]))
        self._to_place = cache(lambda at, place: world.to_place(truck, at, place))
        self._states = [{} for _ in range(len(world.tasks) + 1)]  # by the number that are done
        self._best = {}

    def best(self):
        start = _Label(0, 0, 0, self._departures, ())
        self._begin_trips(0, self._world.origin(self._truck), start)
        for states in self._states:
            # Trips that are over come first, since a reload adds states with as many tasks done.
            reloaded = {}
            for (done, trip, position), labels in states.items():
                for label in () if trip else labels:
                    self._end_trip(done, position, label, reloaded)
            for (done, position), labels in reloaded.items():
                for label in labels:
                    if self._truck.end_empty:
                        self._end(done, position, label)
                    self._begin_trips(done, position, label)
            for state, labels in states.items():
                self._serve_next(*state, labels)
        return self._best

    def _begin_trips(self, done, position, label):
        for trip, members in self._sets.items():
            if trip and not trip & done and trip | done in self._sets and self._fits(trip, 0):
                release, clocks = max(task.release for task in members), label.clocks
                if release:
                    clocks = np.where(clocks >= release, clocks, release if done else LATE)
                states = self._states[done.bit_count()]
                self._keep(states, (done, trip, position), label._replace(clocks=clocks))

    def _serve_next(self, done, trip, position, labels):
        ahead, states = trip & ~done, self._states[done.bit_count() + 1 :]
        for bit, task in enumerate(self._world.tasks):
            this = 1 << bit
            if not ahead & this or not self._fits(ahead ^ this, trip & done | this):
                continue
            may_pick_up = ahead != trip and all(any(other.pickup) for other in self._sets[ahead])
            if self._world.day.get("backhauls") and any(task.pickup) and not may_pick_up:
                continue
            for move in self._to_task(position, bit):
                state = done | this, trip if ahead != this else 0, move.position
                for label in labels:
                    after = self._moved(label, Item(move, task), task.windows, task.service)
                    self._keep(states[0], state, after)

    def _end_trip(self, done, position, label, reloaded):
        world, truck = self._world, self._truck
        if not truck.end_empty:
            self._end(done, position, label)
        for place in truck.reloads if label.reloads < truck.max_reloads else ():
            counted = label._replace(reloads=label.reloads + (truck.max_reloads < math.inf))
            for move in self._to_place(position, place):
                item, hours = Item(move, reload=place), world.hours(place)
                after = self._moved(counted, item, hours, world.reload_time(place))
                self._keep(reloaded, (done, move.position), after)

    def _end(self, done, position, label):
        world, truck = self._world, self._truck
        for move in self._to_place(position, truck.end):
            if last := self._moved(label, Item(move), [truck.returns], 0):
                price = _finished(world, truck, self._departures, last.clocks, *last[:2])
                value = price and (price.duration if world.objective == "longest" else price.cost)
                if price and value < self._best.get(done, (math.inf,))[0]:
                    self._best[done] = value, Tour(self._number, last.items)

    def _moved(self, label, item, windows, service):
        distance = label.distance + item.move.distance
        if distance == math.inf or distance > self._truck.max_length:
            return None
        clocks = _served(label.clocks, item.move, windows, service)
        return _Label(
            distance, label.service + service, label.reloads, clocks, (*label.items, item)
        )

    @staticmethod
    def _keep(states, state, new):
        def beats(a, b):
            is_less = a.distance <= b.distance and a.service <= b.service and a.reloads <= b.reloads
            return is_less and (a.clocks <= b.clocks).all()

        if new is not None and new.clocks.min() < LATE:
            labels = states.setdefault(state, [])
            if not any(beats(old, new) for old in labels):
                labels[:] = [*(old for old in labels if not beats(new, old)), new]


def routes_of(world, plan, *, named=True):
    """Give a plan as a user would: with no times, and with no vehicles unless it is `named`."""
    routes, on_streets = [], "streets" in world.day
    for number, tour in enumerate(plan):
        walk, events = [], []
        for move, task, place in tour.items[:-1]:
            walk += move.steps
            if task and task.link is not None:
                events.append(Event(kind="street", id="", link=task.link))
            else:
                kind, at = ("stop", task.at) if task else ("reload", place)
                events.append(Event(kind=kind, id=str(at), step=len(walk) if on_streets else None))
        index = sum(other.truck == tour.truck for other in plan[: number + 1])
        routes.append(
            Route(
                stops=tuple(event.id for event in events if event.kind == "stop"),
                walk=(*walk, *tour.items[-1].move.steps) if on_streets else None,
                vehicle=f"{world.trucks[tour.truck].id} {index}" if named else None,
                schedule=tuple(events),
            )
        )
    return routes
