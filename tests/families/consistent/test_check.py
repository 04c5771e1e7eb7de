import math

import pytest

from cooproute import ConsistentProblem, InputError, check

NO = math.nan
WEEK = {
    "coordinates": [(0, 0), (3, 0), (3, 4), (0, 4)],
    "ids": ["depot", "a", "b", "c"],
    "demands": [[0, 0], [1, NO], [2, 2], [1, 3]],
    "service_times": 1,
    "capacity": 5,
}
MONDAY = {"day": 1, "driver": 1, "stops": ["a", "b", "c"]}
TUESDAY = {"day": 2, "driver": 1, "stops": ["b", "c"]}


def test_the_cost_includes_service_and_the_spread_is_measured():
    verdict = check(ConsistentProblem(**WEEK, max_spread=3), [MONDAY, TUESDAY])
    assert (verdict.faults, verdict.cost) == ((), 17 + 14)
    assert [route.arrivals for route in verdict.routes] == [(3, 8, 12), (5, 9)]
    assert (verdict.details["mean_spread"], verdict.details["largest_spread"]) == (3, 3)


@pytest.mark.parametrize(
    ("changes", "routes", "fault"),
    [
        ({"max_spread": 2.999}, [TUESDAY], "differ by more than 2.999: b (3), c (3)"),
        ({"capacity": 4.5}, [TUESDAY], "route 2 carries 5"),
        ({"max_length": 16}, [TUESDAY], "route 1 takes 17"),
        ({}, [], "not served: b on day 2, c on day 2"),
        ({}, [TUESDAY | {"driver": 2}], "more than one driver: b, c"),
        ({"vehicles": 1}, [TUESDAY | {"driver": 2}], "2 drivers but only 1"),
        ({}, [TUESDAY | {"stops": ["b"]}, TUESDAY | {"stops": ["c"]}], "2 routes on day 2"),
        ({}, [TUESDAY | {"stops": ["a", "b", "c"]}], "not asked for: a on day 2"),
        ({}, [TUESDAY | {"stops": ["b", "c", "z"]}], "not asked for: z on day 2"),
        ({}, [TUESDAY | {"stops": ["b", "depot", "c"]}], "not asked for: depot"),
        ({}, [TUESDAY | {"stops": ["b", "c", "b"]}], "more than once: b on day 2"),
        ({}, [TUESDAY | {"day": 3}], "a day from 1 to 2"),
        ({}, [["b", "c"]], "a day from 1 to 2"),
        ({}, [TUESDAY | {"driver": None}], "no driver"),
        ({}, [TUESDAY | {"arrivals": [5, 10]}], "arrival of 10, but it is 9"),
        ({}, [TUESDAY | {"arrivals": [5]}], "1 arrivals for 2 stops"),
        ({}, [TUESDAY | {"cost": 12}], "cost of 12, but it is 14"),
        ({"template": [["c", "b"]]}, [TUESDAY], "does not keep the template's order"),
        ({"template": [[], ["b"]]}, [TUESDAY], "serves b, against the template"),
    ],
)
def test_each_fault_is_named(changes, routes, fault):
    assert fault in "; ".join(check(ConsistentProblem(**WEEK | changes), [MONDAY, *routes]).faults)


def test_on_the_globe_times_are_minutes():
    problem = ConsistentProblem(
        coordinates=[(0, 0), (0, 1)], metric="great_circle", demands=[[0], [0]], speed=111.195
    )
    assert check(problem, [{"day": 1, "driver": 1, "stops": [1]}]).cost == pytest.approx(120)


@pytest.mark.parametrize(
    ("changes", "left"),
    [({}, "abc"), ({"capacity": 4}, "ac"), ({"max_spread": 1}, "bc"), ({"max_length": 14}, "bc")],
)
def test_a_template_releases_only_what_breaks_a_limit(changes, left):
    problem = ConsistentProblem(**WEEK | changes, template=[["a", "gone", "b", "c"]])
    assert problem.template == (tuple(left),)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 1, 2, 3]}, "a column a day"),
        ({"demands": [[0, 0]] * 3}, r"needs shape \(4, 2\)"),
        ({"demands": [[0, 0], [1, -1], [1, 1], [1, 1]]}, "a has -1 on day 2; NaN stands"),
        ({"demands": [[1, 1]] * 4}, "0 at the depot"),
        ({"demands": [[0] * 401] * 4}, "401 days"),
        ({"service_times": [0, 1, NO, 1]}, "node b has nan"),
        ({"capacity": None}, "no capacity"),
        ({"max_spread": -1}, "max_spread must lie"),
        ({"speed": 0}, "speed must be more than 0"),
        ({"days": ["x", "x"]}, "given to 2 days"),
        ({"template": ["abc"]}, "a list of ids for each driver"),
        ({"template": [["a"], ["a"]]}, "lists a 2 times"),
        ({"template": [["A"]]}, "none of these customers"),
    ],
)
def test_bad_arguments_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        ConsistentProblem(**WEEK | changes)
