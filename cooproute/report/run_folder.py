"""What a run has left in its folder, ready to be drawn."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cooproute.families.snow.timeline import Spell, timeline
from cooproute.io.files.text import read_text
from cooproute.io.runs import out_folder
from cooproute.io.runs.map_record import read_map
from cooproute.io.runs.run_record import read_record
from cooproute.io.solution_json import parse_json, solution_from
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.geography import Geography
from cooproute.model.record import RunRecord
from cooproute.model.solution import Route

# Distinct on white, also to most who are colour-blind.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#7f3c8d", "#80ba5a", "#8c510a", "#e73f74", "#1b2a49", "#999933"),
)
ACTION_COLOURS = "#0072b2", "#009e73", "#e69f00", "#c9ced6"  # in a timeline


class Line(NamedTuple):
    points: Floats
    served: bool
    name: str


class Track(NamedTuple):
    lines: list[Line]
    stops: list[tuple[str, float, float]]


@dataclass(frozen=True)
class Run:
    facts: Mapping[str, Any]  # of `solution.json`
    routes: tuple[Route, ...]
    record: RunRecord | None
    geography: Geography | None
    depot: str
    cycles: tuple[int, ...]  # of each route, in a billing plan

    @property
    def title(self) -> str:
        return str(self.facts.get("name") or "routes")

    @property
    def aspect(self) -> float:
        """How much longer a unit of y is than one of x."""
        if self.geography and self.geography.on_globe:
            return 1 / max(math.cos(math.radians(self.geography.points[self.depot][1])), 0.01)
        return 1.0

    @property
    def owner(self) -> str:
        """What a route within one panel belongs to."""
        return "day" if self.cycles or self.sweeps else "driver" if self.panels else "vehicle"

    @property
    def sweeps(self) -> bool:
        return self.facts.get("problem") == "sweep"

    @cached_property
    def timelines(self) -> list[list[Spell]]:
        return [timeline(route) for route in self.routes if route.tasks is not None]

    @property
    def depots(self) -> list[str]:
        return [*dict.fromkeys([self.depot, *(own[0].origin for own in self.timelines if own)])]

    @property
    def savings(self) -> list[tuple[int, float]]:
        """Give the percentage of the distance that each limit on changed signs saves."""
        try:
            points = [(int(p["changes"]), float(p["cost"])) for p in self.facts.get("savings", ())]
        except (TypeError, KeyError, ValueError):
            raise InputError(f"{out_folder.SOLUTION}: its savings are damaged") from None
        return [(changes, 100 * (1 - cost / (points[0][1] or 1))) for changes, cost in points]

    def name(self, number: int) -> str:
        """Name a route, counted from 0."""
        route = self.routes[number]
        if self.cycles or self.sweeps:
            names = [reader["name"] for reader in self.facts.get("readers", ())]
            whose = dict(enumerate(names, 1)).get(route.driver or 1)
            return f"day {route.day}" + f", reader {whose}" * (len(names) > 1)
        if route.vehicle is not None:
            return route.vehicle
        return f"vehicle {number + 1}" if route.day is None else f"driver {route.driver}"

    def colour(self, number: int) -> str:
        route = self.routes[number]
        return COLOURS[
            ((route.day if self.owner == "day" else route.driver) or number + 1) % len(COLOURS) - 1
        ]

    def panel(self, number: int) -> int | None:
        """Routes that are driven at different times are drawn apart: by cycle, or by day."""
        return self.cycles[number] if self.cycles else self.routes[number].day

    @cached_property
    def panels(self) -> dict[int, str]:
        if self.cycles:
            names = {cycle: f"cycle {cycle}" for cycle in self.cycles}
            return names | {0: "today", self.cycles[-1]: "target"}
        given = self.facts.get("days")
        known = dict(enumerate(map(str, given), 1)) if isinstance(given, list) else {}
        days = sorted({route.day for route in self.routes if route.day})
        return {d: f"day {d}" if known.get(d, str(d)) == str(d) else known[d] for d in days}

    def track(self, route: Route) -> Track:
        assert self.geography
        points, labels = self.geography.points, self.geography.labels
        stops = [(f"{stop} {labels.get(stop, '')}".strip(), *points[stop]) for stop in route.stops]
        if route.walk is not None:
            shapes = self.geography.shapes
            lines = [
                Line(shapes[s.link], s.serve, s.attributes.get("name", "")) for s in route.walk
            ]
            return Track(lines, stops)
        legs = pairwise((self.depot, *route.stops, self.depot))
        return Track(
            [Line(np.array([points[a], points[b]]), self.depot not in (a, b), "") for a, b in legs],
            stops,
        )

    def progress(self) -> dict[str, tuple[list[float], list[float]]]:
        """Give the times and values of the cost and of the bound, drawn out to the run's end."""
        if (record := self.record) is None:
            return {}
        costs = [(found.seconds, found.cost) for found in record.history]
        # The first bounds are often so poor that they would flatten the picture.
        bounds = [row for row in record.bounds if row[1] >= record.bounds[-1][1] / 2]
        return {
            name: ([*times, max(record.seconds, times[-1])], [*values, values[-1]])
            for name, rows in (("cost", costs), ("bound", bounds))
            if rows
            for times, values in [zip(*rows, strict=True)]
        }


def printable(text: str) -> str:
    return "".join(character for character in text[:80] if character.isprintable())


def open_run(folder: Path) -> Run:
    folder = folder.parent if folder.is_file() else folder
    if not (path := folder / out_folder.SOLUTION).exists():
        raise InputError(f"{folder} has no {path.name}; give the folder that a run wrote to")
    document = parse_json(path, read_text(path))
    try:
        solution = solution_from(document if isinstance(document, dict) else None)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    plan = [*(solution.cycles or ()), solution.routes]
    routes = tuple(route for cycle in plan for route in cycle)
    cycles = tuple(number for number, cycle in enumerate(plan) for _ in cycle if solution.cycles)
    record, place = folder / out_folder.RECORD, folder / out_folder.MAP
    if not record.exists():
        logging.getLogger("cooproute").warning("%s is missing, and so is the run's history", record)
    geography, depot = read_map(place) if place.exists() else (None, "")
    for route in routes if geography else ():
        assert geography
        links = (step.link < len(geography.shapes) for step in route.walk or ())
        if not (
            all(links)
            and geography.points.keys()
            >= {*route.stops, *(s.origin for s in (route.walk or ())[:1])}
        ):
            raise InputError(f"{path} is not a solution of the problem in {place}")
    history = read_record(record) if record.exists() else None
    return Run(document, routes, history, geography, depot, cycles)
