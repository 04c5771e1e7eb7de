"""Restrictions via ways, against a search over whole walks that knows nothing of copies."""

import heapq
import math
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pytest
from pyproj import Geod
from scipy.sparse.csgraph import dijkstra

import cooproute
from tests.io.maps.town import osm, place, turn

NODES = [10 * row + column for row in (1, 2, 3) for column in (1, 2, 3)]
SIDES = [(a, b) for a in NODES for b in NODES if b - a in (1, 10)]
LONGEST = 5  # nodes in a restriction


def random_town(seed):
    """Give the map, each node's onward nodes, and the restrictions as paths."""
    rng, onward = np.random.default_rng(seed), defaultdict(list)
    ways = [([a, b], {"oneway": "yes"} if rng.random() < 0.15 else {}) for a, b in SIDES]
    for (a, b), tags in ways:
        onward[a].append(b)
        onward[b] += [] if tags else [a]
    number = {frozenset(side): way for way, side in enumerate(SIDES, 1)}
    rules, relations = [], []
    while len(rules) < 6:
        path = [int(rng.choice(NODES))]
        for _ in range(rng.integers(3, LONGEST)):
            path += [int(n) for n in rng.permutation(onward[path[-1]]) if n not in path][:1]
        if len(path) > 3:
            first, *via, last = (number[frozenset(side)] for side in pairwise(path))
            rules.append((tuple(path), only := rng.random() < 0.3))
            kind = "only_straight_on" if only else "no_u_turn"
            relations.append(turn(first, [*map(int, rng.permutation(via))], last, kind))
    return osm(ways, relations), onward, rules


def is_legal(walk, rules):
    """Judge the last move of a walk."""
    for path, only in rules:
        for length in range(2, len(path)) if only else [len(path) - 1]:
            if walk[-length - 1 : -1] == path[:length] and (walk[-1] == path[length]) != only:
                return False
    return True


def least_costs(start, onward, rules):
    best, seen, queue = {}, set(), [(0.0, (start,))]
    while queue:
        cost, walk = heapq.heappop(queue)
        if walk not in seen:
            seen.add(walk)
            best.setdefault(walk[-1], cost)
            for node in (node for node in onward[walk[-1]] if is_legal((*walk, node), rules)):
                length = Geod(ellps="WGS84").inv(*place(walk[-1]), *place(node))[2]
                heapq.heappush(queue, (cost + length, (*walk, node)[-LONGEST + 1 :]))
    return best


@pytest.mark.parametrize("seed", range(60))
def test_just_the_legal_walks_are_left(read_texts, seed):
    text, onward, rules = random_town(seed)
    stops = "id\n" + "".join(f"{node}\n" for node in (22, 12, 21, 23, 32))
    for depot in (22, 12):
        problem = read_texts(text, stops=stops, depot=depot)
        network, expected = problem._network(), least_costs(depot, onward, rules)
        costs = dijkstra(network.graph, indices=network.source)[network.exits]
        for node in {*NODES} - {depot}:
            if (junction := problem._index.get(str(node))) is not None:
                found = costs[network.heads == junction].min()
                assert found == pytest.approx(expected.get(node, math.inf), abs=0.5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", ["read", "read_plow", "read_sweep", "read_snow"])
def test_every_family_keeps_them(compiled, read_texts, family, seed):
    text, _, rules = random_town(seed)
    problem = read_texts(text, getattr(cooproute, family), depot=22, drop_unreachable=True)
    result = cooproute.solve(problem, iterations=2000, workers=1, seed=seed)
    assert result.routes
    for route in result.routes:
        nodes = [22]
        for step in route.walk:
            along = [*map(int, step.attributes.get("osm_nodes", "").split())]
            is_forward = along[:1] == nodes[-1:] or step.destination == str([*along, 0][-2:][0])
            nodes += [n for n in (along if is_forward else along[::-1]) if n != nodes[-1]]
        assert all(b - a in (1, 10, -1, -10) for a, b in pairwise(nodes))
        assert all(is_legal(tuple(nodes[:end]), rules) for end in range(3, len(nodes) + 1))


def test_a_stop_on_the_via_way_does_not_lift_the_restriction(read_texts):
    ways = [([11, 12], {}), ([12, 22], {}), ([22, 21], {}), ([22, 32], {})]
    stops = "id,lon,lat\nkiosk,0.002,0.0015\nshop,0.001,0.002\n"
    costs = []
    for relations in ([], [turn(1, [2], 3, "no_u_turn")]):
        problem = read_texts(osm(ways, relations), stops=stops, depot=11)
        costs.append(cooproute.solve(problem, iterations=1000, workers=1, seed=1).cost)
    assert costs[1] - costs[0] == pytest.approx(2 * 110.6, abs=0.2)


def test_the_via_street_is_served_by_traffic_that_can_get_there(read_texts):
    ways = [([11, 12], {"oneway": "yes"}), ([12, 22], {"oneway": "yes"}), ([22, 32], {})]
    ways += [([22, 21, 11], {}), ([13, 12], {"highway": "service", "oneway": "yes"})]
    text = osm(ways, [turn(1, [2], 3, "no_straight_on")])
    assert read_texts(text, depot=11, drop_unreachable=True)._dropped == []
