"""What the master and the other ranks say to each other.

A rank gets `Setup` and answers `Ready`. That, and from then on each `Report`, is answered by a job,
until `Stop`, which may come at any time and is answered by `Done`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from cooproute.model.budget import Allowance
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate, Family, Part
from cooproute.parallel.shared_arrays import Parcel


@dataclass(frozen=True)
class Setup:
    family: Family | Parcel
    rank: int
    seed: Sequence[int]
    covers: bool = False
    scratch: Path | None = None  # where a covering rank makes its folder
    prepare: Callable[[], object] = bool  # readies the rank's host, as by compiling


@dataclass(frozen=True)
class Ready:
    host: str
    folder: Path | None = None  # for route files, if this rank covers and could make one
    address: str | None = None  # where others on the host find the parcel's bulk


@dataclass(frozen=True)
class Resend:
    """The parcel's address cannot be opened from this rank."""


@dataclass(frozen=True)
class RouteFolder:
    """Names the folder of a rank's covering rank. It comes just before a job."""

    folder: Path | None


@dataclass(frozen=True)
class Start:
    allowance: Allowance


@dataclass(frozen=True)
class Improve:
    allowance: Allowance
    heuristic: str
    solution: Candidate
    part: Part | None


@dataclass(frozen=True)
class Recombine:
    allowance: Allowance
    best: Sequence[Candidate]
    routes: Sequence[Columns] = ()  # those that could not come by file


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
    routes: Columns | None = None  # for the covering rank, where they cannot go by file
    kept: Columns | None = None  # a covering rank's best, for the checkpoint
    routes_by: str = ""  # "files" or "messages", once the rank has had `RouteFolder`
    idle: float = 0.0  # seconds that it waited for this job
    memory: int = 0


@dataclass(frozen=True)
class Failure:
    cause: str


@dataclass(frozen=True)
class Lost:
    """From a transport: the rank's process has died, and another can take its place."""

    cause: str


@dataclass(frozen=True)
class Done:
    pass


Job: TypeAlias = Start | Improve | Recombine | Bound
