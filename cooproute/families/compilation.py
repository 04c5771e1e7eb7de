"""The one-time compilation of the search. Each `warm_up` module runs its kernels on a toy."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from cooproute.compiled import cache
from cooproute.model.errors import InputError, SolverError
from cooproute.parallel.machine import die_with_parent, usable_cores

WARM_UPS = {
    **dict.fromkeys(["matrix", "points", "ends", "nearby"], "families.routing"),
    **{f"toolkit-{v}": "families.routing" for v in ("matrix", "points", "ends", "nearby")},
    "plow": "families.plow",
    "consistent": "families.consistent",
    "snow": "families.snow",
    "sweep": "families.sweep",
    "separation": "exact",
}


def is_ready(variant: str) -> bool:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set, but the search only runs compiled; unset it")
    return cache.is_compiled(variant)


def compile_kernels(variant: str) -> None:
    with cache.compiling():
        if not cache.is_compiled(variant):
            _compile(variant)
            cache.mark_compiled(variant)


def ensure_compiled(variant: str) -> float:
    """Compile the search if this machine has not yet, and give the seconds that took."""
    began = time.monotonic()
    if is_ready(variant):
        return 0.0
    logging.getLogger("cooproute").warning(
        "compiling the search, which takes up to a minute; "
        "this happens once, and does not count against the time limit"
    )
    compile_kernels(variant)
    return time.monotonic() - began


def compile_all(variants: Sequence[str]) -> None:
    """Ready a host that does not share the master's cache. One of its ranks does the work."""
    for variant in variants:
        if not cache.is_compiled(variant):
            compile_kernels(variant)


def _warm_up(variant: str) -> ModuleType:
    return import_module(f"cooproute.{WARM_UPS[variant]}.warm_up")


def _compile(variant: str) -> None:
    command = [sys.executable, "-m", __name__, str(os.getpid()), variant]
    halves = ["toolkit"] if variant.startswith("toolkit") else _warm_up(variant).HALVES
    shares = [[half] for half in halves] if usable_cores() > 1 else [list(halves)]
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


if __name__ == "__main__":
    die_with_parent(int(sys.argv[1]))
    _warm_up(sys.argv[2]).exercise(sys.argv[2], sys.argv[3:])
