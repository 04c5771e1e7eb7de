"""What a family tells set covering about its columns."""

from dataclasses import dataclass

from cooproute.model.arrays import Ids


@dataclass(frozen=True, kw_only=True)
class Rules:
    rows: int
    row_of: Ids  # the task that each visit serves
    most_columns: int | None  # the fleet limit
    partition: bool  # leaving a task out of a route can make it dearer, so none is served twice
    bottleneck: bool = False  # the dearest column counts, not the sum
