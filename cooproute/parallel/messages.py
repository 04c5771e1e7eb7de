"""What the master and the other ranks say to each other.

A rank gets `Setup` and answers with a `Report`. From then on each `Report` is answered by a job,
until `Stop`, which may come at any time and is answered by `Done`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from cooproute.model.arrays import Ids
from cooproute.model.budget import Allowance
from cooproute.parallel.protocol import Candidate, Family


@dataclass(frozen=True)
class Setup:
    family: Family
    rank: int
    seed: int
    folder: Path | None  # where this rank writes route files, or reads them, or both


@dataclass(frozen=True)
class Start:
    allowance: Allowance


@dataclass(frozen=True)
class Improve:
    allowance: Allowance
    heuristic: str
    solution: Candidate
    part: Ids | None


@dataclass(frozen=True)
class Recombine:
    allowance: Allowance
    best: Sequence[Candidate]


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
    settled: bool = False


@dataclass(frozen=True)
class Failure:
    cause: str


@dataclass(frozen=True)
class Done:
    pass


Job: TypeAlias = Start | Improve | Recombine | Bound
