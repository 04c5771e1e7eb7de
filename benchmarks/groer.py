"""Solves the Taillard, Golden and Li sets, and prints Groër's (2008) costs beside ours.

    python -m benchmarks.groer DATA/node Taillard Golden Li

`groer.csv` quotes his single runs of 100 to 300 s on four cores (Tables B.2 to B.4), and his best
of five runs of 600 s on 129 processors (Tables 4.2 to 4.4). Ours end early at the best known cost.
"""

import argparse
import csv
import math
import statistics
import sys
from pathlib import Path

from benchmarks import ours
from benchmarks.instances import load

COLUMNS = ("best known", "cooproute", "4 cores", "129 processors")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="+", choices=["Taillard", "Golden", "Li"])
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Path(__file__).with_suffix(".csv").open(newline="") as table:
        his = {row["name"]: [float(row[c]) for c in COLUMNS[2:]] for row in csv.DictReader(table)}
    for name in options.sets:
        print(f"{name:<12}", *(f"{column:>15}" for column in COLUMNS))
        rows = []
        for instance in (each for each in load(options.data / name) if each.name in his):
            answer = ours.solve(
                instance, options.time_limit, seed=options.seed, stop_at_reference=True
            )
            if math.isinf(answer.cost):
                sys.exit(f"{instance.name}: the answer was missing, or failed the check")
            rows.append([instance.reference, answer.cost, *his[instance.name]])
            print(f"{instance.name:<12}", *(f"{cost:15.2f}" for cost in rows[-1]), flush=True)
        means = (statistics.mean(column) for column in zip(*rows, strict=True))
        print(f"{'mean cost':<12}", *(f"{mean:15.2f}" for mean in means))
        gaps = (statistics.mean(row[i] / row[0] - 1 for row in rows) for i in range(len(COLUMNS)))
        print(f"{'mean gap':<12}", *(f"{gap:15.3%}" for gap in gaps), end="\n\n")


if __name__ == "__main__":
    main()
