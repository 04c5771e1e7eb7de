"""The rules of a working day in stop tables, matrices and fleet files."""

import math

import pytest

import cooproute
from cooproute import InputError, NodeProblem, Vehicle
from cooproute.model.fleet.rules import NOWHERE
from cooproute.model.problem import fingerprint
from tests.io.test_stop_tables import workbook
from tests.support import ROOT

GLOBE = "id,lon,lat,demand\ndepot,15.6,48.4,\na,15.61,48.4,2\nb,15.6,48.41,3\n"
PLANE = "id,x,y,demand\ndepot,0,0,\na,3,4,2\nb,6,8,3\n"
DAY = """id,kind,x,y,Weight (kg),volume,pickup_weight,earliest,latest,\
release_time,service_time,prize,skills,one_of
north,Depot,0,9,,,,0,500,,,,,
south,depot,0,0,,,,,,,,,,
tip,reload,5,5,,,,,,,7,,,
a,,1,1,10,0.5,4,20,90,15,3,,"Crane, cold",
b,pickup,2,2,30,,,,,,,50,,g
c,delivery,3,3,5,1,,,80,,,,,g
"""
FLEET = """id,count,weight,volume,start,end,shift,max_duration,max_length,max_stops,\
fixed_cost,distance_cost,time_cost,speed,skills,reload,max_reloads,end_empty
van,2,100,3,south,none,10-400,300,250,4,9,2,0.5,1.5,crane;COLD,yes,1,yes
bike,,20,,,,,,,,,,,,,,,
"""
TOML = """format = 1
[[vehicles]]
name = "van"
kind = "lorry"
count = 2
capacity = { weight = 100, volume = 3 }
depot = "south"
end = "none"
shift = [10, 400]
max_duration = 300
max_length = 250
max_stops = 4
fixed_cost = 9
distance_cost = 2
time_cost = 0.5
speed = 1.5
skills = ["crane", "cold"]
reload = true
max_reloads = 1
end_empty = true
[[vehicles]]
kind = "bike"
capacity = { weight = 20 }
"""


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    "fleet",
    [
        FLEET,
        TOML,
        "Vehicles\n\n" + FLEET.replace(";", "|").replace(",", ";").replace(".", ","),
        FLEET.replace("id,", "Vehicle,", 1).replace("weight", "Max weight (kg)").encode("utf-16"),
        workbook(Stops=[["id", "x", "y", "skills"], ["a", 1, 1]], Fleet=rows_of(FLEET)),
    ],
    ids=["table", "toml", "german", "synonyms", "xlsx"],
)
def test_tables_say_what_the_keywords_say(read_texts, fleet):
    van = Vehicle(
        "van",
        count=2,
        capacity={"weight": 100, "volume": 3},
        start="south",
        end="none",
        shift_start=10,
        shift_end=400,
        max_duration=300,
        max_length=250,
        max_stops=4,
        fixed_cost=9,
        distance_cost=2,
        time_cost=0.5,
        speed=1.5,
        skills=["crane", "cold"],
        max_reloads=1,
        end_empty=True,
    )
    expected = NodeProblem(
        ids=["north", "south", "tip", "a", "b", "c"],
        coordinates=[(0, 9), (0, 0), (5, 5), (1, 1), (2, 2), (3, 3)],
        demands={"weight": [0, 0, 0, 10, 0, 5], "volume": [0, 0, 0, 0.5, 0, 1]},
        pickups={"weight": [0, 0, 0, 4, 30, 0]},
        service_times=[0, 0, 7, 3, 0, 0],
        time_windows={"north": (0, 500), "a": (20, 90), "c": (0, 80)},
        release_times={"a": 15},
        prizes={"b": 50},
        skills={"a": ["crane", "cold"]},
        one_of={"b": "g", "c": "g"},
        depots=["south"],
        reloads=["tip"],
        fleet=[van, Vehicle("bike", capacity={"weight": 20}, reload=[])],
    )
    assert fingerprint(read_texts(DAY, fleet=fleet)) == fingerprint(expected)


def test_units_on_the_globe(read_texts):
    fleet = "id,capacity,speed,max_km,Cost per km,cost_per_hour,max_duration (h),shift_start\n"
    fleet += "van,9,36,80,$0.5,30,7.5,8:00\nbike,9,10 mph,,0,,90 min,\n"
    rules = read_texts(GLOBE, fleet=fleet)._rules
    van, bike = rules.types
    assert (van.max_length, van.max_duration, van.leaves[0], rules.clock) == (80e3, 450, 480, True)
    assert (van.pace, van.distance_cost, van.time_cost) == pytest.approx((1 / 600, 0.0005, 0.5))
    assert (1 / bike.pace, bike.max_duration) == pytest.approx((268.224, 90))


def test_a_speed_is_asked_for_only_where_time_matters(read_texts, caplog):
    assert read_texts(GLOBE, fleet="id,capacity\nvan,9\n")._rules.types[0].pace == pytest.approx(
        1 / 500
    )
    assert "assumes 30 km/h" in caplog.text
    windows = "id,lon,lat,latest\ndepot,15.6,48.4,\na,15.61,48.4,9:00\n"
    for stops, options in (
        (windows, {"fleet": "id\nvan\n"}),
        (GLOBE, {"max_duration": 60, "capacity": 9}),
        (GLOBE, {"fleet": "id,capacity,cost_per_hour\nvan,9,20\n"}),
        (GLOBE, {"fleet": "id,capacity,shift,speed\nvan,9,8-12,30\nbike,9,8-12,\n"}),
    ):
        with pytest.raises(InputError, match="give --speed in km/h"):
            read_texts(stops, **options)


def test_durations_alone_or_beside_distances(read_texts):
    stops, pairs = "id,latest\ndepot,\na,9:00\n", "from,to,distance,duration (s)\ndepot,a,700,90\n"
    both = read_texts(stops, matrix=pairs, durations=pairs)
    assert (both.distances[1, 0], both._rules.types[0].durations[1, 0]) == (700, 1.5)
    alone = read_texts(stops, durations=",depot,a\ndepot,0,0:12\na,7,0\n")
    assert alone.distances.tolist() == alone._rules.types[0].durations.tolist() == [[0, 12], [7, 0]]
    in_km = read_texts(stops, matrix="km,depot,a\ndepot,0,5\na,5,0\n", speed=60)
    assert in_km._rules.types[0].pace == pytest.approx(1)


def test_a_vehicle_may_have_its_own_matrix(read_texts, tmp_path):
    (tmp_path / "slow.csv").write_text("from,to,minutes\ndepot,a,1\ndepot,b,2\na,b,3\n")
    fleet = "id,capacity,durations\nvan,9,\nbike,9,slow.csv\ncart,9,slow.csv\n"
    van, bike, cart = read_texts(PLANE, fleet=fleet)._rules.types
    assert (van.pace, bike.durations[2, 1]) == (1, 3)
    assert bike.durations is cart.durations


def test_the_fleet_may_name_the_places(read_texts, caplog):
    stops = "id,x,y,demand\na,1,1,1\nyard,0,0,\nT,2,2,\n"
    fleet = (
        'id,capacity,start,end,reload,reload_time\nvan,9,yard,"7,8",T,0:10\ncar,9,none,yard,yes,\n'
    )
    problem = read_texts(stops, fleet=fleet)
    van, car = problem._rules.types
    assert [problem.ids[n] for n in (van.start, van.end, *van.reloads)] == ["yard", "7,8", "T"]
    assert (car.start, car.reloads, problem.depot) == (NOWHERE, (van.start,), van.start)
    assert (problem._task_count(), problem._rules.reload_time(*van.reloads)) == (1, 10)
    assert not caplog.text


def test_several_depots_without_a_fleet(read_texts):
    stops = "id,x,y,kind\na,1,1,\nd,0,0,depot\ne,5,5,depot\n"
    assert [kind.start for kind in read_texts(stops)._rules.types] == [1, 2]
    assert [kind.start for kind in read_texts(stops, depot="e")._rules.types] == [2]
    assert {kind.fixed_cost for kind in read_texts(stops, fixed_cost=4)._rules.types} == {4}


def test_columns_that_are_no_rules_leave_the_problem_plain(read_texts, caplog):
    stops = "id,x,y,demand,kind,priority,shipment,weight,time_windw\ndepot,0,0,,,,,,\n"
    problem = read_texts(stops + "a,3,4,2,shop,1,s,5,8-9\nb,6,8,3,stop,2,s,5,\n", capacity=9)
    assert fingerprint(problem) == fingerprint(read_texts(PLANE, capacity=9))
    for note in ("'shop' is none of", "priorities are not", "shipments are not", "'weight' has no"):
        assert caplog.text.count(note) == 1
    assert "did you mean time_window?" in caplog.text
    timed = read_texts("id,x,y,service_time\ndepot,0,0,\na,1,1,0:15\n", max_length=99)
    assert (timed._rules, timed.service_times[1], timed.vehicles) == (None, 15, None)


def test_idle_columns_of_a_fleet_get_a_note(read_texts, caplog):
    read_texts(
        PLANE, fleet="id,capacity,colour,pallets,max_durration\nvan,9,red,4,60\ncar,,,,\n", speed=2
    )
    assert "'car' has no limit of its own for demand" in caplog.text
    assert "colour" not in caplog.text
    assert "'pallets' has no effect, since no task has such a load" in caplog.text
    assert "did you mean max_duration?" in caplog.text


def test_decimals_go_with_a_rounding(read_texts):
    problem = read_texts("id,x,y\ndepot,0,0\na,1,1\n", rounding="down", decimals=1)
    assert cooproute.check(problem, [["a"]]).cost == pytest.approx(2.8)


@pytest.mark.parametrize(
    ("stops", "fleet", "cause"),
    [
        (PLANE, "colour,size\nred,3\n", "expected a fleet"),
        (PLANE, "id,count\n", "1 to 1000 types of vehicle, not 0"),
        (PLANE, "id,count\n" + "v,1\n" * 5000, "more than the limit of 1000"),
        (PLANE, "id,count\nvan,1\nvan,2\n", "line 3: the id 'van' is given twice"),
        (PLANE, "id,count\n,1\n", "line 2: it has no id"),
        (PLANE, "id,count\nvan,1.5\n", "line 2: count must be a whole number"),
        (PLANE, "id,capacity\nvan,big\n", "line 2: capacity must be a number"),
        (PLANE, "id,speed\nvan,0\n", "line 2: speed must be more than 0"),
        (PLANE, "id,speed\nvan,9 knots\n", "line 2: speed has the unknown unit"),
        (PLANE, "id,start\nvan,yard\n", "line 2: its start, 'yard', is not the id of a place"),
        (PLANE, "id,start\nvan,8:00\n", "for a time, use shift_start"),
        (PLANE, "id,shift\nvan,8-12;13-17\n", "line 2: a vehicle has one shift"),
        (PLANE, "id,end_empty\nvan,yes\n", "line 2: it is to end empty"),
        (PLANE, "id,break_duration\nvan,30\n", "line 2: breaks are not modelled"),
        (PLANE, "id,profile\nvan,lorry\n", "line 2: profiles are not modelled"),
        (PLANE, "id,cost_per_km\nvan,1\ncar,\n", "line 3: it has no cost for distance or time"),
        (PLANE, "[[vehicles]]\nid='a'\n[[vehicles]]\nid='b'\ncount=-1\n", "vehicle 2: count must"),
        (PLANE, "[[vehicle]]\nid='a'\n", "is it 'vehicles'"),
        (PLANE, "format=2\n[[vehicles]]\nid='a'\n", "a later cooproute"),
        (DAY, "id,weight (t)\nvan,1\n", "differ in unit"),
        (DAY.replace("pickup_weight", "pickup"), FLEET, "could be any of the loads"),
        (DAY.replace("5,5,,", "5,5,3,"), FLEET, "line 4: tip is a depot or a reload place"),
        (DAY.replace(",50,", ",-1,"), FLEET, "line 6: prize must lie between"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_refusal_names_its_cause(read_texts, stops, fleet, cause):
    with pytest.raises(InputError, match=cause):
        read_texts(stops, fleet=fleet)


def test_a_fleet_for_a_benchmark_file(read_texts):
    text = (ROOT / "examples" / "bakery.vrp").read_text()
    problem = read_texts(text, fleet="id,count,capacity,end\nvan,any,,\ncar,2,30,none\n")
    van, car = problem._rules.types
    assert (van.count, van.capacity) == (None, (read_texts(text).capacity,))
    assert (car.count, car.capacity, car.end, car.max_length) == (2, (30,), NOWHERE, math.inf)
