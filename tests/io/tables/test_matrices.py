"""Matrices as road routers give them."""

import json
import math

import pytest

import cooproute
from cooproute import InputError

STOPS = "id,lon,lat\ndepot,15.60,48.40\na,15.61,48.40\nb,15.62,48.41\n"
PLACES = [[15.60, 48.40], [15.61, 48.40], [15.62, 48.41]]
METRES = [[0, 800, 2000], [900, 0, None], [2100, 1400, 0]]
SECONDS = [[0, 60, 180], [90, 0, None], [210, 120, 0]]
KM = [[length and length / 1000 for length in row] for row in METRES]
WAYPOINTS = [{"location": place, "name": ""} for place in PLACES]
OSRM = {"code": "Ok", "durations": SECONDS, "distances": METRES, "sources": WAYPOINTS}
VERBOSE = [
    [
        {"distance": KM[a][b], "time": SECONDS[a][b], "from_index": a, "to_index": b}
        for b in range(3)
    ]
    for a in range(3)
]
LOCATIONS = [{"lon": lon, "lat": lat} for lon, lat in PLACES]


def saved(answer):
    return json.dumps(answer).encode()


@pytest.mark.parametrize(
    "answer",
    [
        OSRM,
        {"sources_to_targets": VERBOSE, "units": "kilometers", "sources": [LOCATIONS]},
        {"sources_to_targets": {"durations": SECONDS, "distances": KM}, "units": "kilometers"},
    ],
    ids=["osrm", "valhalla", "valhalla, concise"],
)
def test_a_routers_answer_gives_metres_and_minutes(read_texts, caplog, answer):
    problem = read_texts(STOPS, matrix=saved(answer), durations=saved(answer))
    assert problem.distances.tolist() == [[0, 800, 2000], [900, 0, math.inf], [2100, 1400, 0]]
    (route,) = cooproute.check(problem, [["b", "a"]]).routes
    assert (route.distance, route.duration) == (4300, 6.5)
    assert all("from 'a' to 'b'" in message for message in caplog.messages)


def test_durations_alone_are_the_costs(read_texts, caplog):
    assert read_texts(STOPS, matrix=saved({"durations": SECONDS})).distances[0, 2] == 180
    assert "durations in seconds" in caplog.text


def test_an_answer_for_another_order_is_noted(read_texts, caplog):
    read_texts(STOPS, matrix=saved(OSRM | {"sources": WAYPOINTS[::-1]}))
    assert "is it in the table's order? depot (18" in caplog.text


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"code": "TooBig", "message": "Too many table coordinates"}, "Too many table"),
        ({"error_code": 171, "error": "No suitable edges"}, "No suitable edges"),
        ({"distances": [[0, 1], [1, 0]]}, "2 by 2, but there are 3 stops"),
        ({"distances": [[0, 1, 1], [1]]}, "rows of numbers"),
        (OSRM | {"destinations": WAYPOINTS[::-1]}, "not the same places"),
        ({"routes": []}, "expected OSRM's"),
    ],
)
def test_a_faulty_answer_is_refused(read_texts, answer, cause):
    with pytest.raises(InputError, match=cause):
        read_texts(STOPS, matrix=saved(answer))


@pytest.mark.parametrize("null", ["null", "NaN", "None", "#N/A"])
@pytest.mark.parametrize("options", [{}, {"speed": 30}], ids=["plain", "rules"])
def test_an_island_is_infeasible_unless_it_is_dropped(compiled, read_texts, null, options):
    matrix = ",depot,a,b\ndepot,0,X,5\na,X,0,X\nb,6,X,0\n".replace("X", null)
    effort = {"iterations": 100, "workers": 1}
    result = cooproute.solve(read_texts(STOPS, matrix=matrix, **options), **effort)
    assert result.status == "infeasible"
    problem = read_texts(STOPS, matrix=matrix, drop_unreachable=True, **options)
    result = cooproute.solve(problem, **effort)
    assert (result.cost, result.dropped) == (11, ({"stop": "a"},))


def test_stops_that_only_reach_each_other_are_dropped_together(read_texts):
    pairs = "Von;Nach;Entfernung\ndepot;a;inf\ndepot;b;inf\na;b;3\n"
    assert read_texts(STOPS, matrix=pairs, drop_unreachable=True).ids == ("depot",)


def test_a_blank_row_and_column_are_an_island_but_one_blank_is_refused(read_texts):
    matrix = ",depot,a,b\ndepot,0,,5\na,,0,{}\nb,6,,0\n"
    assert read_texts(STOPS, matrix=matrix.format(""), drop_unreachable=True).ids == ("depot", "b")
    with pytest.raises(InputError, match="no distance from 'depot' to 'a'"):
        read_texts(STOPS, matrix=matrix.format(3))
