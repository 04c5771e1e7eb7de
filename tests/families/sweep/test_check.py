import pytest

import cooproute
from cooproute import InputError, Street, SweepProblem


def route(day, *sides):
    """There and back on the one street."""
    walk = [
        {"from": a, "to": b, "link": 0, "serve": side is not None, "side": side}
        for (a, b), side in zip(("ab", "ba"), sides, strict=True)
    ]
    return {"day": day, "walk": walk}


GOOD = [route(1, "right", None), route(2, None, "left")]


def verdict(routes, **options):
    problem = SweepProblem([Street("a", "b", 2, service_cost=3)], depot="a", **options)
    return cooproute.check(problem, {"routes": routes})


def test_the_signs_are_read_off_the_routes():
    assert (verdict(GOOD).cost, verdict(GOOD).details["deadheading"]) == (10, 4)
    listed = [verdict(GOOD, signs=[sign]).details["signs"] for sign in (None, 1, 2)]
    assert [[(s["today"], s["sign"]) for s in signs] for signs in listed] == [
        [(None, 1)],
        [],
        [(2, 1)],
    ]


@pytest.mark.parametrize(
    ("routes", "options", "fault"),
    [
        ([route(1, "right", "left")], {}, "leaves no parking"),
        (GOOD[:1], {}, "not swept: the left side"),
        ([route(1, "right", "left"), GOOD[1]], {"parking": "any"}, "more than once"),
        ([route(1, "left", None), route(2, None, "right")], {}, "against traffic"),
        ([route(1, "right", None), route(1, None, "left")], {"parking": "any"}, "2 routes"),
        ([route(1, "right", None), route(3, None, "left")], {}, "the day 1 or 2"),
        ([route(1, "middle", None), GOOD[1]], {}, "not right or left"),
        (GOOD, {"sides": "right"}, "not due"),
        (GOOD, {"signs": [2], "max_changes": 0}, "changes 1 sign"),
        (GOOD[1:], {"signs": [2], "max_changes": 0, "sides": "left"}, "changes 1 sign"),
    ],
)
def test_each_broken_rule_is_found(routes, options, fault):
    assert fault in "; ".join(verdict(routes, **options).faults)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_changes": 1}, "no street has a sign"),
        ({"signs": [3]}, "at most 2"),
        ({"sides": ["both", "both"]}, "2 entries for 1"),
        ({"parking": "none"}, "one-side, any"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        verdict(GOOD, **options)
