"""Solves a list of instances, verifies every answer, and prints our gap beside the peers'.

    python -m benchmarks.compare DATA/node/quick.txt --time-limit 30 --workers 2

Options that are not listed here go to `cooproute solve`.
"""

import argparse
import math
import multiprocessing
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cooproute
from benchmarks import ours
from benchmarks.instances import Instance, load
from benchmarks.peers import PEERS


def main() -> None:
    options, extra = _parser().parse_known_args()
    instances = [instance for selection in options.instances for instance in load(selection)]
    peers = [name for name in options.peers.split(",") if name != "none"]
    peers = peers if all(instance.has_peers for instance in instances) else []
    names = ["cooproute", *peers]
    print(f"{'instance':<20}{'reference':>12}", *(f"{name:>20}" for name in names), "   wall")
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
        costs = [cost, *(_run_peer(name, instance, options) for name in peers)]
        cells = []
        for name, cost in zip(names, costs, strict=True):
            gaps[name].append(instance.gap(cost))
            cells.append(f"{cost:12.8g}{gaps[name][-1]:7.2f}%")
        print(f"{instance.name:<20}{instance.reference:12.8g}", *cells, note, flush=True)
    print(f"{'mean gap':<32}", *(f"{statistics.mean(gaps[name]):19.3f}%" for name in names))
    reached = (f"{sum(gap < 1e-4 for gap in gaps[name])} of {len(instances)}" for name in names)
    print(f"{'reference reached':<32}", *(f"{count:>20}" for count in reached))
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
        "--stop-at-reference", action="store_true", help="end our run once it gets there"
    )
    return parser


def _run_peer(name: str, instance: Instance, options: argparse.Namespace) -> float:
    """Give a serial solver the same cores: a seed on each, and the best of them counts."""
    problem = cooproute.read(instance.path, rounding=instance.rounding)
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        seeds = range(options.seed, options.seed + options.workers)
        runs = [pool.submit(PEERS[name], instance, options.time_limit, seed) for seed in seeds]
        answers = [[[problem.ids[node] for node in r] for r in run.result()] for run in runs]
    return min(ours.verified(problem, answer) for answer in answers)


if __name__ == "__main__":
    main()
