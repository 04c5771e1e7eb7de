"""The oracle's own reading of a day's keywords: its tasks, its vehicles, and how they can move."""

import math
from functools import cache
from types import SimpleNamespace
from typing import NamedTuple

from cooproute import Step, Vehicle

ALWAYS = ((0, math.inf),)
_STREET_FIELDS = ("demand", "pickup", "service_time", "time_windows", "release_time", "prize")
_KEYWORDS = ("demands", "pickups", "service_times", "time_windows", "release_times", "prizes")


class Task(NamedTuple):
    at: object  # a node or a junction, or None for a street
    link: int | None
    delivery: tuple
    pickup: tuple
    service: int
    windows: tuple
    release: int
    prize: int
    skills: frozenset
    group: str | None


class Move(NamedTuple):
    """The way to a task, a reload or the end, and along a served street."""

    distance: float
    time: float  # until the service can start
    serving: float  # the time along a street
    position: object  # afterwards
    steps: tuple = ()


def world_of(day, *, any_path=False):
    """On streets, vehicles take the cheapest paths unless they may take `any_path`."""
    return _Streets(day, any_path) if "streets" in day else _Stops(day)


def _first(*values):
    return next(value for value in values if value is not None)


class _World:
    def __init__(self, day, depot):
        self.day, self.objective = day, day["objective"]
        self.loads = list(day["capacity"]) if isinstance(day["capacity"], dict) else ["demand"]
        self.tasks = self._tasks()
        depots = [depot, *day["depots"]]
        names = [f"from {each}" for each in depots] if len(depots) > 1 else ["vehicle"]
        at_depots = [Vehicle(n, count=None, start=d) for n, d in zip(names, depots, strict=True)]
        fleet = day.get("fleet", at_depots)
        self.trucks = [self._truck(vehicle, depot) for vehicle in fleet]
        one_unit = all(truck.is_plain for truck in self.trucks)
        self.max_length_with_service = day.get("max_length", math.inf) if one_unit else math.inf

    def hours(self, place):
        return self._of_place("time_windows", place) or ALWAYS

    def reload_time(self, place):
        return self._of_place("service_times", place) or 0

    def _of_place(self, keyword, place):
        is_place = place is not None and all(task.at != place for task in self.tasks)
        return self._value(keyword, place) if is_place else None

    def _value(self, keyword, site):
        given = self.day.get(keyword, {})
        if isinstance(given, list):
            return given[site]
        if keyword in ("demands", "pickups") and given.keys() == {*self.loads}:
            return {load: sizes[site] for load, sizes in given.items()}
        return given.get(site)

    def _sizes(self, given):
        return tuple(given[load] if isinstance(given, dict) else given or 0 for load in self.loads)

    def _task(self, at, link, delivery, pickup, service, windows, release, prize, skills, group):
        loads = self._sizes(delivery), self._sizes(pickup)
        times = service or 0, tuple(windows or ALWAYS), release or 0
        return Task(at, link, *loads, *times, prize or 0, frozenset(skills or ()), group)

    def _stop(self, site):
        values = (self._value(keyword, site) for keyword in (*_KEYWORDS, "skills", "one_of"))
        return self._task(site, None, *values)

    def _truck(self, vehicle, depot):
        day, start = self.day, _first(vehicle.start, depot)
        end = _first(vehicle.end, depot if start == "none" else start)
        start, end = (None if place == "none" else place for place in (start, end))
        shift = vehicle.shift_start or 0, vehicle.shift_end or math.inf
        leaves, returns = (
            (max(shift[0], first), min(shift[1], last))
            for ((first, last),) in (self.hours(start), self.hours(end))
        )
        by_table = vehicle.durations is not None or (self._has_durations() and not vehicle.speed)
        speed = vehicle.speed or day.get("speed")
        return SimpleNamespace(
            id=vehicle.id,
            count=_first(vehicle.count, math.inf),
            capacity=self._sizes(vehicle.capacity or day["capacity"]),
            start=start,
            end=end,
            leaves=leaves,
            returns=returns,
            max_duration=vehicle.max_duration or day.get("max_duration", math.inf),
            max_length=vehicle.max_length or day.get("max_length", math.inf),
            max_stops=vehicle.max_stops or math.inf,
            fixed_cost=vehicle.fixed_cost or day.get("fixed_cost", 0),
            distance_cost=vehicle.distance_cost or (0 if vehicle.time_cost else 1),
            time_cost=vehicle.time_cost or 0,
            pace=None if by_table else round(1 / (speed or 1)),
            is_plain=not (by_table or speed),
            distances=vehicle.distances,
            durations=vehicle.durations or day.get("durations"),
            skills=frozenset(vehicle.skills),
            reloads=vehicle.reload or day.get("reloads", []),
            max_reloads=_first(vehicle.max_reloads, math.inf),
            end_empty=vehicle.end_empty,
        )


class _Stops(_World):
    """A position is a node, or None before an open start."""

    def __init__(self, day):
        self._table = day.get("distances") or [
            [self._distance(day, a, b) for b in day["coordinates"]] for a in day["coordinates"]
        ]
        super().__init__(day, 0)

    @staticmethod
    def _distance(day, a, b):
        if day.get("metric") == "manhattan":
            return abs(a[0] - b[0]) + abs(a[1] - b[1])
        rounded = {"nearest": round, "down": math.floor, "up": math.ceil}[day["rounding"]]
        return rounded(math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2))

    def _has_durations(self):
        return "durations" in self.day

    def _tasks(self):
        return [self._stop(node) for node in range(1 + len(self.day["depots"]), len(self._table))]

    def places(self):
        return [0, *self.day["depots"]]

    def origin(self, truck):
        return truck.start

    def to_task(self, truck, position, task):
        return self.to_place(truck, position, task.at)

    def to_place(self, truck, position, place):
        if position is None or place is None:
            return [Move(0, 0, 0, place)]
        distance = (truck.distances or self._table)[position][place]
        time = distance * truck.pace if truck.pace else truck.durations[position][place]
        return [Move(math.inf if time == math.inf else distance, time, 0, place)]


class _Arc(NamedTuple):
    link: int
    origin: str
    destination: str
    cost: int
    serving: int
    duration: int


class _Streets(_World):
    """A position is a junction, and the arc into it if the next turn may have a cost."""

    def __init__(self, day, any_path):
        self._turns, self._any_path, self._arcs = day.get("turns", {}), any_path, []
        super().__init__(day, day["depot"])
        for link, street in enumerate(day["streets"]):
            ends = street.origin, street.destination
            sides = [(ends, street.cost, street.duration)]
            if not street.oneway and ends[0] != ends[1]:
                back = (
                    street.duration if street.reverse_duration is None else street.reverse_duration
                )
                sides.append((ends[::-1], _first(street.reverse_cost, street.cost), back))
            for ends, cost, duration in sides:
                if duration is None:
                    duration = round(cost / day["speed"]) if self._has_durations() else 0
                serving = _first(street.service_cost, cost)
                self._arcs.append(_Arc(link, *ends, cost, serving, duration))
        self._paths = cache(self._search)

    def _has_durations(self):
        return any(street.duration is not None for street in self.day["streets"])

    def _tasks(self):
        stops = self.day["stops"]
        tasks = [self._stop(at)._replace(delivery=self._sizes(stops[at])) for at in stops]
        for link, street in enumerate(self.day["streets"]):
            if street.required:
                values = (getattr(street, name) for name in (*_STREET_FIELDS, "skills", "one_of"))
                tasks.append(self._task(None, link, *values))
        return tasks

    def places(self):
        return [self.day["depot"], *self.day["depots"]]

    def origin(self, truck):
        return truck.start and (truck.start, None)

    def _turn(self, position, arc):
        before = position[1]
        return self._turns.get((before.origin, arc.origin, arc.destination), 0) if before else 0

    def _after(self, arc):
        return arc.destination, arc if self._turns else None

    def _best(self, paths):
        """Keep the cheapest path, and with `any_path` those that are dearer but quicker."""
        kept = []
        for path in sorted(paths, key=lambda path: (*path[:2], len(path[2]))):
            if path[0] < math.inf and (not kept or (self._any_path and path[1] < kept[-1][1])):
                kept.append(path)
        return kept

    def _search(self, start):
        """Give the (cost, duration, steps) of the best paths to each position."""
        found, changed = {start: [(0, 0, ())]}, [start]
        while changed:
            at = changed.pop()
            for arc in (arc for arc in self._arcs if arc.origin == at[0]):
                step, more = _step(arc, serve=False), self._turn(at, arc) + arc.cost
                paths = [(c + more, t + arc.duration, (*s, step)) for c, t, s in found[at]]
                known = found.get(after := self._after(arc), [])
                if (best := self._best(known + paths)) != known:
                    found[after] = best
                    changed.append(after)
        return found

    def _arrivals(self, position, junction):
        found = self._paths(position or (junction, None))
        return [(at, path) for at in found if at[0] == junction for path in found[at]]

    def to_task(self, truck, position, task):
        if task.link is None:
            arrivals = (
                self._arrivals(position, task.at) if position else [((task.at, None), (0, 0, ()))]
            )
            return [Move(c, _time(truck, c, t), 0, at, steps) for at, (c, t, steps) in arrivals]
        return [
            Move(
                cost + arc.serving,
                _time(truck, cost, time),
                _time(truck, arc.serving, arc.duration),
                self._after(arc),
                (*steps, _step(arc, serve=True)),
            )
            for arc in self._arcs
            if arc.link == task.link
            for cost, time, steps in self._best(
                (c + self._turn(at, arc), t, s)
                for at, (c, t, s) in self._arrivals(position, arc.origin)
            )
        ]

    def to_place(self, truck, position, place):
        if place is None:
            return [Move(0, 0, 0, None)]
        paths = self._best(path for _, path in self._arrivals(position, place))
        return [Move(c, _time(truck, c, t), 0, (place, None), steps) for c, t, steps in paths]


def _time(truck, cost, duration):
    return cost * truck.pace if truck.pace else duration


def _step(arc, *, serve):
    return Step(origin=arc.origin, destination=arc.destination, link=arc.link, serve=serve)
