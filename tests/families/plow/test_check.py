import math
from itertools import pairwise

import pytest

import cooproute
from cooproute import InputError, PlowProblem, Street

LANE = [
    Street("a", "b", 1, service_cost=10, reverse_service_cost=4),
    Street("b", "c", 2, service_cost=3),
]
LINKS = {"ab": 0, "ba": 0, "bc": 1, "cb": 1}


def walk(text, **times):
    """A capital letter is arrived at by plowing."""
    steps = [
        {"from": a.lower(), "to": b.lower(), "link": LINKS[(a + b).lower()], "serve": b.isupper()}
        for a, b in pairwise(text)
    ]
    for name, (index, time) in times.items():
        steps[index][name] = time
    return {"walk": steps}


def check(*routes, **options):
    return cooproute.check(PlowProblem(LANE, depot="a", **options), {"routes": routes})


def test_a_walk_is_timed():
    verdict = check(walk("aBCBA"))
    assert [(step.start, step.end) for step in verdict.routes[0].walk] == [
        (0, 10),
        (10, 13),
        (13, 16),
        (16, 20),
    ]
    assert (verdict.cost, verdict.faults) == (20, ())


def test_deadheading_through_snow_is_a_fault_only_under_precedence():
    assert check(walk("abCBAbA")).cost == 16
    assert "deadheads a-b (link 0) at step 1" in check(walk("abCBAbA"), precedence=True).faults[0]


def test_a_plow_waits_until_another_has_finished_the_street():
    verdict = check(walk("aBA"), walk("abCBa"), precedence=True, vehicles=2)
    assert (verdict.routes[1].walk[0].start, verdict.cost, verdict.faults) == (10, 18, ())


def test_plows_that_wait_for_each_other_are_rejected():
    verdict = check(walk("abCBA"), walk("abA"), precedence=True, vehicles=2)
    assert (len(verdict.faults), verdict.cost) == (2, math.inf)


def test_stated_times_may_wait_but_not_hurry():
    options = {"precedence": True, "vehicles": 2}
    assert check(walk("aBA"), walk("abCBa", start=(0, 12)), **options).cost == 20
    assert "start at 9, but" in check(walk("aBA"), walk("abCBa", start=(0, 9)), **options).faults[0]
    assert "end at 9, but" in check(walk("aBCBA", end=(0, 9))).faults[0]


@pytest.mark.parametrize(
    ("routes", "word"),
    [
        (["aBCbA"], "b-c (link 1) 1 time, not 2"),
        (["aBCBCbA"], "3 times, not 2"),
        (["aBAbCB"], "not at the depot"),
        (["aBA", "abCBa"], "only 1 vehicle"),
    ],
)
def test_faults_are_named(routes, word):
    assert word in check(*map(walk, routes)).faults[0]


def test_alpha_weighs_length_against_turns():
    assert check(walk("aBCBA"), u_turn=8).cost == 28
    assert check(walk("aBCBA"), u_turn=8, alpha=0.75).cost == 0.75 * 20 + 0.25 * 8
    assert "forbidden turn b-c-b" in check(walk("aBCBA"), u_turn=math.inf, alpha=1).faults[0]


def test_turns_are_told_apart_by_positions_and_a_table_overrides_them():
    places = {"o": (0, 0), "s": (0, -1), "n": (0.5, 1), "w": (-1, 0), "e": (1, 0), "f": (1, 1)}
    streets = [Street("o", end, 1) for end in "snwe"] + [Street("e", "f", 1)]
    costs = {"left_turn": 5, "right_turn": 1, "straight": 2, "u_turn": 9}
    problem = PlowProblem(streets, depot="o", positions=places, turns={("w", "o", "n"): 0}, **costs)
    turns = {"".join(problem.ids[j] for j in turn): c for turn, c in problem._map._turns.items()}
    asked = ("sow", "soe", "son", "sos", "won", "oef")
    assert [turns.get(turn, 0) for turn in asked] == [5, 1, 2, 9, 0, 0]


def test_plowing_costs_follow_from_elevations():
    streets = [Street("a", "b", 100), Street("b", "c", 100), Street("c", "a", 100, service_cost=7)]
    problem = PlowProblem(streets, depot="a", elevations={"a": 0, "b": 5, "c": 25})
    assert problem._map._serving.tolist() == [[300, 175], [600, 150], [7, 7]]


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ({"passes": 0}, "passes"),
        ({"passes": [2]}, "1 entries for 2 streets"),
        ({"vehicles": 0}, "vehicles"),
        ({"alpha": 0.5}, "no turn has a cost"),
        ({"alpha": 2, "u_turn": 1}, "between 0 and 1"),
        ({"left_turn": 1}, "positions"),
        ({"u_turn": -1}, "u_turn"),
        ({"grades": [5, 0]}, "0.05 for 5%"),
        ({"elevations": {"a": 0, "b": 1}}, "no elevation for junction 'c'"),
        ({"elevations": {"a": 0, "b": 50, "c": 50}}, "same unit"),
    ],
)
def test_bad_arguments_are_named(options, word):
    with pytest.raises(InputError, match=word):
        PlowProblem(LANE, depot="a", **options)
