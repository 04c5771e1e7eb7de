from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import cooproute
from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.stages import Stages
from cooproute.parallel.messages import Report, Start
from cooproute.parallel.roles import assign_roles
from tests.parallel.toy import Countdown, number
from tests.support import BAKERY

RANKS = range(1, 17)


def started_run(heuristic="count", decomposition=None, size=1, **settings):
    """Give a function that lists the ranks' jobs at some point, where rank r began at 10 r."""
    family, clock = Countdown(), Clock(steps=10**7)
    family.annealer, family.decomposition = "count", decomposition
    master = Master(
        family, assign_roles(RANKS, 0), clock, seed=1, heuristics=[heuristic], **settings
    )
    for rank in RANKS:
        master.next_job(rank)
        master.receive(rank, Report([replace(number(10 * rank), code=np.zeros(size))]))

    def jobs_at(progress, found=None, chain=None):
        if found:
            master.receive(1, Report([number(found)], chain=chain))
        clock.steps = int(progress * 10**7)
        return [master.next_job(rank) for rank in RANKS]

    return jobs_at


def test_ranks_begin_alone_and_the_worst_follow_first():
    jobs_at = started_run()
    jobs_at(0.5)
    jobs_at(0.5, found=9)
    for progress, alone in [(0.5, 16), (0.625, 8), (0.75, 4), (0.99, 1)]:
        costs = [job.solution.cost for job in jobs_at(progress)]
        assert costs == [10 * rank if 1 < rank <= alone else 9 for rank in RANKS]


def test_no_chain_gives_way_to_an_early_find_until_it_is_nearly_cold():
    jobs_at = started_run()
    jobs_at(0.05)
    assert [job.solution.cost for job in jobs_at(0.8, found=9)] == [9, *range(20, 170, 10)]
    assert {job.solution.cost for job in jobs_at(0.99)} == {9}


def test_on_a_large_problem_all_follow_at_once_but_not_to_a_find_that_came_meanwhile():
    jobs_at = started_run(size=10**4)
    assert {job.solution.cost for job in jobs_at(0.2)} == {10}
    assert {job.solution.cost for job in jobs_at(0.5, found=9)} == {10}
    assert {job.solution.cost for job in jobs_at(0.9)} == {9}


@pytest.mark.parametrize("heuristic", ["count", "idle"])
def test_without_cooperation_no_rank_ever_gets_the_solution_of_another(heuristic):
    jobs_at = started_run(heuristic, decomposition=object(), cooperation=False)
    for progress in (0, 0.6, 0.99):
        assert [job.solution.cost for job in jobs_at(progress)] == [10 * rank for rank in RANKS]


def test_without_cooperation_a_rank_constructs_until_it_has_a_solution():
    roles, clock = assign_roles([1, 2], 0), Clock(steps=10**6)
    master = Master(Countdown(), roles, clock, seed=1, heuristics=["count"], cooperation=False)
    for rank, found in [(1, [number(5)]), (2, [])]:
        master.next_job(rank)
        master.receive(rank, Report(found))
    assert isinstance(master.next_job(2), Start)
    master.offer([number(7)], "initial")
    assert [master.next_job(rank).solution.cost for rank in (1, 2)] == [5, 7]


def test_many_ranks_cool_early_and_then_polish_the_best_solution():
    jobs_at = started_run(
        decomposition=SimpleNamespace(
            cuts={},
            polish="end",
            can_polish=lambda best: True,
            must_begin_whole=lambda best, ranks: False,
            cut=lambda kind, best, poorer, rng: np.array([kind]),
            merge=lambda best, other: None,
        )
    )
    assert {(job.allowance.start, job.part) for job in jobs_at(0.3)} == {(0.5, None)}
    assert {(job.solution.cost, *job.part.members) for job in jobs_at(0.6)} == {(10, "end")}


@pytest.mark.parametrize(
    ("ranks", "size", "polishes", "share"),
    [
        (1, 500, True, 0),
        (2, 500, True, 15),
        (111, 500, True, 40),
        (111, 2400, True, 10),
        (9, 500, False, 0),
    ],
)
def test_the_share_of_polishing(ranks, size, polishes, share):
    stages = Stages(ranks, size, polishes=polishes)
    assert sum(stages.polishing((step + 0.5) / 100) for step in range(100)) == share


def test_independent_searches_give_a_checked_answer_without_set_covering(compiled):
    problem = cooproute.read(BAKERY)
    result = cooproute.solve(problem, iterations=200_000, workers=2, seed=1, cooperation=False)
    assert cooproute.check(problem, result)
    assert "setcover" not in result.found_by


@pytest.mark.parametrize(("whole", "in_districts"), [(False, 16), (True, 0)])
def test_hot_teams_start_from_a_chain_unless_the_layout_needs_the_whole(whole, in_districts):
    def districts(solution, ranks):
        return SimpleNamespace(solution=solution, share=0.1, lease=lambda rank, rng: np.zeros(1))

    decomposition = SimpleNamespace(
        cuts={},
        can_polish=lambda best: False,
        must_begin_whole=lambda best, ranks: whole,
        team_size=lambda best, ranks: ranks,
        districts=districts,
        merge=lambda best, other: None,
    )
    jobs_at = started_run(decomposition=decomposition, size=10**4)
    jobs_at(0.001)
    jobs = [job for job in jobs_at(0.2, found=9, chain=number(500)) if job.part]
    assert [job.solution.cost for job in jobs] == [500] * in_districts
