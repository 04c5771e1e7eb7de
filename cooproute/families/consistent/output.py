"""Shows routes over several days, with their drivers and arrival times."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cooproute.families.consistent.daily_routes import is_daily_table, read_daily_routes
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.shared.output import Details, Output, has_route_with, limit_phrases
from cooproute.families.shared.view import DailyView, colour
from cooproute.io.files.source import Source
from cooproute.model.itinerary import Leg
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted, shown
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Route, Solution


class ConsistentOutput(Output[ConsistentProblem]):
    JSON_ONLY = "days"

    @property
    def network(self) -> NodeProblem:
        return self.problem._places

    def headline(self) -> list[str]:
        problem = self.problem
        visits, days = counted(count_tasks(problem), "visit"), counted(len(problem.days), "day")
        phrases = [f"{visits} to {counted(len(problem.ids) - 1, 'customer')} on {days}"]
        phrases += [f"spread {shown(problem.max_spread)}"] if problem.max_spread < math.inf else []
        return phrases + limit_phrases(problem.capacity, problem.max_length, problem.vehicles)

    def cost_meaning(self) -> str:
        return "service included"

    def summary_rows(self, details: Details) -> dict[str, str]:
        if "drivers" not in details:
            return {}
        rows = {"drivers": str(details["drivers"])}
        if "regulars" in details:
            kept, most = details["with_one_driver"], details["with_one_driver_at_most"]
            proof = "optimal" if kept == most else f"at most {most} can have one"
            regulars = f"{details['regulars']} customers with several visits"
            rows["one driver"] = f"{kept} of the {regulars} ({proof})"
        mean, largest = shown(details["mean_spread"]), shown(details["largest_spread"])
        rows["spread"] = f"{mean} on average, {largest} at most"
        if "free_cost" in details:
            free = shown(details["free_cost"])
            rows["price"] = f"{details['price']:.2%} over routing each day freely ({free})"
        return rows

    @classmethod
    def recognises(cls, solution: Source | Mapping[str, Any]) -> bool:
        if isinstance(solution, Source):
            return is_daily_table(solution)
        is_other = "cycles" in solution or has_route_with(solution, "walk")
        return has_route_with(solution, "day") and not is_other

    def read_solution(self, source: Source) -> Solution:
        return read_daily_routes(self.problem, source)

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        days = self.problem.days
        named = any(name != str(day) for day, name in enumerate(days, 1))
        date = {"date": days[route.day - 1]} if named and route.day else {}
        return {"day": route.day, **date, "driver": route.driver}

    def legs(self, routes: Sequence[Route]) -> list[list[Leg]]:
        return [*map(self._on_its_day, routes, super().legs(routes))]

    def _on_its_day(self, route: Route, legs: list[Leg]) -> list[Leg]:
        assert route.day is not None
        demands, index = np.nan_to_num(self.problem.demands[:, route.day - 1]), self.problem._index
        return [
            leg._replace(demand=float(demands[index[leg.destination]]), arrival=arrival)
            for leg, arrival in zip(legs, (*(route.arrivals or ()), route.cost), strict=True)
        ]


class ConsistentView(DailyView):
    owner = "driver"
    fields = "drivers", "mean_spread", "largest_spread", "free_cost"

    def name(self, number: int) -> str:
        return f"driver {self.routes[number].driver}"

    def colour(self, number: int) -> str:
        return colour(self.routes[number].driver or number + 1)

    def facts(self) -> dict[str, Any]:
        if isinstance(price := self.document.get("price"), int | float):
            return super().facts() | {"price of consistency": f"{price:.2%}"}
        return super().facts()
