from types import SimpleNamespace

import numpy as np
import pytest

from cooproute import Street, StreetProblem
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.searcher import RoutingSearcher
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.alns.driver import FEWER_VEHICLES_AT, AlnsDriver
from cooproute.heuristics.construct.clarke_wright import savings
from cooproute.heuristics.route.limits import feasible_cost
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.tasks import new_tasks
from cooproute.model.budget import Allowance, Budget
from cooproute.parallel.protocol import Restart
from tests.chance import assert_usually
from tests.support import random_sequence, random_tasks, recount

pytestmark = pytest.mark.usefixtures("compiled")


def job(start, steps, span=0.01):
    return Budget(Allowance(start=start, end=start + span, steps=steps))


@pytest.mark.parametrize(
    ("steps", "now", "races"),
    [(100, 0.01, False), (1800, 0.05, True), (1800, 0.2, False), (6000, 0.2, True)],
)
def test_starts_race_for_as_long_as_the_run_has_time_for_them(steps, now, races):
    data, rng = random_tasks(1, 30), np.random.default_rng(1)
    start = random_sequence(data, rng)
    driver = AlnsDriver(data, None, start, rng)
    driver.advance(start, job(0.0, steps), new_route_pool())
    found = driver.advance(start, job(now, 60_000), new_route_pool())
    assert (len(found) > 1) == races
    assert all(feasible_cost(data, each) == recount(data, each) for each in found)


def test_a_chain_moves_to_a_better_solution_but_not_at_every_job():
    data, rng = random_tasks(1, 60, limits=False), np.random.default_rng(1)
    poor, good = random_sequence(data, rng), savings(data, 1.0)
    driver, costs = AlnsDriver(data, None, poor, rng), []
    for start, offered in [(0.8, poor), (0.81, good), (0.9, good)]:
        (found,) = driver.advance(offered, job(start, 1), new_route_pool())
        costs.append(recount(data, found))
    assert costs[1] > recount(data, good) >= costs[2]


@pytest.mark.parametrize(("capacity", "routes"), [(60, 2), (59, 3)])
def test_a_vehicle_fewer_is_tried_where_the_loads_allow_it(capacity, routes):
    costs = np.ones((121, 121))
    costs[-1, :] = costs[:, -1] = 1000
    np.fill_diagonal(costs, 0)
    demand = np.r_[np.ones(120), 0]
    data = searchable(new_tasks(costs=costs, demand=demand, service=0 * demand, capacity=capacity))
    start = join_routes(data, np.split(np.arange(120, dtype=np.uint32), 3))

    def ends_with_the_fewest(seed):
        driver = AlnsDriver(data, None, start, np.random.default_rng(seed))
        (found,) = driver.advance(start, job(FEWER_VEHICLES_AT[0], 50_000), new_route_pool())
        used = len(split_routes(data, driver.alns.last_feasible()))
        return (feasible_cost(data, found), used) == (120 + 1999 * routes, routes)

    assert_usually(ends_with_the_fewest)


def test_a_restart_moves_a_chain_even_to_a_worse_solution():
    data, rng = random_tasks(1, 60, limits=False), np.random.default_rng(1)
    poor, good = (candidate(data, s) for s in (random_sequence(data, rng), savings(data, 1.0)))
    searcher = RoutingSearcher(SimpleNamespace(data=data, places=None, graph=None), rng)
    searcher.begin_at(good.code)
    searcher.improve("alns", good, None, job(0.7, 1))
    offered, restarted = (
        searcher.improve("alns", solution, None, job(0.8, 1)).chain
        for solution in (poor, Restart(poor.cost, poor.key, poor.code))
    )
    assert offered.cost <= good.cost < restarted.cost <= poor.cost


@pytest.mark.parametrize(("oneway", "races"), [(True, True), (False, False)])
def test_a_single_route_among_one_way_streets_races_for_most_of_the_run(oneway, races):
    ring = [Street(n, (n + 1) % 30, 1 + n % 4, oneway=oneway and n == 0) for n in range(30)]
    searcher = RoutingSearcher(tasks_of(StreetProblem(ring, depot=0)), np.random.default_rng(1))
    (start, *_) = searcher.start(job(0.0, 100)).solutions
    searcher.improve("alns", start, None, job(0.0, 600))
    assert (len(searcher.improve("alns", start, None, job(0.6, 60_000)).solutions) > 1) == races
