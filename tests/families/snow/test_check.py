import math

import pytest

import cooproute
from cooproute import InputError, SnowProblem
from tests.families.snow.oracle import example


def route(vehicle, *spells):
    """A spell is a task or None, from, to, start and end. It is at a junction if those are one."""
    return {
        "vehicle": vehicle,
        "stops": [a for _, a, b, _, _ in spells if a == b],
        "tasks": [{"task": task, "start": s, "end": e} for task, _, _, s, e in spells if task],
        "walk": [
            {"from": a, "to": b, "link": 0, "serve": bool(task), "start": s, "end": e}
            for task, a, b, s, e in spells
            if a != b
        ],
    }


FIRST = (None, 1, 2, 0, 7), ("T4", 2, 2, 9, 13), (None, 2, 1, 13, 20)
SECOND = ("T1", 1, 2, 1, 9), (None, 2, 1, 10, 17), ("T3", 1, 1, 17, 19)


def verdict(first=FIRST, second=SECOND, **changes):
    problem = SnowProblem(**example("ex01a") | changes)
    return cooproute.check(problem, {"routes": [route("1", *first), route("2", *second)]})


def tasks_with(number, **fields):
    tasks = example("ex01a")["tasks"]
    return [task | fields if place == number else task for place, task in enumerate(tasks)]


def test_every_term_is_priced():
    terms = {"finish": 20, "tasks": 41, "vehicles": 39, "links": 20, "deadheading": 21}
    assert (verdict().faults, verdict().details["terms"]) == ((), terms)
    assert verdict(objective="finish=1000,tasks").cost == 20_041


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        ({"first": (FIRST[0], ("T4", 2, 2, 7, 11), FIRST[2])}, "before 'G1' ends at 9"),
        ({"first": ((None, 1, 2, 1, 8), *FIRST[1:])}, "blocked until 2 by 'T1'"),
        ({"first": ((None, 1, 2, -1, 6), *FIRST[1:])}, "is ready at 0"),
        ({"first": ((None, 1, 2, 0, 6), *FIRST[1:])}, "needs 7"),
        ({"first": ((None, 1, 2, 0.5, 7.5), *FIRST[1:])}, "not a whole number of periods"),
        ({"first": FIRST[:2]}, "ends at 2"),
        ({"first": FIRST[1:]}, "is at 1"),
        ({"first": ()}, "not done: T4"),
        ({"first": (*FIRST[:2], ("T2", 2, 1, 13, 21))}, "done more than once: G1"),
        ({"first": (*FIRST[:2], ("T1", 2, 1, 13, 21))}, "which is not 'T1'"),
        ({"first": (FIRST[0], ("T3", 2, 2, 9, 11), FIRST[2])}, "not the places of its tasks"),
        ({"second": (SECOND[0], (None, 2, 1, 9, 16), SECOND[2])}, "is ready at 10"),
        (
            {
                "first": FIRST,
                "second": (SECOND[0], (None, 2, 1, 9, 16), SECOND[2]),
                "turns": [{"from": 1, "via": 2, "to": 1, "time": {"1": 5}}],
            },
            "is ready at 10",
        ),
        ({"deadline": 19}, "after the deadline"),
        ({"turns": [{"from": 1, "via": 2, "to": 1, "time": math.inf}]}, "forbidden turn"),
        ({"links": [{"from": 1, "to": 2, "time": {"2": 7}}]}, "1 is not permitted driving"),
        ({"links": [{"from": 1, "to": 2, "time": 7, "after": "G1"}]}, "before 'G1' ends"),
        ({"tasks": tasks_with(3, time={"2": 4})}, "1 is not permitted 'T4'"),
        ({"tasks": tasks_with(0, all_but_one=["T3", "T4"])}, "before 'T4' ends"),
        ({"tasks": tasks_with(3, blocks=[{"task": "T3", "time": 9}])}, "blocked until 18"),
        ({"tasks": tasks_with(0, blocks_oncoming=10)}, "blocked until 11"),
        (
            {"tasks": [*tasks_with(2, priority=1)[:3], tasks_with(3, priority=7)[3]]},
            "before 'T3' ends",
        ),
    ],
)
def test_each_broken_rule_is_found(plan, fault):
    assert fault in "; ".join(verdict(**plan).faults)


def test_routes_need_their_vehicles():
    problem = SnowProblem(**example("ex01a"))
    for names, fault in (("11", "has 2 routes"), ("19", "one of 1, 2; not 9")):
        routes = [route(names[0], *FIRST), route(names[1], *SECOND)]
        assert fault in cooproute.check(problem, {"routes": routes}).faults[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"tasks": tasks_with(2, afer="G1")}, "task 'T3': there is no field 'afer'; is it 'after'"),
        ({"tasks": tasks_with(2, after="G9")}, "there is no group 'G9'"),
        ({"tasks": tasks_with(2, after="T3")}, "its own group"),
        ({"tasks": tasks_with(2, link=0)}, "either link, or"),
        ({"tasks": tasks_with(2, name="T4")}, "two tasks are named"),
        ({"tasks": tasks_with(2, time=2.5)}, "must be a whole number"),
        ({"tasks": tasks_with(2, time=0)}, "more than 0"),
        ({"tasks": tasks_with(2, time={"9": 1})}, "there is no vehicle '9'"),
        ({"tasks": tasks_with(2, at=7)}, "not the end of any street"),
        ({"tasks": tasks_with(0, link=1)}, "at most 0"),
        ({"tasks": tasks_with(0, priority=1)}, "differ in priority"),
        ({"tasks": tasks_with(0, blocks=[{"task": "T9"}])}, "there is no task 'T9'"),
        ({"links": [{"from": 1, "to": 2, "time": 7, "oneway": True}]}, "entered from 1, not 2"),
        ({"positions": [1, 2]}, "positions must map"),
        ({"links": []}, "there are no links"),
        ({"vehicles": "lorry"}, "must be a list"),
        ({"period": 2}, "a multiple of the period"),
        ({"objective": "fnish"}, "is it 'finish'"),
        ({"objective": "tasks=0"}, "a weight above 0"),
    ],
)
def test_a_bad_problem_is_refused_with_its_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        SnowProblem(**example("ex01a") | change)
