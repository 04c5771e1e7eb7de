"""Measures what cooperation adds to many ranks, and what each of its parts does.

    python -m benchmarks.cooperation DATA/node/X/X-n599-k92.vrp --time-limit 5

Where the workers outnumber the cores, their time is stretched to match. That emulates a larger
machine, but not its caches or its network.
"""

import argparse
import itertools
import sys
from pathlib import Path

import numpy as np

from benchmarks import ours
from benchmarks.instances import load
from cooproute.parallel.machine import usable_cores

ARMS = {
    "independent": ["--no-cooperation"],
    "chains-only": ["--setcover-ranks", "0", "--no-decomposition"],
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
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--arms", nargs="+", choices=ARMS, default=list(ARMS))
    options = parser.parse_args()
    stretch = max(1.0, (options.ranks - 1) / usable_cores())
    print(f"{options.ranks} ranks run for {stretch:g} times {options.time_limit:g} s")
    print(f"{'instance':<16}{'seed':>5}", *(f"{arm:>17}" for arm in options.arms))
    instances = [instance for selection in options.instances for instance in load(selection)]
    rows = []
    for seed, instance in itertools.product(options.seeds, instances):
        gaps = []
        for extra in (ARMS[arm] for arm in options.arms):
            ranks, times = (None, 1.0) if extra is None else (options.ranks, stretch)
            seconds = times * options.time_limit
            answer = ours.solve(instance, seconds, seed=seed, ranks=ranks, extra=extra or ())
            gaps.append(instance.gap(answer.cost))
        print(f"{instance.name:<16}{seed:5}", *(f"{gap:16.3f}%" for gap in gaps), flush=True)
        rows.append(gaps)
    if not np.isfinite(rows).all():
        sys.exit("an answer was missing, or failed the check")
    print(f"{'mean gap':<21}", *(f"{mean:16.3f}%" for mean in np.mean(rows, axis=0)))
    if len(options.seeds) > 1:
        by_seed = np.reshape(rows, (len(options.seeds), len(instances), -1))
        errors = np.sqrt(by_seed.var(axis=0, ddof=1).mean(axis=0) / len(rows))
        print(f"{'its standard error':<21}", *(f"{error:16.3f}%" for error in errors))


if __name__ == "__main__":
    main()
