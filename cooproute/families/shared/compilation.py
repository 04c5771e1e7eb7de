"""The one-time compilation of the search. Each `warm_up` module runs its kernels on a toy."""

import logging
import os
import subprocess
import time
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from cooproute.compiled import cache
from cooproute.io.files.locks import try_lock
from cooproute.model.errors import InputError, SolverError
from cooproute.parallel.machine import die_with_parent, usable_cores
from cooproute.parallel.transport import children

# The homes of the shared variants. Any other variant is a family's, and is named after it.
SHARED = {
    **dict.fromkeys(["matrix", "points", "ends", "nearby", "rules"], "families.shared.search"),
    "separation": "exact.separation",
    "toolkit": "toolkit",
}


def is_ready(variant: str) -> bool:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
        raise InputError("NUMBA_DISABLE_JIT is set, but the search only runs compiled; unset it")
    return cache.is_compiled(variant)


def compile_kernels(variant: str) -> None:
    """Compile what is missing or damaged. Runs take turns, where the file system has locks."""
    if cache.is_compiled(variant):
        return
    with cache.path_in_cache("lock").open("ab") as lock:
        while try_lock(lock.fileno()) is False:
            time.sleep(0.1)
        if not cache.is_compiled(variant):
            _compile(variant)


def ensure_compiled(variant: str) -> float:
    """Compile the search if this machine has not yet, and give the seconds that took."""
    began = time.monotonic()
    if is_ready(variant):
        return 0.0
    logging.getLogger("cooproute").warning(
        "compiling the search, which takes a minute or two; "
        "this happens once, and does not count against the time limit"
    )
    compile_kernels(variant)
    return time.monotonic() - began


def compile_all(variants: Sequence[str]) -> None:
    """Prepare a host that does not share the master's cache. One of its ranks does the work."""
    for variant in variants:
        compile_kernels(variant)


def _warm_up(variant: str) -> ModuleType:
    name = variant.partition("-")[0]
    return import_module(f"cooproute.{SHARED.get(name, f'families.{name}.search')}.warm_up")


def _compile(variant: str) -> None:
    halves = list(_warm_up(variant).HALVES)
    shares = [[half] for half in halves] if usable_cores() > 1 else [halves]
    _run([children.command(__name__, "_exercise", os.getpid(), variant, s) for s in shares])
    _run([children.command(__name__, "_load_and_mark", os.getpid(), variant)])
    if not cache.is_compiled(variant):
        raise SolverError(
            f"the search was compiled, but not into {cache.kernel_folder()}; if cooproute or "
            "Numba's settings have changed since this process began, start it again"
        )


def _run(commands: list[list[str]]) -> None:
    environment = {**os.environ, "COOPROUTE_CACHE": str(cache.kernel_folder().parent)}
    started = [
        subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, env=environment)
        for command in commands
    ]
    try:
        for child in started:
            errors = child.communicate()[1].decode(errors="replace")
            if child.returncode:
                cause = errors[-2000:] or f"the compiler ended with status {child.returncode}"
                raise SolverError(f"the search could not be compiled:\n{cause}")
    finally:
        for child in started:
            child.kill()
            child.wait()


def _exercise(parent: int, variant: str, halves: Sequence[str]) -> None:
    die_with_parent(parent)
    _warm_up(variant).exercise(variant, halves)


def _load_and_mark(parent: int, variant: str) -> None:
    """Run the kernels in a fresh process, which must find every one of them in the cache."""
    from cooproute.compiled import store

    _exercise(parent, variant, _warm_up(variant).HALVES)
    if store.missed:
        raise SystemExit(f"{min(store.missed)} could not be loaded from {cache.kernel_folder()}")
    cache.mark_compiled(variant, sorted(store.loaded))
