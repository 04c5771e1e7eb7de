"""The one-time compilation of the search, by running every kernel on a toy problem."""

import os
import subprocess
import sys
from collections.abc import Sequence

import numpy as np

from cooproute.heuristics import cache
from cooproute.heuristics.costs import EUCLIDEAN, UNROUNDED, Points
from cooproute.heuristics.neighbours import needs_points, searchable
from cooproute.heuristics.tasks import Tasks, new_tasks
from cooproute.model.budget import Allowance, Budget
from cooproute.model.errors import InputError, SolverError
from cooproute.parallel.machine import usable_cores

# Two halves of about equal weight, which two cores can compile at once.
HALVES = ("alns", "rtr")


def uncompiled(data: Tasks) -> list[str]:
    """Name the variants of the kernels that a problem needs and the cache lacks."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set, but the search only runs compiled; unset it")
    variants = ["matrix", "points"] if needs_points(data) else ["matrix"]
    return [variant for variant in variants if not cache.is_compiled(variant)]


def compile_kernels(variants: Sequence[str]) -> None:
    for variant in variants:
        with cache.compiling():
            if not cache.is_compiled(variant):
                _compile(variant)
                cache.mark_compiled(variant)


def _compile(variant: str) -> None:
    command = [sys.executable, "-m", __name__, variant]
    shares = [[half] for half in HALVES] if usable_cores() > 1 else [list(HALVES)]
    children = [
        subprocess.Popen(
            command + share, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        for share in shares
    ]
    try:
        for child in children:
            _, errors = child.communicate()
            if child.returncode:
                raise SolverError(f"the search could not be compiled:\n{errors[-2000:]}")
    finally:
        for child in children:
            child.kill()
            child.wait()


def _exercise(variant: str, halves: Sequence[str]) -> None:
    from cooproute.heuristics.alns import Alns
    from cooproute.heuristics.construction import construct
    from cooproute.heuristics.harvest import new_harvest
    from cooproute.heuristics.rtr import RecordToRecord

    rng = np.random.default_rng(0)
    points = Points(rng.random((5, 3)), EUCLIDEAN, UNROUNDED)
    data = searchable(new_tasks(costs=points, demand=np.zeros(5), service=np.zeros(5)))
    data = data._replace(costs=points) if variant == "points" else data
    sequence = np.arange(5, dtype=np.uint32)
    budget = Budget(Allowance(start=0, end=1, steps=10))
    if "alns" in halves:
        Alns(data, sequence, rng).run(budget, lambda: 1.0, new_harvest())
    if "rtr" in halves:
        construct(data, np.zeros(4), rng)
        RecordToRecord(data, sequence, rng).run(budget, new_harvest())


if __name__ == "__main__":
    _exercise(sys.argv[1], sys.argv[2:])
