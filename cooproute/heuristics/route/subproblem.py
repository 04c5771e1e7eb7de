"""Some routes of a solution as a problem of their own."""

from dataclasses import replace

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.heuristics.route.costs import Costs, Matrix, Points, Travel, matrix_of
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS, inherited_neighbours
from cooproute.heuristics.route.replay import prizes_left
from cooproute.heuristics.route.rules import FleetRules
from cooproute.heuristics.route.sequences import (
    objective_of,
    route_count,
    route_numbers,
    route_values,
)
from cooproute.heuristics.route.tasks import Tasks, route_keys, task_count, visit_count
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.columns import Columns


class Subproblem:
    """Some routes of a sequence, with their tasks numbered anew.

    `members` lists the routes by position. A member past the last route is an unserved task, which
    the subproblem may serve. The fleet's unused vehicles are divided among the `rivals` subproblems
    that are searched at once.
    """

    def __init__(self, whole: Tasks, sequence: Ids, members: Ids, rivals: int = 1) -> None:
        count, free = route_count(whole, sequence), np.isin(route_numbers(whole, sequence), members)
        self._whole, self._rest = whole, sequence[~free]
        served = whole.task[sequence[free & (sequence < visit_count(whole))]]
        self.tasks = np.union1d(served, members[members >= count] - count).astype(np.uint32)
        own = np.flatnonzero(np.isin(whole.task, self.tasks))
        reloads, ends = self._reloads(), np.arange(whole.depot, len(whole.task))
        self._visits = np.r_[own, reloads, ends].astype(np.uint32)
        spare = whole.vehicles - count
        data = self._restricted(len(own), len(own) + len(reloads))
        vehicles = int(np.count_nonzero(members < count)) + -(-spare // rivals)
        data = data._replace(vehicles=min(vehicles, len(self.tasks)))
        if whole.rules:
            rules = self._restricted_rules(whole.rules, sequence, rivals)
            data = data._replace(
                rules=rules._replace(reload_copies=len(reloads) // max(1, rules.reload_places))
            )
        self.data = data._replace(neighbours=inherited_neighbours(whole, self._visits, data))
        self.sequence = self._local(sequence[free])

    def whole_sequence(self, sequence: Ids) -> Ids:
        """Put the subproblem's routes back among those that were left out of it."""
        return np.concatenate([self._rest, self._visits[sequence]])

    def whole_columns(self, columns: Columns) -> Columns:
        whole, visits = self._whole, self._visits[columns.visits]
        rest = objective_of(whole, route_values(whole, self._rest))
        combine = np.maximum if whole.longest else np.add
        left_out = prizes_left(whole, self._rest) - prizes_left(self.data, self._rest[:0])
        return replace(
            columns,
            visits=visits,
            keys=route_keys(whole, visits, columns.sizes),
            qualities=combine(columns.qualities, rest) + left_out,
        )

    def _local(self, visits: Ids) -> Ids:
        return np.searchsorted(self._visits, visits).astype(np.uint32)

    def _reloads(self) -> Indices:
        """Keep some copies of each reload. A route reloads at most once for each task."""
        if not (rules := self._whole.rules):
            return np.empty(0, np.intp)
        firsts = visit_count(self._whole) + rules.reload_copies * np.arange(rules.reload_places)
        return (firsts[:, None] + np.arange(min(rules.reload_copies, len(self.tasks)))).ravel()

    def _restricted(self, real: int, depot: int) -> Tasks:
        whole, visits, tasks = self._whole, self._visits, self.tasks
        # The numbers past the last task, for reloads and for the ends of routes, keep their order.
        task = np.searchsorted(tasks, whole.task[visits])
        task[real:] += whole.task[visits[real:]] - task_count(whole)
        trees = whole.tree[tasks]
        trees = np.where(np.isin(trees, tasks), trees, tasks[:, None])
        return whole._replace(
            depot=depot,
            task=task.astype(np.uint32),
            first=np.searchsorted(task, np.arange(len(tasks) + 1)).astype(np.uint32),
            reverse=self._local(whole.reverse[visits]),
            demand=whole.demand[visits],
            service=whole.service[visits],
            costs=_restricted_costs(whole.costs, visits),
            extent=whole.extent[visits],
            kind=whole.kind[tasks],
            tree=np.searchsorted(tasks, trees).astype(np.uint32),
        )

    def _restricted_rules(self, rules: FleetRules, sequence: Ids, rivals: int) -> FleetRules:
        used, elsewhere = (
            np.bincount(part, minlength=len(self._whole.task))[self._whole.depot :]
            for part in (sequence, self._rest)
        )
        vehicles = rules.vehicles.copy()
        vehicles["count"] = used - elsewhere + -((used - vehicles["count"]) // rivals)
        return rules._replace(
            vehicles=vehicles,
            visits=rules.visits[self._visits],
            optional=rules.optional[self.tasks],
            prizes=rules.prizes[self.tasks],
            amounts=rules.amounts[self._visits],
        )


def _restricted_costs(costs: Costs, visits: Ids) -> Costs:
    if isinstance(costs, Travel):
        return _restricted_travel(costs, visits)
    if len(visits) - 1 <= MAX_MATRIX_VISITS or isinstance(costs, Matrix):
        matrix = np.empty((len(visits), len(visits)))
        _tabulate(costs, visits, matrix)
        return matrix_of(matrix)
    if isinstance(costs, Points):
        return costs._replace(xyz=costs.xyz[visits])
    return costs._replace(
        exit=costs.exit[visits], entry=costs.entry[visits], half=costs.half[visits]
    )


def _restricted_travel(costs: Travel, visits: Ids) -> Travel:
    """Make small tables, which stay in the cache, unless they would not be much smaller."""
    exits, entries = costs.exit[visits], costs.entry[visits]
    rows, columns = np.unique(exits[exits >= 0]), np.unique(entries[entries >= 0])
    if not len(costs.tables):
        rows = columns = np.union1d(rows, columns)
    if len(rows) > (costs.tables.shape[1] // 2 if len(costs.tables) else MAX_MATRIX_VISITS):
        return costs._replace(exit=exits, entry=entries)
    if len(costs.tables):
        tables = np.ascontiguousarray(costs.tables[:, rows[:, None], columns])
    else:
        tables = np.empty((1, len(rows), len(rows)))
        _tabulate(costs.points, rows.astype(np.uint32), tables[0])
    exits = np.where(exits < 0, exits, np.searchsorted(rows, exits))
    entries = np.where(entries < 0, entries, np.searchsorted(columns, entries))
    return Travel(tables, costs.points, exits, entries)


@entry
def _tabulate(costs: Costs, visits: Ids, matrix: Floats) -> None:
    for i in range(np.uint64(len(visits))):
        for j in range(np.uint64(len(visits))):
            matrix[i, j] = leg(costs, signed(visits[i]), signed(visits[j]))
