"""Some routes of a solution as a problem of their own."""

from dataclasses import replace

import numpy as np

from cooproute.heuristics.costs import Costs, Ends, Nearby, Points, matrix_of
from cooproute.heuristics.neighbours import searchable, tabulate
from cooproute.heuristics.sequences import combined, route_numbers, route_values
from cooproute.heuristics.tasks import Tasks, route_keys
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns


class Subproblem:
    def __init__(self, whole: Tasks, sequence: Ids, routes: Ids) -> None:
        free = np.isin(route_numbers(whole, sequence), routes)
        self._whole = whole
        self._rest = sequence[~free]
        # The depot's task comes along, since each route ends with it.
        self._visits = np.flatnonzero(np.isin(whole.task, whole.task[sequence[free]])).astype(
            np.uint32
        )
        self.data = searchable(self._restricted())
        self.sequence = self._local(sequence[free])

    def whole_sequence(self, sequence: Ids) -> Ids:
        return np.concatenate([self._rest, self._visits[sequence]])

    def whole_columns(self, columns: Columns) -> Columns:
        visits = self._visits[columns.visits]
        rest = combined(self._whole, route_values(self._whole, self._rest))
        combine = np.maximum if self._whole.longest else np.add
        return replace(
            columns,
            visits=visits,
            keys=route_keys(self._whole, visits, columns.sizes),
            qualities=combine(columns.qualities, rest),
        )

    def _local(self, visits: Ids) -> Ids:
        return np.searchsorted(self._visits, visits).astype(np.uint32)

    def _restricted(self) -> Tasks:
        whole, visits = self._whole, self._visits
        tasks, first, task = np.unique(whole.task[visits], return_index=True, return_inverse=True)
        costs: Costs
        if isinstance(whole.costs, Points):
            costs = whole.costs._replace(xyz=whole.costs.xyz[visits])
        elif isinstance(ends := whole.costs, Ends | Nearby):
            costs = ends._replace(
                exit=ends.exit[visits], entry=ends.entry[visits], half=ends.half[visits]
            )
        else:
            costs = matrix_of(tabulate(whole.costs, visits))
        vehicles = whole.vehicles - int(np.count_nonzero(self._rest == whole.depot))
        trees = whole.tree[tasks[:-1]]
        trees = np.where(np.isin(trees, tasks), trees, tasks[:-1, None])
        return whole._replace(
            depot=len(visits) - 1,
            task=task.astype(np.uint32),
            first=first.astype(np.uint32),
            reverse=self._local(whole.reverse[visits]),
            demand=whole.demand[visits],
            service=whole.service[visits],
            costs=costs,
            extent=whole.extent[visits],
            kind=whole.kind[tasks[:-1]],
            tree=np.searchsorted(tasks, trees).astype(np.uint32),
            vehicles=min(vehicles, len(first) - 1),
        )
