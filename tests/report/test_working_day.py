"""What is shown and written under the rules of a working day, for routes that are given by hand."""

import json
import math
from pathlib import Path

import gpxpy
import pytest

import cooproute
from cooproute import Event, InputError, NodeProblem, Result, Route, Step, Street, Vehicle
from cooproute.cli.summary import headline, result_summary, verdict_summary
from cooproute.families.registry import output_of
from cooproute.model.fleet.wording import moment, rule_names, span, windows_text
from cooproute.report.run_folder import open_run
from tests.report.conftest import HOSTILE
from tests.report.test_handouts import sheet

PLACES = {"north": (0, 30), "south": (0, 0), "tip": (40, 0), "a": (0, 10), "b": (30, 0)}
PLACES |= {"c": (40, 20), "d": (15, 30), "e": (15, 45), HOSTILE: (-20, 15)}


def visiting(vehicle, *ids, walk=None):
    events = (Event(kind="reload" if id_ == "tip" else "stop", id=id_) for id_ in ids)
    stops = tuple(id_ for id_ in ids if id_ != "tip")
    return Route(stops=stops, vehicle=vehicle, schedule=tuple(events), walk=walk)


def deliveries(*, on_globe=False):
    """A van reloads on its way, a bike ends at its last stop, and one stop is left out."""
    problem = NodeProblem(
        coordinates=[(x / 1e4, y / 1e4) if on_globe else (x, y) for x, y in PLACES.values()],
        metric="great_circle" if on_globe else "manhattan",
        ids=PLACES,
        depot=1,
        demands={"weight": [0, 0, 0, 4, 5, 6, 1, 1, 1], HOSTILE: [0, 0, 0, 1, 0, 0, 0, 0, 0]},
        pickups={"weight": [0, 0, 0, 0, 2, 0, 0, 0, 0]},
        service_times=[0, 0, 15, 5, 5, 5, 0, 0, 0],
        time_windows={"a": (480, 490), "b": [(400, 410), (540, 600)], "e": (1440, None)},
        prizes={HOSTILE: 7},
        speed=30 if on_globe else None,
        fleet=[
            Vehicle("van", count=2, capacity={"weight": 9, HOSTILE: 1}, reload="tip", fixed_cost=9),
            Vehicle("=bike", capacity={"weight": 2}, start="north", end="none"),
        ],
        name="day",
    )
    problem._rules.clock = True
    return problem, [visiting("van 2", "a", "b", "tip", "c"), visiting("=bike 1", "d", "e")]


def collection():
    """A lorry passes its stop twice and serves it the second time, and tips before it goes home."""
    streets = [
        Street("yard", "p", 10, demand=1, attributes={"name": "High Street"}),
        Street("p", "q", 10, demand=2, attributes={"name": "High Street"}),
        Street("q", "r", 10, demand=3, attributes={"name": "High Street"}, time_windows=(50, 60)),
        Street("r", "tip", 5, required=False),
        Street("q", "far", 90, demand=1, prize=4),
    ]
    problem = cooproute.StreetProblem(
        streets,
        depot="yard",
        stops={"q": 1},
        time_windows={"yard": (0, 1000), "tip": (0, 500)},
        service_times={"q": 2, "tip": 8},
        fleet=[Vehicle("lorry", capacity=7, reload="tip", end_empty=True, shift_start=0)],
        positions={"yard": (0, 0), "p": (1, 0), "q": (2, 0), "r": (3, 0), "tip": (3, 1)}
        | {"far": (2, -2)},
    )
    path = ["yard", *"pqrqr", "tip", *"rqp", "yard"]
    links = [0, 1, 2, 2, 2, 3, 3, 2, 1, 0]
    walk = tuple(
        Step(origin=path[n], destination=path[n + 1], link=link, serve=n < 3)
        for n, link in enumerate(links)
    )
    events = Event(kind="stop", id="q", step=4), Event(kind="reload", id="tip")
    return problem, [Route(stops=("q",), walk=walk, schedule=events)]


def result_of(problem, routes):
    verdict = cooproute.check(problem, routes)
    assert verdict.faults == ()
    fields = {"cost": verdict.cost, "routes": verdict.routes, "details": verdict.details}
    fields |= {"bound": None, "stopped_by": "iterations", "seconds": 0.0, "seed": 1}
    return Result(problem="routing", name=problem.name, status="feasible", **fields)


def written(folder, problem, routes):
    result, output = result_of(problem, routes), output_of(problem)
    cooproute.write(problem, result, folder / "solution.json")
    output.write_map(folder)
    output.write_handouts(result, folder)
    return folder


def rows_of(summary):
    return {line[:14].strip(): line[14:] for line in summary.splitlines()}


def cells(folder, *columns):
    return [tuple(row[column] for column in columns) for row in sheet(folder)]


def features(folder):
    found = json.loads((folder / "routes.geojson").read_text())["features"]
    return [each["properties"] | {"at": each["geometry"]["coordinates"]} for each in found]


def test_the_headline_names_the_rules():
    assert headline(deliveries()[0]) == (
        "day: 6 customers, at most 3 vehicles, 2 depots, 2 types of vehicle, open routes, "
        "time windows, fixed costs, 2 kinds of load, pickups, reloads, prizes"
    )
    assert "5 tasks on 5 streets, capacity 7, at most 1 vehicle" in headline(collection()[0])


@pytest.mark.parametrize(
    ("name", "keywords"),
    [
        ("time windows", {"time_windows": {1: (0, 9)}}),
        ("working hours", {"time_windows": {0: (0, 9)}}),
        ("working hours", {"fleet": [Vehicle(shift_end=9)]}),
        ("release times", {"release_times": {1: 9}}),
        ("a limit on duration", {"max_duration": 9}),
        ("travel times", {"speed": 2}),
        ("2 depots", {"depots": [1]}),
        ("2 types of vehicle", {"fleet": [Vehicle("a"), Vehicle("b")]}),
        ("open routes", {"fleet": [Vehicle(end="none")]}),
        ("vehicles' own distances", {"fleet": [Vehicle(distances=[[1] * 3] * 3)]}),
        ("costs for distance", {"fleet": [Vehicle(distance_cost=2)]}),
        ("costs for time", {"fleet": [Vehicle(time_cost=2)]}),
        ("a limit on stops", {"fleet": [Vehicle(max_stops=2)]}),
        ("skills", {"skills": {1: "crane"}}),
        ("backhauls", {"pickups": [0, 1, 0], "capacity": 1, "backhauls": True}),
        ("groups of which one is served", {"one_of": {1: "g", 2: "g"}}),
    ],
)
def test_each_rule_has_its_name(name, keywords):
    problem = NodeProblem(coordinates=[(0, 0), (1, 0), (0, 1)], **keywords)
    assert rule_names(problem._rules) == [name]


def test_times_are_worded_as_people_read_them():
    times = 0, 59.49, 59.5, 1510
    assert [moment(time, clock=True) for time in times] == ["00:00", "00:59", "01:00", "25:10"]
    assert [span(time, clock=True) for time in times[1:]] == ["59 min", "1 h 00 min", "25 h 10 min"]
    assert windows_text([(10, 20), (30, math.inf)], clock=False) == "10 to 20; from 30"


def test_the_summary_keeps_cost_distance_and_duration_apart():
    problem, routes = deliveries()
    rows = rows_of(result_summary(problem, result_of(problem, routes), Path("out")))
    expected = {
        "cost": "186 (fixed costs + distance + prizes of tasks left out)",
        "routes": "2",
        "vehicles": "van: 1 of 2, =bike: 1 of 1",
        "distance": "170",
        "duration": "3 h 25 min in all, 2 h 55 min at most",
        "working day": "08:00 to 24:00",
        "waiting": "5 min",
        "reloads": "1",
        "left out": f"1 task, for prizes of 7: {HOSTILE}",
    }
    assert {name: rows[name] for name in expected} == expected
    assert rows_of(verdict_summary(problem, cooproute.check(problem, routes))).items() > {
        *expected.items()
    }


@pytest.mark.parametrize(
    ("keywords", "cost"),
    [
        ({"max_duration": 99}, "10 (distance)"),
        ({"objective": "vehicles"}, "10 (distance, after the fewest vehicles)"),
        ({"objective": "longest", "fleet": [Vehicle(speed=2)]}, "5 (the longest duration)"),
        ({"fleet": [Vehicle(time_cost=3)]}, "30 (time costs)"),
        ({"fleet": [Vehicle(time_cost=3, distance_cost=2)]}, "50 (distance costs + time costs)"),
    ],
)
def test_the_summary_says_what_the_cost_is(keywords, cost):
    problem = NodeProblem(coordinates=[(0, 0), (3, 4)], **keywords)
    assert rows_of(verdict_summary(problem, cooproute.check(problem, [["1"]])))["cost"] == cost


def test_a_rejected_solution_is_summed_up_too():
    problem = NodeProblem(distances=[[0, math.inf, 1]] * 3, fleet=[Vehicle("van"), Vehicle("car")])
    verdict = cooproute.check(problem, [["1"], ["2"], ["2", "nowhere"], []])
    rows = rows_of(verdict_summary(problem, verdict))
    assert (rows["status"], rows["routes"], rows["distance"]) == ("rejected", "3", "inf")


def test_the_sheet_has_each_vehicles_timetable(tmp_path):
    written(tmp_path, *deliveries())
    columns = "vehicle", "kind", "to", "distance", "arrival", "start", "end", "waiting", "window"
    assert cells(tmp_path, *columns, "weight on board") == [
        ("van 2", "start", "south", "0", "08:00", "08:00", "08:00", "0", "", "9"),
        ("van 2", "stop", "a", "10", "08:10", "08:10", "08:15", "0", "08:00-08:10", "5"),
        (
            *("van 2", "stop", "b", "50", "08:55", "09:00", "09:05", "5"),
            *("06:40-06:50; 09:00-10:00", "2"),
        ),
        ("van 2", "reload", "tip", "60", "09:15", "09:15", "09:30", "0", "", "6"),
        ("van 2", "stop", "c", "80", "09:50", "09:50", "09:55", "0", "", "0"),
        ("van 2", "end", "south", "140", "10:55", "10:55", "10:55", "0", "", "0"),
        ("'=bike 1", "start", "north", "0", "23:30", "23:30", "23:30", "0", "", "2"),
        ("'=bike 1", "stop", "d", "15", "23:45", "23:45", "23:45", "0", "", "1"),
        ("'=bike 1", "stop", "e", "30", "24:00", "24:00", "24:00", "0", "from 24:00", "0"),
        ("'=bike 1", "end", "e", "30", "24:00", "24:00", "24:00", "0", "", "0"),
    ]
    assert [row[f"'{HOSTILE} on board"] for row in sheet(tmp_path)][:2] == ["1", "0"]


def test_the_sheet_measures_with_the_vehicles_own_matrix(tmp_path):
    problem = NodeProblem(
        coordinates=[(0, 0), (3, 4)], fleet=[Vehicle(distances=[[0, 7], [11, 0]])]
    )
    assert cells(written(tmp_path, problem, [["1"]]), "length") == [("0",), ("7",), ("11",)]


def test_the_sheet_of_streets_follows_the_schedule(tmp_path):
    written(tmp_path, *collection())
    assert cells(tmp_path, "action", "kind", "to", "start", "end", "window", "on board") == [
        ("start", "start", "yard", "30", "30", "0 to 1000", "7"),
        ("serve", "street", "q", "30", "50", "", "4"),
        ("serve", "street", "r", "50", "60", "50 to 60", "1"),
        ("drive", "", "q", "", "", "", ""),
        ("stop", "stop", "q", "70", "72", "", "0"),
        ("drive", "", "r", "", "", "", ""),
        ("drive", "", "tip", "", "", "", ""),
        ("reload", "reload", "tip", "87", "95", "0 to 500", "0"),
        ("drive", "", "r", "", "", "", ""),
        ("drive", "", "yard", "", "", "", ""),
        ("end", "end", "yard", "130", "130", "0 to 1000", "0"),
    ]
    assert cells(tmp_path, "distance", "load")[-1] == ("90", "7")


def test_the_geojson_has_the_places_and_no_leg_home_from_an_open_end(tmp_path):
    found = features(written(tmp_path, *deliveries()))
    lines = {each["vehicle"]: each["at"] for each in found if each["action"] == "drive"}
    paths = {"van 2": "south a b tip c south", "=bike 1": "north d e"}
    assert lines == {name: [[*PLACES[id_]] for id_ in paths[name].split()] for name in paths}
    assert [(each["action"], each["id"]) for each in found if "vehicle" not in each] == [
        ("depot", "south"),
        ("depot", "north"),
        ("reload place", "tip"),
        ("unassigned", HOSTILE),
    ]
    (reload,) = (each for each in found if each["action"] == "reload")
    assert (reload["order"], reload["start"], reload["end"]) == (3, "09:15", "09:30")


def test_the_geojson_has_the_streets_that_are_left_out(tmp_path):
    last = features(written(tmp_path, *collection()))[-1]
    assert (last["action"], last["link"], last["at"]) == ("unassigned", 4, [[2, 0], [2, -2]])


def test_gpx_tracks_are_as_long_as_the_routes(tmp_path):
    problem, routes = deliveries(on_globe=True)
    gpx = gpxpy.parse((written(tmp_path, problem, routes) / "routes.gpx").read_text("utf-8"))
    distances = [route.distance for route in cooproute.check(problem, routes).routes]
    assert [track.length_2d() for track in gpx.tracks] == pytest.approx(distances, rel=0.01)
    notes = [(point.name, point.description) for point in gpx.waypoints]
    assert notes[:3] == [("south", "depot"), ("north", "depot"), ("tip", "reload place")]
    assert notes[4] == ("b", "vehicle van 2, stop at 09:00")


@pytest.mark.parametrize("case", [deliveries, collection])
def test_the_plot_has_the_places_and_what_is_left_out(tmp_path, case):
    (path,) = cooproute.write_plots(written(tmp_path, *case()), format="svg")
    for label in ("depot", "reload place", "left out"):
        assert f"<!-- {label} -->" in path.read_text("utf-8")


def test_routes_are_drawn_between_their_own_places(tmp_path):
    run = open_run(written(tmp_path, *deliveries()))
    names = {point: name for name, point in PLACES.items()}
    drawn = [
        [(*(names[*end] for end in line.points), line.served) for line in run.track(route).lines]
        for route in run.view.routes
    ]
    assert drawn[0][2:4] == [("b", "tip", False), ("tip", "c", False)]
    assert drawn[1] == [("north", "d", False), ("d", "e", True)]
    assert (run.depots, run.places.reloads) == (["south", "north"], ["tip"])


def test_a_run_that_serves_nothing_is_written_and_drawn(tmp_path):
    problem = NodeProblem(coordinates=[(0, 0), (3, 4)], prizes=[0, 1])
    assert sheet(written(tmp_path, problem, [])) == []
    assert [path.name for path in cooproute.write_plots(tmp_path)] == ["routes.png"]
    assert "optional" in cooproute.write_report(tmp_path).read_text("utf-8").split("</script>")[0]


@pytest.mark.parametrize("task", [{"id": "nowhere"}, {"id": "q-far", "link": 9}, {"id": [1]}])
def test_a_task_that_is_not_on_the_map_is_refused(tmp_path, task):
    path = written(tmp_path, *collection()) / "solution.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"unassigned": [task]}))
    with pytest.raises(InputError, match="is not a solution of the problem"):
        cooproute.write_report(tmp_path)


def test_the_report_has_the_schedules(tmp_path, visit):
    page = visit(cooproute.write_report(written(tmp_path, *deliveries())), "#map .point")

    def table(section):
        return [row.split("\t") for row in page.locator(f"#{section} tr").all_inner_texts()]

    assert table("days")[1] == ["van 2", "08:00", "10:55", "2 h 55 min", "5 min", "140", "3", "1"]
    assert table("schedule")[4] == ["reload tip", "09:15", "09:15", "09:30", "6", "0"]
    page.locator("#days tr").last.click()
    assert [row[0] for row in table("schedule")[1:]] == ["start north", "stop d", "stop e", "end e"]
    assert table("unassigned")[1][0] == HOSTILE
    drawn = page.evaluate("byId('map').data.flatMap(t => t.text).join()")
    for text in ("depot north", "reload place tip", "left out: =1+1 &lt;", "stop 2 at 09:00"):
        assert text in drawn
    assert (page.locator("img").count(), page.evaluate("window.hacked")) == (0, None)
