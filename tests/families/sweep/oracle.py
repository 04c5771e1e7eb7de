"""Tiny sweeping problems, and their optima by trying every schedule and every walk."""

import heapq
import itertools
import math

import numpy as np

from cooproute import Street


def random_instance(seed):
    """Draw streets with every kind of rule. Some may be out of reach."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 8))
    ends = [(n, int(rng.integers(n))) for n in range(1, size)]
    ends += [tuple(rng.integers(size, size=2).tolist()) for _ in range(rng.integers(1, 5))]
    streets = [
        Street(
            a,
            b,
            int(rng.integers(0, 9)),
            reverse_cost=int(rng.integers(1, 9)) if rng.random() < 0.3 else None,
            service_cost=int(rng.integers(1, 12)) if rng.random() < 0.3 else None,
            oneway=bool(link >= size - 1 and rng.random() < 0.6),
        )
        for link, (a, b) in enumerate(ends)
    ]
    sides = ["none"] * len(ends)
    for link in rng.permutation(len(ends))[:4]:
        sides[link] = str(rng.choice(["both", "both", "right", "left"]))
    parking = rng.choice(["one-side", "one-side", "any"], len(ends)).tolist()
    signs = [int(rng.integers(1, 3)) if rule == "one-side" else None for rule in parking]
    pairs = [*ends, *((b, a) for a, b in ends)]
    turns = [(a, b, d) for a, b in pairs for c, d in pairs if b == c and rng.random() < 0.2]
    return {
        "streets": streets,
        "depot": int(rng.integers(size)),
        "sides": sides,
        "parking": parking,
        "signs": signs,
        "max_changes": [None, None, 0, 1][rng.integers(4)],
        "turns": {turn: [3, math.inf][rng.integers(2)] for turn in turns if seed % 3 == 0},
    }


def exhaustive_optimum(streets, depot, sides, parking, signs, max_changes, turns):
    moves, due = [], []  # a move is from, to, its cost and the bit of the side that it sweeps
    for link, street in enumerate(streets):
        a, b, back = street.origin, street.destination, street.reverse_cost
        ways = [(a, b, street.cost), (b, a, street.cost if back is None else back)]
        ways = ways[:1] if street.oneway else [min(ways)] if a == b else ways
        moves += [(*way, 0) for way in ways]
        for hand, (origin, destination, cost) in (("right", ways[0]), ("left", ways[-1])):
            if sides[link] in (hand, "both"):
                moves.append((origin, destination, street.service_cost or cost, 1 << len(due)))
                due.append((link, hand))
    tours, best = _tours(moves, depot, turns), math.inf
    for days in itertools.product((1, 2), repeat=len(due)):
        needed = {}
        for (link, hand), day in zip(due, days, strict=True):
            if parking[link] == "one-side":
                needed.setdefault(link, set()).add(day if hand == "right" else 3 - day)
        changes = sum(own != {signs[link]} for link, own in needed.items())
        if all(len(own) == 1 for own in needed.values()) and (
            max_changes is None or changes <= max_changes
        ):
            masks = (sum(1 << bit for bit, own in enumerate(days) if own == day) for day in (1, 2))
            best = min(best, sum(tours.get(mask, math.inf) for mask in masks))
    return best


def _tours(moves, depot, turns):
    """Give the cheapest closed walk for each set of sides."""
    heap, seen, tours = [(0, -1, depot, 0)], set(), {}
    while heap:
        cost, before, at, swept = heapq.heappop(heap)
        if (before, at, swept) in seen:
            continue
        seen.add((before, at, swept))
        if at == depot:
            tours.setdefault(swept, cost)
        for origin, destination, price, bit in moves:
            price += turns.get((before, at, destination), 0)
            if origin == at and not swept & bit and price < math.inf:
                heapq.heappush(heap, (cost + price, at, destination, swept | bit))
    return tours
