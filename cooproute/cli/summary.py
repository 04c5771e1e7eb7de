"""What the commands print on standard output."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cooproute.cli.display import shown, with_gap
from cooproute.cli.messages import printable
from cooproute.cli.transition import transition_tables
from cooproute.families.billing.problem import BillingProblem
from cooproute.families.consistent.problem import ConsistentProblem
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.snow.problem import SnowProblem
from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted
from cooproute.model.problem import Problem, count_tasks, distance_rule
from cooproute.model.solution import Result, Verdict


def headline(problem: Problem) -> str:
    if isinstance(problem, PlowProblem):
        passes = "1 pass" if count_tasks(problem) == 1 else f"{count_tasks(problem)} passes"
        facts = [f"{passes} on {counted(len(problem.streets), 'street')}"]
        facts += [counted(problem.vehicles, "plow"), *["precedence"] * problem.precedence]
        return f"{problem.name}: {', '.join(facts)}"
    if isinstance(problem, BillingProblem):
        facts = [counted(count_tasks(problem), "meter"), counted(len(problem._readers), "reader")]
        return f"{problem.name}: {', '.join(facts)}, {problem.days} days, shift {problem.max_shift}"
    if isinstance(problem, SnowProblem):
        tasks, links = counted(count_tasks(problem), "task"), counted(len(problem._links), "link")
        facts = [f"{tasks} on {links}", counted(len(problem.vehicles), "vehicle")]
        facts += [f"deadline {shown(problem.deadline)}"] if problem.deadline < math.inf else []
        return f"{problem.name}: {', '.join(facts)}"
    if isinstance(problem, SweepProblem):
        sides, most = counted(count_tasks(problem), "side"), problem.max_changes
        signs = "free signs" if most is None else f"at most {counted(most, 'sign')} changed"
        return f"{problem.name}: {sides} of {counted(len(problem.streets), 'street')}, {signs}"
    if isinstance(problem, NodeProblem):
        facts = [counted(count_tasks(problem), "customer")]
    elif isinstance(problem, ConsistentProblem):
        visits, days = counted(count_tasks(problem), "visit"), counted(len(problem.days), "day")
        facts = [f"{visits} to {counted(len(problem.ids) - 1, 'customer')} on {days}"]
        facts += [f"spread {shown(problem.max_spread)}"] if problem.max_spread < math.inf else []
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
        rows |= _family_rows(result.details)
        rows["found by"] = ", ".join(f"{source} {n}" for source, n in result.found_by.items())
    rows["distances"] = distance_rule(problem)
    rows["stopped by"] = f"{result.stopped_by}, after {result.seconds:.1f} s (seed {result.seed})"
    rows["written to"] = str(out)
    return table(rows) + transition_tables(result.details)


def verdict_summary(problem: Problem, verdict: Verdict) -> str:
    rows = {
        "status": "feasible" if verdict else "rejected",
        "cost": _cost(problem, verdict.cost),
        "routes": str(sum(1 for route in verdict.routes if route.stops or route.walk)),
        **_family_rows(verdict.details),
        "distances": distance_rule(problem),
    }
    if problem._options:
        rows["checked with"] = as_flags(problem._options)
    return table(rows) + transition_tables(verdict.details)


def as_flags(options: Mapping[str, object]) -> str:
    return " ".join(
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")
        for name, value in options.items()
    )


def _family_rows(details: Mapping[str, Any]) -> dict[str, str]:
    if "terms" in details:
        return {name: shown(details["terms"][name]) for name in ("finish", "deadheading")}
    return _sweeping(details) if "signs" in details else _consistency(details)


def _sweeping(details: Mapping[str, Any]) -> dict[str, str]:
    new, streets = len(details["signs"]) - details["changes"], details["deadheads"]
    rows = {
        "deadheading": f"{shown(details['deadheading'])} on {counted(streets, 'street')}",
        "signs": f"{details['changes']} to change" + f", {new} to put up" * bool(new),
    }
    if "savings" in details:
        points = (f"{point['changes']}: {shown(point['cost'])}" for point in details["savings"])
        rows["by changes"] = ", ".join(points)
    return rows


def _consistency(details: Mapping[str, Any]) -> dict[str, str]:
    if "drivers" not in details:
        return {}
    rows = {"drivers": str(details["drivers"])}
    if "regulars" in details:
        kept, most = details["with_one_driver"], details["with_one_driver_at_most"]
        rows["one driver"] = f"{kept} of the {details['regulars']} customers with several visits"
        rows["one driver"] += " (optimal)" if kept == most else f" (at most {most} can have one)"
    mean, largest = shown(details["mean_spread"]), shown(details["largest_spread"])
    rows["spread"] = f"{mean} on average, {largest} at most"
    if "free_cost" in details:
        free = shown(details["free_cost"])
        rows["price"] = f"{details['price']:.2%} over routing each day freely ({free})"
    return rows


def _cost(problem: Problem, cost: float) -> str:
    if isinstance(problem, ConsistentProblem):
        return f"{shown(cost)} (service included)"
    if isinstance(problem, BillingProblem):
        return f"{shown(cost)} (the target routes)"
    if isinstance(problem, SnowProblem):
        return f"{shown(cost)} ({problem.objective})"
    if isinstance(problem, SweepProblem):
        return f"{shown(cost)} (both days)"
    if isinstance(problem, PlowProblem):
        longest = problem.vehicles > 1
    else:
        longest = problem.objective == "longest"
    return shown(cost) + " (the longest route)" * longest


def table(rows: dict[str, str]) -> str:
    return printable("\n".join(f"{name:<14}{value}" for name, value in rows.items()))
