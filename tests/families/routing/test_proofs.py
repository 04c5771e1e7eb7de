"""Bounds against exhaustive search. The prover is never told the optimum, which would cap it."""

import math
from dataclasses import replace

import numpy as np
import pytest

import cooproute
from cooproute import NodeProblem, Street, StreetProblem
from cooproute.families.routing.adapter import RoutingAdapter
from cooproute.families.routing.bounds.location_heuristic import location_based_solutions
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.parallel.protocol import Candidate
from tests import support
from tests.families.routing import oracle as street_oracle


def prove(problem, known=None, *, whole_way=True):
    """Give the bound and the checked cost of the prover's own best solution."""
    adapter = RoutingAdapter(problem, prove=whole_way)
    if adapter.why_infeasible():
        return math.inf, math.inf
    prover = adapter.family.bounding.prover(np.random.default_rng(0))
    best, costs = known and Candidate(known, 0, np.zeros(0, np.uint32)), [math.inf]
    for _ in range(60):
        outcome = prover.advance(best, support.steps(100_000))
        for found in outcome.solutions:
            assert cooproute.check(problem, adapter.solution(found).routes)
            costs.append(found.cost)
        if outcome.settled:
            break
    return outcome.bound, min(costs)


def a_little_worse(optimum, seed):
    return None if math.isinf(optimum) else [None, optimum + 0.1, 1.3 * optimum + 1][seed % 3]


def mixed_graph(seed):
    """Draw a problem whose capacity binds: with loops, parallel links and zero costs."""
    rng = np.random.default_rng(seed)
    size, oneway = int(rng.integers(4, 8)), rng.choice([0, 0.4])
    ends = [(j, (j + 1) % size) for j in range(size)] + rng.integers(0, size, (4, 2)).tolist()
    stops = {j: int(rng.integers(1, 6)) for j in rng.permutation(size)[: seed % 3].tolist()}
    required = rng.permutation(len(ends))[: 8 - len(stops)]
    demands = [int(rng.integers(1, 6)) * (link in required) for link in range(len(ends))]
    streets = [
        Street(
            *pair, int(rng.integers(0, 9)), demand=q, required=q > 0, oneway=rng.random() < oneway
        )
        for pair, q in zip(ends, demands, strict=True)
    ]
    capacity = int(rng.integers(5, 13))
    fewest = math.ceil((sum(demands) + sum(stops.values())) / capacity)
    return {
        "streets": streets,
        "depot": 0,
        "stops": stops,
        "capacity": capacity,
        "turns": {},
        "max_length": math.inf,
        "fixed_cost": 0,
        "objective": "total",
        "vehicles": fewest if seed % 2 else None,
    }


@pytest.mark.parametrize("seed", range(160))
def test_streets_are_proved_unless_they_have_turns(compiled, seed):
    given = mixed_graph(seed) if seed < 60 else street_oracle.random_streets(seed, 2 + seed % 5)
    problem, optimum = StreetProblem(**given), street_oracle.exhaustive_optimum(given)
    bound, cost = prove(problem, a_little_worse(optimum, seed // 3))
    assert bound <= optimum + 1e-9
    if not problem._turns:
        assert (bound, cost) == pytest.approx((optimum, optimum))


@pytest.mark.parametrize("seed", range(120))
def test_customers_are_proved_unless_the_longest_route_counts(compiled, seed):
    problem = support.random_problem(seed, 2 + seed % 7, "total" if seed < 90 else "longest")
    optimum = support.exhaustive_optimum(problem)
    bound, cost = prove(problem, a_little_worse(optimum, seed))
    assert bound <= optimum + 1e-9
    if problem.objective == "total" or problem.vehicles == 1:
        assert (bound, cost) == pytest.approx((optimum, optimum))


def test_a_free_fleet_is_not_proved_with_the_fewest_vehicles(compiled):
    # Two vehicles would each have to visit both ends of the town.
    streets = [Street(0, "east", 10, required=False), Street(0, "west", 10, required=False)]
    streets += [
        Street(end, f"{end} {n}", 1, demand=q)
        for end, q in (("east", 6), ("west", 4))
        for n in (1, 2)
    ]
    assert prove(StreetProblem(streets, depot=0, capacity=10, vehicles=2), 100) == (88, 88)
    assert prove(StreetProblem(streets, depot=0, capacity=10), 88) == (68, 68)


@pytest.mark.parametrize("unit", [1e-7, 0.01, math.pi, 1e11])
def test_proofs_do_not_depend_on_the_unit(compiled, unit):
    given = mixed_graph(4)
    optimum = street_oracle.exhaustive_optimum(given) * unit
    streets = [replace(street, cost=street.cost * unit) for street in given["streets"]]
    streets.append(Street(0, 2, 1e15, required=False))
    found = prove(StreetProblem(**given | {"streets": streets}))
    assert found == pytest.approx((optimum, optimum), rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_a_solution_that_is_a_hair_too_dear_is_not_proved(compiled, seed):
    given = mixed_graph(seed)
    optimum = 5000 * street_oracle.exhaustive_optimum(given)
    streets = [replace(street, cost=5000 * street.cost) for street in given["streets"]]
    streets.append(replace(streets[0], cost=streets[0].cost + 1, required=False, demand=0))
    known = optimum + 1 if math.isfinite(optimum) else None
    assert prove(StreetProblem(**given | {"streets": streets}), known) == (optimum, optimum)


def test_a_tiny_turn_cost_is_not_rounded_away(compiled):
    streets = [Street("a", "b", 1000), Street("b", "c", 1000), Street("c", "a", 1000)]
    problem = StreetProblem(streets, depot="a", turns={("a", "b", "c"): 0.0009})
    assert prove(problem, 3000.0009)[0] == 3000


def test_one_vehicle_among_villages_has_a_tight_bound(compiled):
    rng = np.random.default_rng(0)
    villages = [rng.integers(0, 20, (10, 2)) + at for at in rng.integers(-900, 900, (8, 2))]
    problem = NodeProblem(coordinates=[(0, 0), *np.concatenate(villages)], vehicles=1)
    cost = cooproute.solve(problem, iterations=200_000, workers=1, seed=1).cost
    assert 0.95 * cost < prove(problem, 1.5 * cost, whole_way=False)[0] <= cost + 1e-6


def test_legs_that_the_relaxation_began_without_are_priced(compiled):
    # Each customer's nearest are in its own village, but a route must go between the villages.
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.integers(0, 20, (12, 2)) + np.r_[900, 100 * v] for v in range(3)])
    problem = NodeProblem(coordinates=[(0, 0), *points], demands=1, capacity=40)
    result = cooproute.solve(problem, iterations=100_000, workers=1, seed=1)
    bound, _ = prove(problem, 1.5 * result.cost, whole_way=False)
    assert 0.99 * result.cost < bound <= result.cost + 1e-6


@pytest.mark.parametrize("workers", [1, 2])
def test_a_run_stops_when_it_has_a_proof(compiled, workers):
    given = mixed_graph(7)
    result = cooproute.solve(StreetProblem(**given), prove=True, workers=workers, time_limit=200)
    assert (result.status, result.stopped_by) == ("optimal", "optimal")
    assert result.cost == result.bound == street_oracle.exhaustive_optimum(given)


def test_a_relaxed_feature_is_named(compiled):
    streets = [Street("a", "b", 1), Street("b", "c", 1), Street("c", "a", 1)]
    problem = StreetProblem(streets, depot="a", turns={("a", "b", "c"): 2, ("c", "b", "a"): 2})
    result = cooproute.solve(problem, prove=True, workers=1, iterations=50_000)
    assert (result.status, result.cost, result.bound) == ("feasible", 5, 3)
    assert result.to_dict()["bound_ignores"] == ["turns"]


def test_the_location_based_construction_varies_its_concentrators(compiled):
    points = [(0, 0), *((x + 100 * side, 50) for side in (-1, 1) for x in range(4))]
    problem = NodeProblem(coordinates=points, demands=1, capacity=4)
    optimum = support.exhaustive_optimum(problem)
    found = location_based_solutions(tasks_of(problem).data, 0.0, np.random.default_rng(0), bool)
    costs = [solution.cost for solution in found]
    assert len(costs) == 4  # each pair is tabu in turn
    assert costs == pytest.approx([optimum] * 4)


@pytest.mark.parametrize(
    ("name", "vehicles", "optimum"),
    [
        ("node/A/A-n32-k5.vrp", 5, 784),
        ("node/E/E-n22-k4.vrp", 4, 375),
        ("arc/carp/gdb/gdb1.dat", None, 316),
        ("arc/nearp/mggdb/mggdb_0.25_4.dat", None, 289),
    ],
)
def test_published_optima_are_proved(compiled, data, name, vehicles, optimum):
    problem = cooproute.read(data / name, vehicles=vehicles)
    result = cooproute.solve(problem, prove=True, workers=1, iterations=5_000_000, seed=1)
    assert (result.status, result.cost) == ("optimal", optimum)
