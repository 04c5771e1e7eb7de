"""The kernels under the rules of a working day, against a recount in NumPy and the checker."""

import random

import numpy as np
import pytest

import cooproute
from cooproute import NodeProblem, Vehicle
from cooproute.families.shared.compilation import compile_kernels
from cooproute.families.shared.search.candidates import candidate
from cooproute.families.shared.search.family import TaskFamily
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.alns.starts import first_solutions
from cooproute.heuristics.route.limits import feasible_cost
from cooproute.heuristics.route.linking import new_solution
from cooproute.heuristics.route.replay import replay, served_counts
from cooproute.heuristics.route.route_pool import columns_of, new_route_pool
from cooproute.heuristics.route.sequences import sequence_columns
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import task_count
from cooproute.model.budget import Allowance, Budget
from cooproute.model.columns import joined
from cooproute.parallel.protocol import Part
from cooproute.setcover.recombiner import Recombiner
from tests.chance import assert_usually
from tests.fleet.days import problem_of, random_day


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    compile_kernels("rules")


def steps(count):
    return Budget(Allowance(start=0, end=1, steps=count))


def searchable_days(seeds, most):
    for seed in seeds:
        tasks = tasks_of(problem_of(random_day(seed, most)))
        if tasks.why_infeasible() is None and tasks.data.vehicles and task_count(tasks.data) > 1:
            yield seed, tasks


def town(seed, stops=60, **options):
    """A roomy problem with two depots, two kinds of vehicle, windows, reloads and prizes."""
    rng, customers = random.Random(seed), range(2, stops + 2)
    opens = {stop: rng.randrange(300) for stop in customers}
    return NodeProblem(
        coordinates=[(rng.randrange(100), rng.randrange(100)) for _ in range(stops + 2)],
        demands=[0, 0, *(rng.randint(1, 9) for _ in customers)],
        time_windows={
            s: [(t + 150, t + 230), (t + 300, t + 340)][: 1 + s % 2] for s, t in opens.items()
        },
        prizes={stop: rng.randint(1, 30) for stop in customers if stop % 3 == 0},
        fleet=[
            Vehicle("van", count=stops // 4, capacity=15, max_stops=6, reload=[1]),
            Vehicle(
                "lorry", count=3, capacity=40, start=1, end="none", fixed_cost=30, time_cost=0.5
            ),
        ],
        **options,
    )


def annealed(tasks, seed, count=3000):
    data, rng = tasks.data, np.random.default_rng(seed)
    alns, pool = Alns(data, first_solutions(data, None, rng, 1)[0], rng), new_route_pool()
    temperature = alns.calibrate().at(0.4)
    return alns.run(steps(count), lambda: temperature, pool), columns_of(data, pool)


def test_remembered_heads_and_tails_give_what_a_new_solution_gives():
    broken = kept = 0
    for seed, tasks in searchable_days(range(160), most=12):
        data, rng = tasks.data, np.random.default_rng(seed)
        alns = Alns(data, first_solutions(data, None, rng, 1)[0], rng)
        alns._chain.trial.penalties[1:] = 0.3, 0.3  # so that infeasible routes stay
        for _ in range(4):
            alns.wander(10.0, 50)
            solution, sequence = alns._chain.trial.solution, alns.current()
            ours, fresh = (
                each.routes[each.routes["size"] > 0]
                for each in (solution, new_solution(data, sequence))
            )
            for field in ("cost", "overload", "lateness", "faults", "duration", "stops"):
                assert ours[field] == pytest.approx(fresh[field], abs=1e-6), (seed, field)
            feasible = fresh["overload"] + fresh["lateness"] + fresh["faults"] == 0
            costs, _, expected, *_ = replay(data, sequence)
            assert feasible.tolist() == expected.tolist(), seed
            assert (ours["cost"] + ours["prize"])[feasible] == pytest.approx(costs[feasible]), seed
            served = served_counts(data, sequence)
            assert ((served == 1) | (data.rules.optional & (served == 0))).all(), seed
            broken, kept = broken + (~feasible).sum(), kept + feasible.sum()
    assert min(broken, kept) > 100


@pytest.mark.parametrize("heuristic", ["rtr", "ails"])
def test_local_search_meets_only_feasible_solutions_and_knows_their_costs(heuristic):
    tried = improved = 0
    days = [
        *searchable_days(range(60), most=9),
        *((seed, tasks_of(town(seed, 25))) for seed in range(6)),
    ]
    for seed, tasks in days:
        data, searcher = tasks.data, TaskFamily(tasks).searcher(np.random.default_rng(seed))
        if not (starts := searcher.start(steps(200)).solutions):
            continue
        start, pool = max(starts, key=lambda found: found.cost), new_route_pool()
        search = searcher._new_search(heuristic, searcher.data, start.code)
        costs = [feasible_cost(data, sequence) for sequence in search.run(steps(4000), pool)]
        assert None not in costs, seed
        assert min(start.cost, *costs) - data.offset == pytest.approx(search.record), seed
        tried, improved = tried + 1, improved + (min(costs) < start.cost - 1e-6)
    assert tried > 25
    assert improved > 8


@pytest.mark.parametrize("objective", ["total", "vehicles", "longest"])
def test_columns_from_the_search_cost_what_their_routes_do(objective):
    data = (tasks := tasks_of(town(1, objective=objective))).data
    _, columns = annealed(tasks, 1)
    recounted = sequence_columns(data, columns.visits)
    assert len(columns) > 10
    assert replay(data, columns.visits).feasible.all()
    assert columns.costs == pytest.approx(recounted.costs)
    assert columns.keys.tolist() == recounted.keys.tolist()


def test_set_covering_keeps_to_the_fleet_and_gains_on_its_solutions():
    def gains(seed):
        tasks = tasks_of(town(seed, 120))
        covering, runs = TaskFamily(tasks).covering, [annealed(tasks, s, 2000) for s in range(6)]
        best = sorted((candidate(tasks.data, code) for code, _ in runs), key=lambda c: c.cost)
        columns = joined([columns for _, columns in runs])
        cover = Recombiner(covering.rules).recombine(
            [columns], [*map(covering.columns, best)], steps(1)
        )
        found = covering.rebuild(cover)
        verdict = cooproute.check(tasks.problem, tasks.routes(found.code))
        assert verdict, verdict.faults
        assert verdict.cost <= found.cost + 1e-6 <= best[0].cost + 2e-6
        return found.cost < best[0].cost - 1e-6

    assert_usually(gains)


@pytest.mark.parametrize("kind", ["neighbours", "line", "shared"])
def test_a_subproblem_keeps_the_rules_and_may_serve_what_was_left_out(kind):
    tasks, rng, offered = tasks_of(town(2, 90)), np.random.default_rng(2), 0
    data, family = tasks.data, TaskFamily(tasks)
    whole = candidate(data, annealed(tasks, 1)[0])
    searcher = family.searcher(rng)
    searcher.begin_at(whole.code)
    for _ in range(5):
        some = np.arange(2, dtype=np.uint32)
        poorer = searcher.improve("alns", whole, Part(np.arange(9, dtype=np.uint32)), steps(300))
        members = family.decomposition.cut(kind, whole, poorer.solutions[0], rng)
        sub = Subproblem(data, whole.code, some if members is None else members)
        assert feasible_cost(data, sub.whole_sequence(sub.sequence)) == pytest.approx(whole.cost)
        offered += (served_counts(sub.data, sub.sequence) == 0).sum()
        best = Alns(sub.data, sub.sequence, rng).run(steps(500), lambda: 1.0, new_route_pool())
        gain = feasible_cost(sub.data, sub.sequence) - feasible_cost(sub.data, best)
        assert feasible_cost(data, sub.whole_sequence(best)) == pytest.approx(whole.cost - gain)
    assert offered


def test_districts_never_share_a_task_and_their_results_add_up():
    tasks, rng = tasks_of(town(3, 700)), np.random.default_rng(3)
    data, family = tasks.data, TaskFamily(tasks)
    searcher = family.searcher(rng)
    start = searcher.start(steps(2000)).solutions[0]
    districts = family.decomposition.districts(start, 2)
    for _ in range(3):
        solution, parts = districts.solution, [districts.lease(rank, rng) for rank in (1, 2)]
        subs = [Subproblem(data, solution.code, members, 2) for members in parts]
        assert not set(subs[0].tasks) & set(subs[1].tasks)
        late = Budget(Allowance(start=0.9, end=1, steps=2000))
        for rank, members in enumerate(parts, 1):
            late.steps = 0
            found = searcher.improve("alns", solution, Part(members, 2), late).solutions
            districts.release(rank, found)
    assert districts.solution.cost < start.cost
    assert cooproute.check(tasks.problem, tasks.routes(districts.solution.code))


def test_the_fewest_vehicles_come_before_the_distance():
    # One vehicle must cross the depot twice to meet the windows, and two need not.
    day = {
        "coordinates": [(0, 0), (10, 0), (-10, 0), (11, 0)],
        "time_windows": [None, (10, 10), (30, 30), (51, 51)],
    }
    costs = []
    options = {"iterations": 3000, "workers": 1, "seed": 1}
    result = cooproute.solve(
        NodeProblem(**day, objective="vehicles"),
        on_improvement=lambda found: costs.append(found.cost),
        **options,
    )
    assert (len(result.routes), result.cost, costs[-1]) == (1, 62, 62)
    total = cooproute.solve(NodeProblem(**day), **options)
    assert (len(total.routes), total.cost) == (2, 42)


def test_a_proof_is_withheld_with_a_note(caplog):
    result = cooproute.solve(town(4, 8), iterations=500, workers=1, prove=True)
    assert (result.status, result.bound) == ("feasible", None)
    assert "no bound or proof is given" in caplog.text


@pytest.mark.parametrize(("rounding", "cost"), [("down", 5.6), ("up", 6.0), ("nearest", 5.6)])
def test_decimals_hold_with_and_without_rules(rounding, cost):
    line = {"coordinates": [(0, 0), (1, 1), (0, 2), (-1, 1)], "rounding": rounding, "decimals": 1}
    for more in ({}, {"max_duration": 6}):
        result = cooproute.solve(NodeProblem(**line, **more), iterations=300, workers=1)
        assert result.cost == pytest.approx(cost)
