import itertools
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cooproute.families.shared.compilation import compile_kernels
from cooproute.heuristics.ails.flip import flip_routes, in_best_directions
from cooproute.heuristics.ails.search import Ails
from cooproute.heuristics.ails.task_trees import task_trees
from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.annealing import ADAPT_EVERY, NO_PROBES, RESTORE_AFTER, anneal
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.construct.bin_packing import repack
from cooproute.heuristics.construct.clarke_wright import savings
from cooproute.heuristics.construct.first_solution import fit_fleet
from cooproute.heuristics.construct.sweep import sweep
from cooproute.heuristics.route.costs import EUCLIDEAN, UNROUNDED, Points, legs
from cooproute.heuristics.route.limits import feasible_cost
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.neighbours import MIN_INHERITED, searchable
from cooproute.heuristics.route.route_pool import columns_of, new_route_pool
from cooproute.heuristics.route.segments import new_indexed_solution
from cooproute.heuristics.route.sequences import join_routes, split_routes
from cooproute.heuristics.route.subproblem import Subproblem
from cooproute.heuristics.route.tasks import StreetGraph, new_tasks
from cooproute.heuristics.rtr.search import RecordToRecord
from tests.support import ROOT, fits, random_sequence, random_tasks, recount, route_cost, run, steps

pytestmark = pytest.mark.usefixtures("compiled")
problems = given(seed=st.integers(0, 10**6), count=st.integers(1, 25))


@pytest.fixture(scope="module")
def compiled():
    """Only these kernels, since the last test compiles them once more."""
    compile_kernels("matrix")


def assert_true_columns(data, columns):
    assert len(set(columns.keys.tolist())) == len(columns) > 0
    for route, cost in zip(columns.routes()[:50], columns.costs, strict=False):
        assert fits(data, route)
        assert route_cost(data, route) == cost


@problems
def test_annealing_keeps_true_totals_and_returns_its_best(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    start, route_pool = random_sequence(data, rng), new_route_pool()
    alns = Alns(data, start, rng)
    best = alns.run(steps(3000), lambda: 30.0, route_pool)
    assert feasible_cost(data, best) == recount(data, best) <= recount(data, start)
    assert alns._chain.best.cost[0] == recount(data, best)
    assert alns._chain.trial.solution.routes["cost"][1:].sum() == recount(data, alns.current())
    assert_true_columns(data, columns_of(data, route_pool))


@problems
def test_cold_annealing_never_takes_a_step_up(seed, count):
    """With no limits there are no penalties, so this holds each predicted change to a recount."""
    data, rng = random_tasks(seed, count, limits=False), np.random.default_rng(seed)
    alns, route_pool = Alns(data, random_sequence(data, rng), rng), new_route_pool()
    costs = []
    for _ in range(30):
        alns.run(steps(1), lambda: 0.0, route_pool)
        costs.append(recount(data, alns.current()))
    assert costs == sorted(costs, reverse=True)


def test_a_chain_that_stays_infeasible_goes_back_to_its_last_feasible_solution():
    restored = []

    @problems
    def hold(seed, count):
        data, rng = random_tasks(seed, 10 + count), np.random.default_rng(seed)
        alns = Alns(data, random_sequence(data, rng), rng)
        chain, last, away = alns._chain, alns.current(), 0
        for step in range(1, 2 * (RESTORE_AFTER + 1) * ADAPT_EVERY + 1):
            chain.trial.penalties[1:] = 1e-6, 1e-6
            due = chain.memory["infeasible_for"][0] == RESTORE_AFTER and step % ADAPT_EVERY == 0
            anneal(data, chain, 1.0, 1, NO_PROBES)
            current = alns.current()
            if due:
                assert current.tolist() == last.tolist()
                restored.append(seed)
            last, away = (last, away + 1) if feasible_cost(data, current) is None else (current, 0)
            assert alns.last_feasible().tolist() == last.tolist()
            assert away <= (RESTORE_AFTER + 1) * ADAPT_EVERY
        assert chain.trial.solution.routes["cost"][1:].sum() == recount(data, current)
        assert chain.best.cost[0] == recount(data, sequence_of(data, chain.best.solution))

    hold()
    assert restored


@problems
def test_record_to_record_returns_feasible_minima_best_first(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    start, route_pool = random_sequence(data, rng), new_route_pool()
    search = RecordToRecord(data, start, rng)
    costs = [feasible_cost(data, found) for found in search.run(steps(5000), route_pool)]
    assert costs == sorted(costs)
    assert search.record == min(costs[0], recount(data, start))
    assert_true_columns(data, columns_of(data, route_pool))


@pytest.mark.parametrize("constructor", range(op.CONSTRUCTORS))
@pytest.mark.parametrize("destructor", range(op.DESTRUCTORS))
def test_every_pair_of_operators_predicts_its_change(destructor, constructor):
    moved = 0
    for seed in range(8):
        data, rng = random_tasks(seed, 3 + 2 * seed, limits=False), np.random.default_rng(seed)
        alns, change = Alns(data, random_sequence(data, rng), rng), np.zeros(1)
        alns._chain.roulette.wheel[:] = destructor * op.CONSTRUCTORS + constructor
        for _ in range(10):
            before = recount(data, alns.current())
            anneal(data, alns._chain, np.inf, 1, change)
            assert recount(data, alns.current()) - before == pytest.approx(change[0], abs=1e-3)
            moved += abs(change[0]) > 0.5
    assert moved > 5


@problems
def test_ails_returns_feasible_solutions_also_after_a_kick(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    start, route_pool = random_sequence(data, rng), new_route_pool()
    search = Ails(data, start, rng)
    found = search.run(steps(1500), route_pool)
    search._countdown = 0
    kicked = search.run(steps(1), route_pool)
    costs = [feasible_cost(data, sequence) for sequence in found + kicked]
    assert costs == [recount(data, sequence) for sequence in found + kicked]
    assert search.record == min(costs) <= recount(data, start)
    assert kicked
    assert_true_columns(data, columns_of(data, route_pool))


@given(seed=st.integers(0, 10**6), count=st.integers(1, 7))
def test_flip_finds_the_best_directions(seed, count):
    data = random_tasks(seed, count, limits=False)
    state = new_indexed_solution(new_solution(data, data.first))
    flip_routes(data, state, np.ones(len(state.solution.routes), bool))
    ways = itertools.product(*(range(a, b) for a, b in itertools.pairwise(data.first)))
    assert recount(data, sequence_of(data, state.solution)) == min(
        route_cost(data, w) for w in ways
    )


@given(seed=st.integers(0, 10**6), count=st.integers(2, 7))
def test_a_sequence_gets_the_best_directions_of_each_route(seed, count):
    data = random_tasks(seed, count, limits=False)
    given_routes = np.array_split(data.first[1:] - 1, 2)
    routes = split_routes(data, in_best_directions(data, join_routes(data, given_routes)))
    for route, before in zip(routes, given_routes, strict=True):
        ways = itertools.product(
            *(range(data.first[t], data.first[t + 1]) for t in data.task[before])
        )
        assert data.task[route].tolist() == data.task[before].tolist()
        assert route_cost(data, route) == min(route_cost(data, way) for way in ways)


def test_a_tree_grows_breadth_first_and_stays_in_its_component():
    links = np.array([[0, 1], [1, 2], [2, 3], [3, 4], [5, 6]])
    trees = task_trees(StreetGraph(7, links, links[[3, 0, 4, 2]]))
    assert trees.tolist() == [[0, 3, 1, 0], [1, 3, 0, 1], [2, 2, 2, 2], [3, 0, 1, 3]]


def test_bin_packing_fills_every_vehicle_exactly():
    rng = np.random.default_rng(0)
    cuts = [np.sort(rng.choice(np.arange(1, 100), 3, replace=False)) for _ in range(12)]
    demand = np.r_[rng.permutation(np.concatenate([np.diff([0, *c, 100]) for c in cuts])), 0]
    costs = rng.integers(1, 99, (49, 49)).astype(float)
    data = new_tasks(costs=costs, demand=demand, service=0 * demand, capacity=100, vehicles=12)
    start = fit_fleet(data, savings(searchable(data), 1.0))
    packed = next(p for _ in range(500) if (p := repack(data, start, rng)) is not None)
    assert feasible_cost(data, start) is None
    assert feasible_cost(data, packed) == recount(data, packed)


def test_record_to_record_ends_after_its_perturbations():
    data, rng = random_tasks(1, 12), np.random.default_rng(1)
    search, budget = RecordToRecord(data, random_sequence(data, rng), rng), steps(10**8)
    search.run(budget, new_route_pool())
    assert search.finished
    assert not budget.over()


def test_a_descent_that_outlasts_its_job_goes_on_in_the_next():
    data, rng = random_tasks(1, 300), np.random.default_rng(1)
    search, costs = RecordToRecord(data, random_sequence(data, rng), rng), []
    for _ in range(3):
        budget = steps(3000)
        costs.append(feasible_cost(data, search.run(budget, new_route_pool())[0]))
        assert budget.used < 3
    assert costs[0] > costs[1] > costs[2]
    for _ in range(100):
        search.run(steps(1), new_route_pool())  # too short for a whole sweep
    assert search.record < costs[2]  # which only a descent that has ended sets


@problems
def test_constructions_serve_each_task_within_the_limits(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    for built in (savings(data, rng.uniform(0.5, 2)), sweep(data, rng.random(count), 0.3)):
        assert feasible_cost(data, built) == recount(data, built)
        squeezed = fit_fleet(data._replace(vehicles=2), built)
        assert recount(data, squeezed) > 0
        assert len(split_routes(data, squeezed)) <= 2


def test_savings_and_sweep_keep_two_villages_apart():
    xyz = np.array([[10, 1, 0], [-10, 1, 0], [11, 1, 0], [-11, 1, 0], [0, 0, 0]], float)
    points, demand = Points(xyz, EUCLIDEAN, UNROUNDED), np.array([1, 1, 1, 1, 0])
    data = searchable(new_tasks(costs=points, demand=demand, service=0 * demand, capacity=2))
    for built in (savings(data, 1.0), sweep(data, np.arctan2(xyz[:4, 1], xyz[:4, 0]), 0.0)):
        assert sorted(sorted(route) for route in split_routes(data, built)) == [[0, 2], [1, 3]]


@problems
def test_a_subproblem_changes_the_whole_by_its_own_change(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    whole = random_sequence(data, rng)
    sub = Subproblem(data, whole, np.arange(0, len(split_routes(data, whole)), 2))
    route_pool = new_route_pool()
    found = Alns(sub.data, sub.sequence, rng).run(steps(500), lambda: 0.0, route_pool)
    change = recount(sub.data, found) - recount(sub.data, sub.sequence)
    assert feasible_cost(data, sub.whole_sequence(found)) == recount(data, whole) + change
    assert_true_columns(data, sub.whole_columns(columns_of(sub.data, route_pool)))


@given(seed=st.integers(0, 10**6), count=st.integers(20, 150))
def test_a_subproblem_inherits_the_nearest_neighbours(seed, count):
    data, rng = random_tasks(seed, count), np.random.default_rng(seed)
    whole = random_sequence(data, rng)
    part = Subproblem(data, whole, np.arange(0, len(split_routes(data, whole)), 3)).data
    visits, ranked = np.arange(part.depot)[:, None], searchable(part).neighbours
    assert (part.task[part.neighbours] != part.task[visits]).all()
    inherited, fresh = (
        np.minimum(legs(part.costs, visits, near), legs(part.costs, near, visits))
        for near in (part.neighbours[:, :MIN_INHERITED], ranked[:, :MIN_INHERITED])
    )
    assert inherited.tolist() == fresh.tolist()


def test_no_kernel_leaves_its_arrays():
    """Run this file's other tests and those of EAX on kernels compiled with bounds checks."""
    files = __file__, __file__.replace("test_searches", "test_eax")
    command = sys.executable, "-m", "pytest", "-qx", *files, "-k", "not leaves_its_arrays"
    done = run(*command, env={"NUMBA_BOUNDSCHECK": "1"}, cwd=ROOT)
    assert done.returncode == 0, done.stdout[-3000:]
