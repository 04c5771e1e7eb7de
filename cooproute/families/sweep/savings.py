"""What changing more and more signs would save a sweeper (Dussault 2012, Figure 2.19)."""

import copy
import logging
import math
from typing import Any

from cooproute.families.shared.adapter import SideRuns
from cooproute.families.sweep.problem import SweepProblem
from cooproute.model.numbers import plain
from cooproute.model.solution import Result

POINTS = 8

_log = logging.getLogger("cooproute")


def savings_by_changes(problem: SweepProblem, result: Result, runs: SideRuns) -> dict[str, Any]:
    """Solve under rising limits on the changes, each time from the routes of the limit before."""
    assert result.cost is not None
    _log.info("solving with fewer changes, for the savings")
    most, costs, last = result.details["changes"], {}, None
    # The first changes save the most, so the small limits lie closer together.
    limits = sorted({math.ceil(most * (point / POINTS) ** 2) for point in range(POINTS)} - {most})
    runs.expect(len(limits))
    for limit in limits:
        limited = copy.copy(problem)
        limited.max_changes = limit
        if (found := runs.solve(limited, last)) is None:
            return {}
        if found.cost is not None:
            costs[limit], last = found.cost, found
    if last and last.cost is not None and last.cost < result.cost:
        _log.warning(
            "%d changes gave shorter routes than the main search; allow more time", max(costs)
        )
    costs[most] = result.cost
    return {"savings": [{"changes": limit, "cost": plain(cost)} for limit, cost in costs.items()]}
