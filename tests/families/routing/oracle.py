"""Tiny street problems, and their optima by a search of every walk."""

import heapq
import math

import numpy as np

from cooproute import Street
from tests.support import cheapest_partition


def random_streets(seed, tasks):
    """Draw the arguments of a small problem with a random mix of every feature."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 6))
    ends = [(j, (j + 1) % size) for j in range(size)] + rng.integers(0, size, (4, 2)).tolist()
    stops = rng.permutation(size)[: rng.integers(0, 1 + min(2, tasks))].tolist()
    required = rng.permutation(len(ends))[: tasks - len(stops)]
    unit = float(rng.choice([1, 0.1]))

    def maybe(chance):
        return unit * int(rng.integers(0, 12)) if rng.random() < chance else None

    streets = [
        Street(
            *pair,
            maybe(1),
            reverse_cost=maybe(0.4),
            service_cost=maybe(0.4),
            reverse_service_cost=maybe(0.2),
            demand=int(rng.integers(0, 5)),
            oneway=rng.random() < 0.3,
            required=link in required,
        )
        for link, pair in enumerate(ends)
    ]
    arcs = [*ends, *(pair[::-1] for pair in ends)]
    triples = sorted({(a, b, c) for a, b in arcs for via, c in arcs if via == b})
    turns = {t: math.inf if rng.random() < 0.2 else maybe(1) for t in triples}
    vehicles = int(rng.integers(1, 4)) if rng.random() < 0.6 else None
    return {
        "streets": streets,
        "depot": 0,
        "stops": {stop: int(rng.integers(0, 5)) for stop in stops},
        "turns": turns if rng.random() < 0.5 else {},
        "capacity": int(rng.integers(4, 15)),
        "vehicles": vehicles,
        "max_length": unit * int(rng.integers(25, 70)) if rng.random() < 0.3 else math.inf,
        "fixed_cost": maybe(0.4) or 0,
        "objective": "longest" if vehicles and rng.random() < 0.4 else "total",
    }


def exhaustive_optimum(given):
    """Search every walk, over states of a junction, the one before, and the tasks served."""
    moves, demands = [], {f"stop {stop}": demand for stop, demand in given["stops"].items()}
    for link, street in enumerate(given["streets"]):
        back = street.cost if street.reverse_cost is None else street.reverse_cost
        serve = street.cost if street.service_cost is None else street.service_cost
        serve_back = back if street.service_cost is None else serve
        serve_back = (
            serve_back if street.reverse_service_cost is None else street.reverse_service_cost
        )
        ways = [(street.origin, street.destination, street.cost, serve)]
        ways += [] if street.oneway else [(street.destination, street.origin, back, serve_back)]
        for a, b, driving, serving in ways:
            moves += [(a, b, driving, None)] + [(a, b, serving, f"link {link}")] * street.required
        demands |= {f"link {link}": street.demand} if street.required else {}
    queue, seen, routes = [(0, 0, -1, ())], set(), {}
    while queue:
        cost, at, before, served = heapq.heappop(queue)
        if (at, before, served) in seen or cost == math.inf or cost - given["max_length"] > 1e-9:
            continue
        seen.add((at, before, served))
        if at == 0 and served and sum(demands[task] for task in served) <= given["capacity"]:
            routes.setdefault(frozenset(served), cost + given["fixed_cost"])
        if f"stop {at}" in demands.keys() - served:
            heapq.heappush(queue, (cost, at, before, tuple(sorted((*served, f"stop {at}")))))
        for a, b, price, task in moves:
            if a == at and task not in served:
                price += given["turns"].get((before, a, b), 0)
                now = tuple(sorted((*served, task))) if task else served
                heapq.heappush(queue, (cost + price, b, a, now))
    return cheapest_partition(routes, list(demands), given["vehicles"], given["objective"])
