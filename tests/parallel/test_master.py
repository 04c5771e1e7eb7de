from collections import Counter
from types import SimpleNamespace

import pytest

import cooproute
from cooproute import InputError
from cooproute.families.routing.family import RoutingFamily
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.model.budget import Allowance
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.master.clock import Clock
from cooproute.parallel.master.master import Master
from cooproute.parallel.master.pool import SolutionPool, biased_rank
from cooproute.parallel.messages import Bound, Improve, Recombine, Report, Start
from cooproute.parallel.protocol import Outcome
from cooproute.parallel.roles import BoundDuty, assign_bound_rank, assign_roles
from cooproute.parallel.worker import Worker
from tests.families.routing.test_stops import Compass
from tests.parallel.toy import Countdown, number
from tests.support import BAKERY


def drive(family, heuristics, folder=None, steps=200_000):
    """Run a master and one worker without any transport, and list the jobs."""
    roles = assign_roles([1], None if folder else 0)
    master = Master(family, roles, Clock(steps=steps), seed=1, heuristics=heuristics)
    worker, jobs = Worker(family, 1, [1], folder), []
    worker.set_route_folder(folder)
    while not master.clock.expired():
        jobs.append(master.next_job(1))
        master.receive(1, worker.perform(jobs[-1], bool))
        worker.write_route_file()
    return master, jobs


def test_the_pool_keeps_the_thousand_best_distinct_solutions():
    pool = SolutionPool()
    improvements = [pool.add(number(value)) for value in (*range(1500, 0, -1), 7, 1200)]
    assert improvements == [True] * 1500 + [False, False]
    assert [solution.cost for solution in pool] == list(range(1, 1001))


@pytest.mark.parametrize(
    ("progress", "draw", "rank"), [(0, 0.5, 999), (0.5, 0, 250), (0.5, 1, 125), (1, 0.5, 0)]
)
def test_selection_moves_to_the_best_with_time(progress, draw, rank):
    assert biased_rank(1000, progress, draw) == rank


@pytest.mark.parametrize(
    ("workers", "asked", "only_search", "only_cover", "both"),
    [
        (1, None, 0, 0, 1),
        (2, None, 1, 0, 1),
        (128, None, 112, 16, 0),
        (4, 2, 2, 2, 0),
        (4, 0, 4, 0, 0),
    ],
)
def test_roles(workers, asked, only_search, only_cover, both):
    roles = assign_roles(range(1, workers + 1), asked).values()
    kinds = Counter((role.searches, role.covers) for role in roles)
    assert (kinds[True, False], kinds[False, True], kinds[True, True]) == (
        only_search,
        only_cover,
        both,
    )
    readers = sorted(role.group for role in roles if role.covers)
    assert readers == sorted({role.group for role in roles} - {None})


@pytest.mark.parametrize(
    ("workers", "covering", "prove", "routine", "bounds"),
    [
        (14, None, False, False, BoundDuty.NEVER),
        (15, None, False, False, BoundDuty.ONLY),
        (2, None, False, True, BoundDuty.ADAPTIVE),
        (1, None, True, False, BoundDuty.MOSTLY),
        (4, None, True, False, BoundDuty.ONLY),
        (4, 3, True, False, BoundDuty.MOSTLY),
    ],
)
def test_who_bounds(workers, covering, prove, routine, bounds):
    roles = assign_roles(range(1, workers + 1), covering)
    first, *others = assign_bound_rank(roles, prove=prove, routine=routine).values()
    assert (first.bounds, {role.bounds for role in others} - {BoundDuty.NEVER}) == (bounds, set())


@pytest.mark.parametrize(("workers", "share"), [(1, 0.8), (4, 1)])
def test_the_bound_gets_the_best_solution_and_its_time_until_it_is_settled(workers, share):
    family = Countdown()
    family.bounding = SimpleNamespace(name="toy")
    roles = assign_bound_rank(assign_roles(range(workers), 0), prove=True, routine=False)
    master = Master(family, roles, Clock(steps=10**9), seed=1, heuristics=["count"])
    master.next_job(0)
    master.receive(0, Report([number(9)]))
    jobs = []
    for _ in range(100):
        jobs.append(master.next_job(0))
        master.receive(0, Report(bound=5.0))
    bounds = [job for job in jobs if isinstance(job, Bound)]
    assert len(bounds) == pytest.approx(100 * share, abs=2)
    assert ({job.best.cost for job in bounds}, master.proven) == ({9}, None)
    while not isinstance(master.next_job(0), Bound):
        master.receive(0, Report())
    master.receive(0, Report(bound=7.0, settled=True))
    assert isinstance(master.next_job(0), Improve)
    master.receive(0, Report([number(7)]))
    assert master.proven == "optimal"


def test_some_rank_must_search():
    with pytest.raises(InputError, match="none of the 3 workers"):
        assign_roles([1, 2, 3], 3)


def test_a_covering_rank_waits_for_solutions_and_then_gets_the_ten_best():
    roles = assign_roles([1, 2], 1)
    master = Master(Countdown(), roles, Clock(seconds=1e6), seed=1, heuristics=["count"])
    assert master.next_job(2) is None
    assert isinstance(master.next_job(1), Start)
    master.receive(1, Report([number(value) for value in range(30, 0, -1)]))
    assert [solution.cost for solution in master.next_job(2).best] == list(range(1, 11))
    assert master.next_job(1).solution.cost == 1
    assert master.found_by == {"construction": 1}


@pytest.mark.parametrize(
    ("selection", "heuristic", "cost"),
    [("best", "idle", 1), ("biased", "count", 30), ("auto", "count", 1), ("auto", "idle", 30)],
)
def test_the_selection_rule_decides_which_solution_a_rank_gets(selection, heuristic, cost):
    roles, clock = assign_roles([1], 0), Clock(steps=10**6)
    master = Master(Countdown(), roles, clock, seed=1, heuristics=[heuristic], selection=selection)
    master.next_job(1)
    master.receive(1, Report([number(value) for value in range(1, 31)]))
    assert master.next_job(1).solution.cost == cost


def test_a_poorer_report_is_merged_with_the_best_solution():
    family = Countdown()
    family.decomposition = SimpleNamespace(
        cuts={},
        can_polish=lambda best: False,
        must_begin_whole=lambda best, ranks: False,
        merge=lambda a, b: number(b.cost - a.cost),
    )
    master = Master(family, assign_roles([1], 0), Clock(steps=10**6), seed=1, heuristics=["count"])
    for value in (10, 13):
        master.next_job(1)
        master.receive(1, Report([number(value)]))
    assert [solution.cost for solution in master.pool] == [3, 10, 13]


@pytest.mark.parametrize("sees_the_folder", [True, False])
def test_set_covering_recombines_the_routes_that_a_search_sent(tmp_path, sees_the_folder):
    family = Compass.family
    west = Compass().solution([2, 1, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12])
    east = Compass().solution([1, 2, 3], [4, 5], [6, 7, 8, 9], [10, 11, 12])
    others = Compass().solution(*([customer] for customer in range(1, 13)))
    searching, covering = (Worker(family, rank, [1], tmp_path) for rank in (1, 2))
    searching.set_route_folder(tmp_path if sees_the_folder else tmp_path / "elsewhere")
    found = Outcome([east], family.covering.columns(others))
    searching._searcher = SimpleNamespace(start=lambda budget: found)
    allowance = Allowance(start=0, end=1, steps=1)
    sent = searching.perform(Start(allowance), bool).routes
    searching.write_route_file()
    assert (sent is None) == sees_the_folder
    (solution,) = covering.perform(
        Recombine(allowance, [west], [sent] if sent else []), bool
    ).solutions
    assert solution.cost == pytest.approx(Compass().solution(*Compass.good).cost)
    assert solution.cost < min(west.cost, east.cost)


def test_time_goes_to_the_heuristic_that_pays():
    _, jobs = drive(Countdown(), ["idle", "count"])
    early, late = (Counter(job.heuristic for job in part) for part in (jobs[1:12], jobs[-20:]))
    assert early["idle"] > early["count"] > 0
    assert late["count"] > late["idle"] > 0


def test_one_worker_takes_every_role_in_turn(compiled, tmp_path):
    family = RoutingFamily(tasks_of(cooproute.read(BAKERY)))
    _, jobs = drive(family, ["alns", "rtr"], tmp_path, steps=400_000)
    improving = [job for job in jobs if isinstance(job, Improve)]
    assert {job.heuristic for job in improving} == {"alns", "rtr"}
    assert any(isinstance(job, Recombine) for job in jobs)
    assert min(job.allowance.start for job in improving if job.part is not None) >= 0.5


@pytest.mark.parametrize(("workers", "share"), [(2, 0.13), (4, 0.26), (7, 0.455)])
def test_a_part_time_covering_rank_keeps_up_with_its_writers(workers, share):
    roles, clock = assign_roles(range(workers), None), Clock(seconds=100, now=lambda: 50, began=0)
    master = Master(Countdown(), roles, clock, seed=1, heuristics=["count"])
    master.offer([number(1)], "initial")
    jobs = [master.next_job(workers - 1) for _ in range(201)][1:]
    assert sum(isinstance(job, Recombine) for job in jobs) == pytest.approx(200 * share, abs=1)


@pytest.mark.parametrize(
    ("asked", "pays", "searches"), [(None, False, True), (None, True, False), (1, False, False)]
)
def test_a_covering_rank_searches_once_covering_has_ceased_to_pay(asked, pays, searches):
    roles, clock = assign_roles(range(8), asked), Clock(steps=100)
    master = Master(Countdown(), roles, clock, seed=1, heuristics=["count"])
    master.offer([number(1000)], "initial")
    kinds = []
    while not clock.expired():
        kinds.append(type(master.next_job(7)))
        master.receive(7, Report([number(999 - clock.steps)] * pays, steps=1))
    assert set(kinds[:50]) == {Recombine}
    assert (kinds[-30:].count(Improve) > 10) == searches


def test_set_up_counts_against_the_limit_but_does_not_cool():
    now = [2.0]
    clock = Clock(seconds=6, began=0, now=lambda: now[0])
    clock.begin_search()
    assert clock.progress == 0
    now[0] = 5
    assert (clock.progress, clock.allow(1.0, 1).seconds) == (0.75, 1)


def test_the_clock_resumes_its_cooling():
    now = [100.0]
    clock = Clock(seconds=10, now=lambda: now[0])
    clock.resume(30, 0.5)
    now[0] += 5
    assert (clock.elapsed, clock.total, clock.progress, clock.expired()) == (5, 35, 0.75, None)
    assert clock.allow(1.0, 1).seconds == 5
    now[0] += 5
    assert clock.expired() == "time limit"


@pytest.mark.parametrize(("quota", "cores"), [("max 100000", 8), ("150000 100000", 2)])
def test_a_container_quota_limits_the_workers(tmp_path, quota, cores):
    (tmp_path / "job" / "step").mkdir(parents=True)
    (tmp_path / "job" / "cpu.max").write_text(quota)
    (tmp_path / "membership").write_text("0::/job/step")
    assert usable_cores(set(range(8)), tmp_path, tmp_path / "membership") == cores


def test_jobs_are_longer_where_many_ranks_would_flood_the_master():
    clock = Clock(seconds=60)
    assert [clock.allow(0.01, workers).seconds for workers in (2, 1000)] == [0.6, 3]
