"""The tables of a billing plan: each meter's day by cycle, and the course of the transition."""

from cooproute.families.billing.check import days_of
from cooproute.families.billing.problem import BillingProblem
from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.model.solution import Result


def format_meters(problem: BillingProblem, result: Result) -> str:
    days = [days_of(routes) for routes in (*result.cycles, result.routes)]
    rows = (
        [as_text(meter), as_text(reader.name), *(cycle[meter] for cycle in days)]
        for reader in problem._readers
        for meter in (problem.ids[node] for node in reader.meters)
    )
    return sheet_of([["meter", "reader", *(f"cycle {n}" for n in range(len(days)))], *rows])


def format_transition(result: Result) -> str:
    rows = [
        {"reader": as_text(reader["name"]), **cycle, "exceeded": "; ".join(cycle["exceeded"])}
        for reader in result.details["readers"]
        for cycle in reader["cycles"]
    ]
    return sheet_of([rows[0].keys(), *(row.values() for row in rows)])
