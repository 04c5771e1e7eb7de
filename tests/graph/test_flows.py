import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from cooproute.graph.flow_potentials import potentials
from cooproute.graph.min_cost_flow import min_cost_flow
from cooproute.graph.min_cut import adjacency, components, min_cut

NODES = 12


@pytest.mark.parametrize("seed", range(20))
def test_a_minimum_cost_flow_matches_the_linear_program(seed):
    rng = np.random.default_rng(seed)
    tail, head = np.r_[np.arange(12), rng.integers(12, size=40)], rng.integers(12, size=52)
    head[:12] = np.roll(tail[:12], 1)
    costs, room = rng.random(52), np.r_[np.full(12, 99), rng.integers(4, size=40)]
    supplies = np.diff(np.r_[0, rng.integers(-5, 5, 11), 0])
    flow, potential = min_cost_flow(tail, head, costs, room, supplies)
    balance = np.eye(12)[tail].T - np.eye(12)[head].T
    best = linprog(costs, A_eq=balance, b_eq=supplies, bounds=np.c_[0 * room, room])
    assert (balance @ flow == supplies).all()
    assert flow @ costs == pytest.approx(best.fun)
    reduced = costs + potential[tail] - potential[head]
    assert (reduced[flow < room] > -1e-9).all()
    assert (reduced[flow > 0] < 1e-9).all()


def test_supplies_that_no_flow_meets_are_refused():
    one = np.ones(1, np.intp)
    with pytest.raises(LookupError):
        min_cost_flow(0 * one, one, np.ones(1), one, np.array([2, -2]))


@pytest.mark.parametrize("paths", [1, 3])
def test_the_potentials_bound_the_cheapest_flow_into_a_set_and_exactly_for_one_path(paths):
    feasible, inside = 0, np.arange(NODES) >= NODES - 2
    for seed in range(60):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(NODES, size=(2, 40))
        room, load, distance = rng.integers(3, size=40), rng.random(40), np.zeros(NODES)
        balance = (np.eye(NODES)[tail] - np.eye(NODES)[head]).T[~inside]
        best = linprog(
            np.r_[load, load],
            A_eq=np.c_[balance, -balance],
            b_eq=paths * np.eye(NODES - 2)[0],
            bounds=[(0, most) for most in np.r_[room, room]],
        )
        sent = potentials(tail, head, room, load, inside, 0, paths, distance)
        assert sent == best.success, seed
        if best.success:
            rise, feasible = np.abs(distance[tail] - distance[head]), feasible + 1
            dual = paths * distance.max() - room @ (rise - load).clip(min=0)
            assert dual <= best.fun + 1e-9, seed
            assert paths > 1 or dual == pytest.approx(best.fun), seed
    assert feasible > 20


def test_minimum_cuts_and_components_match_networkx():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        (tail, head), weight = rng.integers(NODES, size=(2, 20)), rng.random(20)
        graph, side = nx.empty_graph(NODES), np.zeros(NODES, bool)
        for a, b, more in zip(tail.tolist(), head.tolist(), weight, strict=True):
            graph.add_edge(a, b, capacity=more + graph.edges.get((a, b), {}).get("capacity", 0))
        flow = min_cut(adjacency(NODES, tail, head), weight, 0, 1, np.inf, side)
        assert flow == pytest.approx(nx.maximum_flow_value(graph, 0, 1)), seed
        assert (side[0], side[1]) == (True, False), seed
        assert weight @ (side[tail] != side[head]) == pytest.approx(flow), seed
        lowest = [min(nx.node_connected_component(graph, node)) for node in range(NODES)]
        assert components(NODES, tail, head, weight, 0.0).tolist() == lowest, seed
