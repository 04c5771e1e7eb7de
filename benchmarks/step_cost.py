"""Times a step of the ALNS on problems of different sizes, taking turns so that noise cancels.

    python -m benchmarks.step_cost DATA/node/X/X-n1001-k43.vrp DATA/node/XXL/Flanders2.vrp

A step is timed in a search of the whole problem, and in districts with their set-up.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import cooproute
from cooproute.families.routing.family import RoutingFamily
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.model.budget import Allowance, Budget
from cooproute.parallel.protocol import Part

TURNS = 10
SECONDS = 0.3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("files", nargs="+", type=Path)
    files = parser.parse_args().files
    jobs = [_jobs(file) for file in files]
    steps, seconds = np.zeros((2, len(files), 2))
    for turn in range(-1, TURNS):  # the first loads the kernels
        for index, kind in np.ndindex(steps.shape):
            now = 0.1 + 0.9 * max(turn, 0) / TURNS
            budget, began = Budget(Allowance(start=now, end=now, seconds=SECONDS)), time.monotonic()
            jobs[index](budget, bool(kind))
            if turn >= 0:
                steps[index, kind] += budget.steps
                seconds[index, kind] += time.monotonic() - began
    costs = 1e6 * seconds / steps
    print(f"{'µs a step':<16}{'whole':>18}{'in districts':>18}")
    for file, row in zip(files, costs, strict=True):
        cells = (f"{cost:9.2f} ({cost / costs[0, 0]:.2f} x)" for cost in row)
        print(f"{file.stem:<16}", *cells, sep="")


def _jobs(file: Path) -> Callable[[Budget, bool], None]:
    family, rng = RoutingFamily(tasks_of(cooproute.read(file))), np.random.default_rng(1)
    searcher = family.searcher(rng)
    first = searcher.start(Budget(Allowance(start=0, end=0, seconds=SECONDS))).solutions[0]
    assert family.decomposition
    districts = family.decomposition.districts(first, 2)

    def perform(budget: Budget, in_district: bool) -> None:
        if in_district and (members := districts.lease(1, rng)) is not None:
            outcome = searcher.improve("alns", districts.solution, Part(members, 2), budget)
            districts.release(1, outcome.solutions)
        else:
            searcher.improve("alns", first, None, budget)

    return perform


if __name__ == "__main__":
    main()
