"""Shows routes over stops or streets. Those over stops have the benchmarks' formats too."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from cooproute.families.routing import fleet_summary
from cooproute.families.routing.view import RoutingView as RoutingView
from cooproute.families.shared.output import Details, Output, limit_phrases
from cooproute.io.benchmarks.mcarptif_solutions import find_decoded_solution, read_decoded_solution
from cooproute.io.benchmarks.node_solutions import format_cvrplib, format_vrph, read_node_solution
from cooproute.io.files.source import Source
from cooproute.model.fleet.wording import depot_sites, reload_sites
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Route, Solution
from cooproute.model.street import street_numbers


class RoutingOutput(Output[NodesOrStreets]):
    @property
    def network(self) -> NodesOrStreets:
        return self.problem

    def headline(self) -> list[str]:
        problem, tasks = self.problem, count_tasks(self.problem)
        if isinstance(problem, NodeProblem):
            size = counted(tasks, "customer")
        else:
            size = f"{counted(tasks, 'task')} on {counted(len(problem.streets), 'street')}"
        if problem._rules:
            return [size, *fleet_summary.rule_phrases(problem, problem._rules)]
        return [size, *limit_phrases(problem.capacity, problem.max_length, problem.vehicles)]

    def cost_meaning(self) -> str:
        if rules := self.problem._rules:
            return fleet_summary.cost_meaning(self.problem.objective, rules)
        return "the longest route" if self.problem.objective == "longest" else ""

    def route_rows(self, routes: Sequence[Route]) -> dict[str, str]:
        if not (rules := self.problem._rules):
            return {}
        return fleet_summary.route_rows(routes, rules, in_metres=self._in_metres())

    def _in_metres(self) -> bool:
        """A matrix, and the costs of turns, of a table or of a layer, may have any unit."""
        problem, geography = self.problem, self.problem._geography
        if isinstance(problem, NodeProblem):
            types = problem._rules.types if problem._rules else ()
            given = [problem.distances, *(kind.distances for kind in types)]
            return problem.metric == "great_circle" and all(each is None for each in given)
        if not (geography and geography.on_globe and geography.lengths):
            return False
        if any(0 < cost < math.inf for cost in problem._turns.values()):
            return False
        streets = zip(problem.streets, geography.lengths, strict=False)
        return all(abs(min(street_numbers(s)[:2]) - length) < 1 for s, length in streets)

    def summary_rows(self, details: Details) -> dict[str, str]:
        rules, unassigned = self.problem._rules, details.get("unassigned", ())
        return fleet_summary.left_out_rows(unassigned, self.problem, rules) if rules else {}

    def depots(self) -> list[str]:
        rules = self.problem._rules
        return (
            [self.problem.ids[site] for site in depot_sites(rules)] if rules else super().depots()
        )

    def reload_places(self) -> list[str]:
        rules = self.problem._rules
        return [self.problem.ids[site] for site in reload_sites(rules)] if rules else []

    def owner(self, number: int, route: Route) -> dict[str, Any]:
        return {"vehicle": route.vehicle or number}

    def read_solution(self, source: Source) -> Solution:
        if isinstance(self.problem, NodeProblem):
            return read_node_solution(self.problem, source.lines)
        if self.problem._tips and (table := find_decoded_solution(source)):
            return read_decoded_solution(self.problem, table)
        return super().read_solution(source)

    def other_formats(self) -> dict[str, Callable[[Sequence[Route], float], str]]:
        if not isinstance(problem := self.problem, NodeProblem):
            return {}
        if problem._rules and any(kind.reloads for kind in problem._rules.types):
            return {".sol": partial(format_cvrplib, problem)}  # VRPH's form has no reloads
        return {
            ".sol": partial(format_cvrplib, problem),
            ".vrph": lambda routes, _: format_vrph(problem, routes),
        }
