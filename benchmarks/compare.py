"""Solves a list of instances, verifies every answer, and prints our gap beside the peers'.

    python -m benchmarks.compare DATA/node/quick.txt --time-limit 30 --workers 2

A peer without an answer by its time-out counts as our lead, and leaves the means that are compared.
Options that are not listed here go to `cooproute solve`.
"""

import argparse
import math
import statistics
import sys
from pathlib import Path

from benchmarks import ours
from benchmarks.instances import load
from benchmarks.peers import PEERS, run_peer

TIE = 1e-7  # gaps that differ by less are equal


def main() -> None:
    options, extra = _parser().parse_known_args()
    instances = [instance for selection in options.instances for instance in load(selection)]
    peers = [name for name in options.peers.split(",") if name != "none"]
    if unknown := set(peers) - set(PEERS):
        sys.exit(f"there is no peer {unknown.pop()}")
    peers = [name for name in peers if all(name in instance.peers for instance in instances)]
    seeds = range(options.seed, options.seed + options.workers)
    time_out = options.peer_time_out or 2 * options.time_limit + 30
    width = max([20, *(len(instance.name) + 1 for instance in instances)])
    names = ["cooproute", *peers]
    print(f"{'instance':<{width}}{'reference':>12}", *(f"{name:>20}" for name in names), "   wall")
    gaps: dict[str, list[float]] = {name: [] for name in names}
    failures, bounds = 0, []
    for instance in instances:
        cost, bound, note = ours.solve(
            instance,
            options.time_limit,
            seed=options.seed,
            workers=options.workers,
            ranks=options.ranks,
            stop_at_reference=options.stop_at_reference,
            extra=extra,
        )
        failures += math.isinf(cost) or bound > instance.reference + 0.001
        bounds += [cost / bound - 1] if bound else []
        costs = [cost]
        costs += [run_peer(name, instance, options.time_limit, seeds, time_out) for name in peers]
        cells = []
        for name, cost in zip(names, costs, strict=True):
            gaps[name].append(instance.gap(cost))
            cell = f"{cost:12.8g}{gaps[name][-1]:7.2f}%" if cost < math.inf else "no answer"
            cells.append(f"{cell:>20}")
        print(f"{instance.name:<{width}}{instance.reference:12.8g}", *cells, note, flush=True)
    _print_means(gaps, width + 12)
    if bounds:
        proved, mean = sum(gap == 0 for gap in bounds), statistics.mean(bounds)
        print(f"proved {proved} of {len(instances)}; mean gap to our bound {mean:.2%}")
    if failures:
        sys.exit("an answer was missing, failed the check, or had a bound above the reference")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("instances", nargs="+", type=Path, help="lists, folders or files")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--workers", type=int, default=2, help="also the seeds of each peer")
    parser.add_argument("--ranks", type=int, help="run ours under mpirun with this many ranks")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--peers", default=",".join(PEERS), help="a list, or none")
    parser.add_argument(
        "--peer-time-out", type=float, help="seconds; by default twice the time limit, and 30"
    )
    parser.add_argument(
        "--stop-at-reference", action="store_true", help="end our run once it gets there"
    )
    return parser


def _print_means(gaps: dict[str, list[float]], width: int) -> None:
    """Compare with each peer on the instances for which it has an answer."""
    mine = gaps["cooproute"]
    means = [_mean([g for g in gaps[name] if g < math.inf or name == "cooproute"]) for name in gaps]
    print(f"{'mean gap':<{width}}", *(f"{mean:19.3f}%" for mean in means))
    reached = (f"{sum(gap < 1e-4 for gap in each)} of {len(each)}" for each in gaps.values())
    print(f"{'reference reached':<{width}}", *(f"{count:>20}" for count in reached))
    for name in [*gaps][1:]:
        pairs = list(zip(mine, gaps[name], strict=True))
        answered = [pair for pair in pairs if pair[1] < math.inf]
        our_mean, their_mean = (_mean([pair[side] for pair in answered]) for side in (0, 1))
        ratio = f"{our_mean / their_mean:.2f}" if their_mean > 0 else "undefined"
        leads = sum(a < b - TIE for a, b in pairs)
        ties = sum(abs(a - b) <= TIE for a, b in pairs)
        print(
            f"on the {len(answered)} that {name} answered, the mean gaps are {our_mean:.3f}% and "
            f"{their_mean:.3f}%, ratio {ratio}; "
            f"we lead on {leads} of {len(pairs)}, and tie on {ties}"
        )


def _mean(gaps: list[float]) -> float:
    return statistics.fmean(gaps) if gaps else math.nan


if __name__ == "__main__":
    main()
