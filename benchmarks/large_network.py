"""Times a large street network.

python -m benchmarks.large_network [REQUIRED_STREETS [SECONDS]]
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

import cooproute

SIDE = 225  # 50,625 junctions and 100,800 streets


def write_grid(path: Path, tasks: int) -> None:
    """A grid is the worst case: it has no dead ends or chains, and the tasks lie all over it."""
    rng = np.random.default_rng(1)
    at = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    ends = np.r_[np.c_[at[:-1].ravel(), at[1:].ravel()], np.c_[at.T[:-1].ravel(), at.T[1:].ravel()]]
    required = rng.permutation(len(ends)) < tasks
    rows = np.c_[ends, rng.integers(20, 200, len(ends)), required, required]
    np.savetxt(path, rows, "%d", ",", header="from,to,cost,demand,required", comments="")


def main() -> None:
    tasks, seconds = [*sys.argv[1:], *["500", "20"][len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as folder:
        write_grid(path := Path(folder, "grid.csv"), int(tasks))
        command = [sys.executable, "-m", "cooproute", "solve", path, "--capacity", "50"]
        command += ["--depot", "0", "--time-limit", seconds, "--workers", "2", "--out", folder]
        began = time.monotonic()
        subprocess.run(command, check=True)
        wall = time.monotonic() - began
        with h5py.File(Path(folder, "run.h5")) as record:
            first = record["history"][0]["seconds"]
        verdict = cooproute.check(cooproute.read(path, capacity=50, depot=0), folder)
    memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"first solution after {first:.1f} s; {wall:.1f} s in all; verified: {bool(verdict)}")
    print(f"largest process {memory:.0f} MB")


if __name__ == "__main__":
    main()
