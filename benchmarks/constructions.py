"""Measures what the location-based construction adds to savings and to the search.

    python -m benchmarks.constructions DATA/arc/carp/gdb DATA/arc/nearp/mggdb

The search, on one core, is given as long as that construction took.
"""

import logging
import math
import statistics
import sys
import time
from itertools import islice
from pathlib import Path

import numpy as np

import cooproute
from benchmarks.instances import load
from cooproute.families.routing.bounds.location_heuristic import location_based_solutions
from cooproute.families.routing.bounds.prover import PARTITIONS
from cooproute.families.shared.compilation import compile_kernels
from cooproute.families.shared.search.candidates import candidates
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.construct.first_solution import construct
from cooproute.heuristics.route.neighbours import searchable


def main() -> None:
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    compile_kernels("matrix")
    rows, times = [], []
    print(f"{'instance':<18}{'located':>9}{'savings':>9}{'search':>9}{'s':>6}")
    for instance in (instance for folder in sys.argv[1:] for instance in load(Path(folder))):
        problem, rng = cooproute.read(instance.path), np.random.default_rng(1)
        data, began = searchable(tasks_of(problem).data), time.monotonic()
        solutions = location_based_solutions(data, instance.reference, rng, bool)
        found = [*filter(None, islice(solutions, PARTITIONS))]
        times.append(time.monotonic() - began)
        built = candidates(data, construct(data, None, rng))
        costs = [min((one.cost for one in some), default=math.inf) for some in (found, built)]
        search = cooproute.solve(problem, time_limit=times[-1], workers=1, seed=1)
        rows.append([cost / instance.reference - 1 for cost in (*costs, search.cost or math.inf)])
        print(f"{instance.name:<18}", *(f"{gap:8.1%}" for gap in rows[-1]), f"{times[-1]:5.1f}")
    for name, gaps in zip(("located", "savings", "search"), zip(*rows, strict=True), strict=True):
        feasible = [gap for gap in gaps if math.isfinite(gap)]
        beaten = sum(row[0] < gap - 1e-9 for row, gap in zip(rows, gaps, strict=True))
        print(
            f"{name}: feasible on {len(feasible)} of {len(rows)}, mean gap "
            f"{statistics.mean(feasible):.1%}; located is better on {beaten}"
        )
    print(f"located takes a median of {statistics.median(times):.2f} s")


if __name__ == "__main__":
    main()
