"""Where the tasks and places of a problem with rules lie, whether on points or on streets.

Travel goes from an *exit* to an *entry*, which are the rows and the columns of the tables. A *way*
is one manner of serving a task, such as a street in one direction.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from cooproute.heuristics.route.costs import Points
from cooproute.heuristics.route.tasks import StreetGraph
from cooproute.model.arrays import Floats, Records
from cooproute.model.solution import Route

WAY = np.dtype(
    [
        ("site", "i8"),  # the task, as `RouteRules` numbers it
        ("entry", "i8"),
        ("exit", "i8"),
        ("reverse", "i8"),  # the way that serves the task in the other direction, or itself
        ("kind", "i8"),  # NODE, EDGE or ARC
        ("code", "i8"),  # a small number for `run.h5`, which must never change for a problem
        ("length", "f8"),  # the distance covered while serving
        ("passing", "f8"),  # the distance from its entry to its exit without serving
        ("duration", "f8"),  # the time for `length`, where the streets have durations
    ]
)


class Reload(NamedTuple):
    site: int


class Plan(NamedTuple):
    """One route: its vehicle, and its ways and reloads in order."""

    kind: int  # the vehicle's type
    vehicle: str
    items: Sequence[int | Reload]


class Layout(Protocol):
    @property
    def ways(self) -> Records:
        """A WAY each, with those of a task together. A task that cannot be reached has none."""

    @property
    def places(self) -> Mapping[int, tuple[int, int]]:
        """The entry and the exit of each site in `RouteRules.places`.

        If NOWHERE is a key too, its row and column hold for open routes. They are not all 0: where
        turns cost, a route cannot begin with a way that arrives at its stop by some street.
        """

    @property
    def distances(self) -> Floats | Points:
        """[exit, entry], with infinity where there is no way."""

    def table(self, matrix: Floats | None) -> Floats:
        """Give a vehicle's matrix by exit and entry. None stands for the streets' durations."""

    @property
    def positions(self) -> Floats | None:
        """Where each way lies in the plane, with the depot at the origin."""

    def graph(self, ways: Sequence[int]) -> StreetGraph | None:
        """Give the streets, if there are any, with these ways as the tasks."""

    def name(self, way: int) -> str | int:
        """Give what users call a way's task: the id of a node, or the link of a street."""

    def routes(self, plans: Sequence[Plan]) -> tuple[Route, ...]:
        """Give routes with a `vehicle`, and a `schedule` without times."""

    def items(self, route: Route) -> list[int | Reload]:
        """Read a route as the checker gives it back, with its `vehicle` and whole `schedule`."""
