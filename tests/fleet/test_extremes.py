"""Rules at the edges of the search's arithmetic: capacities of 0, huge times, many reloads."""

import numpy as np
import pytest

from cooproute import NodeProblem, Route, Vehicle, solve
from cooproute.families.registry import check_solution
from cooproute.families.routing.adapter import RoutingAdapter
from cooproute.families.shared.tasks.source import tasks_of
from cooproute.heuristics.route.limits import feasible_cost
from cooproute.model.solution import Solution


def line(stops, gap=1.0):
    return [(gap * stop, 0) for stop in range(stops + 1)]


def test_a_capacity_of_zero_is_not_broken_by_the_rounding_errors_of_other_routes():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        amounts = {"dry": np.r_[0, rng.random(12)], "frozen": np.r_[0, rng.random(6), [0] * 6]}
        fleet = [
            Vehicle("cold", count=2, capacity={"dry": 3, "frozen": 3}),
            Vehicle("van", count=2, capacity={"dry": 3, "frozen": 0}),
        ]
        problem = NodeProblem(coordinates=line(12), demands=amounts, fleet=fleet)
        routes = [
            Route(stops=tuple(str(3 * i + stop) for stop in (1, 2, 3)), vehicle=vehicle)
            for i, vehicle in enumerate(("cold 1", "cold 2", "van 1", "van 2"))
        ]
        assert RoutingAdapter(problem).candidate(routes).cost == pytest.approx(60)


@pytest.mark.parametrize("start", [0, 1.7e9, 1.7e12])
def test_appointments_that_fit_exactly_are_kept_at_unix_times(start):
    problem = NodeProblem(
        coordinates=line(40, 0.1),
        service_times=[0] + [0.7] * 40,
        time_windows={stop: [(start + 0.8 * stop,) * 2] for stop in range(1, 41)},
        fleet=[Vehicle(time_cost=1)],
    )
    adapter, routes = RoutingAdapter(problem), (Route(stops=problem.ids[1:]),)
    assert check_solution(problem, Solution(routes=routes))
    assert check_solution(problem, adapter.solution(adapter.candidate(routes)))


@pytest.mark.parametrize(("start", "hours"), [(1.7e12, 9), (0, 1e15)])
def test_huge_times_do_not_drown_the_cost_where_vehicles_come_first(start, hours):
    problem = NodeProblem(
        coordinates=line(3, 0.123),
        time_windows={stop: [(start, start + hours)] for stop in (1, 2, 3)},
        fleet=[Vehicle(count=3, time_cost=1)],
        objective="vehicles",
    )
    adapter = RoutingAdapter(problem)
    found = adapter.candidate([Route(stops=problem.ids[1:])])
    assert adapter.reported(found) == pytest.approx(0.738, abs=1e-9)


def test_every_route_can_tip_at_the_same_place_however_short_the_routes_are():
    fleet = [
        Vehicle("small", count=None, max_stops=1, reload=[1], end_empty=True),
        Vehicle("other", reload=range(2, 21)),
    ]
    data = tasks_of(NodeProblem(coordinates=line(150), fleet=fleet)).data
    tip = int(data.first[-1])
    sequence = np.array([(task, tip, data.depot) for task in range(tip)], np.uint32).ravel()
    assert feasible_cost(data, sequence) is not None


def test_local_search_ends_though_huge_prizes_blur_its_deltas():
    rng = np.random.default_rng(0)
    prizes = [0, *(1e9 * (1 + rng.random(100)))]
    problem = NodeProblem(
        coordinates=100 * rng.random((101, 2)), demands=1, capacity=10, prizes=prizes
    )
    result = solve(problem, heuristics="ails", iterations=10_000, workers=1, seed=1)
    assert sum(len(route.stops) for route in result.routes) == 100
