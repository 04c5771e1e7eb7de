"""What the commands print on standard output."""

import math
from pathlib import Path

from cooproute.cli.display import printable, shown
from cooproute.model.nodes import NodeProblem, distance_rule
from cooproute.model.numbers import counted
from cooproute.model.solution import Result, Verdict


def headline(problem: NodeProblem) -> str:
    facts = [counted(len(problem.ids) - 1, "customer")]
    for name, limit in (("capacity", problem.capacity), ("route length", problem.max_length)):
        if math.isfinite(limit):
            facts.append(f"{name} {shown(limit)}")
    if problem.vehicles is not None:
        facts.append(f"at most {counted(problem.vehicles, 'vehicle')}")
    return f"{problem.name}: {', '.join(facts)}"


def result_summary(problem: NodeProblem, result: Result, out: Path) -> str:
    rows = {"status": str(result.status)}
    if result.cost is not None:
        rows["cost"] = shown(result.cost)
        rows["routes"] = str(len(result.routes))
        rows["found by"] = ", ".join(f"{source} {n}" for source, n in result.found_by.items())
    rows["distances"] = distance_rule(problem)
    rows["stopped by"] = f"{result.stopped_by}, after {result.seconds:.1f} s (seed {result.seed})"
    rows["written to"] = str(out)
    return _table(rows)


def verdict_summary(problem: NodeProblem, verdict: Verdict) -> str:
    rows = {
        "status": "feasible" if verdict else "rejected",
        "cost": shown(verdict.cost),
        "routes": str(sum(1 for route in verdict.routes if route.stops)),
        "distances": distance_rule(problem),
    }
    return _table(rows)


def _table(rows: dict[str, str]) -> str:
    return printable("\n".join(f"{name:<12}{value}" for name, value in rows.items()))
