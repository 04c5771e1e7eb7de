import math

import pytest

from cooproute import InputError, Street, StreetProblem, check

STREETS = [
    Street("a", "b", 1, reverse_cost=2, service_cost=10, demand=3),
    Street("b", "c", 4, oneway=True, required=False),
    Street("c", "a", 8, required=False),
]
TURNS = {("a", "b", "c"): 100, ("a", "b", "a"): math.inf}
PROBLEM = StreetProblem(STREETS, depot="a", stops={"c": 2}, turns=TURNS, capacity=5, fixed_cost=50)


def route(text, stops="c"):
    """Make a solution of steps like `ab0`, with a star for serving."""
    walk = [{"from": s[0], "to": s[1], "link": int(s[2]), "serve": "*" in s} for s in text.split()]
    return [{"walk": walk, "stops": list(stops)}]


def test_a_walk_is_priced_with_service_turns_and_the_fixed_cost():
    verdict = check(PROBLEM, route("ab0* bc1 ca2"))
    assert verdict
    assert (verdict.cost, verdict.routes[0].load) == (10 + 100 + 4 + 8 + 50, 5)


@pytest.mark.parametrize(
    ("solution", "fault"),
    [
        (route("ab0 bc1 ca2"), "not served: a-b (link 0)"),
        (route("ab0* bc1 ca2", ""), "not served: stop c"),
        (route("ab0* bc1 ca2") * 2, "served more than once: stop c, a-b (link 0)"),
        (route("ab0* bc1* ca2"), "served but not required: b-c (link 1)"),
        (route("ab0* ca2"), "is at b, but goes on from c"),
        (route("ba0* ac2 ca2"), "is at a, but goes on from b"),
        (route("ab0* bc1"), "ends at c"),
        (route("ac2 cb1 ba0*"), "drives b-c (link 1) the wrong way"),
        (route("ab0* bc2 ca2"), "goes from b to c by c-a (link 2)"),
        (route("ab0* bc7 ca2"), "link 7, which does not exist"),
        (route("ab0* ba0 ac2 ca2"), "forbidden turn a-b-a"),
        (route("ab0* ba0"), "does not pass it"),
        ({"cost": 72, "routes": route("ab0* bc1 ca2")}, "states a cost of 72, but it is 172"),
    ],
)
def test_each_fault_is_named(solution, fault):
    faults = check(PROBLEM, solution).faults
    assert any(fault in found for found in faults), faults


def test_limits_bind_on_the_walk_without_the_fixed_cost():
    def faults(**limits):
        problem = StreetProblem(STREETS, depot="a", stops={"c": 2}, fixed_cost=50, **limits)
        return check(problem, route("ab0* bc1 ca2")).faults

    assert faults(max_length=22, capacity=5) == ()
    assert faults(max_length=21, capacity=4) == (
        "route 1 carries 5, over the capacity of 4",
        "route 1 takes 22, over the limit of 21",
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"streets": [Street("a", "b", -1)]}, r"a-b \(link 0\): cost must lie between 0"),
        ({"streets": [Street("a", "b", math.nan)]}, "cost must"),
        ({"streets": [Street("a", "b", 1, oneway="no")]}, "oneway must be True or False"),
        ({"streets": [Street("a", "b", 1, service_cost=math.inf)]}, "cannot be served"),
        ({"streets": [("a", "b", 1)]}, "must be cooproute.Street"),
        ({"depot": "z"}, "the depot, 'z', is not the end of any street"),
        ({"turns": {("a", "b", "z"): 1}}, "'z', is not the end"),
        ({"turns": {("a", "a", "b"): 1}}, "does not follow two streets"),
        ({"stops": {"B": 1}}, "a stop, 'B', is not the end"),
        ({"stops": ["b"]}, "stops must map"),
        ({"objective": "longest"}, "needs a number of vehicles"),
        ({"positions": {"a": (0, 0)}}, "no entry for junction 'b'"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        StreetProblem(**{"streets": STREETS, "depot": "a", **arguments})


def test_a_capacity_or_demands_alone_get_a_note(caplog):
    StreetProblem(STREETS, depot="a")
    StreetProblem(STREETS[1:], depot="a", capacity=3)
    StreetProblem(STREETS, depot="a", capacity=math.inf)
    assert [message.split(",")[0] for message in caplog.messages] == [
        "with demands but no capacity",
        "with a capacity but no demands",
    ]
