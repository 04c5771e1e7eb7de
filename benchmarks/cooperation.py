"""Measures what cooperation adds to many ranks, and what each of its parts does.

    python -m benchmarks.cooperation DATA/node/X/X-n599-k92.vrp --time-limit 5

Where the workers outnumber the cores, their time is stretched to match. That emulates a larger
machine, but not its caches or its network.
"""

import argparse
import math
import statistics
import sys
from pathlib import Path

from benchmarks import ours
from benchmarks.instances import load
from cooproute.parallel.machine import usable_cores

ARMS = {
    "independent": ["--no-cooperation"],
    "no-covering": ["--setcover-ranks", "0"],
    "no-decomposition": ["--no-decomposition"],
    "cooperative": [],
    "2-workers": None,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("instances", nargs="+", type=Path, help="lists, folders or files")
    parser.add_argument("--time-limit", type=float, default=5, help="on the emulated machine")
    parser.add_argument("--ranks", type=int, default=17)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=list(ARMS))
    options = parser.parse_args()
    stretch = max(1.0, (options.ranks - 1) / usable_cores())
    print(f"{options.ranks} ranks run for {stretch:g} times {options.time_limit:g} s")
    print(f"{'instance':<16}", *(f"{arm:>17}" for arm in options.arms))
    rows = []
    for instance in (instance for selection in options.instances for instance in load(selection)):
        gaps = []
        for extra in (ARMS[arm] for arm in options.arms):
            ranks, times = (None, 1.0) if extra is None else (options.ranks, stretch)
            answer = ours.solve(
                instance,
                times * options.time_limit,
                seed=options.seed,
                ranks=ranks,
                extra=extra or (),
            )
            gaps.append(instance.gap(answer.cost))
        print(f"{instance.name:<16}", *(f"{gap:16.3f}%" for gap in gaps), flush=True)
        rows.append(gaps)
    means = [statistics.mean(column) for column in zip(*rows, strict=True)]
    print(f"{'mean gap':<16}", *(f"{mean:16.3f}%" for mean in means))
    if not all(map(math.isfinite, means)):
        sys.exit("an answer was missing, or failed the check")


if __name__ == "__main__":
    main()
