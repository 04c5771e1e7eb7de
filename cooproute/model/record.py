"""What a checkpoint stores of a run: its pool, its history and its ranks' statistics."""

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
    seconds: float = 0.0  # spent on jobs
    idle: float = 0.0  # seconds spent waiting for the master
    ready: float = float("nan")  # the time on the run's clock at which it could first take a job
    memory: int = 0  # peak resident bytes, shared ones included
    restarts: int = 0
    role: str = ""
    host: str = ""
    routes: str = ""  # how it sends its routes to set covering: "files" or "messages"


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    fingerprint: str  # identifies the problem
    settings: dict[str, Any]
    seconds: float  # including those of the runs that this one resumed
    progress: float
    costs: list[float]
    solutions: list[Ids]  # in the family's stored form, best first
    history: list[Improvement]
    work: list[RankStats]
    # The columns are in the family's stored form too, and have no keys.
    columns: Columns = field(default_factory=lambda: joined([]))
    bounds: list[tuple[float, float]] = field(default_factory=list)  # the time and value of each
    versions: dict[str, str] = field(default_factory=dict)
    master_seconds: float = 0.0  # the master's processor time during the search
