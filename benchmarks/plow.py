"""Runs `cooproute plow` on Dussault's instances, verifies the answers, and prints the gaps.

    python -m benchmarks.plow DATA/plow downhill precedence 2 3 4 5 steep steep-5

A number stands for that many plows. `steep` is A3101 with uphill costs raised as in section 3.5,
for one plow under precedence. `steep-5` has the same hills, and five plows without precedence.
Options that are not listed here go to `cooproute plow`.
"""

import argparse
import csv
import json
import logging
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cooproute

# The cost deviations of Dussault's Table 3.9 run from 9% to 65%, over ten instances.
STEEP = np.linspace(10, 70, 10)


class Case(NamedTuple):
    path: Path
    flags: list[str]
    bound: float | None = None
    published: float | None = None


def main() -> None:
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--only", default="", help="the start of the instances' names")
    options, extra = parser.parse_known_args()
    extra = ["--time-limit", "10", "--workers", "2", "--seed", "1", *extra]
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.sets:
            cases = _cases(options.folder, name, Path(scratch))
            _report(
                name, [c for c in cases if c.path.name.startswith(options.only)], extra, scratch
            )


def _cases(folder: Path, name: str, scratch: Path) -> list[Case]:
    if name.startswith("steep"):
        flags = ["--precedence"] if name == "steep" else ["--vehicles", name.removeprefix("steep-")]
        return [Case(_steeper(folder / "A3101.csv", q, scratch), flags) for q in STEEP]
    flags, bound, published = {
        "downhill": ([], "ipx_recomputed", "ipx_recomputed"),
        "precedence": (["--precedence"], "ipx_recomputed", "ppp_published"),
    }.get(name, (["--vehicles", name], f"k{name}_bound_recomputed", f"k{name}_published"))
    with (folder / "reference.csv").open(newline="") as table:
        return [
            Case(folder / f"{row['name']}.csv", flags, float(row[bound]), float(row[published]))
            for row in csv.DictReader(table)
            if row[published]
        ]


def _steeper(path: Path, percent: float, scratch: Path) -> Path:
    """Make uphill plowing dearer than downhill by that much on average, as the text describes."""
    rng = np.random.default_rng(int(percent))
    with path.open(newline="") as table:
        rows = list(csv.DictReader(table))
    for row in rows:
        down, up = sorted(("service_cost", "reverse_service_cost"), key=lambda c: int(row[c]))
        row[up] = str(int(np.ceil(int(row[down]) * (1 + 2 * percent / 100 * rng.random()))))
    steeper = scratch / f"{path.stem}+{percent:.0f}.csv"
    with steeper.open("w", newline="") as table:
        writer = csv.DictWriter(table, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return steeper


def _report(name: str, cases: list[Case], extra: list[str], scratch: str) -> None:
    print(f"{name:<12}{'bound':>9}{'cost':>9}{'gap':>8}{'paper':>9}   wall")
    gaps, worse, other_bounds, proved = [], 0, 0, 0
    for case in cases:
        command = [sys.executable, "-m", "cooproute", "plow", str(case.path), "--depot", "1"]
        command += [*case.flags, *extra, "--quiet", "--json", "--out", scratch]
        began = time.monotonic()
        answer = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
        wall = time.monotonic() - began
        if not (
            verdict := cooproute.check(cooproute.read_plow(case.path, **answer["options"]), answer)
        ):
            sys.exit(f"{case.path.stem}: {verdict.faults}")
        gaps.append(100 * (verdict.cost / (case.bound or answer["bound"]) - 1))
        worse += verdict.cost > (case.published or np.inf)
        other_bounds += case.bound not in (None, answer["bound"])
        proved += answer["status"] == "optimal"
        sources = ", ".join(f"{source} {count}" for source, count in answer["found_by"].items())
        figures = f"{answer['bound']:9}{verdict.cost:9g}{gaps[-1]:7.2f}%{case.published or 0:9g}"
        print(f"{case.path.stem:<12}{figures}{wall:5.1f} s  {sources}", flush=True)
    print(
        f"{name}: mean gap {statistics.mean(gaps):.3f}%; of {len(cases)}, {proved} proved optimal, "
        f"{worse} worse than the paper, {other_bounds} with another bound than the reference\n"
    )


if __name__ == "__main__":
    main()
