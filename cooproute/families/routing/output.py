"""Shows routes over stops or streets. Those over stops have the benchmarks' formats too."""

from collections.abc import Callable, Sequence
from functools import partial

from cooproute.families.shared.output import Output, limit_phrases
from cooproute.io.benchmarks.node_solutions import format_cvrplib, format_vrph, read_node_solution
from cooproute.io.files.source import Source
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.problem import count_tasks
from cooproute.model.solution import Route, Solution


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
        return [size, *limit_phrases(problem.capacity, problem.max_length, problem.vehicles)]

    def cost_meaning(self) -> str:
        return "the longest route" if self.problem.objective == "longest" else ""

    def read_solution(self, source: Source) -> Solution:
        if isinstance(self.problem, NodeProblem):
            return read_node_solution(self.problem, source.lines)
        return super().read_solution(source)

    def other_formats(self) -> dict[str, Callable[[Sequence[Route], float], str]]:
        if not isinstance(problem := self.problem, NodeProblem):
            return {}
        return {
            ".sol": partial(format_cvrplib, problem),
            ".vrph": lambda routes, _: format_vrph(problem, routes),
        }
