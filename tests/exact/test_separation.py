"""Separation against a trial of every set, and cuts against feasible solutions."""

import itertools
import math

import numpy as np

import cooproute
from cooproute import Street, StreetProblem
from cooproute.exact.separation.sets import Support, teeth_of
from cooproute.families.routing.adapter import RoutingAdapter
from cooproute.families.routing.bounds.disjoint_paths import disjoint_path_cut
from cooproute.families.routing.bounds.exact_capacity import exact_capacity_sets
from cooproute.families.routing.bounds.street_cuts import odd_or_capacity_cut

NODES = 8
SETS = [np.array([False, *rest]) for rest in itertools.product([False, True], repeat=NODES - 1)]


def random_graph(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(0, NODES, (2, 16))
    return rng, tail, head, rng.choice([0, 0.125, 0.25, 0.75, 0.875, 1, 1, 1], 16)


def assert_exact(seed, slack, found, sets=SETS):
    """Require that a violated set is found exactly if there is one, and say whether there is."""
    exists = any(slack(s) < -0.05 for s in sets)
    assert any(slack(s) < -0.05 for s in found) == exists, seed
    return exists


def test_blossoms_and_odd_cuts_are_separated_exactly(compiled):
    violated = 0
    for seed in range(150):
        rng, tail, head, weight = random_graph(seed)
        binary = rng.random(len(tail)) < 0.7

        def slack(inside, tail=tail, head=head, weight=weight, binary=binary):
            crossing = inside[tail] != inside[head]
            values = weight[crossing & binary]
            flipped = (1 - 2 * values)[teeth_of(values)].sum()
            return weight[crossing].sum() + flipped - 1 if len(values) else 0

        found = Support(NODES, 0, tail, head, weight).odd_sets(binary)
        violated += assert_exact(seed, slack, found)
    assert violated > 5


def test_balanced_sets_are_separated_exactly(compiled):
    violated = 0
    for seed in range(100):
        rng, tail, head, weight = random_graph(seed)
        arc = rng.random(len(tail)) < 0.25

        def slack(inside, tail=tail, head=head, weight=weight, arc=arc):
            return weight @ ((inside[tail] != inside[head]) * (1 - 2 * (arc & inside[head])))

        found = Support(NODES, 0, tail, head, weight).unbalanced_sets(arc)
        violated += assert_exact(seed, slack, found, SETS + [~inside for inside in SETS])
    assert violated > 5


def test_connectivity_is_separated_exactly(compiled):
    violated = 0
    for seed in range(100):
        rng, tail, head, weight = random_graph(seed)
        need = rng.choice([0, 0, 0.5, 2], NODES)

        def slack(inside, tail=tail, head=head, weight=weight, need=need):
            return weight @ (inside[tail] != inside[head]) - need[inside].max(initial=0)

        found = Support(NODES, 0, tail, head, weight).connectivity_sets(need, rng)
        violated += assert_exact(seed, slack, found)
    assert violated > 5


def test_capacity_is_separated_exactly_by_the_integer_program():
    violated = 0
    for seed in range(25):
        rng, tail, head, weight = random_graph(seed)
        weight, load = 1 + 2 * weight, rng.integers(1, 4, len(tail)) / 10.0001

        def slack(inside, tail=tail, head=head, weight=weight, load=load):
            vehicles = math.ceil(load @ (inside[tail] | inside[head]))
            return weight @ (inside[tail] != inside[head]) - 2 * vehicles

        found = exact_capacity_sets(NODES, 0, (tail, head), weight, load, bool)
        violated += assert_exact(seed, slack, found)
    assert violated > 5


def test_no_cut_on_the_sum_of_the_routes_excludes_a_solution(compiled):
    tight = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        ends = [(j, (j + 1) % NODES) for j in range(NODES)] + rng.integers(
            0, NODES, (3, 2)
        ).tolist()
        streets = [Street(a, b, 1, demand=int(rng.integers(1, 5))) for a, b in ends]
        problem = StreetProblem(streets, depot=0, capacity=int(rng.integers(7, 16)))
        graph = RoutingAdapter(problem).family.bounding.mixed_graph
        proper = np.flatnonzero([a != b for a, b in ends])
        routes = cooproute.solve(problem, iterations=2000, workers=1, seed=seed).routes
        driven = [step.link for route in routes for step in route.walk if not step.serve]
        deadheads = np.bincount(np.array(driven, int), minlength=len(ends))[proper]
        for inside in SETS:
            plain = odd_or_capacity_cut(graph, inside)
            assert deadheads[plain.columns].sum() >= plain.rhs
            for barred in (deadheads == 0, rng.random(len(proper)) < 0.8):
                if cut := disjoint_path_cut(graph, inside, barred):
                    assert deadheads[cut.columns] @ cut.weights >= cut.rhs
                    tight += deadheads[cut.columns] @ cut.weights == cut.rhs
    assert tight > 10  # Otherwise the inequalities were hardly tested.
