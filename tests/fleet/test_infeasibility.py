import math

import pytest

from cooproute import NodeProblem, Street, StreetProblem, Vehicle, check, solve
from cooproute.families.shared.tasks.fleet_feasibility import (
    why_infeasible_nodes,
    why_infeasible_streets,
)
from tests.fleet.agreement import TinyDay

LINE = {"coordinates": [(0, 0), (3, 0), (7, 0), (12, 0)], "ids": ["D", "a", "b", "c"]}


def reason(options, **keywords):
    return why_infeasible_nodes(NodeProblem(**LINE | keywords, fleet=[Vehicle(**options)]))


@pytest.mark.parametrize(
    ("options", "keywords", "expected"),
    [
        ({"count": 0}, {}, "customer b, customer c cannot be served: the fleet has no vehicles"),
        ({}, {"skills": {"b": "crane"}}, "b cannot be served: no vehicle has the skill crane"),
        ({"capacity": {"kg": 2}}, {"pickups": {"b": {"kg": 3}}}, "pickup of 3 (kg) is more than"),
        ({}, {"time_windows": {"c": (0, 11)}}, "closes at 11, but it cannot be reached before 12"),
        (
            {},
            {"time_windows": {"c": (0, 20)}, "release_times": {"c": 9}},
            "with its release time of 9 it cannot be reached before 21",
        ),
        (
            {"end": "none"},
            {"time_windows": {"D": (0, 8)}, "release_times": {"c": 9}},
            "its release time is 9, but the shift must have begun by 8",
        ),
        (
            {"shift_end": 40},
            {"time_windows": {"c": [(0, 5), (30, 35)]}},
            "cannot end before 42, given its time window, but the shift must end by 40",
        ),
        ({"max_duration": 24}, {"service_times": 1}, "a duration of at least 25, over the limit"),
        ({"max_length": 23}, {}, "c cannot be served: a route that serves it has a length of at"),
        ({"max_length": 23, "reload": "c", "end_empty": True}, {}, "a length of at least 24"),
        ({}, {"max_length": 24, "service_times": 1}, "a length, with service, of at least 25"),
        ({"durations": [[0, 1, 1, math.inf]] * 4}, {}, "c cannot be served: it cannot be reached"),
        ({"capacity": 9}, {"pickups": 1, "backhauls": True}, "no delivery can precede it"),
        (
            {},
            {"one_of": {"a": "g", "b": "g"}, "skills": {"a": "x", "b": "y"}, "prizes": {"a": 1}},
            "no task of the group g can be served: customer a (no vehicle has the skill x), cus",
        ),
        ({"capacity": 5}, {"demands": 2}, "the demands, 6 in all, are more than the 5 that"),
        ({"capacity": 5, "count": 2}, {"pickups": 3}, "need at least 3 trips of capacity 5"),
        ({"capacity": 2, "reload": "D", "max_reloads": 1}, {"demands": 2}, "more than the 4 that"),
        ({"capacity": 5, "count": None}, {"demands": 2, "vehicles": 1}, "more than the 5 that"),
        ({"max_stops": 2}, {}, "3 tasks must be served, but the vehicles have only 2 stops"),
        (
            {"shift_end": 80},
            {"service_times": 30},
            "serving alone takes 90, but the shifts last 80",
        ),
    ],
)
def test_the_rule_that_makes_a_problem_infeasible_is_named(options, keywords, expected):
    assert expected in reason(options, **keywords)


@pytest.mark.parametrize(
    ("options", "keywords"),
    [
        ({"count": 0}, {"prizes": [0, 1, 1, 1]}),
        ({}, {"one_of": {"a": "g", "b": "g"}, "skills": {"a": "x"}}),
        ({"capacity": 2, "reload": "D"}, {"demands": 2}),
        ({"capacity": 0.3}, {"demands": 0.1}),
        ({"speed": 10 / 3, "max_duration": 7.2}, {"time_windows": {"c": (0, 3.6)}}),
        # The second trip leaves from a place that is nearer than the start.
        ({"reload": "b"}, {"time_windows": {"c": (0, 14)}, "release_times": {"c": 9}}),
    ],
)
def test_a_problem_that_is_barely_feasible_is_not_refuted(options, keywords):
    assert reason(options, **keywords) is None


def test_a_detour_may_be_quicker_than_the_direct_leg():
    def problem(closes):
        points = [(0, 0), (1.9, 0), (3.8, 0), (5.7, 0)]
        return NodeProblem(coordinates=points, rounding="down", time_windows={3: (0, closes)})

    assert check(problem(3), [[1, 2, 3]])
    assert why_infeasible_nodes(problem(3)) is None
    assert "cannot be reached before 3" in why_infeasible_nodes(problem(2))


def test_the_weaker_bounds_of_large_problems_are_true(monkeypatch):
    monkeypatch.setattr("cooproute.families.shared.tasks.fleet_feasibility.MAX_MATRIX_NODES", 0)
    days = [TinyDay(seed, most=4) for seed in range(0, 300, 2)]
    assert not [day.seed for day in days if day.proof and day.best is not None]
    line = {"coordinates": [(1.9 * x, 0) for x in range(9)], "rounding": "down"}
    assert why_infeasible_nodes(NodeProblem(**line, time_windows={8: (0, 8)})) is None
    slow = NodeProblem(**line, time_windows={8: (0, 8)}, service_times=1)
    assert "cannot be reached before 12" in why_infeasible_nodes(slow)


def test_many_reasons_are_cut_short():
    windows = {node: (0, node - 1) for node in range(1, 1000)}
    problem = NodeProblem(coordinates=[(x, 0) for x in range(1000)], time_windows=windows)
    assert (text := why_infeasible_nodes(problem)).endswith("customer 15 and 984 more")
    assert len(text) < 1000


def test_a_street_is_refuted_only_if_no_walk_is_quick_enough():
    def problem(closes):
        ways = [Street("D", "a", 1, duration=9), Street("D", "a", 5, duration=2)]
        return StreetProblem(
            [*ways, Street("a", "b", 1, duration=1, time_windows=(0, closes))], depot="D"
        )

    assert why_infeasible_streets(problem(2)) is None
    assert why_infeasible_streets(problem(1)) == (
        "street a-b (link 2) cannot be served: "
        "its time window closes at 1, but it cannot be reached before 2"
    )


def test_a_reload_leads_out_of_a_dead_end():
    def problem(*reloads):
        turns = {("D", "a", "D"): math.inf}
        return StreetProblem([Street("D", "a", 1)], depot="D", turns=turns, reloads=reloads)

    assert why_infeasible_streets(problem("a")) is None
    assert "cannot be served" in why_infeasible_streets(problem())


@pytest.mark.parametrize(
    "problem",
    [
        NodeProblem(**LINE, skills={"a": "crane"}),
        StreetProblem([Street("D", "a", 1, skills=["crane"])], depot="D"),
    ],
)
def test_a_run_ends_at_once_with_the_reason(problem):
    result = solve(problem, workers=1, iterations=10)
    assert (result.status, result.stopped_by) == ("infeasible", "infeasible")
    assert result.reason.endswith("cannot be served: no vehicle has the skill crane")
