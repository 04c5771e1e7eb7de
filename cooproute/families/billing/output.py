"""Shows a billing plan: the routes of each cycle, and each meter's day in it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from cooproute.families.billing.check import days_of
from cooproute.families.billing.problem import BillingProblem
from cooproute.families.shared.output import Details, Output, has_route_with
from cooproute.families.shared.view import RunView, colour
from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.io.files.source import Source
from cooproute.io.runs.handouts import Itinerary
from cooproute.io.runs.out_folder import SOLUTION
from cooproute.model.errors import InputError
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Result, Route, Solution

TITLES = "cycle", "not on final day", "length", "route lengths", "stops", "limits exceeded"


class BillingOutput(Output[BillingProblem]):
    JSON_ONLY = "days"
    JSON_NEEDED = "a billing plan is a solution.json, with its cycles"

    @property
    def network(self) -> NodeProblem:
        return self.problem._places

    def headline(self) -> list[str]:
        problem = self.problem
        sizes = counted(count_tasks(problem), "meter"), counted(len(problem._readers), "reader")
        return [*sizes, f"{problem.days} days", f"shift {problem.max_shift}"]

    def cost_meaning(self) -> str:
        return "the target routes"

    def summary_tables(self, details: Details) -> list[str]:
        return [*map(_transition_table, details.get("readers", ()))]

    @classmethod
    def recognises(cls, solution: Source | Mapping[str, Any]) -> bool:
        return (
            isinstance(solution, Mapping)
            and "cycles" in solution
            and has_route_with(solution, "day")
        )

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        return {"day": route.day, "reader": self.problem._readers[(route.driver or 1) - 1].name}

    def sheet_routes(self, result: Result, mapped: list[Itinerary]) -> list[Itinerary]:
        """The sheet has every cycle, while the maps have only the target."""
        cycles = enumerate([*map(self.itineraries, result.cycles), mapped])
        return [({"cycle": n, **owner}, legs) for n, cycle in cycles for owner, legs in cycle]

    def tables(self, result: Result) -> dict[str, str]:
        return {
            "billing-days.csv": _format_meters(self.problem, result),
            "transition.csv": _format_transition(result),
        }


class BillingView(RunView):
    """Shows each cycle in a panel of its own."""

    owner = "day"

    def __init__(self, document: Mapping[str, Any], solution: Solution) -> None:
        super().__init__(document, solution)
        plan = [*(solution.cycles or ()), solution.routes]
        self.routes = tuple(route for cycle in plan for route in cycle)
        self._cycles = [number for number, cycle in enumerate(plan) for _ in cycle]
        try:
            self._readers = [reader["name"] for reader in self.page_data()]
        except (TypeError, KeyError):
            raise InputError(f"{SOLUTION}: its readers are damaged") from None

    def name(self, number: int) -> str:
        route, names = self.routes[number], self._readers
        whose = dict(enumerate(names, 1)).get(route.driver or 1)
        return f"day {route.day}" + f", reader {whose}" * (len(names) > 1)

    def colour(self, number: int) -> str:
        return colour(self.routes[number].day or number + 1)

    @cached_property
    def panels(self) -> dict[int, str]:
        names = {cycle: f"cycle {cycle}" for cycle in self._cycles}
        return names and names | {0: "today", self._cycles[-1]: "target"}

    def panel(self, number: int) -> int:
        return self._cycles[number]

    def page_data(self) -> Any:
        return self.document.get("readers", [])


def _format_meters(problem: BillingProblem, result: Result) -> str:
    days = [days_of(routes) for routes in (*result.cycles, result.routes)]
    rows = (
        [as_text(meter), as_text(reader.name), *(cycle[meter] for cycle in days)]
        for reader in problem._readers
        for meter in (problem.ids[node] for node in reader.meters)
    )
    return sheet_of([["meter", "reader", *(f"cycle {n}" for n in range(len(days)))], *rows])


def _format_transition(result: Result) -> str:
    rows = [
        {"reader": as_text(reader["name"]), **cycle, "exceeded": "; ".join(cycle["exceeded"])}
        for reader in result.details["readers"]
        for cycle in reader["cycles"]
    ]
    return sheet_of([rows[0].keys(), *(row.values() for row in rows)])


def _transition_table(reader: Mapping[str, Any]) -> str:
    """Show the course of one reader's plan, after Groër (2008), Table 3.5."""

    def span(values: Mapping[str, Any], *names: str) -> str:
        derived = values.get("derived", ())
        return " to ".join(f"{values[name]:.7g}{'*' * (name in derived)}" for name in names)

    limits = span(reader, "min_length", "max_length"), span(reader, "min_stops", "max_stops")
    rows = [TITLES, ("limits", "", "", *limits, "")]
    for row in reader["cycles"]:
        name = "target" if row is reader["cycles"][-1] else str(row["cycle"] or "today")
        spans = span(row, "shortest", "longest"), span(row, "fewest_stops", "most_stops")
        amounts = str(row["not_on_final_day"]), span(row, "length")
        rows.append((name, *amounts, *spans, str(len(row["exceeded"]))))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    title = (
        f"reader {reader['name']}: {counted(reader['intermediate_cycles'], 'intermediate cycle')}"
    )
    return "\n".join([title, *lines, *["* derived from the data"] * bool(reader["derived"])])
