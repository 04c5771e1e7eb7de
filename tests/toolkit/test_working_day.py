"""The toolkit under the rules of a working day, held to the checker and the oracle."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import cooproute
from cooproute import Event, InputError, NodeProblem, Route, Vehicle
from cooproute.toolkit import MOVES, Pool, Rules, WorkingSolution, savings, sweep
from tests.chance import assert_usually
from tests.fleet.agreement import TinyDay
from tests.fleet.oracle import routes_of
from tests.support import ROOT

ANYTHING = Rules(accept="annealing", temperature=1e9, order="random", neighbours=None)
SHAKE = f"{ROOT / 'examples' / 'own_heuristic.py'}:shake"


def deliveries(**options):
    examples = ROOT / "examples"
    return cooproute.read(examples / "deliveries.csv", fleet=examples / "vans.csv", **options)


def on_a_line(count=4, **keywords):
    return NodeProblem(coordinates=[(x, 0) for x in range(count + 1)], **keywords)


def tiny_days(seeds):
    """Give problems with random mixes of the rules, each with an optimum that serves something."""
    for day in map(TinyDay, seeds):
        if day.best:
            yield day.problem, routes_of(day.world, day.best)


def assert_agrees_with_the_checker(problem, solution):
    verdict = cooproute.check(problem, solution)
    assert solution.feasible == bool(verdict), verdict.faults
    assert not [fault for fault in verdict.faults if fault.startswith(("route", "there are"))]
    assert solution.cost == pytest.approx(verdict.cost)


def test_moves_ejections_and_injections_keep_any_mix_of_rules():
    seen = Counter()
    for problem, routes in tiny_days(range(48)):
        solution = WorkingSolution(problem, routes, seed=1)
        assert solution.cost == pytest.approx(cooproute.check(problem, routes).cost)
        for rules in (ANYTHING, Rules(accept="tabu", choose="best")):
            seen["moved"] += solution.improve(MOVES, rules)
            assert solution.feasible
            assert_agrees_with_the_checker(problem, solution)
        solution.eject_route(0)
        solution.inject(*solution.unserved)
        assert_agrees_with_the_checker(problem, solution)
        assert_agrees_with_the_checker(problem, solution := WorkingSolution(problem))
        solution.inject(*solution.tasks)
        assert_agrees_with_the_checker(problem, solution)
        seen.update(reloads=any(solution.reloads), built=solution.feasible)
    assert min(seen[name] for name in ("moved", "reloads", "built")) >= 3


def test_lists_of_tasks_are_completed_as_well_as_the_optimum_is():
    matched = []
    for problem, routes in tiny_days(range(120, 240)):
        best = WorkingSolution(problem, routes)
        again = WorkingSolution(problem, best.routes)
        assert again.routes == best.routes
        assert again.feasible == bool(cooproute.check(problem, again))
        matched.append(again.feasible and again.cost == pytest.approx(best.cost))
    assert np.mean(matched) > 0.95
    assert len(matched) > 50


def test_an_injection_takes_the_cheapest_place_that_the_checker_accepts():
    problem = deliveries()
    solution = sweep(problem, seed=1)
    (task,) = solution.eject(solution.routes[0][0])
    routes, costs = [*solution.to_routes()], []
    routes += [Route(stops=(), vehicle=kind) for kind in ("van", "cooler")]
    for number, route in enumerate(routes):
        for at in range(len(route.stops) + 1):
            stops = (*route.stops[:at], task, *route.stops[at:])
            changed = [*routes[:number], Route(stops=stops, vehicle=route.vehicle)]
            verdict = cooproute.check(problem, changed + routes[number + 1 :])
            if all(fault.startswith("not served") for fault in verdict.faults):
                costs.append(verdict.cost)
    assert solution.inject(task) == []
    assert solution.cost == pytest.approx(min(costs))
    assert_agrees_with_the_checker(problem, solution)


def test_vehicles_and_reloads_are_read_back():
    fleet = [Vehicle("bike", capacity=1), Vehicle("van", capacity=2, reload="0", end_empty=True)]
    problem = on_a_line(demands=1, fleet=fleet)
    events = [Event(kind="reload" if id_ == "0" else "stop", id=id_) for id_ in "20340"]
    routes = [Route(stops=("2", "3", "4"), schedule=tuple(events)), Route(stops=("1",))]
    solution = WorkingSolution(problem, routes)
    assert (solution.routes, solution.vehicles) == ([["2", "3", "4"], ["1"]], ["van", "bike"])
    assert (solution.reloads, solution.cost) == ([[(1, "0"), (3, "0")], []], 14)
    solution.eject("2")
    assert (solution.reloads, solution.unserved) == ([[(2, "0")], []], ["2"])
    solution.eject("3", "4")
    assert (solution.vehicles, solution.cost) == (["bike"], 2)
    plain = WorkingSolution(on_a_line(), [Route(stops=tuple("1234"))])
    assert (plain.vehicles, plain.reloads) == (["vehicle"], [[]])


def test_a_sweep_fills_each_trip_before_it_tips():
    problem = on_a_line(demands=1, fleet=[Vehicle(capacity=2, reload="0", end_empty=True)])
    assert sweep(problem).reloads == [[(2, "0"), (4, "0")]]


def test_a_group_is_one_task():
    problem = on_a_line(one_of={"2": "g", "3": "g"}, prizes={"4": 1})
    solution = WorkingSolution(problem, [["1", "3"]])
    assert (solution.routes, solution.unserved) == ([["1", "3"]], ["4"])
    assert (solution.feasible, solution.cost) == (True, 7)
    solution.inject(*solution.eject("3"))
    assert ({*solution.routes[0]}, solution.cost) == ({"1", "2"}, 5)
    with pytest.raises(InputError, match="or its group is served more than once"):
        WorkingSolution(problem, [["2", "3"]])


def test_moves_open_no_route_where_the_fewest_vehicles_come_first():
    far = np.where(np.eye(4), 0, 9.0)
    far[0, 1:] = far[1:, 0] = 1
    routes = {}
    for objective in ("total", "vehicles"):
        problem = NodeProblem(distances=far, objective=objective, max_duration=99)
        solution, pool = WorkingSolution(problem, [["1", "2", "3"]]), Pool()
        while solution.improve():
            pass
        assert pool.add(WorkingSolution(problem, [["1"], ["2", "3"]]))
        assert pool.add(solution)
        routes[objective] = len(pool[0].routes), pool[0].cost
    assert routes == {"total": (3, 6), "vehicles": (1, 20)}


def test_moves_never_lengthen_the_longest_duration():
    problem = on_a_line(8, objective="longest", fleet=[Vehicle(count=3)], service_times=5)
    solution = WorkingSolution(problem, [[1, 5, 8], [2, 7, 4], [3, 6]], seed=1)
    costs = [solution.cost]
    for move in MOVES:
        solution.improve(move, ANYTHING)
        costs.append(solution.cost)
    assert all(later <= earlier + 1e-9 for earlier, later in itertools.pairwise(costs))
    assert_agrees_with_the_checker(problem, solution)


def test_demands_and_distances_are_the_problems_own():
    problem = on_a_line(demands=[0, 5, 6, 7, 8], capacity=math.inf, speed=2)
    solution = WorkingSolution(problem)
    assert (solution.demand("2"), solution.distance("1", "4"), solution.distance(3, None)) == (
        6,
        3,
        3,
    )
    assert solution.neighbours("1", 9) == ["2", "3", "4"]


def test_a_call_that_cannot_honour_a_rule_names_it():
    with pytest.raises(InputError, match=r"savings cannot honour .*time windows.*skills"):
        savings(deliveries())
    with pytest.raises(InputError, match="demand cannot honour 2 kinds of load"):
        WorkingSolution(deliveries()).demand("K1")
    for rule, vehicle in (("2 depots", Vehicle(end="4")), ("open routes", Vehicle(end="none"))):
        with pytest.raises(InputError, match=f"distance with None .* cannot honour {rule}"):
            WorkingSolution(on_a_line(fleet=[vehicle])).distance(None, "1")


def test_a_heuristic_of_ones_own_improves_a_working_day():
    problem = deliveries()

    def improves(seed):
        result = cooproute.solve(problem, heuristics=SHAKE, iterations=3000, workers=1, seed=seed)
        assert cooproute.check(problem, result)
        return "shake" in result.found_by

    assert_usually(improves)


def test_a_heuristics_lists_are_completed_and_held_to_the_rules(caplog):
    problem = on_a_line(
        demands=1, fleet=[Vehicle(capacity=2, reload="0")], time_windows={1: (0, 1)}
    )
    events = [Event(kind="reload" if id_ == "0" else "stop", id=id_) for id_ in "14023"]
    start = [Route(stops=tuple("1423"), schedule=tuple(events))]

    def recite(solution, job):
        yield [["4", "3", "2", "1"]]  # too late
        yield [["1", "2", "3", "4"]]

    result = cooproute.solve(problem, heuristics=recite, initial=start, iterations=500, workers=1)
    assert (result.cost, "passed over" in caplog.text) == (12, True)
