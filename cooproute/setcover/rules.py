"""What a family tells set covering about its columns."""

from dataclasses import dataclass

import numpy as np

from cooproute.model.arrays import Floats, Ids, Indices


@dataclass(frozen=True, kw_only=True)
class CoverRules:
    rows: int
    # The task that each visit serves. `rows` stands for none, as at a reload, and `rows + 1 + t`
    # for the use of one vehicle of type t.
    row_of: Ids
    max_columns: int | None  # the fleet limit
    # Serve no task twice, since dropping a task from a route can raise the route's cost.
    partition: bool
    bottleneck: bool = False  # minimise the cost of the longest route, not the sum
    needs: Indices | None = None  # how often each row is to be covered, if not once
    type_limits: Indices | None = None  # the most columns of each type, or negative for no limit
    slack_costs: Floats | None = None  # of leaving each row uncovered; inf where it must be covered

    @property
    def demands(self) -> Indices:
        return np.ones(self.rows, np.intp) if self.needs is None else self.needs

    @property
    def slacks(self) -> Floats:
        return np.full(self.rows, np.inf) if self.slack_costs is None else self.slack_costs
