"""What can be asked of a problem of any kind."""

import hashlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cooproute.families.billing.check import check_billing
from cooproute.families.billing.problem import BillingProblem
from cooproute.families.consistent.check import check_consistent
from cooproute.families.consistent.problem import ConsistentProblem, time_rule
from cooproute.families.plow.check import check_plowing
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.snow.check import check_snow
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.sweep.check import check_sweeping
from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.checking.nodes import check_nodes
from cooproute.model.checking.streets import check_streets
from cooproute.model.nodes import NodeProblem, node_distance_rule
from cooproute.model.solution import Solution, Verdict
from cooproute.model.streets import StreetProblem

Problem: TypeAlias = (
    NodeProblem
    | StreetProblem
    | PlowProblem
    | ConsistentProblem
    | BillingProblem
    | SnowProblem
    | SweepProblem
)

_Facts: TypeAlias = tuple[list[object], list[Any]]  # plain values, and arrays


def family_name(problem: Problem) -> str:
    return _kind(problem).family


def check_solution(problem: Problem, solution: Solution) -> Verdict:
    return _kind(problem).check(problem, solution)


def count_tasks(problem: Problem) -> int:
    return _kind(problem).tasks(problem)


def distance_rule(problem: Problem) -> str:
    return _kind(problem).rule(problem)


def fingerprint(problem: Problem) -> str:
    """Hash all that decides which solutions are feasible and what they cost.

    Stored runs are matched by this, so what it gives for a problem must never change.
    """
    facts, arrays = _kind(problem).facts(problem)
    digest = hashlib.sha256(repr(facts).encode())
    for array in arrays:
        digest.update(np.ascontiguousarray(array, "<f8").data)
    return digest.hexdigest()


def _node_facts(problem: NodeProblem) -> _Facts:
    facts: list[object] = [problem.ids, problem.capacity, problem.max_length, problem.vehicles]
    facts += [problem.objective, problem.depot, problem.rounding]
    facts += ["matrix" if problem.distances is not None else problem.metric]
    travel = problem.coordinates if problem.distances is None else problem.distances
    return facts, [travel, problem.demands, problem.service_times]


def _street_facts(problem: StreetProblem) -> _Facts:
    facts: list[object] = [problem.ids, problem.capacity, problem.max_length, problem.vehicles]
    facts += [problem.objective, problem._depot, problem.fixed_cost]
    facts += [sorted(problem._stops.items()), sorted(problem._turns.items())]
    links = problem._ends, problem._driving, problem._serving, problem._demands
    return facts, [np.column_stack([*links, problem._required])]


def _plow_facts(problem: PlowProblem) -> _Facts:
    facts, arrays = _street_facts(problem._map)
    facts += ["plow", problem.vehicles, problem.precedence, problem.alpha]
    return facts, [*arrays, problem._passes]


def _consistent_facts(problem: ConsistentProblem) -> _Facts:
    facts, arrays = _node_facts(problem._places)
    facts += ["consistent", problem.capacity, problem.max_length, problem.max_spread]
    facts += [problem.vehicles, problem.speed, problem.template, len(problem.days)]
    return facts, [*arrays, np.nan_to_num(problem.demands), problem._due, problem.service_times]


def _billing_facts(problem: BillingProblem) -> _Facts:
    """Today's days and the shift decide only the way to the target, which is not stored."""
    facts, arrays = _node_facts(problem._places)
    facts += ["billing", problem.days, [tuple(reader.limits) for reader in problem._readers]]
    facts += [[len(reader.meters) for reader in problem._readers]]
    return facts, [*arrays, *(reader.meters for reader in problem._readers)]


def _snow_facts(problem: SnowProblem) -> _Facts:
    facts: list[object] = ["snow", [*problem._weights], problem.deadline, problem.period]
    facts += [[(v.name, v.depot, v.u_turn, v.weight) for v in problem._fleet], problem._link_after]
    facts += [[(link.ends, link.oneway, link.weight) for link in problem._links]]
    facts += [[(way.task.name, way.task.weight, *way[1:]) for way in problem._ways]]
    facts += [problem._priorities, sorted(problem._turns.items()), [[*b] for b in problem._blocks]]
    blocks = [times for blocked in problem._blocks for times in blocked.values()]
    times = [link.times for link in problem._links], [way.task.times for way in problem._ways]
    return facts, [*times, blocks]


def _sweep_facts(problem: SweepProblem) -> _Facts:
    facts, arrays = _street_facts(problem._map)
    facts += ["sweep", problem.max_changes]
    return facts, [*arrays, problem._swept, problem._one_side, problem._signs]


def _snow_rule(problem: SnowProblem) -> str:
    if not problem._generated:
        return "times as given"
    return "seconds, rounded up" + f" to multiples of {problem.period}" * (problem.period > 1)


def _street_rule(problem: StreetProblem) -> str:
    return f"shortest paths{' with turn costs' if problem._turns else ''}, not rounded"


def _plow_rule(problem: PlowProblem) -> str:
    if problem.alpha is not None:
        return "{:g} x street costs + {:g} x turn costs, not rounded".format(*problem._weights)
    return f"street costs{' + turn costs' if problem._map._turns else ''}, not rounded"


class _Kind(NamedTuple):
    family: str
    check: Callable[[Any, Solution], Verdict]
    tasks: Callable[[Any], int]
    rule: Callable[[Any], str]
    facts: Callable[[Any], _Facts]


_KINDS = {
    NodeProblem: _Kind(
        "routing", check_nodes, lambda p: len(p.ids) - 1, node_distance_rule, _node_facts
    ),
    StreetProblem: _Kind(
        "routing",
        check_streets,
        lambda p: int(p._required.sum()) + len(p._stops),
        _street_rule,
        _street_facts,
    ),
    PlowProblem: _Kind(
        "plow", check_plowing, lambda p: int(p._passes.sum()), _plow_rule, _plow_facts
    ),
    ConsistentProblem: _Kind(
        "consistent", check_consistent, lambda p: int(p._due.sum()), time_rule, _consistent_facts
    ),
    BillingProblem: _Kind(
        "billing",
        check_billing,
        lambda p: len(p.ids) - 1,
        lambda p: node_distance_rule(p._places),
        _billing_facts,
    ),
    SnowProblem: _Kind("snow", check_snow, lambda p: len(p._groups), _snow_rule, _snow_facts),
    SweepProblem: _Kind(
        "sweep",
        check_sweeping,
        lambda p: int(p._swept.sum()),
        lambda p: _street_rule(p._map),
        _sweep_facts,
    ),
}


def _kind(problem: Problem) -> _Kind:
    return next(kind for cls, kind in _KINDS.items() if isinstance(problem, cls))
