import copy
import json
import math
import random
from itertools import product

import pytest

from cooproute import InputError, NodeProblem, Street, StreetProblem, Vehicle, check
from cooproute.families.shared.adapter import Adapter
from cooproute.model.checking.assignment import assign_types
from cooproute.model.solution import route_document

LINE = {"coordinates": [(0, 0), (3, 0), (7, 0), (12, 0)], "ids": ["D", "a", "b", "c"]}


def stops(*fleet, **keywords):
    return NodeProblem(**LINE | keywords, fleet=fleet or [Vehicle("van", count=2)])


def route(text, vehicle=None):
    """Make a route of one letter an event. A capital is a reload."""
    events = [{"kind": "reload" if name.isupper() else "stop", "id": name} for name in text]
    return {"schedule": events, "vehicle": vehicle}


def walk(text):
    """Make a walk such as `D=a-b`, where = serves, on a path of streets D, a, b, c."""
    return [
        {"from": a, "to": b, "link": min(map("Dabc".index, a + b)), "serve": how == "="}
        for a, how, b in zip(text[::2], text[1::2], text[2::2], strict=False)
    ]


def path(**keywords):
    links = [Street("D", "a", 3, service_time=1), Street("a", "b", 4, required=False)]
    return StreetProblem([*links, Street("b", "c", 5, required=False)], depot="D", **keywords)


def test_a_route_comes_back_with_its_schedule():
    problem = stops(
        Vehicle("van", capacity=4, fixed_cost=100, distance_cost=2, time_cost=0.5, end="none"),
        demands={"a": 4, "b": 3},
        pickups={"a": 1},
        service_times={"D": 5, "a": 2},
        time_windows={"a": [(0, 2), (20, 21)], "b": (50, 60)},
        release_times={"b": 40},
        prizes={"c": 9},
        reloads=["D"],
    )
    verdict = check(problem, [route("aDb"), []])
    document = route_document(verdict.routes[0])
    assert [[*event.values()] for event in document.pop("schedule")] == [
        ["start", "D", 18, 18, 18, {"demand": 4}],
        ["stop", "a", 21, 21, 23, {"demand": 1}],
        ["reload", "D", 26, 26, 40, {"demand": 3}],
        ["stop", "b", 47, 50, 50, {"demand": 0}],
        ["end", "b", 50, 50, 50, {"demand": 0}],
    ]
    figures = {"cost": 142, "load": 4, "distance": 13, "duration": 32}
    assert document == {"vehicle": "van 1", "stops": ["a", "b"], **figures}
    assert (verdict.cost, verdict.faults, verdict.routes[1].cost) == (151, (), 0)
    reason = "it is optional, and leaving it out costs its prize of 9"
    assert verdict.details == {"unassigned": [{"id": "c", "reason": reason}]}


VAN = "route 1 (van 1) "


@pytest.mark.parametrize(
    ("options", "keywords", "routes", "fault"),
    [
        ({}, {}, ["ab"], "not served: c"),
        ({}, {}, ["abc", "a"], "served more than once: a"),
        ({}, {}, ["abcx"], "not in the problem: x"),
        ({}, {"one_of": {"a": 1, "c": 1}}, ["abc"], "more than one of the group 1 is served: a, c"),
        ({}, {"one_of": {"a": 1, "c": 1}}, ["b"], "none of the group 1 is served: a, c"),
        ({}, {"vehicles": 1}, ["ab", "c"], "there are 2 routes but only 1 vehicle"),
        ({"reload": "D"}, {"vehicles": 1}, ["abc", "D"], "there are 2 routes but only 1 vehicle"),
        ({}, {}, ["a", "b", "c"], "there are 3 routes for the type van, but only 2 vehicles"),
        (
            {"capacity": {"kg": 2}},
            {"demands": {"kg": {"c": 2}}, "pickups": {"kg": {"b": 1}}},
            ["abc"],
            VAN + "carries 3 of kg from b, over the capacity of 2",
        ),
        ({}, {"skills": {"b": "crane"}}, ["abc"], VAN + "serves b without the skill crane"),
        ({"max_stops": 2}, {}, ["abc"], VAN + "has 3 stops, over the limit of 2"),
        ({"max_length": 23}, {}, ["abc"], VAN + "has a length of 24, over the limit of 23"),
        (
            {},
            {"max_length": 25, "service_times": 1},
            ["abc"],
            VAN + "has a length of 27 with service, over the limit of 25",
        ),
        (
            {"max_duration": 30},
            {"time_windows": {"a": (0, 5), "c": (40, 50)}},
            ["abc"],
            VAN + "has a duration of 50, over the limit of 30",
        ),
        (
            {"shift_start": 480},
            {"time_windows": {"b": (0, 486.5)}},
            ["abc"],
            VAN + "reaches b at 08:07 at the earliest, after its time window closes at 08:06:30",
        ),
        (
            {"shift_end": 20},
            {},
            ["abc"],
            VAN + "reaches its end at 00:24 at the earliest, after its shift ends at 00:20",
        ),
        (
            {"end": "none"},
            {"time_windows": {"D": (0, 5)}, "release_times": {"c": 6}},
            ["abc"],
            VAN + "must leave by 00:05, before the release time of c, 00:06",
        ),
        ({}, {}, ["aDbc"], VAN + "reloads at D, which is no reload place of its vehicle"),
        ({}, {}, ["aXbc"], VAN + "reloads at X, which is not in the problem"),
        (
            {"reload": "D", "max_reloads": 1},
            {},
            ["aDbDc"],
            VAN + "has 2 reloads, over the limit of 1",
        ),
        (
            {"reload": "D", "end_empty": True},
            {},
            ["aDbc"],
            VAN + "must end empty, but does not reload after c",
        ),
        (
            {"capacity": 5},
            {"backhauls": True, "pickups": {"b": 1}},
            ["abc"],
            VAN + "serves c after the backhaul b, on one trip",
        ),
        (
            {"capacity": 5, "reload": "D"},
            {"backhauls": True, "pickups": {"b": 1}},
            ["acDb"],
            VAN + "begins a trip with the backhaul b, before any delivery",
        ),
        (
            {"durations": [[0, 1, 1, 1], [1, 0, math.inf, 1], [1] * 4, [1] * 4], "time_cost": 1},
            {},
            ["abc"],
            VAN + "takes the forbidden link from a to b",
        ),
    ],
)
def test_a_fault_names_the_route_the_task_and_the_rule(options, keywords, routes, fault):
    problem = stops(Vehicle("van", count=2, **options), **keywords)
    problem._rules.clock = True
    assert check(problem, map(route, routes)).faults == (fault,)


@pytest.mark.parametrize(
    ("names", "fault"),
    [
        (["van 2", "van 2"], "routes 1 and 2 both have the vehicle van 2"),
        (["van 1", "van 3"], "route 2 has the vehicle van 3, but that type has only 2 vehicles"),
        (["bus 1", None], "route 1 has the vehicle bus 1, which is not in the fleet"),
    ],
)
def test_a_vehicle_must_exist_and_drive_one_route(names, fault):
    assert check(stops(), map(route, ["a", "bc"], names)).faults == (fault,)


def test_routes_without_vehicles_get_the_cheapest_that_can_drive_them():
    fleet = Vehicle("small", capacity=2), Vehicle("big", capacity=9, distance_cost=2, count=2)
    problem = stops(*fleet, demands=[0, 1, 3, 1])

    def vehicles(*names):
        verdict = check(problem, map(route, "abc", names))
        assert verdict, verdict.faults
        return [each.vehicle for each in verdict.routes]

    assert vehicles(None, None, None) == ["big 1", "big 2", "small 1"]
    assert vehicles(None, None, "big 1") == ["small 1", "big 2", "big 1"]
    assert vehicles("small", "big", None) == ["small 1", "big 1", "big 2"]


@pytest.mark.parametrize("longest", [False, True])
def test_the_choice_of_types_is_the_best_of_all(longest):
    rng, feasible = random.Random(2), 0

    def value(offers, spare, kinds):
        chosen = [offer[kind] for offer, kind in zip(offers, kinds, strict=True)]
        if any(f for f, _ in chosen) or any(kinds.count(k) > n for k, n in enumerate(spare)):
            return math.inf
        return (max if longest else sum)(cost for _, cost in chosen)

    for _ in range(200):
        spare = [rng.choice([0, 1, 1, 2, 3, math.inf]) for _ in range(3)]
        offers = [
            {
                k: (rng.choice([0, 0, 0, 2]), rng.randint(0, 20))
                for k in rng.sample(range(3), rng.randint(2, 3))
            }
            for _ in range(rng.randint(1, 5))
        ]
        best = min(value(offers, spare, kinds) for kinds in product(*offers))
        assert value(offers, spare, assign_types(offers, spare, longest=longest)) == best
        feasible += best < math.inf
    assert feasible > 80


TIMED = stops(
    Vehicle("van", max_duration=40, shift_start=2, capacity=9, reload="D"),
    demands=1,
    service_times=1,
    time_windows={"b": [(20, 30), (35, 36)]},
    release_times={"b": 15},
)
WRITTEN = route_document(check(TIMED, [route("aDbc")]).routes[0])


def shifted(minutes, *, first=0):
    document = copy.deepcopy(WRITTEN)
    for event, name in product(document["schedule"][first:], ("arrival", "start", "end")):
        event[name] += minutes
    return document


def edited(index, **fields):
    document = copy.deepcopy(WRITTEN)
    document["schedule"][index] |= fields
    return document


def only_starts(document):
    events = [{key: e[key] for key in ("kind", "id", "start")} for e in document["schedule"]]
    return {"schedule": events[1:]}


def test_stated_times_need_only_be_valid():
    assert [event["start"] for event in WRITTEN["schedule"]] == [8, 11, 15, 22, 28, 41]
    early = shifted(0)
    early["schedule"][:3] = shifted(-1)["schedule"][:3]
    early["schedule"][2]["end"] = 15
    for document in (WRITTEN, shifted(8), shifted(13), early, only_starts(shifted(8))):
        verdict = check(TIMED, [document])
        assert (verdict.faults, route_document(verdict.routes[0])) == ((), WRITTEN)


@pytest.mark.parametrize(
    ("document", "fault"),
    [
        (WRITTEN | {"cost": 29}, "states a cost of 29, but it is 30"),
        (WRITTEN | {"distance": 1}, "states a distance of 1, but it is 30"),
        (WRITTEN | {"duration": 34}, "states a duration of 34, but it is 33"),
        (WRITTEN | {"load": 3}, "states a load of 3, but it is 2"),
        (WRITTEN | {"stops": ["b", "a", "c"]}, "has other stops than its schedule"),
        (shifted(10), "states that b starts at 32, outside its time window, 20 to 30 or 35 to 36"),
        (only_starts(shifted(10)), "outside its time window"),
        (shifted(-7), "states that it leaves at 1, but its shift allows 2 or later"),
        (shifted(-1), "leaves the reload at D at 14, before the release time 15"),
        (shifted(1, first=4), "states that it reaches c at 29, but it does so at 28"),
        (edited(1, start=10), "states that a starts at 10, before it is reached at 11"),
        (edited(1, end=11.5), "states that it leaves a at 11.5, before its service ends at 12"),
        (edited(5, start=49, end=49), "states times with a duration of 41, over the limit of 40"),
        (only_starts(edited(5, start=49)), "states times with a duration of 41"),
        (edited(0, arrival=9), "times for its start that are out of order"),
        (edited(1, end=math.inf), "negative or not finite"),
        (edited(0, id="a"), "states that it starts at a, but it is D"),
        (edited(3, on_board={"demand": 2}), "states a demand of 2, but it is 1, on board after b"),
        (edited(2, kind="break"), "an event of the kind break, but the problem has none"),
    ],
)
def test_whatever_a_route_states_is_checked(document, fault):
    assert fault in check(TIMED, [document]).faults[0]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (WRITTEN | {"schedule": "abc"}, "a schedule must be a list"),
        (WRITTEN | {"schedule": ["a"]}, "needs kind and id"),
        (WRITTEN | {"duration": "1 h"}, "duration must be a number"),
        (edited(1, id=None), "needs kind and id"),
        (edited(1, start="8:00"), "start must be a number"),
        (edited(1, step=-1), "step must be a whole number"),
        (edited(1, on_board=[1]), "on_board must map loads"),
    ],
)
def test_a_malformed_schedule_is_refused_with_its_file(document, message, tmp_path):
    (file := tmp_path / "solution.json").write_text(json.dumps({"routes": [document]}))
    with pytest.raises(InputError, match=f"solution.json: .*{message}"):
        check(TIMED, file)


def test_without_rules_a_route_may_have_fields_of_its_own():
    assert check(NodeProblem(**LINE), [{"stops": [*"abc"], "duration": "1 h", "schedule": "daily"}])


def test_an_initial_route_keeps_its_vehicle_and_reloads_but_not_its_times():
    (given,) = check(TIMED, [WRITTEN]).routes
    slower = stops(Vehicle("van", speed=0.5, time_cost=1, capacity=2, reload="D"), pickups=1)
    assert not check(slower, [given])
    (found,) = (verdict := check(slower, [Adapter.initial_route(None, given)])).routes
    assert (verdict.faults, found.vehicle, found.duration) == ((), "van 1", 60)


def test_a_stop_is_served_when_the_walk_first_passes_unless_its_step_is_given():
    problem = path(stops={"b": 0}, time_windows={"b": (30, 40)}, fleet=[Vehicle(shift_end=40)])
    steps = walk("D=a-b-c-b-a-D")
    assert "after its shift ends" in check(problem, [{"stops": ["b"], "walk": steps}]).faults[0]
    for step, fault in [(4, None), (3, "does not pass it in that order, after 3 steps")]:
        events = [{"kind": "stop", "id": "b", "step": step}]
        faults = check(problem, [{"schedule": events, "walk": steps}]).faults
        assert fault in faults[0] if fault else not faults


def test_a_schedule_orders_the_stops_among_the_streets():
    problem, street = path(stops={"a": 0}), {"kind": "street", "link": 0}
    stop = {"kind": "stop", "id": "a"}

    def events(*schedule):
        verdict = check(problem, [{"schedule": schedule, "walk": walk("D-a=D")}])
        return verdict.faults or [(e.id, e.step, e.start) for e in verdict.routes[0].schedule]

    assert events(stop, street) == [("D", 0, 0), ("a", 1, 3), ("a-D", 1, 3), ("D", 2, 7)]
    assert "does not pass it in that order" in events(street, stop)[0]
    assert "serves other streets than its schedule" in events(stop, street | {"link": 1})[0]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("a=D", "starts at a, not at D"),
        ("D=a", "ends at a, not at D"),
        ("D=a-b-a-D", "takes the forbidden turn a-b-a"),
        ("D=a=b-c-b-a-D", "served but not required: a-b (link 1)"),
        ("D-a-D", "not served: D-a (link 0)"),
        ("D=a-c-D", "goes from a to c by a-b (link 1)"),
    ],
)
def test_a_walk_is_replayed(text, fault):
    problem = path(turns={("a", "b", "a"): math.inf}, speed=2)
    assert fault in check(problem, [{"walk": walk(text)}]).faults[0]


def test_no_turn_is_made_at_a_reload():
    problem = path(turns={("a", "b", "a"): math.inf, ("D", "a", "b"): 2}, reloads=["b"])
    given = {"walk": walk("D=a-b-a-D"), "schedule": [{"kind": "reload", "id": "b"}]}
    assert ((verdict := check(problem, [given])).faults, verdict.cost) == ((), 16)


def test_each_task_that_is_left_out_has_a_true_reason():
    problem = NodeProblem(
        coordinates=[(x, 0) for x in range(7)],
        fleet=[Vehicle("van", capacity=5, skills="lift"), Vehicle("bike", capacity=9, speed=0.5)],
        prizes=[0, 0, 0, 1, 1, 1, 1],
        one_of={1: "g", 2: "g"},
        skills={3: "crane", 5: "lift"},
        demands={4: 10, 5: 6},
        time_windows={6: (0, 5)},
    )
    verdict, late = check(problem, [[1]]), "its time window closes at 5, but it cannot be reached"
    assert (verdict.faults, verdict.cost) == ((), 6)
    assert {task["id"]: task["reason"] for task in verdict.details["unassigned"]} == {
        "2": "1 is served instead, of the group g",
        "3": "no vehicle has the skill crane",
        "4": "its demand of 10 is more than the largest capacity of 9",
        "5": "for van, its demand of 6 is more than the capacity of 5; "
        "for bike, it needs the skill lift",
        "6": f"for van, {late} before 6; for bike, {late} before 12",
    }


def test_a_street_that_is_left_out_has_its_link():
    links = [Street("D", "a", 1, required=False), Street("a", "b", 1, oneway=True, prize=4)]
    reason = "it can be reached, but with no way on to the end"
    verdict = check(StreetProblem(links, depot="D"), [])
    assert verdict.details["unassigned"] == [{"id": "a-b", "link": 1, "reason": reason}]
    assert (verdict.faults, verdict.cost) == ((), 4)
