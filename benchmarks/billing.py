"""Plans a generated utility, and prices its lower limits against a search without them.

    python -m benchmarks.billing

The first shift plans the target, and the others go to the same target. The search without lower
limits keeps the upper ones, as in Groër (2008, Table 3.4). The limits are derived, unless
`--max-length` is given: then, as there, the least length is 0.8 times that.
"""

import argparse
import time

import cooproute
from benchmarks.utility import generated
from cooproute.families.registry import output_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--meters", type=int, default=4000)
    parser.add_argument("--time-limit", type=float, default=120)
    parser.add_argument("--shifts", type=int, nargs="+", default=[2, 3, 4, 5])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--max-length", type=float)
    options = parser.parse_args()
    run = {"time_limit": options.time_limit, "workers": 2, "seed": options.seed}
    longest, first = options.max_length, None
    limits = {"min_length": 0.8 * longest, "max_length": longest} if longest else {}
    for shift in options.shifts:
        began = time.monotonic()
        problem = generated(options.seed, options.meters, max_shift=shift, **limits)
        again = {"initial": first, "target": first.cost} if first else {}
        result = cooproute.solve(problem, **again, **run)
        cost, first = _verified(problem, result), first or result
        seconds = time.monotonic() - began
        print(f"shift {shift}: {cost:.1f} in {seconds:.0f} s")
        print("", *output_of(problem).summary_tables(result.details), "", sep="\n")
    (reader,) = result.details["readers"]
    unbalanced = cooproute.NodeProblem(
        coordinates=problem._places.coordinates,
        demands=1,
        capacity=reader["max_stops"],
        max_length=reader["max_length"],
    )
    free = _verified(unbalanced, found := cooproute.solve(unbalanced, **run))
    print(f"without lower limits {free:.1f} in {len(found.routes)} routes: {cost / free - 1:+.2%}")


def _verified(problem: cooproute.NodeProblem | cooproute.BillingProblem, result: object) -> float:
    if not (verdict := cooproute.check(problem, result)):
        raise SystemExit(f"{problem.name}: {'; '.join(verdict.faults)}")
    return verdict.cost


if __name__ == "__main__":
    main()
