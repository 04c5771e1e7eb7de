"""Solutions outside kernels. Importing this does not import Numba.

A *sequence* holds the visits of each route in turn, each route ended by the depot.
"""

from collections.abc import Sequence

import numpy as np

from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.tasks import Tasks, route_keys, scrambled
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.columns import Columns


def split_routes(data: Tasks, sequence: Ids) -> list[Ids]:
    ends = np.flatnonzero(sequence == data.depot)
    return [route[:-1] for route in np.split(sequence, ends + 1) if len(route) > 1]


def join_routes(data: Tasks, routes: Sequence[Ids]) -> Ids:
    end = np.array([data.depot], np.uint32)
    return np.concatenate([end[:0], *(part for r in routes if len(r) for part in (r, end))])


def route_count(data: Tasks, sequence: Ids) -> int:
    return int(np.count_nonzero(sequence == data.depot))


def route_numbers(data: Tasks, sequence: Ids) -> Indices:
    """Give the route of each entry, from 0."""
    at_end = sequence == data.depot
    return np.asarray(np.cumsum(at_end) - at_end)


def nearest_routes(data: Tasks, sequence: Ids, visit: Ids) -> Indices:
    """Order the routes by how near they pass to one visit."""
    gaps = legs(data.costs, visit, sequence)
    if not data.symmetric:
        gaps = np.minimum(gaps, legs(data.costs, sequence, visit))
    ends = np.flatnonzero(sequence == data.depot)
    gaps[ends] = np.inf
    return np.argsort(np.minimum.reduceat(gaps, np.r_[0, ends[:-1] + 1]), kind="stable")


def route_costs(data: Tasks, sequence: Ids) -> Floats:
    return route_sums(data, sequence, legs(data.costs, np.roll(sequence, 1), sequence))


def route_values(data: Tasks, sequence: Ids) -> Floats:
    """Give each route's cost, or its length where the longest route is minimised."""
    costs = route_costs(data, sequence)
    return costs + route_sums(data, sequence, data.service[sequence]) if data.longest else costs


def objective_of(data: Tasks, values: Floats) -> float:
    """Give the objective over some routes' values, without the constant offset."""
    return float(values.max(initial=0.0) if data.longest else values.sum())


def sequence_value(data: Tasks, sequence: Ids) -> float:
    return objective_of(data, route_values(data, sequence))


def sequence_key(data: Tasks, sequence: Ids) -> int:
    """Hash the set of legs, so route order never matters, nor direction if costs are symmetric."""

    def code(origins: Ids, destinations: Ids) -> Indices:
        return origins.astype(np.intp) * (data.depot + 1) + destinations

    previous = np.roll(sequence, 1)
    codes = code(previous, sequence)
    if data.symmetric:
        codes = np.minimum(codes, code(data.reverse[sequence], data.reverse[previous]))
    return int(scrambled(codes).sum())


def sequence_columns(data: Tasks, sequence: Ids) -> Columns:
    visits, costs = sequence[sequence != data.depot], route_values(data, sequence)
    sizes = np.bincount(route_numbers(data, sequence)) - 1
    keys = route_keys(data, visits, sizes)
    return Columns(visits, sizes, costs, keys, np.full(len(sizes), objective_of(data, costs)))


def route_sums(data: Tasks, sequence: Ids, values: Floats) -> Floats:
    """Add up, for each route, values that are given for each entry of the sequence."""
    return np.bincount(route_numbers(data, sequence), values).astype(np.float64)
