"""What a dispatcher sees of a working day, on files whose answers are worked out by hand."""

import math

import pytest

import cooproute
from cooproute import InputError, Route
from cooproute.families.routing.output import RoutingOutput

SLOTS = "id,lon,lat,earliest,latest\ndepot,15.6,48.4,,\na,15.6,48.41,8:00,9:00\n"
LINE = "id,x,y,demand,pickup\ndepot,0,0,,\na,1.29,0,,1\nb,2.5,0,1,\nc,-1,0,1,\n"
STREETS = "from,to,cost,demand\na,b,10,3\nb,a,10,3\n"


@pytest.fixture
def write(tmp_path):
    def written(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return written


def checked(problem, *stops):
    return cooproute.check(problem, [Route(stops=list(stops))])


def test_windows_without_a_speed_assume_one_and_say_so(write, caplog):
    problem = cooproute.read(write("stops.csv", SLOTS))
    assert "time windows but no driving times, so the schedule assumes 30 km/h" in caplog.text
    assert checked(problem, "a").routes[0].duration == pytest.approx(2 * 1111.95 / 500, abs=1e-3)


def test_a_distance_has_a_unit_only_where_it_is_known(write):
    def distance(**options):
        problem = cooproute.read(write("stops.csv", SLOTS), speed=30, **options)
        return RoutingOutput(problem).route_rows(checked(problem, "a").routes)["distance"]

    assert distance() == "2.2 km"
    assert distance(matrix=write("matrix.csv", ",depot,a\ndepot,0,7\na,7,0\n")) == "14"


def test_a_column_that_is_no_rule_can_be_passed_over(write):
    path = write("stops.csv", "id,x,y,pickup\ndepot,0,0,\na,3,4,yes\n")
    with pytest.raises(InputError, match=r"line 3: pickup .* --plain-tables"):
        cooproute.read(path)
    assert checked(cooproute.read(path, plain_tables=True), "a").cost == 10


@pytest.mark.parametrize("text", [LINE, STREETS])
def test_a_fleet_needs_only_an_id(write, caplog, text):
    problem = cooproute.read(write("tasks.csv", text), fleet=write("fleet.csv", "id\nvan\n"))
    assert problem.capacity == math.inf
    assert "no vehicle has a capacity" in caplog.text


def test_the_load_of_a_route_is_its_weight(write):
    stops = write("stops.csv", "id,x,y,volume,weight\ndepot,0,0,,\na,3,4,2,830\n")
    problem = cooproute.read(stops, fleet=write("fleet.csv", "id,volume,weight\nvan,4,900\n"))
    assert checked(problem, "a").routes[0].load == 830


def test_backhauls_put_pickups_last(write, caplog):
    path = write("stops.csv", LINE)
    assert checked(cooproute.read(path, capacity=3), "b", "a", "c")
    problem = cooproute.read(path, capacity=3, backhauls=True)
    assert not checked(problem, "b", "a", "c")
    assert checked(problem, "c", "b", "a")
    assert cooproute.read(
        write("streets.csv", STREETS), capacity=9, backhauls=True
    )._rules.backhauls
    assert "backhauls have no effect" in caplog.text


@pytest.mark.parametrize(("rounding", "time"), [("down", 0.8), ("nearest", 0.8), ("up", 1.0)])
def test_decimals_hold_for_driving_times(write, rounding, time):
    stops = write("stops.csv", "id,x,y\ndepot,0,0\na,1.29,0\n")
    times = write("times.csv", ",depot,a\ndepot,0,0.43\na,0.43,0\n")
    for timing in ({"speed": 3}, {"durations": times}):
        problem = cooproute.read(stops, rounding=rounding, decimals=1, **timing)
        assert checked(problem, "a").routes[0].duration == pytest.approx(time)


@pytest.mark.parametrize("family", ["plow", "sweep", "snow"])
def test_other_families_note_the_rules_that_they_lack(write, caplog, family):
    rows = "from,to,cost,Duration (min),prize,time_window,skills,colour\n"
    rows += "".join(f"{ends},100,2,5,8-9,,red\n" for ends in ("a,b", "b,c", "c,a"))
    getattr(cooproute, f"read_{family}")(write("streets.csv", rows))
    noted = [note.split("'")[1] for note in caplog.messages if "only `cooproute solve`" in note]
    assert noted == ["Duration (min)", "prize", "time_window"]
