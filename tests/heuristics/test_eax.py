import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cooproute
from cooproute.families.shared.compilation import compile_kernels
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.eax.evolution import Evolution
from cooproute.heuristics.eax.graph import order_of, sequence_from, tour_graph
from cooproute.heuristics.eax.long_routes import LONG, LongRoutes
from cooproute.heuristics.eax.search import MIN_MEMBERS, TourSearch
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.limits import is_one_tour
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.tasks import new_tasks
from cooproute.model.budget import Allowance, Budget
from tests.support import random_sequence, random_tasks, recount, steps

pytestmark = pytest.mark.usefixtures("compiled")
problems = given(seed=st.integers(0, 10**6), count=st.integers(4, 40))


@pytest.fixture(scope="module")
def compiled():
    """Only these kernels, since a test of the searches runs this file with bounds checks."""
    compile_kernels("matrix")


def random_tour(seed, count):
    data, rng = random_tasks(seed, count, limits=False), np.random.default_rng(seed)
    sequence = random_sequence(data, rng)
    return data, join_routes(data, [sequence[sequence != data.depot]]), rng


def held_karp(data, tour):
    """Give the least cost of a tour, in the directions of `tour` unless costs are symmetric."""
    visits = np.arange(data.depot) if data.symmetric else tour[:-1]
    costs = legs(data.costs, *np.ix_(*[np.arange(data.depot + 1)] * 2)).tolist()
    bits = {int(visit): 1 << int(data.task[visit]) for visit in visits}
    paths = {(0, data.depot): 0.0}
    for _ in tour[:-1]:
        shorter, paths = paths, {}
        for ((served, last), cost), (visit, bit) in itertools.product(
            shorter.items(), bits.items()
        ):
            if not served & bit:
                known = paths.get((served | bit, visit), math.inf)
                paths[served | bit, visit] = min(known, cost + costs[last][visit])
    return min(cost + costs[last][data.depot] for (_, last), cost in paths.items())


@problems
def test_a_route_is_the_same_as_a_tour_of_the_graph(seed, count):
    data, tour, rng = random_tour(seed, count)
    graph = tour_graph(data, tour)
    order = np.roll(order_of(data, graph, tour), rng.integers(2 * count))
    assert sequence_from(graph, order).tolist() == tour.tolist()
    assert recount(data, sequence_from(graph, order[::-1])) == recount(data, tour)


@problems
def test_members_stay_whole_tours_at_their_stated_costs(seed, count):
    data, tour, rng = random_tour(seed, count)
    graph = tour_graph(data, tour)
    evolution, budget, last = Evolution(graph, 6, rng), steps(1), math.inf
    population = evolution._population
    for turn in range(30):
        evolution.advance(budget)
        if turn == 12:
            evolution.adopt(order_of(data, graph, tour))
        if turn == 20:
            evolution.shrink(4)
        members = evolution.members
        tours = [sequence_from(graph, order) for order in population.orders[members]]
        assert [recount(data, each) for each in tours] == population.costs[members].tolist()
        assert population.frequency.sum() == len(members) * len(graph.enters)
        assert last >= (last := recount(data, evolution.best()))


def test_a_population_finds_the_optima_of_small_tours():
    optimal = 0
    for seed in range(40):
        data, tour, rng = random_tour(seed, 9)
        evolution = Evolution(tour_graph(data, tour), 30, rng)
        assert evolution.finish(steps(10**6))
        cost, optimum = recount(data, evolution.best()), held_karp(data, tour)
        assert cost >= optimum
        optimal += cost == optimum
    assert optimal >= 36


def test_a_population_is_as_large_as_the_run_can_afford():
    def members(steps_per_job):
        data, tour, rng = random_tour(1, 60)
        search = TourSearch(data, tour, rng)
        for start, count in ((0.0, steps_per_job), (0.01, 1)):
            search.advance(tour, Budget(Allowance(start=start, end=start + 0.01, steps=count)))
        return len(search._evolution._population.costs)

    assert members(1) < 3 * MIN_MEMBERS < members(100) < members(1000) / 5


@pytest.mark.parametrize("seed", range(12))
def test_only_long_routes_are_reordered_and_they_keep_their_tasks(seed):
    data, tour, rng = random_tour(seed, 2 * LONG + 10)
    start, budget = join_routes(data, np.split(tour[:-1], [LONG, LONG + 10])), steps(10**6)
    budget.batch(10**6)
    assert LongRoutes(rng).reordered(data, start, 0.1, budget) is start
    found = LongRoutes(rng).reordered(data, start, 1.0, budget)
    before, after = split_routes(data, start), split_routes(data, found)
    assert [{*data.task[route]} for route in after] == [{*data.task[route]} for route in before]
    assert after[1].tolist() == before[1].tolist()
    assert recount(data, found) < recount(data, start) / 2


def test_a_route_waits_until_its_steps_have_been_saved_up():
    data, tour, rng = random_tour(1, 100)
    long_routes, budget = LongRoutes(rng), steps(30_000)
    budget.batch(30_000)
    kept = [long_routes.reordered(data, tour, 1.0, budget) is tour for _ in range(3)]
    assert kept == [True, True, False]


@pytest.mark.parametrize("seed", range(5))
def test_streets_with_decimal_lengths_converge(seed):
    """Between streets that meet, an edge's cost of 0 is computed with rounding errors."""
    rng, corners = np.random.default_rng(seed), [*itertools.product(range(8), repeat=2)]
    streets = [
        cooproute.Street(str(a), str(b), round(rng.uniform(20, 200), 1))
        for a, b in itertools.combinations(corners, 2)
        if math.dist(a, b) == 1
    ]
    data = searchable(tasks_of(cooproute.StreetProblem(streets, depot="(0, 0)")).data)
    tour = data.first.copy()
    evolution = Evolution(tour_graph(data, tour), 10, rng)
    assert evolution.finish(steps(10**5))
    assert recount(data, evolution.best()) < recount(data, tour)


def test_stops_that_share_a_few_positions_are_served_together():
    sites = np.arange(3000) % 10
    costs = np.abs(sites[:, None] - sites).astype(float)
    data = searchable(new_tasks(costs=costs, demand=0 * sites, service=0 * sites))
    evolution = Evolution(tour_graph(data, data.task), 8, np.random.default_rng(1))
    assert evolution.finish(steps(10**6))
    assert recount(data, evolution.best()) <= 2 * 18


@pytest.mark.parametrize(
    ("home", "vehicles", "expected"), [(9, None, True), (1, None, False), (1, 1, True)]
)
def test_one_tour_is_best_unless_the_depot_is_a_shortcut(home, vehicles, expected):
    costs, nothing = 10 * (1 - np.eye(30)), np.zeros(30)
    costs[-1, :-1] = costs[:-1, -1] = home
    data = new_tasks(costs=costs, demand=nothing, service=nothing, vehicles=vehicles)
    assert is_one_tour(data) == expected
