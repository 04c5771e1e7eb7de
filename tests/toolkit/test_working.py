import itertools
import math

import numpy as np
import pytest

import cooproute
from cooproute import InputError, NodeProblem
from cooproute.toolkit import MOVES, Pool, Rules, WorkingSolution, savings, sweep
from tests.support import BAKERY, ROOT, exhaustive_optimum, random_problem

pytestmark = pytest.mark.usefixtures("compiled")
ANYTHING = Rules(accept="annealing", temperature=1e9, order="random", neighbours=None)


def scattered(count=30, capacity=8, seed=0, **options):
    places = np.random.default_rng(seed).uniform(0, 100, (count + 1, 2))
    return NodeProblem(coordinates=places, demands=1, capacity=capacity, **options)


def in_file_order(problem, size=6, seed=0):
    ids = problem.ids[1:]
    return WorkingSolution(
        problem, [ids[i : i + size] for i in range(0, len(ids), size)], seed=seed
    )


def edges(solution):
    return {frozenset(pair) for route in solution.routes for pair in itertools.pairwise(route)}


def village(**options):
    return cooproute.read(ROOT / "examples" / "village.csv", depot="C3", capacity=80, **options)


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize(
    "problem", [scattered(), village(u_turn=50), scattered(vehicles=5, objective="longest")]
)
def test_every_move_keeps_the_checker_satisfied(problem, move):
    solution = savings(problem, seed=1)
    assert solution.improve(move, ANYTHING)
    verdict = cooproute.check(problem, solution)
    assert (verdict.faults, solution.feasible) == ((), True)
    assert verdict.cost == pytest.approx(solution.cost)


@pytest.mark.parametrize("seed", range(25))
def test_random_problems_stay_feasible_under_any_rules(seed):
    problem = random_problem(seed, 7)
    if (result := cooproute.solve(problem, workers=1, iterations=2000, seed=1)).cost is None:
        assert not cooproute.check(problem, result)
        assert exhaustive_optimum(problem) == math.inf
        return
    solution = WorkingSolution(problem, result, seed=seed)
    for accept, order in zip(
        ("tabu", "record", "annealing"), ("forward", "backward", "random"), strict=True
    ):
        solution.improve(rules=Rules(accept=accept, order=order, choose="li", temperature=9))
        assert cooproute.check(problem, solution).cost == pytest.approx(solution.cost)
        assert cooproute.check(problem, solution)


def test_the_best_one_point_move_is_that_of_trying_every_place():
    problem = scattered(12, 5)
    for task in problem.ids[1:]:
        solution = in_file_order(problem, 4)
        rest = [[stop for stop in route if stop != task] for route in [*solution.routes, []]]
        trials = (
            [[*own[:at], task, *own[at:]] if own is route else own for own in rest]
            for route in rest
            for at in range(len(route) + 1)
        )
        least = min(cooproute.check(problem, trial).cost for trial in trials)
        again = solution.copy()
        solution.search("one-point", task, Rules(choose="best", neighbours=None))
        assert again.inject(*again.eject(task)) == []
        assert (solution.cost, again.cost) == pytest.approx((least, least))


def test_first_and_li_take_the_first_gain_and_li_otherwise_the_least_loss():
    def after(solution, task, **rules):
        trial = solution.copy()
        trial.search("two-point", task, Rules(**rules))
        return trial.cost

    rough = in_file_order(scattered())
    firsts = [after(rough, task) for task in rough.tasks]
    assert firsts == [after(rough, task, choose="li") for task in rough.tasks]
    assert sum(firsts) > sum(after(rough, task, choose="best") for task in rough.tasks)
    while rough.improve():
        pass
    loose = {"accept": "record", "deviation": 9}
    assert (
        rough.cost
        <= after(rough, "5", choose="li", **loose)
        == after(rough, "5", choose="best", **loose)
    )


def test_record_to_record_stays_within_its_deviation():
    solution, costs = savings(scattered(), seed=1), []
    record = solution.cost
    for task in solution.tasks * 5:
        solution.search("one-point", task, Rules(accept="record", deviation=0.03))
        assert solution.cost < 1.03 * record
        record = min(record, solution.cost)
        costs.append(solution.cost)
    assert max(np.diff(costs)) > 0


def test_tabu_search_does_not_return_to_a_recent_solution():
    solution, seen = savings(scattered(8, 8), seed=1), []
    for _ in range(15):
        seen.append(edges(solution))
        assert solution.search_routes("two-opt", 0, rules=Rules(accept="tabu", choose="best"))
        assert edges(solution) not in seen


def test_moves_within_and_between_routes():
    solution = in_file_order(scattered())
    members = [set(route) for route in solution.routes]
    assert solution.improve(rules=Rules(routes="within"))
    assert [set(route) for route in solution.routes] == members
    assert not solution.improve("three-opt", Rules(routes="between", accept="tabu"))
    others = solution.routes[2:]
    assert solution.search_routes("two-point", 0, 1)
    assert (solution.routes[2:], set(solution.routes[0]) == members[0]) == (others, False)


def test_scan_orders_begin_at_different_ends():
    def partner(order):
        solution = in_file_order(scattered(9, 9), 9)
        rules = Rules(accept="record", deviation=99, order=order, routes="within")
        solution.search("one-point", "5", rules)
        return solution.routes[0].index("5")

    assert partner("backward") < 4 < partner("forward")


def test_fixed_edges_survive_moves_and_injections():
    solution = in_file_order(scattered())
    fixed = [("1", "2"), ("9", "8"), ("9", "10")]
    for pair in fixed:
        solution.fix(*pair)
    for _ in range(2):
        solution.improve(rules=ANYTHING)
        solution.inject(*solution.eject(*map(str, range(11, 31))))
    assert edges(solution) >= {*map(frozenset, fixed)}
    solution.improve(rules=Rules(accept="annealing", temperature=1e9, fixed_edges=False))
    assert not edges(solution) >= {*map(frozenset, fixed)}


def test_an_edge_can_be_freed_again():
    solution = in_file_order(scattered(3, 3), 3)
    for pair in ("12", "23"):
        solution.fix(*pair)
    assert not solution.search("one-point", "2", ANYTHING)
    for pair in ("21", "32"):
        solution.unfix(*pair)
    assert solution.search("one-point", "2", ANYTHING)


def test_three_opt_searches_a_long_route():
    solution = in_file_order(scattered(400, 400), 400)
    before = solution.cost
    assert solution.search_routes("three-opt", 0)
    assert solution.cost < before


def test_fewest_routes_empties_short_ones():
    solution = in_file_order(scattered(capacity=10), 3)
    for _ in range(3):
        solution.improve("one-point", Rules(accept="record", deviation=99, fewest_routes=True))
    assert len(solution.routes) <= 4


def test_ejecting_and_injecting():
    problem = scattered(vehicles=5, capacity=6)
    solution = in_file_order(problem)
    near = solution.eject_neighbourhood("7", 5)
    assert (near[0], len(near)) == ("7", 5)
    assert set(near[1:]) <= set(solution.neighbours("7", 8))
    gone = [*near, *solution.eject_route(0)]
    assert (sorted(solution.unserved), solution.feasible) == (sorted(gone), False)
    assert "not served" in cooproute.check(problem, solution).faults[0]
    assert solution.improve()
    assert solution.inject(*gone) == []
    assert cooproute.check(problem, solution).cost == pytest.approx(solution.cost)


def test_a_task_that_fits_nowhere_is_given_back():
    places = [(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)]
    problem = NodeProblem(coordinates=places, demands=[0, 1, 1, 2, 2], capacity=3, vehicles=2)
    solution = WorkingSolution(problem, [[1, 2], [3]], seed=1)
    assert solution.inject(4) == solution.unserved == ["4"]
    assert (solution.distance(None, 3), solution.demand(4)) == (3, 2)


def test_streets_are_named_by_their_links_and_turned_the_best_way():
    problem = village()
    result = cooproute.solve(problem, workers=1, iterations=20_000, seed=1)
    links = [[step.link for step in route.walk if step.serve] for route in result.routes]
    assert WorkingSolution(problem, result).routes == links
    turned = WorkingSolution(problem, links)
    assert cooproute.check(problem, turned).cost == pytest.approx(turned.cost)
    assert turned.cost <= result.cost + 1e-9
    assert WorkingSolution(problem).distance(0, 2) == 0


@pytest.mark.parametrize("build", [savings, sweep])
def test_constructions_gain_from_improvement_along_the_way(build):
    problem = cooproute.read(BAKERY)
    plain, improved = build(problem), build(problem, improve_every=20, seed=1)
    assert all(cooproute.check(problem, solution) for solution in (plain, improved))
    assert improved.cost < plain.cost
    assert (
        cooproute.solve(problem, initial=improved, workers=1, seed=1, iterations=1).cost
        <= improved.cost
    )


def test_the_pool_keeps_the_cheapest_distinct_solutions():
    problem, pool = scattered(), Pool(3)
    solution = in_file_order(problem)
    assert pool.add(solution)
    assert not pool.add(WorkingSolution(problem, [route[::-1] for route in solution.routes[::-1]]))
    costs = [solution.cost]
    for task in solution.tasks:
        if solution.search("one-point", task):
            costs.append(solution.cost)
            assert pool.add(solution)
    assert len(costs) > 3
    assert [member.cost for member in pool] == pytest.approx(sorted(costs)[:3])
    assert not pool.add(in_file_order(problem))


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda s: s.search("two_op", "1"), "is it 'two-opt'"),
        (lambda s: s.search("two-opt", "99"), "no task '99'"),
        (lambda s: s.search("two-opt", s.eject("1")[0]), "is not served"),
        (lambda s: s.improve(Rules()), "a move must be a name"),
        (lambda s: s.search("two-opt", "1", "tabu"), "rules must be"),
        (lambda s: s.inject("1"), "served already"),
        (lambda s: s.eject_route(5), "at most 4"),
        (lambda s: Pool().add(WorkingSolution(scattered())), "only a feasible"),
        (lambda s: WorkingSolution(scattered(), [["1", "1"]]), "more than once"),
        (lambda s: WorkingSolution(scattered(), ["12"]), "lists of tasks"),
        (lambda s: WorkingSolution("bakery.vrp"), "NodeProblem or a StreetProblem"),
        (lambda s: Rules(accept="uphill"), "downhill, record, annealing, tabu"),
        (lambda s: Rules(deviation=math.nan), "deviation"),
        (lambda s: sweep(village()), "needs positions"),
    ],
)
def test_misuse_is_refused_with_its_cause(misuse, cause):
    with pytest.raises(InputError, match=cause):
        misuse(in_file_order(scattered()))
