import csv
import math
from functools import cache

import pytest

import cooproute
from tests.chance import assert_optima, assert_usually_reaches, cost_of
from tests.families.consistent.oracle import exhaustive_optimum, random_week

pytestmark = pytest.mark.usefixtures("compiled")


def tiny(seed):
    problem = random_week(seed, 5)
    if seed % 4:
        return problem
    customers = [name for node, name in enumerate(problem.ids) if node != problem.depot]
    return random_week(seed, 5, template=[customers[1::-1], customers[2:3]])


@cache
def optimum_of(seed):
    return exhaustive_optimum(tiny(seed))


def test_the_search_finds_the_optimum_of_a_tiny_week():
    assert_optima({seed: (tiny(seed), optimum_of(seed)) for seed in range(40)}, iterations=100_000)


@pytest.mark.parametrize("seed", range(40))
def test_a_proof_agrees_with_exhaustive_search(seed):
    problem, optimum = tiny(seed), optimum_of(seed)
    # ConRTR alone seldom has the optimum, so the integer program must find it too.
    heuristics = None if any(problem.template) else "conrtr"
    result = cooproute.solve(
        problem, workers=1, seed=seed, prove=True, heuristics=heuristics, iterations=10**7
    )
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("number", range(10))
def test_the_published_optima_are_reached(data, number):
    with (data / "convrp" / "reference.csv").open() as table:
        row = [row for row in csv.DictReader(table) if row["optimal"] == "yes"][number]
    problem = cooproute.read_consistent(data / "convrp" / row["file"], max_spread=5)
    optimum = float(row["recomputed_total"])
    results = assert_usually_reaches(optimum + 0.001, problem, iterations=2_000_000)
    assert min(map(cost_of, results)) == pytest.approx(optimum, abs=0.001)


@pytest.mark.parametrize(("demands", "cost"), [([math.nan] * 2, 0), ([1, math.nan], 12)])
def test_a_week_with_at_most_one_customer_needs_no_search(demands, cost):
    problem = cooproute.ConsistentProblem(
        coordinates=[(0, 0), (3, 4)], demands=[[0, 0], demands], capacity=1, service_times=2
    )
    result = cooproute.solve(problem)
    assert (result.status, result.cost) == ("optimal", cost)


def test_days_without_visits_keep_their_numbers():
    demands = [[0] * 3, [None, 0, None], [None, 0, 0]]
    problem = cooproute.ConsistentProblem(coordinates=[(0, 0), (3, 0), (3, 4)], demands=demands)
    result = cooproute.solve(problem, workers=1, seed=1, iterations=1000)
    assert (result.cost, [route.day for route in result.routes]) == (22, [2, 3])


def test_the_day_that_cannot_be_served_is_named():
    problem = cooproute.ConsistentProblem(
        coordinates=[(0, 0), (3, 4)], demands=[[0, 0], [1, 5]], capacity=2, days=["Mon", "Tue"]
    )
    result = cooproute.solve(problem)
    assert (result.status, result.reason[:22]) == ("infeasible", "on day Tue, the demand")
