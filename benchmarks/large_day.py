"""Times the first feasible solution of large problems with time windows, and takes their memory.

python -m benchmarks.large_day FILE_OF_1000_CUSTOMERS [file] [large] [types]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

import cooproute

SIDE, DAY, SERVICE, CAPACITY = 1000, 4000, 10, 200
PARTS = ("file", "large", "types")


class Run(NamedTuple):
    first: float  # seconds from the start of the command to its first feasible solution
    memory: float  # MB of the largest process
    verified: bool

    def __str__(self) -> str:
        return (
            f"first solution after {self.first:.1f} s; largest process {self.memory:.0f} MB; "
            f"verified: {self.verified}"
        )


def write_day(path: Path, customers: int, types: int = 1) -> None:
    """Scatter customers whose windows can each be met. The types differ in size and in costs."""
    rng = np.random.default_rng(1)
    points = np.r_[[[SIDE // 2] * 2], rng.integers(0, SIDE, (customers, 2))]
    away = np.ceil(np.hypot(*(points - points[0]).T))
    middle, half = rng.uniform(away, DAY - away - SERVICE), rng.uniform(30, 200, len(points))
    windows = np.c_[np.maximum(middle - half, 0), np.minimum(middle + half, DAY - away - SERVICE)]
    windows[0] = 0, DAY
    kinds = np.arange(customers // 4) % types
    sections = {
        "NODE_COORD": points,
        "DEMAND": np.r_[0, rng.integers(1, 20, customers)],
        "TIME_WINDOW": windows.round(),
        "CAPACITY": CAPACITY + 4 * kinds,
        "VEHICLES_FIXED_COST": 5 * kinds,
        "VEHICLES_UNIT_DISTANCE_COST": 1 + kinds / 100,
    }
    with path.open("w") as file:
        file.write(f"TYPE: VRPTW\nDIMENSION: {len(points)}\nVEHICLES: {len(kinds)}\n")
        file.write(f"SERVICE_TIME: {SERVICE}\nEDGE_WEIGHT_TYPE: EUC_2D\n")
        for name, rows in sections.items():
            file.write(f"{name}_SECTION\n")
            np.savetxt(file, np.c_[1 : len(rows) + 1, rows], "%g")
        file.write("DEPOT_SECTION\n1\nEOF\n")


def measure(path: Path, seconds: float, workers: int) -> Run:
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "cooproute", "solve", path, "--quiet", "--out", out]
        command += ["--time-limit", str(seconds), "--workers", str(workers)]
        began = time.monotonic()
        # Unlike getrusage, wait4 gives the peak of this run alone, with the workers that it reaped.
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        wall, peak = time.monotonic() - began, usage.ru_maxrss * 1024
        if status:
            return Run(np.inf, peak / 2**20, False)
        with h5py.File(Path(out, "run.h5")) as record:
            # Time that the run's own clock missed is counted as if it all came before.
            first = record["history"][0]["seconds"] + max(wall - record.attrs["seconds"], 0)
            peak = max([peak, *record["ranks"]["memory"]])
        return Run(first, peak / 2**20, bool(cooproute.check(cooproute.read(path), out)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; all by default")
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    if unknown := set(parts := options.parts or PARTS) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.vrp")
        write_day(path, 200, types=3)
        measure(path, 1, options.workers)  # so that no later run compiles
        if "file" in parts:
            print(f"{options.file.name}: {measure(options.file, 5, options.workers)}", flush=True)
        if "large" in parts:
            write_day(path, 10_000)
            print(f"10,000 customers: {measure(path, 30, options.workers)}", flush=True)
        if "types" in parts:
            runs = []
            for types in (1, 50):
                write_day(path, 2000, types)
                runs.append(measure(path, 15, options.workers))
                print(f"2,000 customers, types of vehicle {types}: {runs[-1]}", flush=True)
            print(f"50 types take {runs[1].memory / runs[0].memory:.2f} times the memory of one")


if __name__ == "__main__":
    main()
