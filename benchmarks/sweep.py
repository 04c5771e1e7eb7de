"""Solves generated sweeping problems, and prints their gaps to the bound.

python -m benchmarks.sweep 5 7 15     # the sides of the grids
"""

import argparse
import itertools
import statistics

import cooproute
from benchmarks.grids import generated


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("sides", type=int, nargs="+")
    parser.add_argument("--count", type=int, default=10, help="for each share of one-way streets")
    parser.add_argument("--first", type=int, default=1, help="the first grid's seed")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--all-signed", action="store_true", help="every street is one-side")
    parser.add_argument("--heuristics")
    options = parser.parse_args()
    run = {"time_limit": options.time_limit, "workers": 2, "heuristics": options.heuristics}
    for side in options.sides:
        gaps, seconds = [], []
        # The paper has 50% of one-way streets only on its small grids.
        shares = (0.5, 0.35) if side < 10 else (0.35,)
        for share, number in itertools.product(shares, range(options.count)):
            problem = generated(options.first + number, side, share, all_signed=options.all_signed)
            result = cooproute.solve(problem, seed=1, **run)
            if not (verdict := cooproute.check(problem, result)):
                raise SystemExit(f"{problem.name}: {'; '.join(verdict.faults)}")
            gaps.append(verdict.cost / (result.bound or 1e-9) - 1)
            seconds.append(result.seconds)
            print(
                f"{problem.name:<18}{verdict.cost:9.0f}{gaps[-1]:8.3%}{result.seconds:6.1f} s  "
                f"{result.status:<9}{result.found_by}",
                flush=True,
            )
        print(
            f"{side * side} nodes: {gaps.count(0)} of {len(gaps)} proved, at most "
            f"{max(seconds):.1f} s; gap {statistics.mean(gaps):.3%}, at most {max(gaps):.3%}\n"
        )


if __name__ == "__main__":
    main()
