"""Solves consistent routing problems, and prints Groër's (2008) costs beside ours.

    python -m benchmarks.consistent DATA/convrp small christofides generated

`small` ends early at the optimum. `christofides` limits the spread to the one that he observed.
`generated` gives the price of consistency, with as much time again for routing the days freely.
"""

import argparse
import csv
import statistics
from pathlib import Path
from typing import Any

import cooproute
from benchmarks.weeks import generated
from cooproute.families.consistent.problem import day_alone

SECONDS = {"small": 5.0, "christofides": 60.0, "generated": 60.0}
SPREAD = 26.0  # the mean of the largest spreads in his Table 2.4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+", choices=SECONDS)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--heuristics")
    parser.add_argument("--prove", action="store_true")
    options = parser.parse_args()
    for name in options.sets:
        run = {"time_limit": options.time_limit or SECONDS[name], "workers": 2}
        run |= {"seed": options.seed, "heuristics": options.heuristics, "prove": options.prove}
        if name == "generated":
            _price(generated(options.seed, max_spread=SPREAD), run)
        else:
            _published(options.data, name, run)


def _published(data: Path, folder: str, run: dict[str, Any]) -> None:
    with (data / "reference.csv").open(newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith(folder)]
    print(f"{'instance':<16}{'published':>10}{'cooproute':>11}{'change':>9}")
    changes = []
    for row in rows:
        his, spread = float(row["published_total"]), float(row["max_arrival_difference"])
        optimal = row["optimal"] == "yes"
        # His figures have two decimals.
        problem = cooproute.read_consistent(
            data / row["file"], max_spread=spread + 0.005 * (not optimal)
        )
        target = his + 0.00501 if optimal and not run["prove"] else None
        result = cooproute.solve(problem, target=target, **run)
        changes.append(_verified(problem, result) / his - 1)
        print(f"{row['name']:<16}{his:10.2f}{result.cost:11.2f}{changes[-1]:9.2%}", _note(result))
    print(f"{'mean':<37}{statistics.mean(changes):9.2%}", end="\n\n")


def _price(problem: cooproute.ConsistentProblem, run: dict[str, Any]) -> None:
    result = cooproute.solve(problem, **run)
    cost, free = _verified(problem, result), problem.service_times.sum()
    for day in range(len(problem.days)):
        alone, seconds = day_alone(problem, day), run["time_limit"] / len(problem.days)
        found = cooproute.solve(alone, time_limit=seconds, workers=2, seed=run["seed"])
        free += _verified(alone, found)
    service = problem.service_times.sum()
    prices = f"{cost / free - 1:.2%}, or {(cost - free) / (free - service):.2%} of the travel alone"
    print(f"{problem.name}: {cost:.1f} against {free:.1f}: {prices}", _note(result))


def _verified(problem: Any, result: cooproute.Result) -> float:
    if not (verdict := cooproute.check(problem, result)):
        raise SystemExit(f"{problem.name}: {'; '.join(verdict.faults)}")
    return verdict.cost


def _note(result: cooproute.Result) -> str:
    details, sources = result.details, ", ".join(f"{s} {n}" for s, n in result.found_by.items())
    spread = f"spread {details['mean_spread']:.1f}/{details['largest_spread']:.1f}"
    state = f"{result.status}{f' >= {result.bound:.2f}' if result.bound else ''}"
    return f" {result.seconds:5.1f} s  {state}  {details['drivers']} drivers  {spread}  {sources}"


if __name__ == "__main__":
    main()
