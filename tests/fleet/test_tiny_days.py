"""A sample of what `make test-days` does for thousands of problems."""

from itertools import permutations, product

import pytest

from cooproute import check
from tests.chance import MAX_TRIES
from tests.fleet.agreement import TinyDay
from tests.fleet.days import problem_of, random_day
from tests.fleet.oracle import Item, Tour, price_plan, rank, routes_of, servable_tasks
from tests.fleet.world import world_of


@pytest.mark.parametrize("first", [0, 1], ids=["stops", "streets"])
def test_the_checker_and_the_proofs_agree_with_the_oracle(first):
    days = [TinyDay(seed) for seed in range(first, 160, 2)]
    assert sum(day.compare_checker(plans=8) for day in days) > 150
    for day in days:
        day.compare_proof()
    assert sum(bool(day.proof) for day in days) > 8


def test_no_task_that_a_vehicle_can_serve_is_said_to_be_excluded():
    excluded = 0
    for seed in range(160, 260):
        day = random_day(seed, most=4)
        tasks = servable_tasks(world_of(day, any_path=True))
        names = {str(task.at) if task.link is None else task.link for task in tasks}
        for task in check(problem_of(day), []).details["unassigned"]:
            if not task["reason"].startswith(("it is optional", "no route serves it")):
                assert task.get("link", task["id"]) not in names, (seed, task)
                excluded += 1
    assert excluded > 15


def every_tour(world, number, tasks):
    truck = world.trucks[number]
    for order in permutations(tasks):
        for reloads in product([None, *truck.reloads], repeat=len(order)):
            wanted = [
                each
                for task, at in zip(order, reloads, strict=True)
                for each in ((task, None), (None, at))
                if each != (None, None)
            ]
            tours = [((), world.origin(truck))] * (truck.end_empty or reloads[-1] is None)
            for task, place in [*wanted, (None, truck.end)]:
                find = world.to_task if task else world.to_place
                tours = [
                    ((*items, Item(move, task, place)), move.position)
                    for items, position in tours
                    for move in find(truck, position, task or place)
                ]
            yield from (Tour(number, items) for items, _ in tours)


def test_the_oracle_finds_the_best_of_all_plans():
    feasible = 0
    for day in (TinyDay(seed, most=2) for seed in range(100)):
        world, trucks = day.world, range(len(day.world.trucks))
        alone = [[t for n in trucks for t in every_tour(world, n, [task])] for task in world.tasks]
        plans = [(), *((tour,) for tours in alone for tour in tours), *product(*alone)]
        plans += [(t,) for n in trucks if world.tasks for t in every_tour(world, n, world.tasks)]
        ranks = {
            p: rank(world, len(p), c) for p in plans if (c := price_plan(world, p)) is not None
        }
        best = None if day.best is None else rank(world, len(day.best), price_plan(world, day.best))
        assert best == min(ranks.values(), default=None), day.seed
        feasible += best is not None
    assert feasible > 60


@pytest.mark.parametrize("first", [0, 1], ids=["stops", "streets"])
def test_the_search_finds_the_optima(first):
    days = [day for day in map(TinyDay, range(first, 50, 2)) if day.best is not None]
    tries = []
    for day in days:
        runs = (day.search(2000 * (1 + seed), seed) for seed in range(MAX_TRIES))
        tries.append(next((n for n, (found, best) in enumerate(runs, 1) if found <= best), None))
        assert tries[-1], f"no seed gave problem {day.seed} its optimum"
    assert tries.count(1) >= 0.8 * len(days) > 10


def test_an_optimal_plan_is_taken_as_the_initial_solution():
    days = [day for day in map(TinyDay, range(50, 74)) if day.best]
    for day in days:
        initial = routes_of(day.world, day.best, named=day.seed % 4 < 2)
        found, optimum = day.search(1, initial=initial)
        assert found <= optimum, day.seed
    assert len(days) > 10
