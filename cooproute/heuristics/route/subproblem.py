"""Some routes of a solution as a problem of their own."""

from dataclasses import replace

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.route.costs import Costs, Matrix, Points, matrix_of
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS, inherited_neighbours
from cooproute.heuristics.route.sequences import objective_of, route_numbers, route_values
from cooproute.heuristics.route.tasks import Tasks, route_keys
from cooproute.model.arrays import Floats, Ids
from cooproute.model.columns import Columns


class Subproblem:
    """Some routes of a sequence, with their tasks numbered anew.

    The fleet's unused vehicles are divided among the `rivals` subproblems that are searched at
    once.
    """

    def __init__(self, whole: Tasks, sequence: Ids, routes: Ids, rivals: int = 1) -> None:
        free = np.isin(route_numbers(whole, sequence), routes)
        self._whole = whole
        self._rest = sequence[~free]
        # This includes the depot, since each route of the sequence ends with it.
        self._visits = np.flatnonzero(np.isin(whole.task, whole.task[sequence[free]])).astype(
            np.uint32
        )
        self.tasks = np.unique(whole.task[self._visits])[:-1]
        spare = whole.vehicles - int(np.count_nonzero(sequence == whole.depot))
        data = self._restricted(len(routes) + -(-spare // rivals))
        self.data = data._replace(neighbours=inherited_neighbours(whole, self._visits, data))
        self.sequence = self._local(sequence[free])

    def whole_sequence(self, sequence: Ids) -> Ids:
        """Put the subproblem's routes back among those that were left out of it."""
        return np.concatenate([self._rest, self._visits[sequence]])

    def whole_columns(self, columns: Columns) -> Columns:
        visits = self._visits[columns.visits]
        rest = objective_of(self._whole, route_values(self._whole, self._rest))
        combine = np.maximum if self._whole.longest else np.add
        return replace(
            columns,
            visits=visits,
            keys=route_keys(self._whole, visits, columns.sizes),
            qualities=combine(columns.qualities, rest),
        )

    def _local(self, visits: Ids) -> Ids:
        return np.searchsorted(self._visits, visits).astype(np.uint32)

    def _restricted(self, vehicles: int) -> Tasks:
        whole, visits = self._whole, self._visits
        tasks, first, task = np.unique(whole.task[visits], return_index=True, return_inverse=True)
        costs: Costs
        if len(visits) - 1 <= MAX_MATRIX_VISITS or isinstance(whole.costs, Matrix):
            matrix = np.empty((len(visits), len(visits)))
            _tabulate(whole.costs, visits, matrix)
            costs = matrix_of(matrix)
        elif isinstance(whole.costs, Points):
            costs = whole.costs._replace(xyz=whole.costs.xyz[visits])
        else:
            ends = whole.costs
            costs = ends._replace(
                exit=ends.exit[visits], entry=ends.entry[visits], half=ends.half[visits]
            )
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


@entry
def _tabulate(costs: Costs, visits: Ids, matrix: Floats) -> None:
    for i in range(np.uint64(len(visits))):
        for j in range(np.uint64(len(visits))):
            matrix[i, j] = leg(costs, signed(visits[i]), signed(visits[j]))
