"""Prepares tasks for the search: neighbour lists, and a cost matrix if it is small enough."""

from collections.abc import Iterator

import numpy as np

from cooproute.heuristics.route.costs import (
    MANHATTAN,
    MAXIMUM,
    Costs,
    Ends,
    Matrix,
    Nearby,
    Points,
    Travel,
    legs,
    matrix_of,
)
from cooproute.heuristics.route.proximity import by_proximity
from cooproute.heuristics.route.rules import BACKHAUL
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Floats, Ids, Indices

NEIGHBOURS = 75  # the longest list that RTR draws
MIN_INHERITED = 20  # a subproblem's list with fewer neighbours left is ranked anew
MAX_MATRIX_VISITS = 3500  # about 100 MB
MAX_AT_AN_END = 8  # with `Nearby` costs, how many visits at one end can be neighbours
ROWS_AT_ONCE = 256
# With time windows, neighbours are chosen among this many of the nearest visits.
CANDIDATES, FEWER_CANDIDATES = 250, 120


def kernel_variant(data: Tasks) -> str:
    """Name the kind of costs on which the whole problem is searched."""
    if data.rules:
        return "rules"
    return "matrix" if data.depot <= MAX_MATRIX_VISITS else type(data.costs).__name__.lower()


def searchable(data: Tasks, most: int = NEIGHBOURS) -> Tasks:
    """Add lists of at most `most` neighbours, and tabulate the costs if the matrix is small."""
    count = _list_length(data, most)
    if isinstance(data.costs, Travel):
        is_done = data.neighbours.shape[1] >= count
        return data if is_done else data._replace(neighbours=_with_rules(data, data.costs, count))
    if kernel_variant(data) == "matrix" and not isinstance(data.costs, Matrix):
        visits = np.arange(data.depot + 1, dtype=np.uint32)
        data = data._replace(costs=matrix_of(tabulate(data.costs, visits)))
    if isinstance(data.costs, Points):
        return data._replace(neighbours=_nearest_points(data.costs, count))
    if isinstance(data.costs, Ends):
        return data._replace(neighbours=_nearest_by_ends(data, data.costs, count))
    if isinstance(data.costs, Nearby):
        return data._replace(neighbours=_nearest_nearby(data, data.costs, count))
    assert isinstance(data.costs, Matrix)
    return data._replace(neighbours=_nearest_in_matrix(data, data.costs, count))


def _with_rules(data: Tasks, costs: Travel, count: int) -> Ids:
    """Rank the tasks' visits as in a plain problem, and then by their times. Reloads follow."""
    assert data.rules
    real, rules = visit_count(data), data.rules
    exits, entries = (np.r_[ends[:real], 0].astype(np.uint32) for ends in (costs.exit, costs.entry))
    plain = data._replace(depot=real, task=np.r_[data.task[:real], data.task[real]], rules=None)
    plain = plain._replace(extent=np.zeros(real + 1))
    if len(costs.tables):
        plain = plain._replace(costs=Ends(costs.tables[0], exits, entries, plain.extent))
    else:
        plain = plain._replace(costs=costs.points._replace(xyz=costs.points.xyz[entries]))
    if rules.has_windows or (rules.visits["role"] == BACKHAUL).any() or not rules.may_serve.all():
        most = max(count, CANDIDATES if real <= MAX_MATRIX_VISITS else FEWER_CANDIDATES)
        near = by_proximity(data._replace(neighbours=searchable(plain, most).neighbours), count)
    else:
        near = searchable(plain, count).neighbours
    places = np.arange(real, data.depot, max(1, rules.reload_copies))[:, None]
    around = least_columns(legs(costs, np.arange(real), places), count).astype(np.uint32)
    return np.concatenate([near, around.repeat(rules.reload_copies, axis=0)])


def inherited_neighbours(whole: Tasks, visits: Ids, part: Tasks) -> Ids:
    """Give each visit of a subproblem those of its neighbours that are in the subproblem.

    They are repeated to fill the list. That is far quicker than ranking anew, which is only done
    for lists that have become short.
    """
    count, local = _list_length(part), np.full(len(whole.task), part.depot, np.uint32)
    local[visits] = np.arange(len(visits))
    near = local[whole.neighbours[visits[: part.depot]]]
    left = np.count_nonzero(near < part.depot, axis=1)
    places = (np.cumsum(left) - left)[:, None] + np.arange(count) % np.maximum(left, 1)[:, None]
    neighbours: Ids = np.r_[near[near < part.depot], np.uint32(0)][places]
    short, others = (
        np.flatnonzero(left < min(count, MIN_INHERITED)),
        local[visits[: visit_count(part)]],
    )
    for batch in _batches(len(short)):
        rows = short[batch, None]
        gaps = np.minimum(legs(part.costs, rows, others), legs(part.costs, others, rows))
        neighbours[short[batch]] = _ranked(part, part.task[rows], gaps, count)
    return neighbours


def _list_length(data: Tasks, most: int = NEIGHBOURS) -> int:
    return min(most, visit_count(data) - int(np.diff(data.first).max(initial=0)))


def tabulate(costs: Costs, visits: Ids) -> Floats:
    matrix = np.empty((len(visits), len(visits)))
    for rows in _batches(len(visits)):
        matrix[rows] = legs(costs, visits[rows, None], visits)
    return matrix


def _batches(count: int) -> Iterator[slice]:
    return (slice(row, min(row + ROWS_AT_ONCE, count)) for row in range(0, count, ROWS_AT_ONCE))


def least_columns(values: Floats, count: int) -> Indices:
    """Give the columns of each row's smallest values in order, with ties broken by column.

    `argpartition` breaks ties differently on each kind of processor. So the column replaces the
    last bits of each value, which leaves no ties. The bit patterns of non-negative floats sort as
    the floats do.
    """
    low_bits = (1 << values.shape[1].bit_length()) - 1
    keys = np.abs(values, dtype=np.float64).view(np.int64)
    keys &= ~low_bits
    keys |= np.arange(values.shape[1])
    keys.partition(count - 1, axis=1)
    return np.asarray(np.sort(keys[:, :count], axis=1) & low_bits)


def _nearest_in_matrix(data: Tasks, costs: Matrix, count: int) -> Ids:
    """Rank visits by the travel between them, in whichever order is shorter."""
    neighbours = np.empty((data.depot, count), np.uint32)
    for rows in _batches(data.depot if count else 0):
        gaps = np.minimum(costs.leaving[rows, :-1], costs.entering[rows, :-1])
        neighbours[rows] = _ranked(data, data.task[rows, None], gaps, count)
    return neighbours


def _ranked(data: Tasks, tasks: Ids, gaps: Floats, count: int) -> Indices:
    """Rank the visits of other tasks for each of `tasks`, by the gap less the visit's extent."""
    real = visit_count(data)
    gaps = gaps if data.rules else gaps - data.extent[:real]  # under rules no leg holds an extent
    return least_columns(np.where(tasks == data.task[:real], np.inf, gaps), count)


def _nearest_by_ends(data: Tasks, costs: Ends, count: int) -> Ids:
    """Rank as in a matrix, but only the visits at the nearest ends, since ends are far fewer."""
    enough = count + int(np.diff(data.first).max())
    after = _visits_near(costs.between, costs.entry[:-1], enough)
    before = _visits_near(costs.between.T, costs.exit[:-1], enough)
    neighbours = np.empty((data.depot, count), np.uint32)
    for rows in _batches(data.depot):
        exits, entries = costs.exit[rows], costs.entry[rows]
        near = np.sort(np.c_[after[exits], before[entries]])
        leaving = costs.between[exits[:, None], costs.entry[near]]
        gaps = np.minimum(leaving, costs.between[costs.exit[near], entries[:, None]])
        gaps[(data.task[near] == data.task[rows, None]) | (np.diff(near, prepend=-1) == 0)] = np.inf
        neighbours[rows] = np.take_along_axis(near, least_columns(gaps, count), axis=1)
    return neighbours


def _nearest_nearby(data: Tasks, costs: Nearby, count: int) -> Ids:
    """Rank the visits that start at the near ends. Arbitrary visits fill a list that is short."""
    entry = costs.entry[:-1]
    by_end = np.argsort(entry, kind="stable")
    rank = np.arange(data.depot) - np.searchsorted(entry[by_end], entry[by_end])
    at_end = np.full((len(costs.leave), min(MAX_AT_AN_END, rank.max() + 1)), data.depot)
    kept = rank < MAX_AT_AN_END
    at_end[entry[by_end][kept], rank[kept]] = by_end[kept]
    spare = np.arange(count + int(np.diff(data.first).max()))
    enough = min(count + 4, costs.keys.shape[1])
    neighbours = np.empty((data.depot, count), np.uint32)
    for rows in _batches(data.depot):
        lengths = costs.lengths[costs.exit[rows]]
        nearest = least_columns(lengths, enough)
        ends = np.take_along_axis(costs.keys[costs.exit[rows]], nearest, 1) % len(costs.leave)
        others = (np.arange(rows.start, rows.stop)[:, None] + spare) % data.depot
        near = np.c_[at_end[ends].reshape(len(ends), -1), others]
        gaps = np.take_along_axis(lengths, nearest, 1).repeat(at_end.shape[1], axis=1)
        gaps = np.c_[gaps, np.full(others.shape, costs.forbidden)]
        gaps[(near == data.depot) | (data.task[near] == data.task[rows, None])] = np.inf
        neighbours[rows] = np.take_along_axis(near, least_columns(gaps, count), axis=1)
    return neighbours


def _visits_near(between: Floats, end_of: Ids, count: int) -> Indices:
    """For each row of `between`, list `count` visits from the nearest of its columns."""
    by_end = np.argsort(end_of, kind="stable")
    ends, starts, sizes = np.unique(end_of[by_end], return_index=True, return_counts=True)
    found = np.empty((len(between), count), np.intp)
    for rows in _batches(len(between)):
        nearest = least_columns(np.take(between[rows], ends, axis=1), min(count, len(ends)))
        totals = np.cumsum(sizes[nearest], axis=1)
        # For each position in a list, find which end supplies it, and how far it is from that end's
        # last visit.
        rank = (totals[:, None, :] <= np.arange(count)[:, None]).sum(axis=2)
        back = np.take_along_axis(totals, rank, axis=1) - np.arange(count)
        found[rows] = by_end[(starts + sizes)[np.take_along_axis(nearest, rank, axis=1)] - back]
    return found


def _nearest_points(points: Points, count: int) -> Ids:
    from scipy.spatial import KDTree

    places = points.xyz[:-1]
    power = {MANHATTAN: 1, MAXIMUM: np.inf}.get(points.norm, 2)
    found = np.asarray(KDTree(places).query(places, count + 1, p=power)[1])
    # Where several visits share a position, a visit need not come first among its own nearest
    # points, or be among them at all.
    itself = found == np.arange(len(places))[:, None]
    itself[~itself.any(axis=1), -1] = True
    return np.asarray(found[~itself].reshape(-1, count), np.uint32)
