"""How a run tells a display what is going on."""

from dataclasses import dataclass

from cooproute.model.record import Improvement


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    seconds: float
    progress: float
    steps: int
    pooled: int
    best: Improvement | None
    bound: float | None


class Observer:
    """Ignores everything; a display overrides what it shows."""

    def searching(self, *, heuristic_ranks: int, setcover_ranks: int, seconds: float) -> None:
        pass

    def update(self, snapshot: Snapshot) -> None:
        pass
