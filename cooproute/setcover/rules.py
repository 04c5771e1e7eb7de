"""What a family tells set covering about its columns."""

from dataclasses import dataclass

import numpy as np

from cooproute.model.arrays import Ids, Indices


@dataclass(frozen=True, kw_only=True)
class CoverRules:
    rows: int
    row_of: Ids  # the task that each visit serves
    max_columns: int | None  # the fleet limit
    # Serve no task twice, since dropping a task from a route can raise the route's cost.
    partition: bool
    bottleneck: bool = False  # minimise the cost of the longest route, not the sum
    needs: Indices | None = None  # how often each row is to be covered, if not once

    @property
    def demands(self) -> Indices:
        return np.ones(self.rows, np.intp) if self.needs is None else self.needs
