"""The route arithmetic of `evaluate.py` in NumPy, for code outside kernels.

The master uses it, so importing this must not import Numba.
"""

import numpy as np

from cooproute.heuristics.route.costs import Matrix, legs
from cooproute.heuristics.route.replay import keeps_to_the_fleet, prizes_left, replay
from cooproute.heuristics.route.sequences import (
    objective_of,
    route_costs,
    route_count,
    route_sums,
    sequence_value,
)
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Floats, Ids, Indices, Mask, Records


def are_routes_feasible(data: Tasks, costs: Floats, loads: Floats, lengths: Floats) -> Mask:
    within_upper = (loads <= data.capacity) & (lengths <= data.max_length)
    within_lower = (loads >= data.min_load) & (lengths >= data.min_length)
    return np.asarray(within_upper & within_lower & (costs < data.forbidden))


def feasible_cost(data: Tasks, sequence: Ids) -> float | None:
    """Give the objective of a sequence, or None if it breaks a limit of a route or the fleet."""
    if data.rules:
        costs, durations, feasible, *_ = replay(data, sequence)
        if not (feasible.all() and keeps_to_the_fleet(data, sequence)):
            return None
        values = durations if data.longest else costs + data.rules.route_charge
        return objective_of(data, values) + prizes_left(data, sequence) + data.offset
    costs, loads = route_costs(data, sequence), route_sums(data, sequence, data.demand[sequence])
    lengths = costs + route_sums(data, sequence, data.service[sequence])
    fits_fleet = data.vehicles * (data.min_load > 0) <= len(costs) <= data.vehicles
    if not (fits_fleet and are_routes_feasible(data, costs, loads, lengths).all()):
        return None
    return float(lengths.max(initial=0.0) if data.longest else costs.sum() + data.offset)


def feasible_detours(
    data: Tasks, nodes: Records, routes: Records, visits: Indices, places: Indices
) -> Floats:
    """Give the added cost of each visit after each place, or infinity if that breaks a limit.

    `nodes` and `routes` are those of a `LinkedSolution`, and `places` are some of its nodes.
    """
    at, visit = nodes[places], visits[:, None]
    before, after = (np.minimum(node, data.depot) for node in (places, at["next"]))
    new_legs = legs(data.costs, before, visit) + legs(data.costs, visit, after)
    detours, totals = new_legs - at["cost_out"], routes[at["route"]]
    fits = (new_legs < data.forbidden) & (totals["load"] + data.demand[visit] <= data.capacity)
    fits &= totals["cost"] + totals["service"] + data.service[visit] + detours <= data.max_length
    return np.where(fits, detours, np.inf)


def has_room(data: Tasks, load: float, visit: int) -> bool:
    return bool(load + data.demand[visit] <= data.capacity)


def spare_capacity(data: Tasks, visits: Ids, routes: Indices, count: int) -> Floats:
    """Give the room left on each of `count` routes, where `routes` says which serves each visit."""
    return data.capacity - np.bincount(routes, data.demand[visits], count).astype(np.float64)


def may_fit_fleet(data: Tasks, sequence: Ids, vehicles: int) -> bool:
    """Estimate from its total load and length whether a solution could do with so few vehicles."""
    if rules := data.rules:
        if vehicles < 1 or rules.reload_places:
            return vehicles >= (not rules.optional.all())
        counts = np.minimum(rules.vehicles["count"], vehicles)
        room = np.sort(np.repeat(rules.vehicles["capacity"], counts))[::-1][:vehicles].sum()
        visits, starts = rules.visits[: visit_count(data)], data.first[:-1]
        least = (np.minimum.reduceat(visits[load], starts) for load in ("delivery", "pickup"))
        return all(loads[~rules.optional].sum() <= room for loads in least)
    if vehicles < 1 or data.demand[sequence].sum() > vehicles * data.capacity:
        return False
    length = route_costs(data, sequence).sum() + data.service[sequence].sum()
    return bool(0.95 * length <= vehicles * data.max_length)  # the search may still save about 5%


def is_one_tour(data: Tasks) -> bool:
    """Say whether a single route is best, which makes this a travelling salesman problem."""
    if data.rules or data.vehicles == 1:
        return not data.rules
    fits = data.demand[data.first[:-1]].sum() <= data.capacity and not has_length_limit(data)
    return bool(fits and not (data.longest or data.min_load > 0 or _depot_is_a_shortcut(data)))


def _depot_is_a_shortcut(data: Tasks, sample: int = 200) -> bool:
    """Estimate whether going through the depot can save more than rounding would explain."""
    if not isinstance(data.costs, Matrix) or data.depot == 0:
        return False
    rows, from_depot = data.costs.leaving[: -1 : 1 + data.depot // sample], data.costs.leaving[-1]
    return bool((rows - rows[:, -1:] - from_depot).max() > 0.01 * np.median(from_depot))


def has_length_limit(data: Tasks) -> bool:
    return data.max_length < np.inf


def capped_at(data: Tasks, length: float) -> Tasks:
    return data._replace(max_length=min(data.max_length, length))


def within_its_fleet(data: Tasks, sequence: Ids) -> Tasks:
    """Allow no more routes than a feasible sequence has, where the fewest vehicles come first."""
    if data.rules and data.rules.route_charge and feasible_cost(data, sequence) is not None:
        return data._replace(vehicles=route_count(data, sequence))
    return data


def capped_below_longest(data: Tasks, sequence: Ids) -> Tasks:
    """Restate a min-max problem for a search that lowers the total.

    The length limit is set just below the sequence's longest route, or under rules at its duration.
    Other problems only pass through `within_its_fleet`.
    """
    if (rules := data.rules) and data.longest:
        vehicles, longest = rules.vehicles.copy(), replay(data, sequence).durations.max(initial=0.0)
        vehicles["max_duration"] = np.minimum(vehicles["max_duration"], longest)
        return data._replace(longest=False, rules=rules._replace(vehicles=vehicles))
    data = within_its_fleet(data, sequence)
    if not data.longest or data.vehicles == 1:
        return data._replace(longest=False)
    longest = sequence_value(data, sequence)
    return data._replace(longest=False, max_length=longest * (1 - 1e-10))
