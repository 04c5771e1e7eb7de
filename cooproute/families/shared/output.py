"""How a family's problems and results are shown to people, and handed to drivers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from cooproute.io.files.atomic import write_text
from cooproute.io.files.source import Source
from cooproute.io.runs import handouts, out_folder
from cooproute.io.runs.handouts import Itinerary, Landmarks
from cooproute.io.runs.solution_json import format_json
from cooproute.model.errors import InputError
from cooproute.model.itinerary import Leg, NodesOrStreets, depot_of, geography_of, itineraries
from cooproute.model.numbers import counted, shown
from cooproute.model.problem import Problem
from cooproute.model.solution import Result, Route, Solution
from cooproute.model.validation import one_of

P = TypeVar("P", bound=Problem)
Details: TypeAlias = Mapping[str, Any]  # the fields that a family adds to a result or a verdict


class Output(ABC, Generic[P]):
    """The defaults suit numbered vehicles that drive one route each."""

    # For the messages that refuse other formats of solution file.
    JSON_ONLY = "walks of a street problem"
    JSON_NEEDED = "a street problem's solution is a solution.json, with walks"

    def __init__(self, problem: P) -> None:
        self.problem = problem

    @property
    @abstractmethod
    def network(self) -> NodesOrStreets:
        """The stops or streets that the routes are drawn on."""

    # The command's summary.

    @abstractmethod
    def headline(self) -> list[str]:
        """Describe the problem in a few phrases, such as "80 customers"."""

    def cost_meaning(self) -> str:
        """Say what the cost is, unless it is the total distance."""
        return ""

    def route_rows(self, routes: Sequence[Route]) -> dict[str, str]:
        """Sum up the checked routes, beyond their cost and their number."""
        return {}

    def summary_rows(self, details: Details) -> dict[str, str]:
        return {}

    def summary_tables(self, details: Details) -> list[str]:
        return []

    def needs_plots(self, result: Result) -> bool:
        """Say whether the command should draw a result without being asked."""
        return False

    # Solution files.

    @classmethod
    def recognises(cls, solution: Source | Mapping[str, Any]) -> bool:
        """Say whether a file, or parsed JSON, is shaped as only this family's solutions are."""
        return False

    def read_solution(self, source: Source) -> Solution:
        """Read a solution that is not JSON."""
        raise InputError(f"{source.path}: {self.JSON_NEEDED}")

    def other_formats(self) -> dict[str, Callable[[Sequence[Route], float], str]]:
        """Give, by the file's ending, functions that format routes and their cost."""
        return {}

    def write_solution(self, result: Result, path: Path) -> None:
        suffix = one_of("the file's ending", path.suffix.lower(), (".json", ".sol", ".vrph"))
        if suffix == ".json":
            write_text(path, format_json(result))
        elif suffix not in self.other_formats():
            raise InputError(f"{path}: only .json can hold the {self.JSON_ONLY}")
        elif result.cost is None:
            raise InputError(f"there is no solution to write to {path}: {result.reason}")
        else:
            write_text(path, self.other_formats()[suffix](result.routes, result.cost))

    # The files for drivers.

    def depots(self) -> list[str]:
        return [depot_of(self.network)]

    def reload_places(self) -> list[str]:
        return []

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        """Give the first columns of the route sheet, which say whose a route is."""
        return {"vehicle": number}

    def legs(self, routes: Sequence[Route]) -> list[list[Leg]]:
        return itineraries(self.network, routes)

    def itineraries(self, routes: Sequence[Route]) -> list[Itinerary]:
        owners = (self.owner(number, route) for number, route in enumerate(routes, 1))
        return [*zip(owners, self.legs(routes), strict=True)]

    def sheet_routes(self, result: Result, mapped: list[Itinerary]) -> list[Itinerary]:
        """Choose the routes for the route sheet. `mapped` are those in the map files."""
        return mapped

    def tables(self, result: Result) -> dict[str, str]:
        """Give the family's own files by name. Its record lists those names."""
        return {}

    def write_map(self, folder: Path) -> None:
        """Save what plots and the report draw on, if the problem has positions."""
        from cooproute.io.runs.map_record import Places, write_map

        if geography := geography_of(self.network):
            depot = depot_of(self.network)
            places = Places(depot, [depot], [])
            if self.problem._rules:
                places = Places(depot, self.depots(), self.reload_places())
            write_map(folder / out_folder.MAP, geography, places)

    def write_handouts(self, result: Result, folder: Path) -> None:
        geography, routes = geography_of(self.network), self.itineraries(result.routes)
        for name, text in self.tables(result).items():
            write_text(folder / name, text)
        rules, unassigned = self.problem._rules, result.details.get("unassigned", ())
        marks = Landmarks(self.depots(), self.reload_places(), unassigned)
        sheet = handouts.format_sheet(self.sheet_routes(result, routes), geography, rules)
        write_text(folder / out_folder.SHEET, sheet)
        if geography:
            layer = handouts.format_geojson(routes, geography, marks, rules)
            write_text(folder / out_folder.GEOJSON, layer)
        if geography and geography.on_globe:
            tracks = handouts.format_gpx(routes, geography, marks, rules, self.problem.name)
            write_text(folder / out_folder.GPX, tracks)


def limit_phrases(capacity: float, max_length: float, vehicles: int | None) -> list[str]:
    limits = {"capacity": capacity, "route length": max_length}
    phrases = [f"{name} {shown(limit)}" for name, limit in limits.items() if limit < math.inf]
    return phrases + ([] if vehicles is None else [f"at most {counted(vehicles, 'vehicle')}"])


def has_route_with(solution: Source | Mapping[str, Any], *fields: str) -> bool:
    """Say whether the solution is parsed JSON, in which some route has all these fields."""
    routes = solution.get("routes") if isinstance(solution, Mapping) else None
    return isinstance(routes, list) and any(
        isinstance(route, dict) and route.keys() >= {*fields} for route in routes
    )
