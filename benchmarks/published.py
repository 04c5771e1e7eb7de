"""Checks every published solution of the instances with the rules of a working day.

    python -m benchmarks.published FOLDER

FOLDER has the instances, their solutions, and their values in bks.csv.
"""

import csv
import logging
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import cooproute

# The reference values of these come from tables, and the solutions at hand are slightly worse.
WORSE = {f"MDVRP/{name}.txt" for name in ("p04", "p08", "p11", "pr02", "pr05", "pr10")}
WORSE |= {"VRPSPD/R1_2_1.vrpspd", "VRPSPD/C1_4_1.vrpspd", "TSP/d18512.vrp"}
UNMODELLED = "real-vehicles-first"  # the convention of the instances with shipments
_ENDINGS = ("{}.sol", "{}.res", "{}.*.tour", "*{}_*.csv")


class Published(NamedTuple):
    name: str
    instance: Path
    solution: Path
    value: float
    convention: str


def published(folder: Path) -> Iterator[Published]:
    with (folder / "bks.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["convention"] != UNMODELLED]
    for row in rows:
        path = folder / row["file"]
        found = [file for form in _ENDINGS for file in path.parent.glob(form.format(path.stem))]
        for solution in found:
            yield Published(
                row["file"], path, solution, float(row["best_known"]), row["convention"]
            )


def faults(case: Published) -> list[str]:
    # A TSP whose coordinates have decimals is not rounded unless that is asked for.
    rounding = "nearest" if case.name.startswith("TSP") and case.convention == "nint" else "auto"
    verdict = cooproute.check(cooproute.read(case.instance, rounding=rounding), case.solution)
    gap = verdict.cost - case.value
    # Unrounded values are given to two decimals. Those of mixed fleets come from rounded legs.
    allowed = {"real": 0.0101, "real-fleet": 1e-6 * case.value + 0.01}.get(case.convention, 1e-6)
    agrees = 0 < gap < 0.03 * case.value if case.name in WORSE else abs(gap) <= allowed
    return [*verdict.faults, *([] if agrees else [f"costs {verdict.cost}, not {case.value}"])]


def main(folder: Path) -> int:
    logging.disable(logging.WARNING)
    results = {case.solution: faults(case) for case in published(folder)}
    for path, found in results.items():
        for fault in found:
            print(f"{path}: {fault}")
    wrong = sum(map(bool, results.values()))
    print(f"{len(results) - wrong} of {len(results)} published solutions give their values")
    return int(wrong > 0 or not results)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
