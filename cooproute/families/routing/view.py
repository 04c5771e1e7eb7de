"""The schedules of a run with the rules of a working day, as the report lists them."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from cooproute.families.shared.view import RunView
from cooproute.model.fleet.wording import moment, on_board_title, span
from cooproute.model.numbers import plain
from cooproute.model.solution import Event, Route


class RoutingView(RunView):
    """Without those rules, this is the plain view."""

    @cached_property
    def _clock(self) -> bool:
        return self.document.get("clock") is True

    @cached_property
    def _scheduled(self) -> dict[int, Sequence[Event]]:
        return {n: route.schedule for n, route in enumerate(self.routes) if route.schedule}

    def name(self, number: int) -> str:
        name = super().name(number)
        return f"vehicle {name}" if number in self._scheduled and name.isdigit() else name

    def arrivals(self, number: int) -> Sequence[float | str] | None:
        if (events := self._scheduled.get(number)) is None:
            return super().arrivals(number)
        return [self._moment(event.start) for event in events if event.kind == "stop"]

    def facts(self) -> dict[str, Any]:
        if not (routes := [self.routes[number] for number in self._scheduled]):
            return {}
        return {
            "vehicles": len(routes),
            "distance": _rounded(math.fsum(route.distance or 0.0 for route in routes)),
            "duration": self._span(math.fsum(route.duration or 0.0 for route in routes)),
            "left out": len(self.unassigned) or None,
        }

    def page_data(self) -> Any:
        if not (self._scheduled or self.unassigned):
            return None
        days = [self._day(number, events) for number, events in self._scheduled.items()]
        firsts = (events[0].on_board or () for events in self._scheduled.values())
        loads = [*next(firsts, ())]
        return {
            "dayTitles": [*days[0]] if days else [],
            "days": [[*day.values()] for day in days],
            "scheduleTitles": ["what", "arrival", "start", "end", *map(on_board_title, loads)],
            "schedules": [
                [self._row(self.routes[number], event, loads) for event in events]
                for number, events in self._scheduled.items()
            ],
            "unassigned": [[task["id"], task.get("reason")] for task in self.unassigned],
        }

    def _day(self, number: int, events: Sequence[Event]) -> dict[str, object]:
        route, kinds = self.routes[number], [event.kind for event in events]
        waiting = math.fsum((event.start or 0.0) - (event.arrival or 0.0) for event in events)
        return {
            "vehicle": self.name(number),
            "start": self._moment(events[0].end),
            "end": self._moment(events[-1].end),
            "duration": self._span(route.duration or 0.0),
            "waiting": self._span(waiting),
            "distance": _rounded(route.distance or 0.0),
            "tasks": kinds.count("stop") + kinds.count("street"),
            "reloads": kinds.count("reload"),
        }

    def _row(self, route: Route, event: Event, loads: Sequence[str]) -> list[object]:
        what = f"{event.kind} {event.id}"
        if event.kind == "street" and event.step is not None:
            for step in (route.walk or ())[event.step : event.step + 1]:
                what += f", {step.attributes['name']}" if "name" in step.attributes else ""
        times = map(self._moment, (event.arrival, event.start, event.end))
        return [what, *times, *(plain((event.on_board or {}).get(load, 0.0)) for load in loads)]

    def _moment(self, time: float | None) -> str:
        return "" if time is None else moment(self._time(time), clock=self._clock)

    def _span(self, time: float) -> str:
        return span(self._time(time), clock=self._clock)

    def _time(self, time: float) -> float:
        return time if self._clock else _rounded(time)


def _rounded(value: float) -> float:
    return plain(round(value, 2 if value >= 1 else 6))
