import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cooproute
from cooproute import NodeProblem
from cooproute.families.routing.family import RoutingFamily
from cooproute.families.shared.search import districts
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.districts import RouteDistricts, team_size
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.route.route_pool import new_route_pool
from cooproute.heuristics.route.sequences import split_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.messages import Improve
from cooproute.parallel.roles import assign_roles
from cooproute.parallel.worker import Worker
from tests.chance import annealed
from tests.support import random_sequence, random_tasks, recount, steps

pytestmark = pytest.mark.usefixtures("compiled")


def scattered(customers, **options):
    points = np.random.default_rng(0).integers(0, 1000, (customers + 1, 2))
    return NodeProblem(coordinates=points, rounding="nearest", demands=1, capacity=5, **options)


def tasks_in(data, sequence, part):
    routes = split_routes(data, sequence)
    return {int(task) for index in part for task in data.task[routes[index]]}


def test_districts_are_disjoint_and_their_changes_add_up_in_any_order():
    changed_beside_others = []

    @given(seed=st.integers(0, 10**6), ranks=st.integers(1, 4))
    def hold(seed, ranks):
        data, rng = random_tasks(seed, 60), np.random.default_rng(seed)
        shared = RouteDistricts(data, candidate(data, random_sequence(data, rng)), ranks)
        expected, jobs = shared.solution.cost, {}
        for rank in rng.integers(ranks, size=12).tolist():
            if rank in jobs:
                _, sub = jobs.pop(rank)
                alns = Alns(sub.data, sub.sequence, rng)
                alns.run(steps(100), lambda: 20.0, new_route_pool())
                found = alns.last_feasible()
                if shared.release(rank, [candidate(data, sub.whole_sequence(found))]):
                    expected += recount(sub.data, found) - recount(sub.data, sub.sequence)
                    changed_beside_others.append(bool(jobs))
                assert shared.solution.cost == recount(data, shared.solution.code) == expected
            elif (part := shared.lease(rank, rng)) is not None:
                mine = tasks_in(data, shared.solution.code, part)
                assert not any(mine & theirs for theirs, _ in jobs.values())
                jobs[rank] = mine, Subproblem(data, shared.solution.code, part, ranks)

    hold()
    assert any(changed_beside_others)


def test_every_task_gets_its_turns_also_after_jobs_that_were_lost():
    data, rng = random_tasks(1, 80), np.random.default_rng(1)
    shared = RouteDistricts(data, candidate(data, random_sequence(data, rng)), 3)
    turns = np.zeros(80)
    for _ in range(40):
        turns[list(tasks_in(data, shared.solution.code, shared.lease(1, rng)))] += 1
        assert shared.release(1, []) is None
    assert turns.min() >= turns.mean() / 2 > 2


@pytest.mark.parametrize(
    ("customers", "ranks", "options", "size"),
    [
        (300, 100, {}, 0),
        (3000, 1, {}, 0),
        (4000, 1, {}, 1),
        (3000, 2, {}, 2),
        (3000, 100, {}, 14),
        (3000, 2, {"objective": "longest", "vehicles": 700}, 0),
    ],
)
def test_only_large_problems_get_teams(customers, ranks, options, size):
    data = tasks_of(scattered(customers, **options)).data
    routes = np.c_[np.arange(customers).reshape(-1, 5), [data.depot] * (customers // 5)]
    assert team_size(data, candidate(data, routes.ravel().astype(np.uint32)), ranks) == size


@pytest.mark.parametrize("decomposition", [True, False])
def test_ranks_in_districts_improve_one_solution_and_survive_a_restart(monkeypatch, decomposition):
    monkeypatch.setattr(districts, "MIN_TASKS", 50)
    family, ranks = RoutingFamily(tasks_of(scattered(300))), [1, 2, 3]
    master = Master(
        family,
        assign_roles(ranks, 0),
        Clock(steps=300_000),
        seed=1,
        heuristics=["alns"],
        decomposition=decomposition,
    )
    workers, parts = {rank: Worker(family, rank, [1], None) for rank in ranks}, []
    while not master.clock.expired():
        jobs = {rank: master.next_job(rank) for rank in ranks}
        parts += [job.part for job in jobs.values() if isinstance(job, Improve) and job.part]
        if len(parts) == 9:
            master.forget(2)
        for rank, job in jobs.items():
            master.receive(rank, workers[rank].perform(job, bool))
    assert {part.team for part in parts} == ({0, 3} if decomposition else set())
    assert master.pool[0].cost == recount(family.tasks.data, master.pool[0].code)
    assert master.found_by["alns"] > 3


def test_a_team_keeps_to_a_full_fleet():
    problem = scattered(2000, vehicles=401)
    assert cooproute.check(problem, annealed(problem, 300_000, workers=2, heuristics="alns"))
