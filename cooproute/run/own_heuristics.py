"""Finds users' own heuristics among those that a run is asked to use."""

import runpy
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from cooproute.model.errors import InputError, describe_error

# `found_by` already uses these names. Users may have their own `eax`, which then replaces ours.
RESERVED = {"construction", "initial", "setcover", "bound", "alns", "rtr", "ails"}


def listed_heuristics(heuristics: Any) -> list[Any]:
    if isinstance(heuristics, str):
        return [*heuristics.split(",")]
    return [*heuristics] if isinstance(heuristics, Iterable) else [heuristics]


def name_of(heuristic: Any) -> str:
    if callable(heuristic):
        inner = getattr(heuristic, "func", heuristic)  # of a partial
        return str(getattr(inner, "__name__", type(inner).__name__))
    file, _, name = str(heuristic).strip().rpartition(".py:")
    return name if file else name.lower()


def own_heuristics(heuristics: Any) -> dict[str, Callable[..., Any]]:
    """Take the functions, and load those that are named as FILE.py:FUNCTION."""
    own: dict[str, Callable[..., Any]] = {}
    for heuristic in listed_heuristics(heuristics):
        if str(heuristic).strip().endswith(".py"):
            raise InputError(f"name the function too, as {heuristic}:FUNCTION")
        if callable(heuristic) or ".py:" in str(heuristic):
            if (name := name_of(heuristic)) in RESERVED or name in own:
                raise InputError(f"the name {name} is taken; give your heuristic another")
            own[name] = heuristic if callable(heuristic) else _loaded(str(heuristic).strip())
    return own


def _loaded(reference: str) -> Callable[..., Any]:
    file, _, name = reference.rpartition(":")
    if not Path(file).is_file():
        raise InputError(f"the heuristic's file {file} does not exist")
    try:
        function: Callable[..., Any] | None = runpy.run_path(file).get(name)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file} could not be loaded: {describe_error(error)}") from None
    if not callable(function):
        raise InputError(f"{file} has no function {name}")
    return function
