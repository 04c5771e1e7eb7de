"""Holds one route to the rules of a working day, for one type of vehicle."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from cooproute.model.checking.courses import Course, Travel, Visit
from cooproute.model.checking.routes import misstated
from cooproute.model.checking.stated_times import stated_time_faults
from cooproute.model.checking.timing import Activity, Schedule, shortest_schedule
from cooproute.model.fleet.rules import (
    DEMAND,
    NOWHERE,
    RouteRules,
    VehicleType,
    Window,
    time_allowance,
)
from cooproute.model.fleet.vehicle import OPEN
from cooproute.model.numbers import allowance, counted, listed, plain
from cooproute.model.solution import Event, Route


class Outcome(NamedTuple):
    travel: Travel
    schedule: Schedule
    cost: float
    slack: float  # how far rounding may have moved its duration
    faults: list[str]


class Replay:
    def __init__(self, rules: RouteRules, course: Course) -> None:
        self.course, self._rules, self._visits = course, rules, course.visits
        self._tasks = [visit for visit in self._visits if visit.kind != "reload"]
        self._trips: list[list[int]] = [[]]
        for visit in self._visits:
            if visit.kind == "reload":
                self._trips.append([])
            else:
                self._trips[-1].append(visit.site)
        self._releases = [max(rules.release[trip].tolist(), default=0.0) for trip in self._trips]
        self._services = [
            rules.reload_time(visit.site)
            if visit.kind == "reload"
            else rules.service.item(visit.site)
            for visit in self._visits
        ]
        self._on_board = [loads for trip in self._trips for loads in self._trip_loads(trip)]
        self._peaks = [max(amounts) for amounts in zip(*self._on_board, strict=True)]
        self._names = ["its start", *map(_name, self._visits), "its end"]
        self._stated = [course.start, *(visit.stated for visit in self._visits), course.end]
        self._driven: dict[object, tuple[Travel, list[Activity], Schedule]] = {}
        self._faults = [*course.faults, *self._backhaul_faults(), *self._stated_load_faults()]

    def outcome(self, vehicle: VehicleType) -> Outcome:
        route = self.course.route
        leaves = max(vehicle.leaves[0], self._releases[0]), vehicle.leaves[1]
        travel, activities, schedule = self._drive(vehicle, leaves)
        slack = time_allowance(schedule.times[-1].end)
        faults = [*self._faults, *travel.faults, *self._vehicle_faults(vehicle)]
        cost = math.inf
        if math.isfinite(travel.distance):
            cost = vehicle.fixed_cost + vehicle.distance_cost * travel.distance
            cost += vehicle.time_cost * schedule.duration
            faults += self._length_faults(vehicle, travel.distance)
            faults += list(self._time_faults(vehicle, activities, schedule)) or stated_time_faults(
                self._rules, vehicle, leaves, activities, self._stated, self._names
            )
        for event, actual in zip(
            (self.course.start, self.course.end), (travel.origin, travel.destination), strict=True
        ):
            if event and event.id not in ("", actual) and not _is_open(vehicle, event):
                faults.append(f"states that it {event.kind}s at {event.id}, but it is {actual}")
        faults += misstated("cost", route.cost, cost, vehicle.time_cost * slack)
        faults += misstated("distance", route.distance, travel.distance)
        if not schedule.late:
            faults += misstated("duration", route.duration, schedule.duration, slack)
        return Outcome(travel, schedule, cost, slack, faults)

    def route(self, vehicle: str | None, outcome: Outcome) -> Route:
        """Give the route with the checker's own figures and times."""
        given, travel, departure = self.course.route, outcome.travel, outcome.schedule.departure
        first, last = (None, None) if given.walk is None else (0, len(given.walk))
        visits = [
            Visit("start", travel.origin, 0, step=first),
            *self._visits,
            Visit("end", travel.destination, 0, step=last),
        ]
        times = [(departure, departure, departure), *outcome.schedule.times]
        events = (
            Event(
                kind=visit.kind,
                id=visit.id,
                arrival=arrival,
                start=start,
                end=end,
                link=visit.link,
                step=visit.step,
                on_board=on_board,
            )
            for visit, (arrival, start, end), on_board in zip(
                visits, times, self._named_loads(), strict=True
            )
        )
        return Route(
            stops=given.stops,
            walk=given.walk,
            vehicle=vehicle,
            cost=outcome.cost,
            load=self._peaks[0],
            distance=travel.distance,
            duration=outcome.schedule.duration,
            schedule=tuple(events),
        )

    def _drive(
        self, vehicle: VehicleType, leaves: Window
    ) -> tuple[Travel, list[Activity], Schedule]:
        """Keep the last answer, since many types may differ only in capacities and costs."""
        key = vehicle.start, vehicle.end, leaves, vehicle.returns, vehicle.pace
        if (whole := (key, id(vehicle.distances), id(vehicle.durations))) not in self._driven:
            activities = self._activities(vehicle, travel := self.course.travel(vehicle))
            schedule = shortest_schedule((leaves[0], max(leaves)), activities)
            self._driven = {whole: (travel, activities, schedule)}
        return self._driven[whole]

    def _trip_loads(self, trip: list[int]) -> list[list[float]]:
        """Give what is on board as a trip leaves, and after each of its tasks."""
        # Deliveries are summed from the end, so that nothing is subtracted and none are left over.
        ahead = self._rules.deliveries[trip[::-1]].cumsum(axis=0)[::-1].tolist()
        behind = self._rules.pickups[trip].cumsum(axis=0).tolist()
        empty = [0.0] * len(self._rules.loads)
        return [
            [a + b for a, b in zip(*pair, strict=True)]
            for pair in zip([*ahead, empty], [empty, *behind], strict=True)
        ]

    def _named_loads(self) -> list[dict[str, float]]:
        """Give what is on board after each event. The vehicle ends with its last pickups."""
        rows = [*self._on_board, self._on_board[-1]]
        return [dict(zip(self._rules.loads, row, strict=True)) for row in rows]

    def _activities(self, vehicle: VehicleType, travel: Travel) -> list[Activity]:
        rules, releases, activities = self._rules, iter(self._releases[1:]), []
        # A forbidden link is a fault already, and takes no time here.
        legs, serving = (
            [time if time < math.inf else 0.0 for time in times]
            for times in (travel.legs, travel.serving)
        )
        for visit, leg, along, time in zip(
            self._visits, legs, serving, self._services, strict=False
        ):
            if visit.kind == "reload":
                activities.append(
                    Activity(leg, rules.place_windows(visit.site), time, next(releases))
                )
            else:
                activities.append(Activity(leg, rules.task_windows(visit.site), along + time))
        return [*activities, Activity(legs[-1], (vehicle.returns,))]

    def _backhaul_faults(self) -> Iterator[str]:
        before = None
        for visit in self._visits if self._rules.backhauls else ():
            if visit.kind == "reload":
                before = None
                continue
            picks_up = self._rules.pickups[visit.site].any()
            if picks_up and before is None:
                yield f"begins a trip with the backhaul {_name(visit)}, before any delivery"
            elif before and not picks_up and self._rules.pickups[before.site].any():
                yield f"serves {_name(visit)} after the backhaul {_name(before)}, on one trip"
            before = visit

    def _stated_load_faults(self) -> Iterator[str]:
        yield from misstated("load", self.course.route.load, self._peaks[0])
        if not any(event and event.on_board for event in self._stated):
            return
        for event, name, true in zip(self._stated, self._names, self._named_loads(), strict=True):
            for load, size in (event.on_board or {}).items() if event else ():
                for fault in misstated(load, size, true.get(load, 0.0)):
                    yield f"{fault}, on board after {name}"
                    return

    def _vehicle_faults(self, vehicle: VehicleType) -> Iterator[str]:
        rules = self._rules
        for index, (peak, most) in enumerate(zip(self._peaks, vehicle.capacity, strict=True)):
            if peak > most + allowance(most):
                name = self._names[[row[index] for row in self._on_board].index(peak)]
                what = "" if rules.loads[index] == DEMAND else f" of {rules.loads[index]}"
                yield f"carries {plain(peak)}{what} from {name}, over the capacity of {plain(most)}"
        for task in self._tasks if rules.skills else ():
            if lacking := rules.skills.get(task.site, frozenset()) - vehicle.skills:
                yield f"serves {_name(task)} without the skill {listed(sorted(lacking))}"
        if len(self._tasks) > vehicle.max_stops:
            yield f"has {len(self._tasks)} stops, over the limit of {plain(vehicle.max_stops)}"
        reloads = [visit for visit in self._visits if visit.kind == "reload"]
        for place in dict.fromkeys(each.id for each in reloads if each.site not in vehicle.reloads):
            yield f"reloads at {place}, which is no reload place of its vehicle"
        if len(reloads) > vehicle.max_reloads:
            most = plain(vehicle.max_reloads)
            yield f"has {counted(len(reloads), 'reload')}, over the limit of {most}"
        if vehicle.end_empty and self._trips[-1]:
            yield f"must end empty, but does not reload after {self._names[-2]}"

    def _length_faults(self, vehicle: VehicleType, distance: float) -> Iterator[str]:
        total, most = distance + math.fsum(self._services), self._rules.max_length_with_service
        if distance > (limit := vehicle.max_length) + allowance(limit):
            yield f"has a length of {plain(distance)}, over the limit of {plain(limit)}"
        elif total > most + allowance(most):
            yield f"has a length of {plain(total)} with service, over the limit of {plain(most)}"

    def _time_faults(
        self, vehicle: VehicleType, activities: list[Activity], schedule: Schedule
    ) -> Iterator[str]:
        text, release, latest = self._rules.time_text, self._releases[0], vehicle.leaves[1]
        if release > latest + time_allowance(latest):
            task = next(t for t in self._tasks if self._rules.release[t.site] == release)
            yield (
                f"must leave by {text(latest)}, "
                f"before the release time of {_name(task)}, {text(release)}"
            )
        for index in schedule.late[:3]:
            closes = text(activities[index].windows[-1][1])
            limit = "its time window closes"
            if index == len(self._visits):
                is_shift = vehicle.returns[1] < self._rules.place_windows(vehicle.end)[-1][1]
                limit = "its shift ends" if is_shift or vehicle.end == NOWHERE else limit
            waits = ", given the release times" if any(self._releases) else ""
            yield (
                f"reaches {self._names[index + 1]} at {text(schedule.times[index].arrival)} "
                f"at the earliest{waits}, after {limit} at {closes}"
            )
        most = vehicle.max_duration
        if not schedule.late and schedule.duration > most + time_allowance(schedule.times[-1].end):
            yield f"has a duration of {plain(schedule.duration)}, over the limit of {plain(most)}"


def _name(visit: Visit) -> str:
    if visit.kind == "street":
        return f"{visit.id} (link {visit.link})"
    return f"the reload at {visit.id}" if visit.kind == "reload" else visit.id


def _is_open(vehicle: VehicleType, event: Event) -> bool:
    """Say whether the event is an open end, under the name that a fleet gives to one."""
    place = vehicle.start if event.kind == "start" else vehicle.end
    return place == NOWHERE and event.id == OPEN
