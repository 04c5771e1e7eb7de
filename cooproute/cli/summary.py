"""What the commands print on standard output."""

from collections.abc import Mapping
from pathlib import Path

from cooproute.cli.display import with_gap
from cooproute.cli.messages import printable
from cooproute.families.registry import output_of
from cooproute.model.numbers import shown
from cooproute.model.options import as_flag
from cooproute.model.problem import Problem, distance_rule
from cooproute.model.solution import Result, Verdict


def headline(problem: Problem) -> str:
    return f"{problem.name}: {', '.join(output_of(problem).headline())}"


def result_summary(problem: Problem, result: Result, out: Path) -> str:
    output, rows = output_of(problem), {"status": str(result.status)}
    if result.cost is not None:
        rows["cost"] = _cost(result.cost, output.cost_meaning())
        if result.bound is not None and result.status != "optimal":
            rows["bound"] = with_gap(result.bound, result.cost)
            if result.bound_ignores:
                rows["bound"] += f", ignoring {' and '.join(result.bound_ignores)}"
        rows["routes"] = str(len(result.routes))
        rows |= output.route_rows(result.routes) | output.summary_rows(result.details)
        rows["found by"] = ", ".join(f"{source} {n}" for source, n in result.found_by.items())
    rows["distances"] = distance_rule(problem)
    rows["stopped by"] = f"{result.stopped_by}, after {result.seconds:.1f} s (seed {result.seed})"
    rows["written to"] = str(out)
    return table(rows, *output.summary_tables(result.details))


def verdict_summary(problem: Problem, verdict: Verdict) -> str:
    output = output_of(problem)
    rows = {
        "status": "feasible" if verdict else "rejected",
        "cost": _cost(verdict.cost, output.cost_meaning()),
        "routes": str(sum(1 for route in verdict.routes if route.stops or route.walk)),
        **output.route_rows(verdict.routes),
        **output.summary_rows(verdict.details),
        "distances": distance_rule(problem),
    }
    if problem._options:
        rows["checked with"] = as_flags(problem._options)
    return table(rows, *output.summary_tables(verdict.details))


def as_flags(options: Mapping[str, object]) -> str:
    return " ".join(
        as_flag(name) + ("" if value is True else f" {value}") for name, value in options.items()
    )


def table(rows: dict[str, str], *more: str) -> str:
    lines = "\n".join(f"{name:<14}{value}" for name, value in rows.items())
    return printable("\n\n".join([lines, *more]))


def _cost(cost: float, meaning: str) -> str:
    return f"{shown(cost)} ({meaning})" if meaning else shown(cost)
