"""What is kept of a run besides its result."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns, joined


class Improvement(NamedTuple):
    seconds: float
    cost: float
    source: str
    rank: int


@dataclass
class RankStats:
    rank: int
    jobs: int = 0
    steps: int = 0
    seconds: float = 0.0  # busy
    idle: float = 0.0  # waiting for the master
    ready: float = float("nan")  # when, on the run's clock, it could first take a job
    memory: int = 0  # the most bytes resident, shared ones included
    restarts: int = 0
    role: str = ""
    host: str = ""
    routes: str = ""  # how it passes them on: by "files" or by "messages"


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    fingerprint: str  # of the problem
    settings: dict[str, Any]
    seconds: float  # with those of the runs that this one resumed
    progress: float
    costs: list[float]
    solutions: list[Ids]  # in the family's stored form, best first
    history: list[Improvement]
    work: list[RankStats]
    columns: Columns = field(default_factory=lambda: joined([]))  # likewise, and without keys
    bounds: list[tuple[float, float]] = field(default_factory=list)  # when each was reached
    versions: dict[str, str] = field(default_factory=dict)
    master_seconds: float = 0.0  # of processor time, during the search
