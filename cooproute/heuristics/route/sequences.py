"""Solutions outside kernels. Importing this does not import Numba.

A *sequence* holds the visits of each route in turn, each route ended by the depot. Under the
rules of a working day, a route's end also gives its type of vehicle.
"""

from collections.abc import Sequence

import numpy as np

from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.replay import origins, prizes_left, replay
from cooproute.heuristics.route.rules import HOME, RELOAD, role_mask
from cooproute.heuristics.route.tasks import Tasks, route_keys, scrambled, task_count, visit_count
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.columns import Columns


def split_routes(data: Tasks, sequence: Ids) -> list[Ids]:
    ends = np.flatnonzero(sequence >= data.depot)
    return [route[:-1] for route in np.split(sequence, ends + 1) if len(route) > 1]


def join_routes(data: Tasks, routes: Sequence[Ids]) -> Ids:
    end = np.array([data.depot], np.uint32)
    return np.concatenate([end[:0], *(part for r in routes if len(r) for part in (r, end))])


def tidied(data: Tasks, sequence: Ids) -> Ids:
    """Drop the reloads that follow no task or lead to none, and then the empty routes."""
    sequence = sequence[
        (sequence >= data.depot) | (np.minimum(sequence, np.roll(sequence, 1)) < visit_count(data))
    ]
    if data.rules and data.rules.reload_places and len(sequence):
        following, vehicles = np.roll(sequence, -1), data.rules.vehicles
        kinds = (following.astype(np.intp) - data.depot).clip(0)
        may_not_end = vehicles["forbidden_roles"][kinds] & role_mask((RELOAD, HOME)) > 0
        is_reload = data.rules.visits["role"][sequence] == RELOAD
        sequence = sequence[~(is_reload & (following >= data.depot) & may_not_end)]
    return sequence[np.minimum(sequence, np.roll(sequence, 1)) < data.depot]


def route_count(data: Tasks, sequence: Ids) -> int:
    return int(np.count_nonzero(sequence >= data.depot))


def route_numbers(data: Tasks, sequence: Ids) -> Indices:
    """Give the route of each entry, from 0."""
    at_end = sequence >= data.depot
    return np.asarray(np.cumsum(at_end) - at_end)


def route_of_task(data: Tasks, sequence: Ids) -> Indices:
    """Give the route that serves each task, or -1."""
    routes = np.full(data.task[-1] + 1, -1)
    routes[data.task[sequence]] = route_numbers(data, sequence)
    return routes[: task_count(data)]


def nearest_routes(data: Tasks, sequence: Ids, visit: Ids) -> Indices:
    """Order the routes by how near they pass to one visit."""
    gaps = legs(data.costs, visit, sequence)
    if not data.symmetric:
        gaps = np.minimum(gaps, legs(data.costs, sequence, visit))
    ends = np.flatnonzero(sequence >= data.depot)
    gaps[sequence >= visit_count(data)] = np.inf
    return np.argsort(np.minimum.reduceat(gaps, np.r_[0, ends[:-1] + 1]), kind="stable")


def route_costs(data: Tasks, sequence: Ids) -> Floats:
    return route_sums(data, sequence, legs(data.costs, np.roll(sequence, 1), sequence))


def route_values(data: Tasks, sequence: Ids) -> Floats:
    """Give each route's cost, or its length where the longest route is minimised."""
    if data.rules:
        replayed = replay(data, sequence)
        return replayed.durations if data.longest else replayed.costs + data.rules.route_charge
    costs = route_costs(data, sequence)
    return costs + route_sums(data, sequence, data.service[sequence]) if data.longest else costs


def objective_of(data: Tasks, values: Floats) -> float:
    """Give the objective over some routes' values, without the constant offset."""
    return float(values.max(initial=0.0) if data.longest else values.sum())


def sequence_value(data: Tasks, sequence: Ids) -> float:
    return objective_of(data, route_values(data, sequence)) + prizes_left(data, sequence)


def sequence_key(data: Tasks, sequence: Ids) -> int:
    """Hash the set of legs, so route order never matters, nor direction if costs are symmetric."""

    def code(starts: Ids, ends: Ids) -> Indices:
        return starts.astype(np.intp) * len(data.task) + ends

    previous = origins(data, sequence) if data.rules else np.roll(sequence, 1)
    codes = code(previous, sequence)
    if data.symmetric:
        codes = np.minimum(codes, code(data.reverse[sequence], data.reverse[previous]))
    if data.rules and data.rules.reload_places:
        # Trips meet at their reloads, so the same legs can make up different routes. An entry is
        # therefore hashed with its vehicle, its steps to the route's end and the entry before it.
        routes, ends = route_numbers(data, sequence), np.flatnonzero(sequence >= data.depot)
        steps_to_end = ends[routes] - np.arange(len(routes))
        codes = code(sequence[ends][routes], sequence) + (steps_to_end << 44)
        codes ^= scrambled(previous).astype(np.intp)
    return int(scrambled(codes).sum())


def sequence_columns(data: Tasks, sequence: Ids) -> Columns:
    """Give a column for each route. Under rules it keeps its end, which names its vehicle."""
    visits, costs = sequence, route_values(data, sequence)
    sizes = np.bincount(route_numbers(data, sequence))
    qualities = np.full(len(sizes), objective_of(data, costs) + prizes_left(data, sequence))
    if data.rules is None:
        visits, sizes = sequence[sequence != data.depot], sizes - 1
    elif not data.longest:
        costs += route_sums(data, sequence, data.rules.visits["forgone"][sequence])
    return Columns(visits, sizes, costs, route_keys(data, visits, sizes), qualities)


def route_sums(data: Tasks, sequence: Ids, values: Floats) -> Floats:
    """Add up, for each route, values that are given for each entry of the sequence."""
    return np.bincount(route_numbers(data, sequence), values).astype(np.float64)
