"""What a run has left in its folder, ready to be drawn."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cooproute.families.record import FamilyRecord
from cooproute.families.registry import NAMES, family_named, guess_family
from cooproute.families.shared.view import RunView
from cooproute.io.files.json_file import parse_json
from cooproute.io.files.text import read_text
from cooproute.io.runs import out_folder
from cooproute.io.runs.map_record import Places, read_map
from cooproute.io.runs.run_record import read_record
from cooproute.io.runs.solution_json import solution_from
from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.geography import Geography
from cooproute.model.record import RunRecord
from cooproute.model.solution import Route


class Line(NamedTuple):
    points: Floats
    served: bool
    name: str


class Track(NamedTuple):
    lines: list[Line]
    stops: list[tuple[str, float, float]]


@dataclass(frozen=True)
class Run:
    family: FamilyRecord | None
    view: RunView
    record: RunRecord | None
    geography: Geography | None
    places: Places

    @property
    def aspect(self) -> float:
        """How much longer a unit of y is than one of x."""
        if self.geography and self.geography.on_globe:
            latitude = self.geography.points[self.places.depot][1]
            return 1 / max(math.cos(math.radians(latitude)), 0.01)
        return 1.0

    @property
    def depots(self) -> list[str]:
        return [*dict.fromkeys([*self.places.depots, *self.view.more_depots()])]

    def marks(self, ids: Iterable[str]) -> list[tuple[str, float, float]]:
        """Give each stop's name and position."""
        assert self.geography
        points, labels = self.geography.points, self.geography.labels
        return [(f"{id_} {labels.get(id_, '')}".strip(), *points[id_]) for id_ in ids]

    def left_out(self) -> Track:
        """Give the streets and the stops that no route serves."""
        assert self.geography
        tasks, shapes = self.view.unassigned, self.geography.shapes
        lines = [Line(shapes[task["link"]], False, task["id"]) for task in tasks if "link" in task]
        return Track(lines, self.marks(task["id"] for task in tasks if "link" not in task))

    def track(self, route: Route) -> Track:
        assert self.geography
        points, stops = self.geography.points, self.marks(route.stops)
        if route.walk is not None:
            shapes = self.geography.shapes
            lines = [
                Line(shapes[s.link], s.serve, s.attributes.get("name", "")) for s in route.walk
            ]
            return Track(lines, stops)
        depot, served = self.places.depot, {*route.stops}
        passed = [event.id for event in route.schedule or ()] or [depot, *route.stops, depot]
        lines = [
            Line(np.array([points[a], points[b]]), served >= {a, b}, "")
            for a, b in pairwise(passed)
            if a != b
        ]
        return Track(lines, stops)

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


def open_run(folder: Path) -> Run:
    folder = folder.parent if folder.is_file() else folder
    if not (path := folder / out_folder.SOLUTION).exists():
        raise InputError(f"{folder} has no {path.name}; give the folder that a run wrote to")
    document = parse_json(path, read_text(path))
    with prefix_errors(path):
        fields = document if isinstance(document, dict) else None
        solution = solution_from(fields, rules="unassigned" in (fields or ()))
    name = document.get("problem")
    family = family_named(name) if name in NAMES else guess_family(document)
    view = (family.load("output", family.view) if family and family.view else RunView)(
        document, solution
    )
    record, place = folder / out_folder.RECORD, folder / out_folder.MAP
    if not record.exists():
        logging.getLogger("cooproute").warning("%s is missing, and so is the run's history", record)
    geography, places = read_map(place) if place.exists() else (None, Places("", [], []))
    if geography and not _lies_on(geography, view):
        raise InputError(f"{path} is not a solution of the problem in {place}")
    history = read_record(record) if record.exists() else None
    return Run(family, view, history, geography, places)


def _lies_on(geography: Geography, view: RunView) -> bool:
    links = [task["link"] for task in view.unassigned if "link" in task]
    ids = [task["id"] for task in view.unassigned if "link" not in task]
    for route in view.routes:
        links += {step.link for step in route.walk or ()}
        ids += [*route.stops, *(step.origin for step in (route.walk or ())[:1])]
        ids += [event.id for event in route.schedule or () if route.walk is None]
    are_links = all(isinstance(link, int) and 0 <= link < len(geography.shapes) for link in links)
    return are_links and all(isinstance(id_, str) and id_ in geography.points for id_ in ids)
