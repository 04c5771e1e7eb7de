"""What can be asked of a problem of either kind."""

import hashlib
from typing import TypeAlias

import numpy as np

from cooproute.model.node_checker import check_nodes
from cooproute.model.nodes import NodeProblem, node_distance_rule
from cooproute.model.solution import Solution, Verdict
from cooproute.model.street_checker import check_streets
from cooproute.model.streets import StreetProblem

Problem: TypeAlias = NodeProblem | StreetProblem


def check_solution(problem: Problem, solution: Solution) -> Verdict:
    if isinstance(problem, NodeProblem):
        return check_nodes(problem, solution)
    return check_streets(problem, solution)


def count_tasks(problem: Problem) -> int:
    if isinstance(problem, NodeProblem):
        return len(problem.ids) - 1
    return int(problem._required.sum()) + len(problem._stops)


def distance_rule(problem: Problem) -> str:
    if isinstance(problem, NodeProblem):
        return node_distance_rule(problem)
    return f"shortest paths{' with turn costs' if problem._turns else ''}, not rounded"


def fingerprint(problem: Problem) -> str:
    """Hash all that decides which solutions are feasible and what they cost.

    Stored runs are matched by this, so what it gives for a problem must never change.
    """
    facts: list[object] = [problem.ids, problem.capacity, problem.max_length, problem.vehicles]
    if isinstance(problem, NodeProblem):
        facts += [problem.objective, problem.depot, problem.rounding]
        facts += ["matrix" if problem.distances is not None else problem.metric]
        travel = problem.coordinates if problem.distances is None else problem.distances
        arrays = [travel, problem.demands, problem.service_times]
    else:
        facts += [problem.objective, problem._depot, problem.fixed_cost]
        facts += [sorted(problem._stops.items()), sorted(problem._turns.items())]
        links = problem._ends, problem._driving, problem._serving, problem._demands
        arrays = [np.column_stack([*links, problem._required])]
    digest = hashlib.sha256(repr(facts).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()
