"""The settings of a run, checked."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from cooproute.model.errors import InputError
from cooproute.model.validation import (
    flag,
    number,
    one_of,
    positive_number,
    rereadable,
    whole_number,
)
from cooproute.parallel.master.dispatch import SELECTIONS
from cooproute.run.own_heuristics import listed_heuristics, name_of

MAX_WORKERS = 1024
CHECKPOINT_INTERVAL = 30.0  # seconds


@dataclass(frozen=True, kw_only=True)
class Settings:
    time_limit: float | None = None
    total_time: float | None = None
    iterations: int | None = None
    target: float | None = None
    workers: int | None = None
    seed: int | None = None
    heuristics: Any = None  # names, functions or FILE.py:FUNCTION, in a list or with commas
    rtr: Mapping[str, Any] | None = None
    selection: str = "auto"
    setcover_ranks: int | None = None
    cooperation: bool = True
    decomposition: bool = True
    out: Path | None = None
    resume: bool = False
    prove: bool = False
    family_options: Mapping[str, Any] = field(default_factory=dict)  # the family's `run_options`
    scratch: Path | None = None
    checkpoint_interval: float = CHECKPOINT_INTERVAL

    def __post_init__(self) -> None:
        object.__setattr__(self, "heuristics", rereadable(self.heuristics))
        if isinstance(self.rtr, Mapping):
            object.__setattr__(self, "rtr", {k: rereadable(v) for k, v in self.rtr.items()})
        if self.time_limit is not None and self.total_time is not None:
            raise InputError("give either a time limit or a total time, not both")
        for name, limit in (("time limit", self.time_limit), ("total time", self.total_time)):
            endless = limit is not None and math.isinf(positive_number(f"the {name}", limit))
            if endless and self.iterations is None:
                raise InputError(f"the {name} must be finite, since the search cools over it")
        positive_number("the checkpoint interval", self.checkpoint_interval)
        if self.target is not None:
            number("target", self.target)
        for name, least in (("iterations", 1), ("seed", 0), ("setcover_ranks", 0)):
            if getattr(self, name) is not None:
                whole_number(name, getattr(self, name), least)
        if self.workers is not None:
            whole_number("workers", self.workers, 1, MAX_WORKERS)
        for name in ("prove", "cooperation", "decomposition"):
            flag(name, getattr(self, name))
        one_of("selection", self.selection, SELECTIONS)
        if not self.cooperation and (self.setcover_ranks or self.selection != "auto"):
            name = "set-covering ranks" if self.setcover_ranks else "a selection rule"
            raise InputError(f"without cooperation ranks share no solutions, so leave out {name}")
        if self.resume and self.out is None:
            raise InputError("resume needs out, the folder of the run to go on with")

    def seconds(self, tasks: int, spent: float = 0.0) -> float:
        """Give the time limit; by default a second for every 20 tasks, from 3 s to 5 minutes."""
        if self.total_time is not None:
            return max(float(self.total_time) - spent, 1e-3)
        if self.time_limit is not None:
            return float(self.time_limit)
        return math.inf if self.iterations else min(300.0, max(3.0, round(tasks / 20)))

    def chosen_heuristics(self, offered: Collection[str]) -> list[str]:
        if self.heuristics is None:
            return list(offered)
        names = map(name_of, listed_heuristics(self.heuristics) or [""])
        chosen = {one_of("a heuristic", name, offered) for name in names}
        return [name for name in offered if name in chosen]

    def recorded(self) -> dict[str, Any]:
        """Give the settings that are set, as JSON can hold them."""
        given = {**vars(self), **self.family_options, "family_options": None, "out": None}
        if not isinstance(self.heuristics, str | None):
            given["heuristics"] = [*map(name_of, listed_heuristics(self.heuristics))]
        return {name: _plain(value) for name, value in given.items() if value is not None}


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, Path):
        return str(value)
    return np.asarray(sorted(value) if isinstance(value, set) else value).tolist()
