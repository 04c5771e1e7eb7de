"""Turns routes into set-covering columns, and covers back into solutions."""

from dataclasses import replace

import numpy as np

from cooproute.families.shared.search.candidates import candidate
from cooproute.heuristics.route.costs import Matrix, legs
from cooproute.heuristics.route.replay import served_counts
from cooproute.heuristics.route.sequences import join_routes, sequence_columns, tidied
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.parallel.protocol import Candidate
from cooproute.setcover.rules import CoverRules


class RouteCovering:
    def __init__(self, data: Tasks) -> None:
        self._data = data
        count = task_count(data)
        self.rules = CoverRules(
            rows=count,
            row_of=data.task,
            max_columns=data.vehicles if data.vehicles < count else None,
            partition=_breaks_triangles(data),
            bottleneck=data.longest,
        )
        if rules := data.rules:
            counts = rules.vehicles["count"]
            slacks = np.where(rules.optional, rules.prizes, np.inf)
            self.rules = replace(
                self.rules,
                max_columns=data.vehicles if data.vehicles < min(count, counts.sum()) else None,
                partition=rules.insertions_mend,
                type_limits=np.where(counts < count, counts, -1),
                slack_costs=slacks if rules.has_optional else None,
            )

    def columns(self, solution: Candidate) -> Columns:
        return sequence_columns(self._data, solution.code)

    def rebuild(self, cover: Columns) -> Candidate | None:
        data = self._data
        sequence = cover.visits if data.rules else join_routes(data, cover.routes())
        served = served_counts(data, cover.visits)
        if not (data.rules or served.all()):
            return None
        for task in np.repeat(np.arange(len(served)), (served - 1).clip(0)).tolist():
            sequence = _without_duplicate(data, sequence, task)
        return candidate(data, tidied(data, sequence))


def _breaks_triangles(data: Tasks) -> bool:
    """Say whether the triangle inequality fails by more than rounding would explain."""
    if not isinstance(data.costs, Matrix):
        return False
    from_depot = data.costs.leaving[data.depot]
    return bool(data.shortcut > 0.01 * np.median(from_depot[from_depot < data.forbidden]))


def _without_duplicate(data: Tasks, sequence: Ids, task: int) -> Ids:
    """Drop a doubly served task from the route where that saves most."""
    at = np.flatnonzero(data.task[sequence] == task)
    before, here, after = sequence[at - 1], sequence[at], sequence[at + 1]
    detours = legs(data.costs, before, here) + legs(data.costs, here, after)
    return np.delete(sequence, at[np.argmax(detours - legs(data.costs, before, after))])
