"""Reads a file without solving it, and gathers what was understood and what is in doubt."""

import logging
import math
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.families.record import FamilyRecord
from cooproute.families.registry import all_families, output_of
from cooproute.io.tables.account import SEVERAL_DAYS
from cooproute.model.errors import InputError, NoCapacityError, OtherFormatError
from cooproute.model.geography import Sketch
from cooproute.model.itinerary import geography_of
from cooproute.model.options import as_flag
from cooproute.model.problem import Problem, count_tasks
from cooproute.model.streets import StreetProblem
from cooproute.model.validation import one_of
from cooproute.run.adapting import adapter_for
from cooproute.run.held_notes import held_notes
from cooproute.run.settings import Settings

_log = logging.getLogger("cooproute")


class Inspection:
    def __init__(
        self,
        family: FamilyRecord,
        problem: Problem,
        said: list[logging.LogRecord],
        refusal: str | None,
    ) -> None:
        self.family, self.problem, output = family, problem, output_of(problem)
        self._network, self.depots = output.network, output.depots()
        self.geography = geography_of(self._network)
        self.summary = [line.getMessage() for line in said if line.levelno < logging.WARNING]
        self.doubts = [line.getMessage() for line in said if line.levelno >= logging.WARNING]
        self.gaps: Mapping[str, float] = problem._facts.get("from_street", {})
        self.impossible = refusal or adapter_for(problem, Settings()).why_infeasible()

    @cached_property
    def _lost(self) -> tuple[list[int], list[int], list[str]]:
        """What no route can get to: streets that are to be served, other streets, and stops."""
        network, dropped = self._network, self.problem._dropped
        stops = [task["stop"] for task in dropped if "stop" in task]
        if not isinstance(network, StreetProblem):
            if self.impossible and (path := self.problem._path):
                with held_notes() as said:
                    rest = _without_the_unreachable(self.family, path, self.problem._options, said)
                stops = [task["stop"] for task in rest._dropped] if rest else stops
            return [], [], stops
        links, junctions = network._network().servable(network._driving, network._courses())
        is_due = network._required.copy()
        is_due[[task["link"] for task in dropped if "link" in task]] = True
        stops += [network.ids[stop] for stop in network._stops if not junctions[stop]]
        due, others = (np.flatnonzero(~links & mask).tolist() for mask in (is_due, ~is_due))
        return due, others, stops

    @property
    def lost_stops(self) -> list[str]:
        return self._lost[2]

    def street_names(self) -> list[str]:
        """Name the streets that are to be served, and that no route can get to."""
        if not isinstance(network := self._network, StreetProblem):
            return []
        return [*map(network._street_name, self._lost[0])]

    def sketch(self) -> Sketch:
        network = self._network
        assert self.geography
        stops = [*network.ids]
        if isinstance(network, StreetProblem):
            stops = [network.ids[stop] for stop in network._stops]
        stops = [stop for stop in stops if stop not in self.depots]
        return Sketch(self.problem.name, self.geography, self.depots, stops, *self._lost)

    def document(self) -> dict[str, Any]:
        return {
            "problem": self.family.name,
            "name": self.problem.name,
            "tasks": count_tasks(self.problem),
            "depots": self.depots,
            "summary": self.summary,
            "doubts": self.doubts,
            "unreachable_links": self._lost[0],
            "unreachable_stops": self.lost_stops,
            "from_street": self.gaps,
            "infeasible": self.impossible,
        }


def inspect_file(path: Path, command: str | None, options: Mapping[str, Any]) -> Inspection:
    """Without a `command`, take the first that has these options and can read the file."""
    families = all_families()
    if command is not None:
        one_of("--as", command, [family.command for family in families])
        families = [family for family in families if family.command == command]
    fitting = [family for family in families if options.keys() <= family.options.declared().keys()]
    if not fitting:
        name = min(options.keys() - families[0].options.declared().keys())
        raise InputError(f"{as_flag(name)} is no option of `cooproute {families[0].command}`")
    failures = []
    for family in fitting:
        with held_notes() as said:
            try:
                problem = _read(family, path, options, said)
            except InputError as error:
                said.clear()
                # A stop that is too far from any street should be seen on the map.
                if (
                    rest := _without_the_unreachable(family, path, options, said)
                ) and rest._dropped:
                    return Inspection(family, rest, said, str(error))
                failures.append(error)
                if isinstance(failures[0], OtherFormatError):
                    continue
                break
        found = Inspection(family, problem, said, None)
        if not any(doubt.endswith(SEVERAL_DAYS) for doubt in found.doubts):
            return found
        for later in (other.command for other in fitting if other is not family and not command):
            with suppress(InputError):
                return inspect_file(path, later, options)
        return found
    raise failures[0]


def _without_the_unreachable(
    family: FamilyRecord, path: Path, options: Mapping[str, Any], said: list[logging.LogRecord]
) -> Problem | None:
    if "drop_unreachable" in family.options.declared():
        with suppress(InputError):
            return _read(family, path, {**options, "drop_unreachable": True}, said)
    return None


def _read(
    family: FamilyRecord, path: Path, options: Mapping[str, Any], said: list[logging.LogRecord]
) -> Problem:
    try:
        problem: Problem = family.read_with(path, options)
    except NoCapacityError:
        said.clear()
        problem = family.read_with(path, {**options, "capacity": math.inf})
        _log.warning("%s: there are demands, so solving it needs --capacity", path)
    return problem
