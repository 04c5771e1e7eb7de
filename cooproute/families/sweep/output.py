"""Shows a sweeper's two days, the signs to change, and what changing them saves."""

from collections.abc import Callable, Mapping
from typing import Any

from cooproute.families.shared.output import Details, Output, has_route_with
from cooproute.families.shared.view import COLOURS, DailyView, colour, printable
from cooproute.families.sweep.problem import SweepProblem
from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.io.files.source import Source
from cooproute.io.runs.out_folder import SOLUTION
from cooproute.model.errors import InputError
from cooproute.model.numbers import counted, shown
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Result, Route
from cooproute.model.streets import StreetProblem


class SweepOutput(Output[SweepProblem]):
    @property
    def network(self) -> StreetProblem:
        return self.problem._map

    def headline(self) -> list[str]:
        problem, most = self.problem, self.problem.max_changes
        sides, streets = counted(count_tasks(problem), "side"), len(problem.streets)
        signs = "free signs" if most is None else f"at most {counted(most, 'sign')} changed"
        return [f"{sides} of {counted(streets, 'street')}", signs]

    def cost_meaning(self) -> str:
        return "both days"

    def summary_rows(self, details: Details) -> dict[str, str]:
        if "signs" not in details:
            return {}
        new, streets = len(details["signs"]) - details["changes"], details["deadheads"]
        rows = {
            "deadheading": f"{shown(details['deadheading'])} on {counted(streets, 'street')}",
            "signs": f"{details['changes']} to change" + f", {new} to put up" * bool(new),
        }
        if "savings" in details:
            points = (f"{point['changes']}: {shown(point['cost'])}" for point in details["savings"])
            rows["by changes"] = ", ".join(points)
        return rows

    def needs_plots(self, result: Result) -> bool:
        return "savings" in result.details

    @classmethod
    def recognises(cls, solution: Source | Mapping[str, Any]) -> bool:
        return has_route_with(solution, "day", "walk")

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        return {"day": route.day}

    def tables(self, result: Result) -> dict[str, str]:
        return {"signs.csv": _format_signs(result)}


class SweepView(DailyView):
    owner = "day"
    owners_recur = False
    fields = "deadheading", "changes"

    def name(self, number: int) -> str:
        return f"day {self.routes[number].day}"

    def colour(self, number: int) -> str:
        return colour(self.routes[number].day or number + 1)

    def charts(self) -> dict[str, Callable[[Any], None]]:
        return {"savings": self._draw_savings} if self._savings() else {}

    def page_data(self) -> Any:
        return {"signs": self.document.get("signs", []), "savings": self._savings()}

    def _savings(self) -> list[tuple[int, float]]:
        """Give the percentage of the distance that each limit on changed signs saves."""
        try:
            points = [
                (int(p["changes"]), float(p["cost"])) for p in self.document.get("savings", ())
            ]
        except (TypeError, KeyError, ValueError):
            raise InputError(f"{SOLUTION}: its savings are damaged") from None
        return [(changes, 100 * (1 - cost / (points[0][1] or 1))) for changes, cost in points]

    def _draw_savings(self, figure: Any) -> None:
        axes = figure.subplots()
        figure.set_size_inches(8, 4.5)
        axes.plot(*zip(*self._savings(), strict=True), "o-", color=COLOURS[0])
        axes.set(xlabel="signs changed, at most", ylabel="distance saved, %")
        axes.set_title(printable(self.title))
        axes.xaxis.get_major_locator().set_params(integer=True)
        axes.grid(color="#eeeeee")


def _format_signs(result: Result) -> str:
    titles = "link", "from", "to", "name", "today", "sign"
    cells = ([sign.get(title) for title in titles] for sign in result.details["signs"])
    return sheet_of(
        [titles, *([as_text(c) if isinstance(c, str) else c for c in row] for row in cells)]
    )
