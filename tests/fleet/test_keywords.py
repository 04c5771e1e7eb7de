import math
import pickle

import numpy as np
import pytest

from cooproute import (
    InputError,
    NodeProblem,
    PlowProblem,
    Street,
    StreetProblem,
    SweepProblem,
    Vehicle,
    check,
)
from cooproute.model.fleet.rules import ALWAYS, NOWHERE
from cooproute.model.problem import fingerprint
from tests.fleet.days import problem_of, random_day

LINE = {"coordinates": [(0, 0), (3, 0), (7, 0), (12, 0)], "ids": ["D", "a", "b", "c"]}
SQUARE = np.ones((4, 4))


def stops(**keywords):
    return NodeProblem(**LINE | keywords)


def streets(*, first=None, **keywords):
    links = [Street("D", "a", 3, **first or {}), Street("a", "b", 4, required=False)]
    return StreetProblem(links, depot="D", **keywords)


def test_a_problem_without_the_new_keywords_has_no_rules():
    plain = stops(demands=[0, 1, 2, 0], capacity=5, service_times=[0, 0, 2, 0], max_length=99)
    by_id = stops(demands={"a": 1, "b": 2}, capacity=5, service_times={"b": 2}, max_length=99)
    assert plain._rules is by_id._rules is streets(capacity=5)._rules is None
    assert fingerprint(plain) == fingerprint(by_id)


@pytest.mark.parametrize(
    "forms",
    [
        [
            {"time_windows": [None, (1, 5), None, (0, None)]},
            {"time_windows": {"a": [(1, 3), (2, 5)]}},
            {"time_windows": {"a": [[3, 5], [1, 3]], "b": []}},
            {"time_windows": np.array([(0, np.inf), (1, 5), (0, np.inf), (0, np.inf)])},
            {"time_windows": iter([None, np.array([[1, 5]]), (None, None), None])},
        ],
        [
            {"pickups": [0, 2, 0, 0]},
            {"pickups": {"a": 2}},
            {"pickups": {"demand": [0, 2, 0, 0]}},
            {"pickups": {"a": {"demand": 2}}},
        ],
        [
            {"demands": {"kg": [0, 2, 1, 0], "m3": [0, 0, 4, 0]}, "capacity": {"kg": 5, "m3": 6}},
            {"demands": {"m3": {"b": 4}, "kg": {"a": 2, "b": 1}}, "capacity": {"m3": 6, "kg": 5}},
            {"demands": {"a": {"kg": 2}, "b": {"kg": 1, "m3": 4}}, "capacity": {"kg": 5, "m3": 6}},
        ],
        [
            {"skills": {"a": "crane"}, "one_of": {"b": 0, "c": 0}},
            {"skills": [(), ["crane"], math.nan, ""], "one_of": [math.nan, None, "0", 0]},
        ],
        [
            {"depots": ["c"], "demands": 1, "service_times": 2, "reloads": ["b"]},
            {"depots": "c", "demands": {"a": 1}, "service_times": [0, 2, 0, 0], "reloads": "b"},
        ],
        [
            {"fleet": [Vehicle(max_duration=9, speed=2, capacity=5, reload=["D"])], "pickups": 1},
            {"fleet": Vehicle(), "max_duration": 9, "speed": 2, "reloads": ["D"], "pickups": 1},
        ],
    ],
)
def test_the_forms_of_a_value_mean_the_same(forms):
    assert len({fingerprint(stops(**{"capacity": 5} | form)) for form in forms}) == 1


def test_every_rule_changes_the_fingerprint():
    options = {
        "count": 2,
        "capacity": 4,
        "start": "none",
        "end": "none",
        "shift_start": 1,
        "shift_end": 99,
        "max_duration": 50,
        "max_length": 50,
        "max_stops": 2,
        "fixed_cost": 1,
        "distance_cost": 2,
        "time_cost": 1,
        "speed": 2,
        "distances": SQUARE,
        "durations": SQUARE,
        "skills": ["x"],
        "reload": [],
        "max_reloads": 1,
        "end_empty": True,
    }
    changes = [{"fleet": [Vehicle(**{name: value})]} for name, value in options.items()]
    names = "release_times", "pickups", "prizes", "skills", "one_of", "service_times", "demands"
    changes += [{name: {"a": 1}} for name in names]
    changes += [{}, {"time_windows": {"a": (0, 9)}}, {"backhauls": True}, {"durations": 2 * SQUARE}]
    changes += [
        {"objective": "vehicles"},
        {"rounding": "down"},
        {"rounding": "down", "decimals": 1},
    ]
    base = {"fleet": [Vehicle()], "capacity": 5, "reloads": ["D"]}
    assert len({fingerprint(stops(**base | change)) for change in changes}) == len(changes)


def test_a_problem_keeps_its_fingerprint_on_another_rank():
    for seed in range(40):
        problem = problem_of(random_day(seed))
        assert fingerprint(pickle.loads(pickle.dumps(problem))) == fingerprint(problem)


def test_a_vehicle_takes_its_defaults_from_the_problem_and_the_hours_of_its_places():
    fleet = [
        Vehicle("van", start="c", shift_start=5, time_cost=2),
        Vehicle("bike", start="none", shift_end=30, capacity=1, max_duration=20, speed=4),
    ]
    hours = {"c": (8, 50), "D": (2, 40)}
    problem = stops(fleet=fleet, time_windows=hours, pickups=1, capacity=7, max_duration=60)
    van, bike = problem._rules.types
    assert (van.start, van.end, van.leaves, van.returns) == (3, 3, (8, 50), (8, 50))
    assert (van.capacity, van.max_duration, van.distance_cost, van.pace) == ((7,), 60, 0, 1)
    assert (bike.start, bike.end, bike.leaves, bike.returns) == (NOWHERE, 0, (0, 30), (2, 30))
    assert (bike.capacity, bike.max_duration, bike.distance_cost, bike.pace) == ((1,), 20, 1, 0.25)
    assert repr(problem) == "NodeProblem(name='', customers=2)"


def test_on_the_globe_speeds_are_km_per_hour_and_times_are_minutes():
    problem = NodeProblem(coordinates=[(0, 0), (0, 0.1)], metric="great_circle", speed=30)
    (route,) = check(problem, [[1]]).routes
    assert (route.distance, route.duration) == pytest.approx((22239, 44.478), rel=1e-4)


@pytest.mark.parametrize(("rounding", "leg"), [("down", 1.41), ("nearest", 1.41), ("up", 1.42)])
def test_decimals_are_kept(rounding, leg):
    problem = NodeProblem(coordinates=[(0, 0), (1, 1)], rounding=rounding, decimals=2)
    assert check(problem, [[1]]).cost == 2 * leg


def test_a_vehicle_may_go_further_than_the_problem_says():
    problem = stops(fleet=[Vehicle("near"), Vehicle("far", max_length=24)], max_length=10)
    assert [route.vehicle for route in check(problem, [["a", "b", "c"]]).routes] == ["far 1"]
    assert check(problem, [["a", "b", "c"]])


def test_the_values_of_a_junction_belong_to_its_stop_and_not_to_its_place():
    values = {"time_windows": {"D": (5, 9), "b": (1, 2)}, "service_times": {"D": 3, "b": 4}}
    rules = streets(stops={"D": 0}, reloads=["D", "b"], **values)._rules
    assert (rules.task_windows(0), rules.place_windows(0)) == (((5, 9),), ALWAYS)
    assert (rules.reload_time(0), rules.reload_time(2), rules.types[0].leaves) == (0, 4, *ALWAYS)


def test_a_street_without_a_duration_is_driven_at_the_speed():
    first = {"duration": 7, "oneway": True, "reverse_duration": math.inf}
    assert streets(first=first, speed=2)._durations.tolist() == [[7, math.inf], [2, 2]]


def test_names_of_vehicles_are_found_again():
    rules = stops(fleet=[Vehicle("van", count=None), Vehicle("van 1"), Vehicle(7)])._rules
    for vehicle in [(0, 0), (0, 11), (1, 0), (2, 0)]:
        assert rules.find_vehicle(rules.vehicle_name(*vehicle)) == vehicle
    for name in ("van", "van 0", "van -1", "van ²", "lorry 1", "1", "", "van " + "9" * 5000):
        assert rules.find_vehicle(name) is None
    rules.numbers = [[1, 4], [2], [3]]
    assert (rules.vehicle_name(0, 1), rules.find_vehicle("4")) == ("4", (0, 1))
    assert rules.find_vehicle("5") is rules.find_vehicle("van 1") is None


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"fleet": []}, "1 to 1000 types of vehicle, not 0"),
        ({"fleet": [Vehicle(n) for n in range(1001)]}, "not 1001"),
        ({"fleet": [{"id": "van"}]}, "a list of cooproute.Vehicle"),
        ({"fleet": [Vehicle(1), Vehicle("1")]}, "2 types of vehicle have the id 1"),
        ({"depots": ["x"]}, "one of the depots, 'x', is not the id of any node"),
        ({"time_windows": {"x": (1, 2)}}, "a key of time_windows, 'x'"),
        ({"time_windows": [(1, 2)] * 3}, "one value for each of the 4 nodes"),
        ({"skills": "lift"}, "one value for each of the 4 nodes"),
        ({"time_windows": {"a": (9, 2)}}, "a: time_windows ends at 2, before it begins at 9"),
        ({"time_windows": {"a": "8:00-9:00"}}, "a: time_windows must be a pair"),
        ({"time_windows": {"a": (1, 2, 3)}}, "must be a pair"),
        ({"time_windows": {"a": (math.nan, 2)}}, "a: time_windows must lie between .* not nan"),
        ({"time_windows": {"a": [(n, n) for n in range(65)]}}, "65 windows are more than"),
        ({"time_windows": {"D": [(1, 2), (3, 4)]}}, "D has several time windows"),
        ({"prizes": {"a": -1}}, "a: prizes must lie between 0"),
        ({"prizes": {"D": 1}}, "D has a prize, but is a depot"),
        ({"depots": ["c"], "service_times": {"c": 1}}, "c has a service time, but is a depot"),
        ({"reloads": ["c"], "demands": {"c": 1}, "capacity": 2}, "c has a demand, but is a"),
        ({"pickups": {"a": 1}}, "there are demands but no capacity"),
        ({"pickups": {"a": 1, "x": 2}, "capacity": 5}, "a key of pickups, 'x'"),
        ({"demands": {"kg": 1, "m3": 1}, "capacity": {"kg": 5}}, "amounts of m3 but no capacity"),
        ({"demands": {f"load {n}": 1 for n in range(33)}}, "33 kinds of load"),
        ({"demands": 1, "pickups": {"b": 1}, "capacity": 5, "backhauls": True}, "b has a delivery"),
        ({"backhauls": "yes"}, "backhauls must be True or False"),
        ({"durations": np.ones((3, 3))}, "4 nodes but 3 rows of durations"),
        ({"durations": SQUARE, "speed": 1}, "give only one of them"),
        ({"speed": math.inf}, "speed must be finite"),
        ({"decimals": 1}, "decimals go with a rounding"),
        ({"fleet": [Vehicle(count=None)], "objective": "longest"}, "needs a number of vehicles"),
        (
            {"fleet": [Vehicle(max_length=20)], "max_length": 10, "service_times": 1},
            "its max_length is more than the problem's",
        ),
    ],
)
def test_bad_rules_on_stops_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        stops(**keywords)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": -1}, "count must be a whole number"),
        ({"capacity": "5"}, "a capacity must be a number"),
        ({"end": "x"}, "its end, 'x', is not the id"),
        ({"reload": ["x"]}, "one of the reload places, 'x'"),
        ({"shift_start": 9, "shift_end": 8}, "the shift ends at 8"),
        ({"shift_start": 101}, "D is closed during all of its shift"),
        ({"max_duration": 0}, "max_duration must be more than 0"),
        ({"max_stops": 0}, "max_stops must be a whole number, 1 or more"),
        ({"max_reloads": 1.5}, "max_reloads must be a whole number"),
        ({"time_cost": -1}, "time_cost must lie between"),
        ({"speed": 1, "durations": SQUARE}, "it has a speed and durations"),
        ({"distances": -SQUARE}, "distances must lie between"),
        ({"end_empty": True}, "it is to end empty, but has no place"),
        ({"end_empty": True, "reload": "D", "max_reloads": 0}, "it is to end empty"),
    ],
)
def test_a_bad_vehicle_is_refused_by_name(options, message):
    with pytest.raises(InputError, match=f"vehicle van: {message}"):
        stops(fleet=[Vehicle("van", **options)], time_windows={"D": (0, 100)})


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"first": {"duration": 1}}, r"a-b \(link 1\) has no duration"),
        ({"first": {"duration": -1}, "speed": 1}, r"D-a \(link 0\): its duration must lie"),
        ({"first": {"time_windows": (2, 1)}}, r"D-a \(link 0\): time_windows ends at 1"),
        ({"first": {"prize": 1, "required": False}}, "has a prize, but is not to be served"),
        ({"time_windows": {"b": (1, 2)}}, "b has a time window, but is not to be served"),
        ({"time_windows": [(1, 2)]}, "must map junctions to values"),
        ({"reloads": ["x"]}, "'x', is not the end of any street"),
        ({"fleet": [Vehicle(durations=SQUARE)]}, "a matrix of durations goes with stops"),
    ],
)
def test_bad_rules_on_streets_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        streets(**keywords)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stops(fleet=[Vehicle()], depots=["c"]), "no vehicle starts, ends or reloads at c"),
        (lambda: stops(capacity={"kg": 5}), "no task has any kg"),
        (lambda: stops(fleet=[Vehicle(max_reloads=2)]), "no place to reload at"),
        (lambda: streets(first={"pickup": 1}), "there are demands but no capacity"),
    ],
)
def test_what_has_no_effect_is_mentioned(make, message, caplog):
    make()
    assert message in caplog.text


@pytest.mark.parametrize("family", [PlowProblem, SweepProblem])
@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"time_windows": np.array([1, 2])}, "time_windows"),
        ({"duration": 0, "prize": 3}, "duration, prize"),
        ({"demand": {"kg": 1}}, "several loads"),
    ],
)
def test_other_families_refuse_streets_with_rules(family, fields, name):
    with pytest.raises(InputError, match=rf"a-b \(link 1\) has {name}, which"):
        family([Street("D", "a", 1), Street("a", "b", 1, **fields)], depot="D")
