import itertools
import math
from typing import get_args

import numpy as np
import pytest

import cooproute
from cooproute import NodeProblem
from cooproute.families.routing.family import RoutingFamily
from cooproute.families.shared.search.adapter import TaskAdapter
from cooproute.families.shared.tasks.feasibility import vehicles_needed
from cooproute.families.shared.tasks.metrics import travel_costs
from cooproute.families.shared.tasks.node_feasibility import why_infeasible
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.route.costs import Points, legs
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS
from cooproute.heuristics.route.sequences import split_routes
from cooproute.model.checking.nodes import distance
from cooproute.model.columns import joined
from cooproute.model.nodes import Metric, Rounding
from cooproute.model.solution import Route
from tests.chance import annealed, assert_optima, assert_usually_reaches
from tests.support import cheapest_partition, exhaustive_optimum, random_problem


@pytest.mark.parametrize(
    ("objective", "seeds"), [("total", range(80)), ("longest", range(80, 120))]
)
def test_tiny_problems_match_exhaustive_search(compiled, objective, seeds):
    problems = {seed: random_problem(seed, 1 + seed % 7, objective) for seed in seeds}
    cases = {seed: (problem, exhaustive_optimum(problem)) for seed, problem in problems.items()}
    # Whole runs, so that the late stages meet these odd problems too.
    for seed, result in assert_optima(cases, iterations=30_000, stop_there=False).items():
        if result.cost is None:
            assert result.status in ("infeasible", "unknown"), seed
            assert result.reason, seed
        else:
            assert cooproute.check(problems[seed], result), seed


@pytest.mark.parametrize("heuristic", ["rtr", "alns", "ails"])
def test_each_heuristic_alone_reaches_an_optimum(compiled, heuristic):
    rng = np.random.default_rng(3)
    demands = [0, *rng.integers(1, 9, 8)]
    problem = NodeProblem(distances=rng.integers(30, 60, (9, 9)), demands=demands, capacity=20)
    optimum, options = exhaustive_optimum(problem), {"heuristics": heuristic, "setcover_ranks": 0}
    for result in assert_usually_reaches(optimum, problem, iterations=300_000, **options):
        assert result.cost >= optimum
        assert set(result.found_by) <= {"construction", heuristic}


@pytest.mark.parametrize("seed", range(4))
def test_a_fleet_that_only_an_exact_packing_fits(compiled, seed):
    rng = np.random.default_rng(seed)
    cuts = [np.sort(rng.choice(np.arange(1, 200), 4, replace=False)) for _ in range(10)]
    demands = rng.permutation(np.concatenate([np.diff([0, *cut, 200]) for cut in cuts]))
    problem = NodeProblem(
        coordinates=rng.uniform(0, 100, (51, 2)), demands=[0, *demands], capacity=200, vehicles=10
    )
    for result in assert_usually_reaches(1e9, problem, iterations=400_000):  # any solution will do
        assert result.cost is None or [route.load for route in result.routes] == [200] * 10


def test_a_problem_too_large_for_a_matrix(compiled):
    rng = np.random.default_rng(0)
    points = rng.integers(0, 5000, (MAX_MATRIX_VISITS + 100, 2))
    problem = NodeProblem(coordinates=points, rounding="nearest", demands=1, capacity=20)
    assert cooproute.check(problem, annealed(problem, 200_000, workers=1))


@pytest.mark.parametrize("rounding", get_args(Rounding))
@pytest.mark.parametrize("metric", get_args(Metric))
def test_the_search_and_the_checker_agree_on_distances(metric, rounding):
    points = np.random.default_rng(0).integers(-80, 80, (12, 3 if "xray" in metric else 2)) / 2
    problem = NodeProblem(coordinates=points, metric=metric, rounding=rounding)
    nodes = np.arange(12, dtype=np.uint32)
    costs = travel_costs(problem, nodes)
    matrix = legs(costs, nodes[:, None], nodes) if isinstance(costs, Points) else costs
    for a, b in itertools.permutations(range(12), 2):
        assert matrix[a, b] == pytest.approx(distance(problem, a, b), rel=1e-13)


def test_no_reason_is_given_against_a_feasible_problem():
    verdicts = []
    for seed in range(300):
        problem = random_problem(seed, 1 + seed % 5)
        verdicts.append((why_infeasible(problem), exhaustive_optimum(problem)))
    assert all(math.isinf(optimum) for reason, optimum in verdicts if reason)
    assert sum(1 for reason, _ in verdicts if reason) > 10


def test_the_fleet_bound_never_exceeds_an_exact_packing():
    rng, tight = np.random.default_rng(0), 0
    for _ in range(100):
        demands = rng.integers(1, 21, 6).astype(float)
        sets = [c for size in range(1, 7) for c in itertools.combinations(range(6), size)]
        bins = {frozenset(c): 1 for c in sets if demands[list(c)].sum() <= 20}
        least = cheapest_partition(bins, range(6), None)
        assert math.ceil(demands.sum() / 20) <= vehicles_needed(demands, 20) <= least
        tight += vehicles_needed(demands, 20) == least
    assert tight > 90


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"coordinates": [[0, 0], [3, 4], [1, 0]], "max_length": 9}, "customer 1 (10) is longer"),
        ({"distances": [[0, 1, 1], [1, 0, 1], [math.inf] * 3]}, "depot to customer 2 and back"),
        (
            {"coordinates": [[0, 0]] * 4, "service_times": 5, "max_length": 7, "vehicles": 2},
            "at least 3 routes",
        ),
    ],
)
def test_an_infeasible_problem_gets_its_reason_without_a_search(arguments, cause):
    result = cooproute.solve(NodeProblem(**arguments))
    assert (result.status, result.cost, result.stopped_by) == ("infeasible", None, "infeasible")
    assert cause in result.reason


class Compass:
    """Four villages of three customers each, around a depot."""

    centres = ((10, 10), (-10, 10), (-10, -10), (10, -10))
    points = ((0, 0), *((x + step, y) for x, y in centres for step in (0, 1, 2)))
    family = RoutingFamily(tasks_of(NodeProblem(coordinates=points, demands=1, capacity=4)))
    good = ([1, 2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12])

    def solution(self, *routes):
        routes = [Route(stops=tuple(map(str, route))) for route in routes]
        return TaskAdapter(self.family.tasks).candidate(routes)

    def customers(self, solution, part):
        routes = split_routes(self.family.tasks.data, solution.code)
        return sorted(int(n) for index in part for n in self.family.tasks.codes[routes[index]])


class TestCompass(Compass):
    def test_shared_routes_are_left_out_of_a_subproblem(self):
        best = self.solution(*self.good)
        poorer = self.solution([3, 2, 1], [4, 5], [6, 7, 8, 9], [10, 11, 12])
        part = self.family.decomposition.cut("shared", best, poorer, None)
        assert self.customers(best, part) == [4, 5, 6, 7, 8, 9]
        assert self.family.decomposition.cut("shared", best, best, None) is None

    def test_a_line_or_a_group_takes_adjacent_villages(self):
        best, rng = self.solution(*self.good), np.random.default_rng(0)
        for kind in ["line", "neighbours"] * 10:
            part = self.family.decomposition.cut(kind, best, best, rng).tolist()
            assert len(part) == 3 or (kind == "line" and part not in ([0, 2], [1, 3]))

    def test_merging_takes_the_better_routes_of_each(self):
        a = self.solution([2, 1, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12])
        b = self.solution([1, 2, 3], [4, 5], [6, 7, 8, 9], [10, 11, 12])
        assert self.family.decomposition.merge(a, b).key == self.solution(*self.good).key
        assert self.family.decomposition.merge(self.solution(*self.good), b) is None

    def test_a_doubly_served_task_leaves_the_route_where_it_costs_most(self):
        covering = self.family.covering
        detour = covering.columns(self.solution([1, 2, 3], [4, 5], [6, 7, 8, 9], [10, 11, 12]))
        good = covering.columns(self.solution(*self.good))
        cover = joined([detour.take(np.array([2])), good.take(np.array([0, 1, 3]))])
        assert covering.rebuild(cover).cost == pytest.approx(self.solution(*self.good).cost)
        assert covering.rebuild(good.take(np.array([0, 1]))) is None
        assert not covering.rules.partition


def test_broken_triangles_call_for_partitioning():
    problem = NodeProblem(distances=[[0, 1, 50], [1, 0, 1], [50, 1, 0]])
    assert RoutingFamily(tasks_of(problem)).covering.rules.partition
