"""Reasons, found before any search, why a node problem has no solution. Each is a proof."""

import math

import numpy as np

from cooproute.families.routing.metrics import travel_costs
from cooproute.heuristics.costs import DOWN, NEAREST, Points, legs
from cooproute.model.arrays import Floats, Mask
from cooproute.model.nodes import MOST_MATRIX_NODES, NodeProblem
from cooproute.model.numbers import allowance, counted, listed, plain


def why_infeasible(problem: NodeProblem) -> str | None:
    return _too_heavy(problem) or _too_few_vehicles(problem) or _out_of_reach(problem)


def vehicles_needed(demands: Floats, capacity: float) -> int:
    """Bound the number of bins from below (L2 of Martello and Toth 1990)."""
    if math.isinf(capacity) or not demands.any():
        return 0
    capacity += allowance(capacity)
    sizes = np.sort(demands)
    sums = np.r_[0.0, np.cumsum(sizes)]
    large = int(np.count_nonzero(sizes > capacity / 2))
    # No item of `least` or more can join one above `capacity - least`, which so fills its bin.
    least = np.r_[0.0, sizes[: len(sizes) - large]]
    low, high = np.searchsorted(sizes, least), np.searchsorted(sizes, capacity - least, "right")
    bins = len(sizes) - high + np.ceil((sums[high] - sums[low]) / capacity - 1e-9)
    return max(large, int(bins.max()))


def _named(problem: NodeProblem, chosen: Mask, values: Floats | None = None) -> str:
    names = [
        problem.ids[node] + ("" if values is None else f" ({plain(values[node])})")
        for node in np.flatnonzero(chosen)
    ]
    return f"customer{'s' * (len(names) > 1)} {listed(names)}"


def _too_heavy(problem: NodeProblem) -> str | None:
    heavy = problem.demands > problem.capacity + allowance(problem.capacity)
    if not heavy.any():
        return None
    return (
        f"the demand of {_named(problem, heavy, problem.demands)} is more than the capacity of "
        f"{plain(problem.capacity)}; split the demand or raise the capacity"
    )


def _too_few_vehicles(problem: NodeProblem) -> str | None:
    if problem.vehicles is None:
        return None
    allowed = f"only {problem.vehicles} may be used"
    if (needed := vehicles_needed(problem.demands, problem.capacity)) > problem.vehicles:
        return (
            f"the demands, {plain(problem.demands.sum())} in all, need at least {needed} vehicles "
            f"of capacity {plain(problem.capacity)}, but {allowed}"
        )
    service, limit = problem.service_times.sum(), problem.max_length
    if service > problem.vehicles * (limit + allowance(limit)):
        return (
            f"the service times, {plain(service)} in all, need at least "
            f"{counted(math.ceil(service / limit), 'route')} of length {plain(limit)}, "
            f"but {allowed}"
        )
    return None


def _out_of_reach(problem: NodeProblem) -> str | None:
    forbids = problem.distances is not None and np.isinf(problem.distances).any()
    if math.isinf(problem.max_length) and not forbids:
        return None
    trips = _shortest_round_trips(problem)
    if (cut_off := np.isinf(trips)).any():
        return f"forbidden links leave no way from the depot to {_named(problem, cut_off)} and back"
    if (far := trips > problem.max_length + allowance(problem.max_length)).any():
        return (
            f"the shortest route that serves {_named(problem, far, trips)} is longer than the "
            f"limit of {plain(problem.max_length)}"
        )
    return None


def _shortest_round_trips(problem: NodeProblem) -> Floats:
    """Bound the length of a route through each node. A detour may be shorter than a direct leg."""
    nodes = np.arange(len(problem.ids), dtype=np.uint32)
    costs, service = travel_costs(problem, nodes), problem.service_times

    def row(node: int, *, inward: bool) -> Floats:
        if isinstance(costs, Points):
            return legs(costs, nodes[node : node + 1], nodes)
        return costs[:, node] if inward else costs[node]

    direct = row(problem.depot, inward=False) + row(problem.depot, inward=True) + service
    if isinstance(costs, Points) and costs.rounding not in (NEAREST, DOWN):
        return direct
    if (np.isfinite(direct) & (direct <= problem.max_length)).all():
        return direct
    if len(nodes) > MOST_MATRIX_NODES:
        return service
    trips = service.copy()
    # Dijkstra's method row by row: SciPy's would need the whole dense graph as a sparse one.
    for inward in (False, True):
        reach = np.where(nodes == problem.depot, 0.0, np.inf)
        open_ = np.ones(len(nodes), bool)
        for _ in nodes:
            node = int(np.argmin(np.where(open_, reach, np.inf)))
            open_[node] = False
            reach = np.minimum(reach, reach[node] + service[node] + row(node, inward=inward))
        trips += reach
    return trips
