"""Where stops are put on the streets."""

import json

import pytest

import cooproute
from cooproute import InputError
from tests.io.maps.test_layers import layer, line
from tests.io.maps.town import osm

HOUSE = "id,lon,lat\ndepot,0.001,0.001\nhouse,0.0025,0.0019\n"
BARRED = [
    {"tunnel": "yes"},
    {"bridge": "viaduct"},
    {"highway": "motorway", "oneway": "no"},
    {"highway": "trunk", "motorroad": "yes"},
]


def gap_of(problem, stop="house"):
    return problem._facts["from_street"][stop]


@pytest.mark.parametrize("tags", [*BARRED, {}, {"tunnel": "building_passage"}, {"bridge": "no"}])
def test_nobody_halts_in_a_tunnel_on_a_bridge_or_on_a_motorway(read_texts, tags):
    # The first three ways are merged into one street, of which only the middle has the tags.
    ways = [([11, 21], {}), ([21, 22, 23, 24], tags), ([24, 14], {}), ([11, 12, 13, 14], {})]
    expected = pytest.approx(100 if tags in BARRED else 11, abs=0.5)
    assert gap_of(read_texts(osm(ways), stops=HOUSE)) == expected
    lines = (line(nodes, **{"highway": "residential", **own}) for nodes, own in ways)
    assert gap_of(read_texts(layer(*lines).encode(), stops=HOUSE)) == expected


def test_a_stop_beside_a_street_that_is_cut_off_is_unreachable(compiled, read_texts):
    text = osm([([11, 12, 13, 14], {}), ([11, 21], {}), ([22, 23], {})])
    result = cooproute.solve(read_texts(text, stops=HOUSE), workers=1)
    assert (result.status, "house" in result.reason) == ("infeasible", True)
    assert read_texts(text, stops=HOUSE, drop_unreachable=True)._dropped == [{"stop": "house"}]


def test_a_stop_as_near_to_the_main_network_is_served_from_there(read_texts):
    text = osm([([11, 12, 13], {}), ([12, 22], {"oneway": "yes"})])
    stops = "id,lon,lat\ndepot,0.001,0.001\nhouse,0.00202,0.00108\n"
    problem = read_texts(text, stops=stops, drop_unreachable=True)
    assert (problem._dropped, gap_of(problem)) == ([], pytest.approx(8.9, abs=0.1))


def test_a_depot_stays_on_its_own_island(read_texts):
    text = osm([([51, 52], {}), ([52, 53], {}), ([52, 62], {}), ([11, 12], {})])
    stops = "id,lon,lat\ndepot,0.001,0.001\nhouse,0.0015,0.001\n"
    problem = read_texts(text, stops=stops, drop_unreachable=True)
    assert (problem._dropped, gap_of(problem, "depot")) == ([], 0)


def test_far_stops_are_noted_limited_and_reported(compiled, read_texts, caplog, tmp_path):
    text, stops = osm([([11, 12, 13], {})]), HOUSE + "farm,0.002,0.004\n"
    problem = read_texts(text, stops=stops)
    assert "more than 100 m onto a street: 'farm' on line 4 (334 m), 'house'" in caplog.text
    cooproute.solve(problem, iterations=100, workers=1, out=tmp_path / "run")
    document = json.loads((tmp_path / "run" / "solution.json").read_text())
    assert document["from_street"] == {"depot": 0, "house": 100.1, "farm": 333.6}
    with pytest.raises(InputError, match="line 4: the stop 'farm' is 334 m from the nearest"):
        read_texts(text, stops=stops, max_snap=200)
    problem = read_texts(text, stops=stops, max_snap=200, drop_unreachable=True)
    assert (problem._dropped, "farm" in problem.ids) == ([{"stop": "farm"}], False)


def test_two_rows_named_depot_are_two_depots_on_streets_too(read_texts):
    stops = "name,lon,lat\ndepot,0.001,0.001\nhouse,0.0025,0.001\ndepot,0.003,0.001\n"
    problem = read_texts(osm([([11, 12, 13], {})]), stops=stops)
    assert [problem.ids[kind.start] for kind in problem._rules.types] == ["depot", "depot (2)"]
    assert problem._task_count() == 1


def test_a_stop_on_a_private_road_is_named(read_texts, caplog):
    read_texts(osm([([11, 12, 13], {}), ([22, 23], {"access": "private"})]), stops=HOUSE)
    assert "served from the nearest open street: 'house' on line 3 (100 m)" in caplog.text


def test_a_depot_stays_with_its_stops_beside_the_main_network(read_texts):
    text = osm([([21, 22], {}), ([22, 23], {}), ([22, 32], {}), ([11, 12], {})])
    stops = "id,lon,lat\ndepot,0.001,0.0013\nhouse,0.0015,0.001\n"
    assert read_texts(text, stops=stops, drop_unreachable=True)._dropped == []


@pytest.mark.parametrize("lon", [0.0019, 0.00199])
def test_a_depot_beside_a_bollard_stays_on_its_side(read_texts, lon):
    text = osm([([11, 12, 13], {})], node_tags={12: {"barrier": "bollard"}})
    problem = read_texts(text, depot=(lon, 0.001), drop_unreachable=True)
    assert [(task["from"], task["to"]) for task in problem._dropped] == [("12", "13")]
