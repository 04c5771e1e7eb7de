"""The independent check of routes over stops or streets."""

from cooproute.model.checking.nodes import check_nodes
from cooproute.model.checking.streets import check_streets
from cooproute.model.nodes import NodeProblem
from cooproute.model.solution import Solution, Verdict
from cooproute.model.streets import StreetProblem


def check_routing(problem: NodeProblem | StreetProblem, solution: Solution) -> Verdict:
    if problem._rules:
        from cooproute.model.checking.fleet import check_fleet

        return check_fleet(problem, problem._rules, solution)
    if isinstance(problem, NodeProblem):
        return check_nodes(problem, solution)
    return check_streets(problem, solution)
