"""`solution.json`, the result of a run."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from cooproute.model.errors import InputError
from cooproute.model.solution import (
    SOLUTION_FORMAT,
    Event,
    Result,
    Route,
    Solution,
    Step,
    Work,
    route_document,
    step_document,
)
from cooproute.model.validation import flag, number, whole_number


def format_json(result: Result) -> str:
    """Write the document with a line for each field and each route."""
    document = replace(result, routes=()).to_dict()
    del document["routes"]
    # Routes share most of their steps, so each is formatted once.
    steps = {id(step): step for route in result.routes for step in route.walk or ()}
    texts = {key: json.dumps(step_document(step)) for key, step in steps.items()}
    routes = ",".join(f"\n  {_route_text(route, texts)}" for route in result.routes)
    fields = "".join(f" {json.dumps(key)}: {json.dumps(v)},\n" for key, v in document.items())
    return f'{{\n{fields} "routes": [{routes}\n ]\n}}\n'


def _route_text(route: Route, steps: Mapping[int, str]) -> str:
    text = json.dumps(route_document(replace(route, walk=None)))
    if route.walk is None:
        return text
    return f'{text[:-1]}, "walk": [{", ".join([steps[id(step)] for step in route.walk])}]}}'


def solution_from(document: object, *, rules: bool = True) -> Solution:
    """Read a parsed `solution.json`, or plain lists of ids.

    For a problem without `rules`, fields such as `schedule` are the writer's own, and are not read.
    """
    if not isinstance(document, Mapping):
        return Solution(routes=_routes(document, rules))
    version = whole_number("format", document.get("format", SOLUTION_FORMAT), 1)
    if version > SOLUTION_FORMAT:
        raise InputError(f"format {version} was written by a later cooproute; upgrade to read it")
    cycles = tuple(map(_routes, _items("cycles", document.get("cycles", ()))))
    routes = _routes(document.get("routes"), rules)
    return Solution(routes=routes, cycles=cycles, cost=_stated(document, "cost"))


def _routes(routes: object, rules: bool = False) -> tuple[Route, ...]:
    return tuple(_route(route, rules) for route in _items("routes", routes))


def _route(route: object, rules: bool) -> Route:
    if isinstance(route, Route):
        return route
    fields = route if isinstance(route, Mapping) else {"stops": route}
    events = fields.get("schedule") if rules else None
    schedule = None if events is None else tuple(map(_event, _items("a schedule", events)))
    implied = [event.id for event in schedule or () if event.kind == "stop"]
    listed = fields.get("stops", implied if schedule or "walk" in fields else None)
    stops = tuple(map(str, _items("a route's stops", listed)))
    walk = tuple(map(_step, _items("a walk", fields["walk"]))) if "walk" in fields else None
    day, driver = (
        None if fields.get(name) is None else whole_number(name, fields[name], 1)
        for name in ("day", "driver")
    )
    times = None if fields.get("arrivals") is None else _items("arrivals", fields["arrivals"])
    return Route(
        stops=stops,
        walk=walk,
        cost=_stated(fields, "cost"),
        load=_stated(fields, "load"),
        day=day,
        driver=driver,
        arrivals=None if times is None else tuple(number("an arrival", time) for time in times),
        vehicle=None if fields.get("vehicle") is None else str(fields["vehicle"]),
        tasks=tuple(map(_work, _items("tasks", fields["tasks"]))) if "tasks" in fields else None,
        distance=_stated(fields, "distance") if rules else None,
        duration=_stated(fields, "duration") if rules else None,
        schedule=schedule,
    )


def _event(event: object) -> Event:
    if isinstance(event, Event):
        return event
    fields = event if isinstance(event, Mapping) else {}
    # A street is known by its link, and a start or an end by the vehicle.
    needs_id = fields.get("kind") not in ("street", "start", "end")
    if fields.get("kind") is None or (needs_id and fields.get("id") is None):
        raise InputError(f"an event of a schedule needs kind and id, but one is {event!r:.60}")
    link, step = (
        None if fields.get(name) is None else whole_number(name, fields[name], 0)
        for name in ("link", "step")
    )
    if not isinstance(loads := fields.get("on_board"), Mapping | None):
        raise InputError(f"on_board must map loads to amounts, not {loads!r:.40}")
    return Event(
        kind=str(fields["kind"]),
        id="" if fields.get("id") is None else str(fields["id"]),
        arrival=_stated(fields, "arrival"),
        start=_stated(fields, "start"),
        end=_stated(fields, "end"),
        link=link,
        step=step,
        on_board=loads and {str(load): number("on_board", loads[load]) for load in loads},
    )


def _work(work: object) -> Work:
    if not isinstance(work, Mapping) or not work.keys() >= {"task", "start", "end"}:
        raise InputError(f"a task needs task, start and end, but one is {work!r:.60}")
    start, end = (number(name, work[name]) for name in ("start", "end"))
    return Work(task=str(work["task"]), start=start, end=end)


def _step(step: object) -> Step:
    if not isinstance(step, Mapping) or not step.keys() >= {"from", "to", "link", "serve"}:
        raise InputError(f"a step needs from, to, link and serve, but one is {step!r:.60}")
    kept = step.get("attributes")
    return Step(
        origin=str(step["from"]),
        destination=str(step["to"]),
        link=whole_number("link", step["link"], 0),
        serve=flag("serve", step["serve"]),
        attributes={str(k): str(v) for k, v in kept.items()} if isinstance(kept, Mapping) else {},
        start=_stated(step, "start"),
        end=_stated(step, "end"),
        side=None if step.get("side") is None else str(step["side"]),
    )


def _items(what: str, values: Any) -> list[object]:
    if isinstance(values, str | bytes | Mapping) or not hasattr(values, "__iter__"):
        raise InputError(f"{what} must be a list, not {values!r:.40}")
    return list(values)


def _stated(fields: Mapping[Any, Any], name: str) -> float | None:
    return None if fields.get(name) is None else number(name, fields[name])
