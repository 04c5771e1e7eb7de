"""Solutions and results as users see them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from cooproute.model.numbers import plain

SOLUTION_FORMAT = 1
READING = 3  # the version of the rules by which input is read; see run/earlier_readings.py
SIDES = ("right", "left")  # of a street, as seen from its origin

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """One link of a walk. `link` counts the problem's streets from 0. Plows' steps are timed.

    A sweeper serves one `side`, which is `right` or `left` as seen along the street as given.
    """

    origin: str
    destination: str
    link: int
    serve: bool
    attributes: Mapping[str, str] = field(default_factory=dict, compare=False)
    start: float | None = None
    end: float | None = None
    side: str | None = None


@dataclass(frozen=True, kw_only=True)
class Work:
    """A task of snow removal, by its name, and when it is done."""

    task: str
    start: float
    end: float


@dataclass(frozen=True, kw_only=True)
class Event:
    """One entry of a route's schedule. Its `kind` is start, stop, street, reload or end.

    `id` names the stop or the place, and a street has its `link` too. The vehicle waits from
    `arrival` to `start`, and leaves at `end` with `on_board`, which maps the loads to amounts. An
    open start or end has the id of the stop or junction at which the route begins or ends.

    On streets, `step` counts the steps of the walk before the event. A stop or a reload that is
    given without it takes place when the walk first passes.
    """

    kind: str
    id: str
    arrival: float | None = None
    start: float | None = None
    end: float | None = None
    link: int | None = None
    step: int | None = None
    on_board: Mapping[str, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Route:
    """One vehicle's work: the nodes that it serves, in order, and on streets its whole walk.

    Over several days a route has a `day` and a `driver`, counted from 1, and its `arrivals`. In
    snow removal it names its `vehicle`, and lists its `tasks` in order. Under the rules of a
    working day it has a `vehicle`, a `distance`, a `duration` and a `schedule`, which is also
    where its reloads stand. Its `load` is then the most that it carries at once, of the first load.
    """

    stops: tuple[str, ...]
    walk: tuple[Step, ...] | None = None
    cost: float | None = None
    load: float | None = None
    day: int | None = None
    driver: int | None = None
    arrivals: tuple[float, ...] | None = None
    vehicle: str | None = None
    tasks: tuple[Work, ...] | None = None
    distance: float | None = None
    duration: float | None = None
    schedule: tuple[Event, ...] | None = None


@dataclass(frozen=True, kw_only=True)
class Solution:
    """Routes, with whatever their source claims about them."""

    routes: tuple[Route, ...]
    cost: float | None = None
    cost_precision: float = 0.0  # a file may state the cost to a few decimals only
    # The cost and its precision, in case the file has multiplied it to avoid decimals.
    scaled_cost: tuple[float, float] | None = None
    # The routes of each billing cycle before the target, or None if they are not planned yet.
    cycles: tuple[tuple[Route, ...], ...] | None = ()


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a run. Without a feasible solution, `cost` is None and `reason` says why."""

    problem: str
    name: str
    status: Status
    cost: float | None
    bound: float | None
    routes: tuple[Route, ...]
    stopped_by: str
    seconds: float
    seed: int
    found_by: Mapping[str, int] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    reason: str | None = None
    dropped: tuple[Mapping[str, Any], ...] = ()  # unreachable tasks, left out on request
    bound_ignores: tuple[str, ...] = ()  # features that were relaxed to compute the bound
    details: Mapping[str, Any] = field(default_factory=dict)  # the fields that a family adds
    cycles: tuple[tuple[Route, ...], ...] = ()  # of a billing plan, before `routes`

    def to_dict(self) -> dict[str, Any]:
        """Give the document that `solution.json` holds."""
        cycles = [[route_document(route) for route in routes] for routes in self.cycles]
        return {
            "format": SOLUTION_FORMAT,
            "problem": self.problem,
            "name": self.name,
            "status": self.status,
            "cost": _number(self.cost),
            "bound": _number(self.bound),
            **({"bound_ignores": [*self.bound_ignores]} if self.bound_ignores else {}),
            **({"reason": self.reason} if self.reason else {}),
            "stopped_by": self.stopped_by,
            "seconds": round(self.seconds, 2),
            "seed": self.seed,
            "found_by": dict(self.found_by),
            "options": dict(self.options),
            "reading": READING,
            **({"dropped": [dict(task) for task in self.dropped]} if self.dropped else {}),
            **self.details,
            **({"cycles": cycles} if cycles else {}),
            "routes": [route_document(route) for route in self.routes],
        }


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What the checker found. It is true when there are no faults."""

    cost: float
    routes: tuple[Route, ...]  # with the checker's own costs and loads
    faults: tuple[str, ...]
    details: Mapping[str, Any] = field(default_factory=dict)  # the fields that a family adds
    cycles: tuple[tuple[Route, ...], ...] = ()  # of a billing plan, before `routes`

    def __bool__(self) -> bool:
        return not self.faults


def _number(value: float | None) -> float | None:
    return None if value is None else plain(value)


def route_document(route: Route) -> dict[str, Any]:
    document: dict[str, Any] = {
        **({} if route.day is None else {"day": route.day, "driver": route.driver}),
        **({} if route.vehicle is None else {"vehicle": route.vehicle}),
        "cost": _number(route.cost),
        "load": _number(route.load),
        "stops": [*route.stops],
    }
    if route.arrivals is not None:
        document["arrivals"] = [*map(plain, route.arrivals)]
    if route.tasks is not None:
        document["tasks"] = [
            {"task": work.task, "start": plain(work.start), "end": plain(work.end)}
            for work in route.tasks
        ]
    for name, value in (("distance", route.distance), ("duration", route.duration)):
        if value is not None:
            document[name] = plain(value)
    if route.schedule is not None:
        document["schedule"] = [*map(_event_document, route.schedule)]
    if route.walk is not None:
        document["walk"] = [*map(step_document, route.walk)]
    return document


def _event_document(event: Event) -> dict[str, Any]:
    document: dict[str, Any] = {"kind": event.kind, "id": event.id}
    for name in ("link", "step", "arrival", "start", "end"):
        if (value := getattr(event, name)) is not None:
            document[name] = plain(value)
    if event.on_board is not None:
        document["on_board"] = {load: plain(size) for load, size in event.on_board.items()}
    return document


def step_document(step: Step) -> dict[str, Any]:
    return (
        {"from": step.origin, "to": step.destination, "link": step.link, "serve": step.serve}
        | ({} if step.end is None else {"start": _number(step.start), "end": plain(step.end)})
        | ({} if step.side is None else {"side": step.side})
        | ({"attributes": dict(step.attributes)} if step.attributes else {})
    )
