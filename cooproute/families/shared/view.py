"""How a family's `solution.json` is named and grouped in plots and in the report."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from cooproute.model.solution import Route, Solution

# These are distinct on white, also to most who are colour-blind.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#7f3c8d", "#80ba5a", "#8c510a", "#e73f74", "#1b2a49", "#999933"),
)


class RunView:
    """Shows all routes on one map, each as a vehicle's. Routes are numbered from 0.

    A view has no problem to look at, since a run's folder must be enough to draw it.
    """

    owner = "vehicle"  # what a route within one panel belongs to
    owners_recur = True  # whether an owner has routes in several panels, as a driver does
    fields: tuple[str, ...] = ()  # the report lists these fields of `solution.json` beside the cost

    def __init__(self, document: Mapping[str, Any], solution: Solution) -> None:
        self.document, self.solution = document, solution
        self.routes: tuple[Route, ...] = solution.routes

    @property
    def title(self) -> str:
        return str(self.document.get("name") or "routes")

    def name(self, number: int) -> str:
        return self.routes[number].vehicle or f"vehicle {number + 1}"

    def colour(self, number: int) -> str:
        return colour(number + 1)

    @property
    def panels(self) -> dict[int, str]:
        """Name the panels. Routes that are driven at different times are drawn in separate ones."""
        return {}

    def panel(self, number: int) -> int | None:
        return None

    def arrivals(self, number: int) -> Sequence[float | str] | None:
        """Give the time of each of a route's stops, if they are timed."""
        return self.routes[number].arrivals

    @cached_property
    def unassigned(self) -> list[Mapping[str, Any]]:
        """The tasks that are left out. Each has an `id`, and a street its `link` too."""
        tasks = given if isinstance(given := self.document.get("unassigned"), list) else []
        return [task for task in tasks if isinstance(task, dict) and "id" in task]

    def more_depots(self) -> list[str]:
        return []

    def facts(self) -> dict[str, Any]:
        return self.labelled(*self.fields)

    def labelled(self, *fields: str) -> dict[str, Any]:
        """Give fields of `solution.json`, under the labels that the report shows."""
        return {name.replace("_", " "): self.document.get(name) for name in fields}

    def charts(self) -> dict[str, Callable[[Any], None]]:
        """Give, by name, functions that draw on a Matplotlib figure. The record lists the names."""
        return {}

    def page_data(self) -> Any:
        """Give what the family's own `report.js` draws, as JSON can hold it."""


class DailyView(RunView):
    """Shows each day in a panel of its own."""

    @cached_property
    def panels(self) -> dict[int, str]:
        given = self.document.get("days")
        known = dict(enumerate(map(str, given), 1)) if isinstance(given, list) else {}
        days = sorted({route.day for route in self.routes if route.day})
        return {d: f"day {d}" if known.get(d, str(d)) == str(d) else known[d] for d in days}

    def panel(self, number: int) -> int | None:
        return self.routes[number].day


def colour(number: int) -> str:
    """Give the colour of an owner, counted from 1."""
    return COLOURS[(number - 1) % len(COLOURS)]


def printable(text: str) -> str:
    return "".join(character for character in text[:80] if character.isprintable())
