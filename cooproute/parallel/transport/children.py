"""Starts child Pythons that import this copy of the package, and not from the working folder."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import util
from pathlib import Path
from typing import Any

# `sys.path` may by now lead to another copy or to none, so the package is loaded from its folder.
_PROGRAM = """
import signal, sys
for key in "SIGINT", "SIGBREAK":
    hasattr(signal, key) and signal.signal(getattr(signal, key), signal.SIG_IGN)
from importlib import import_module, machinery, util
spec = machinery.PathFinder.find_spec("cooproute", [{home!a}])
sys.modules["cooproute"] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["cooproute"])
import_module({module!a}).{function}(*arguments)
"""
_HOME = str(Path(__file__).absolute().parents[3])

_util: Any = util
_own_flags = _util._args_from_interpreter_flags


def program(module: str, function: str) -> str:
    """Give code that ignores Ctrl-C and calls a function with the variable `arguments`."""
    return _PROGRAM.format(home=_HOME, module=module, function=function)


def command(module: str, function: str, *arguments: object) -> list[str]:
    """Give a command that calls a function with literal arguments, on this process's `sys.path`."""
    path = [entry for entry in sys.path if isinstance(entry, str)]
    start = f"import sys; sys.path[:] = {path!a}; arguments = {arguments!a}"
    return [sys.executable, *_flags(), "-c", start + program(module, function)]


@contextmanager
def safe_spawning() -> Iterator[None]:
    """Keep multiprocessing's `python -c` from putting the working folder first on the path.

    It has no option for that, and the children of `python -E` would ignore PYTHONSAFEPATH.
    """
    _util._args_from_interpreter_flags = _flags
    try:
        yield
    finally:
        _util._args_from_interpreter_flags = _own_flags


def _flags() -> list[str]:
    return [*_own_flags(), "-P"]
