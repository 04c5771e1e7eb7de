"""Runs cooproute as users do, and verifies its answer."""

import json
import logging
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cooproute
from benchmarks.instances import Instance


class Answer(NamedTuple):
    cost: float  # infinite if there is none, or it fails the check
    bound: float
    note: str


def solve(
    instance: Instance,
    seconds: float,
    *,
    seed: int = 1,
    workers: int = 2,
    ranks: int | None = None,
    stop_at_reference: bool = False,
    extra: Sequence[str] = (),
) -> Answer:
    logging.getLogger("cooproute").setLevel(logging.ERROR)  # the command gives its notes
    command = [sys.executable, "-m", "cooproute", "solve", str(instance.path), "--quiet", "--json"]
    command += ["--time-limit", str(seconds), "--seed", str(seed)]
    command += ["--rounding", instance.rounding, *extra]
    if stop_at_reference and math.isfinite(instance.reference):
        command += ["--target", str(instance.reference + 0.001)]  # references have three decimals
    if ranks:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        command = [shutil.which("mpirun", path=path) or "mpirun", "-n", str(ranks), *command]
    else:
        command += ["--workers", str(workers)]
    with tempfile.TemporaryDirectory() as out:
        began = time.monotonic()
        run = subprocess.run([*command, "--out", out], stdout=subprocess.PIPE, text=True)
        wall = time.monotonic() - began
    if run.returncode:
        return Answer(math.inf, 0.0, f"exit status {run.returncode}")
    answer = json.loads(run.stdout)
    sources = ", ".join(f"{source} {count}" for source, count in answer["found_by"].items())
    problem = cooproute.read(instance.path, **answer["options"])
    bound = answer["bound"] or 0.0
    proof = "optimal  " if answer["status"] == "optimal" else f"bound {bound:.8g}  " * bool(bound)
    return Answer(verified(problem, answer), bound, f"{wall:5.1f} s  {proof}{sources}")


def verified(problem: cooproute.NodeProblem | cooproute.StreetProblem, answer: object) -> float:
    verdict = cooproute.check(problem, answer)
    for fault in verdict.faults:
        print(f"{problem.name}: {fault}", file=sys.stderr)
    return verdict.cost if verdict else math.inf
