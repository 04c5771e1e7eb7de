"""What the commands print on standard output."""

import math
from collections.abc import Mapping
from pathlib import Path

from cooproute.cli.display import printable, shown, with_gap
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.plowing import PlowProblem
from cooproute.model.problem import Problem, count_tasks, distance_rule
from cooproute.model.solution import Result, Verdict


def headline(problem: Problem) -> str:
    if isinstance(problem, PlowProblem):
        passes = "1 pass" if count_tasks(problem) == 1 else f"{count_tasks(problem)} passes"
        facts = [f"{passes} on {counted(len(problem.streets), 'street')}"]
        facts += [counted(problem.vehicles, "plow"), *["precedence"] * problem.precedence]
        return f"{problem.name}: {', '.join(facts)}"
    if isinstance(problem, NodeProblem):
        facts = [counted(count_tasks(problem), "customer")]
    else:
        facts = [
            f"{counted(count_tasks(problem), 'task')} on {counted(len(problem.streets), 'street')}"
        ]
    for name, limit in (("capacity", problem.capacity), ("route length", problem.max_length)):
        if math.isfinite(limit):
            facts.append(f"{name} {shown(limit)}")
    if problem.vehicles is not None:
        facts.append(f"at most {counted(problem.vehicles, 'vehicle')}")
    return f"{problem.name}: {', '.join(facts)}"


def result_summary(problem: Problem, result: Result, out: Path) -> str:
    rows = {"status": str(result.status)}
    if result.cost is not None:
        rows["cost"] = _cost(problem, result.cost)
        if result.bound is not None and result.status != "optimal":
            rows["bound"] = with_gap(result.bound, result.cost)
            if result.bound_ignores:
                rows["bound"] += f", ignoring {' and '.join(result.bound_ignores)}"
        rows["routes"] = str(len(result.routes))
        rows["found by"] = ", ".join(f"{source} {n}" for source, n in result.found_by.items())
    rows["distances"] = distance_rule(problem)
    rows["stopped by"] = f"{result.stopped_by}, after {result.seconds:.1f} s (seed {result.seed})"
    rows["written to"] = str(out)
    return table(rows)


def verdict_summary(problem: Problem, verdict: Verdict) -> str:
    rows = {
        "status": "feasible" if verdict else "rejected",
        "cost": _cost(problem, verdict.cost),
        "routes": str(sum(1 for route in verdict.routes if route.stops or route.walk)),
        "distances": distance_rule(problem),
    }
    if problem._options:
        rows["checked with"] = as_flags(problem._options)
    return table(rows)


def as_flags(options: Mapping[str, object]) -> str:
    return " ".join(
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        for name, value in options.items()
    )


def _cost(problem: Problem, cost: float) -> str:
    if isinstance(problem, PlowProblem):
        longest = problem.vehicles > 1
    else:
        longest = problem.objective == "longest"
    return shown(cost) + " (the longest route)" * longest


def table(rows: dict[str, str]) -> str:
    return printable("\n".join(f"{name:<14}{value}" for name, value in rows.items()))
