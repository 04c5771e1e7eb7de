"""The messages between the master and the workers.

A worker gets `Setup` and answers `Ready`. The master answers `Ready`, and then each `Report`, with
a job. `Stop` may come at any time, and the worker answers it with `Done`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from cooproute.model.budget import Allowance
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate, Family, Part
from cooproute.parallel.shared_arrays import Payload


@dataclass(frozen=True)
class Setup:
    family: Family | Payload
    rank: int
    seed: Sequence[int]
    covers: bool = False
    scratch: Path | None = None  # where a set-covering rank makes its folder for route files
    prepare: Callable[[], object] = bool  # prepares the rank's host, as by compiling kernels


@dataclass(frozen=True)
class Ready:
    host: str
    folder: Path | None = None  # for route files, if this rank covers and could make one
    address: str | None = None  # where other ranks on the host can map the payload's arrays


@dataclass(frozen=True)
class Resend:
    """Asks for a copy of the arrays, since this rank cannot open the payload's address."""


@dataclass(frozen=True)
class RouteFolder:
    """Tells a heuristic rank where to write its route files. It comes just before a job."""

    folder: Path | None


@dataclass(frozen=True)
class Start:
    """Asks for solutions that are constructed from scratch."""

    allowance: Allowance


@dataclass(frozen=True)
class Improve:
    allowance: Allowance
    heuristic: str
    solution: Candidate
    part: Part | None


@dataclass(frozen=True)
class Recombine:
    """Asks for one round of set covering, with the routes of the `best` solutions."""

    allowance: Allowance
    best: Sequence[Candidate]
    routes: Sequence[Columns] = ()  # the routes that could not be passed by file


@dataclass(frozen=True)
class Bound:
    allowance: Allowance
    best: Candidate | None


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Report:
    solutions: Sequence[Candidate] = ()
    steps: int = 0
    seconds: float = 0.0
    bound: float | None = None
    optimal_up_to: float = -math.inf
    settled: bool = False
    chain: Candidate | None = None
    routes: Columns | None = None  # routes to relay, if the rank cannot write route files
    kept: Columns | None = None  # a set-covering rank's best routes, for the checkpoint
    routes_by: str = ""  # "files" or "messages", once the rank has had `RouteFolder`
    idle: float = 0.0  # the seconds that the rank waited for this job
    memory: int = 0


@dataclass(frozen=True)
class Failure:
    cause: str


@dataclass(frozen=True)
class Lost:
    """Comes from a transport when a rank's process has died and can be replaced."""

    cause: str


@dataclass(frozen=True)
class Done:
    pass


Job: TypeAlias = Start | Improve | Recombine | Bound
