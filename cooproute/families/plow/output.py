"""Shows plows' routes."""

from cooproute.families.plow.problem import PlowProblem
from cooproute.families.shared.output import Output
from cooproute.model.numbers import counted
from cooproute.model.problem import count_tasks
from cooproute.model.streets import StreetProblem


class PlowOutput(Output[PlowProblem]):
    @property
    def network(self) -> StreetProblem:
        return self.problem._map

    def headline(self) -> list[str]:
        problem, count = self.problem, count_tasks(self.problem)
        passes = "1 pass" if count == 1 else f"{count} passes"
        size = f"{passes} on {counted(len(problem.streets), 'street')}"
        return [size, counted(problem.vehicles, "plow"), *["precedence"] * problem.precedence]

    def cost_meaning(self) -> str:
        return "the longest route" if self.problem.vehicles > 1 else ""
