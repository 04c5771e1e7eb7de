"""Shows a snow plan, as a timetable and as a Gantt chart."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from cooproute.families.shared.output import Details, Output, has_route_with
from cooproute.families.shared.view import RunView, printable
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.snow.timeline import ACTIONS, Spell, timeline
from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.io.files.source import Source
from cooproute.model.numbers import counted, plain, shown
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Result, Route
from cooproute.model.streets import StreetProblem

ACTION_COLOURS = "#0072b2", "#009e73", "#e69f00", "#c9ced6"


class SnowOutput(Output[SnowProblem]):
    @property
    def network(self) -> StreetProblem:
        return self.problem._map

    def headline(self) -> list[str]:
        problem = self.problem
        tasks, links = counted(count_tasks(problem), "task"), counted(len(problem._links), "link")
        deadline = [f"deadline {shown(problem.deadline)}"] if problem.deadline < math.inf else []
        return [f"{tasks} on {links}", counted(len(problem.vehicles), "vehicle"), *deadline]

    def cost_meaning(self) -> str:
        return self.problem.objective

    def summary_rows(self, details: Details) -> dict[str, str]:
        terms = details.get("terms", {})
        return {name: shown(terms[name]) for name in ("finish", "deadheading") if terms}

    @classmethod
    def recognises(cls, solution: Source | Mapping[str, Any]) -> bool:
        return has_route_with(solution, "vehicle", "tasks")

    def depots(self) -> list[str]:
        return [*dict.fromkeys(self.problem.ids[depot] for depot in self.problem._depots)]

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        return {"vehicle": route.vehicle}

    def tables(self, result: Result) -> dict[str, str]:
        return {"timetable.csv": _format_timetable(result)}


class SnowView(RunView):
    @cached_property
    def _timelines(self) -> list[list[Spell]]:
        return [*map(timeline, self.routes)]

    def more_depots(self) -> list[str]:
        return [spells[0].origin for spells in self._timelines if spells]

    def charts(self) -> dict[str, Callable[[Any], None]]:
        return {"gantt": self._draw_gantt} if self.routes else {}

    def page_data(self) -> Any:
        return {
            "timelines": [[spell[:5] for spell in spells] for spells in self._timelines],
            "actions": [*zip(ACTIONS, ACTION_COLOURS, strict=True)],
        }

    def _draw_gantt(self, figure: Any) -> None:
        axes, rows = figure.subplots(), range(len(self.routes))
        figure.set_size_inches(12, 1.6 + 0.45 * len(rows))
        for action, shade in zip(ACTIONS, ACTION_COLOURS, strict=True):
            for row, spells in enumerate(self._timelines):
                bars = [(s.start, s.end - s.start) for s in spells if s.action == action]
                axes.broken_barh(bars, (row - 0.35, 0.7), color=shade, linewidth=0)
            axes.plot([], [], "s", color=shade, label=action)
        axes.set_yticks(rows, [printable(self.name(row)) for row in rows])
        axes.set(xlabel="time", xlim=(0, None), title=printable(self.title))
        axes.invert_yaxis()
        figure.legend(loc="outside lower center", ncols=len(ACTIONS), frameon=False)


def _format_timetable(result: Result) -> str:
    rows: list[list[object]] = [
        ["vehicle", "start", "end", "action", "task", "street", "from", "to"]
    ]
    for route in result.routes:
        rows += [
            [as_text(str(route.vehicle)), plain(start), plain(end), *map(as_text, words)]
            for start, end, *words in timeline(route)
        ]
    return sheet_of(rows)
