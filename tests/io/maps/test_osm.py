import bz2
import gzip
import json
import math
from itertools import pairwise

import osmium
import pytest

import cooproute
from cooproute import InputError
from tests.io.maps.town import CROSS, RING, osm, turn


@pytest.fixture
def read(tmp_path):
    def read(text, reader=cooproute.read, **options):
        (tmp_path / "town").write_bytes(text if isinstance(text, bytes) else text.encode())
        return reader(tmp_path / "town", **options)

    return read


def arcs(problem):
    ends = [(int(s.origin), int(s.destination), s.oneway) for s in problem.streets]
    return {(a, b) for a, b, _ in ends} | {(b, a) for a, b, oneway in ends if not oneway}


def forbidden(problem):
    turns = (turn for turn, cost in problem._turns.items() if math.isinf(cost))
    return {
        tuple(int(problem.ids[j]) if problem.ids[j].isdigit() else problem.ids[j] for j in t)
        for t in turns
    }


THERE, BACK = {(22, 23)}, {(23, 22)}


@pytest.mark.parametrize(
    ("tags", "open_arcs"),
    [
        ({}, THERE | BACK),
        ({"oneway": "yes"}, THERE),
        ({"oneway": "-1"}, BACK),
        ({"oneway": "alternating"}, THERE | BACK),
        ({"oneway": "reversible"}, set()),
        ({"junction": "roundabout"}, THERE),
        ({"highway": "motorway"}, THERE),
        ({"highway": "motorway_link", "oneway": "no"}, THERE | BACK),
        ({"oneway": "yes", "oneway:bicycle": "no"}, THERE),
        ({"oneway:motor_vehicle": "yes"}, THERE),
        ({"motor_vehicle:forward": "no"}, BACK),
        ({"access": "private"}, set()),
        ({"access": "no", "motorcar": "destination"}, THERE | BACK),
        ({"access": "yes", "vehicle": "no"}, set()),
        ({"access": "agricultural;delivery"}, THERE | BACK),
        ({"highway": "footway"}, set()),
        ({"highway": "pedestrian", "motor_vehicle": "yes"}, THERE | BACK),
        ({"highway": "construction"}, set()),
        ({"area": "yes"}, set()),
    ],
    ids=str,
)
def test_tags_open_and_close_directions(read, tags, open_arcs):
    problem = read(osm([*CROSS[:3], ([22, 23], tags)]), depot=22)
    assert arcs(problem) & (THERE | BACK) == open_arcs


def test_a_chain_is_one_street_with_its_names_nodes_and_length(read):
    ways = [([11, 12], {"name": "A"}), ([14, 13, 12], {"name": "B"}), ([14, 24], {"oneway": "yes"})]
    chain, last = read(osm(ways), depot=11).streets
    assert chain.attributes == {
        "name": "A / B",
        "highway": "residential",
        "osm_ways": "1 2",
        "osm_nodes": "11 12 13 14",
    }
    # A thousandth of a degree on the equator, and along a meridian there.
    assert (chain.cost, last.cost) == (pytest.approx(3 * 111.319, abs=0.05), 110.6)


def test_loops_and_parallel_streets_keep_a_junction_that_tells_them_apart(read):
    problem = read(
        osm(
            [
                ([11, 12, 22, 21, 11], {}),
                ([33, 34], {}),
                ([33, 43, 44, 34], {}),
                ([11, 33], {}),
                ([34, 35], {}),
            ]
        )
    )
    pairs = [frozenset((street.origin, street.destination)) for street in problem.streets]
    assert len({pair for pair in pairs if len(pair) == 2}) == len(pairs) == 8


@pytest.mark.parametrize(
    ("relation", "turns"),
    [
        (turn(1, 22, 3, "no_left_turn"), {(12, 22, 21)}),
        (turn(1, 22, 1, "no_u_turn"), {(12, 22, 12)}),
        (turn(1, 22, 2, "only_straight_on"), {(12, 22, 21), (12, 22, 23), (12, 22, 12)}),
        (turn(1, 22, 99, "only_right_turn"), {(12, 22, b) for b in (12, 21, 23, 32)}),
        (turn(1, 22, 3, "no_left_turn", **{"except": "bus; motorcar"}), set()),
        (turn(1, 22, 3, "no_left_turn", **{"except": "bicycle"}), {(12, 22, 21)}),
        (turn(1, 22, 3, "no_left_turn", type="restriction:bicycle"), set()),
        (turn(1, 22, 4, "no_right_turn_on_red"), set()),
        (turn(1, 22, 6, "only_right_turn"), set()),
        (turn(1, 22, 7, "only_right_turn"), set()),
    ],
)
def test_turn_restrictions(read, relation, turns):
    ways = [*CROSS, ([23, 24], {"highway": "road"})]
    ways += [([22, 13], {"access": "no"})]
    ways += [([31, 22], {"oneway": "yes"})] * (relation[0][-1][2] == 7)
    assert forbidden(read(osm(ways, [relation]), depot=22)) == turns


@pytest.mark.parametrize(
    ("tags", "blocked"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "gate", "locked": "yes"}, True),
        ({"barrier": "gate", "locked": "yes", "access": "delivery"}, False),
        ({"barrier": "kerb", "kerb": "raised"}, True),
        ({"barrier": "kerb", "kerb": "lowered"}, False),
        ({"barrier": "kerb", "highway": "crossing"}, False),
        ({"motor_vehicle": "no"}, True),
        ({"motor_vehicle": "no", "highway": "crossing"}, False),
        ({"entrance": "yes", "access": "private"}, False),
    ],
)
def test_barriers(read, tags, blocked):
    problem = read(osm([([11, 12, 13], {})], node_tags={12: tags}), depot=11)
    assert forbidden(problem) == ({(11, 12, 13), (13, 12, 11)} if blocked else set())


def test_what_is_not_honoured_is_counted(read, caplog):
    ways = [*CROSS, ([23, 24, 25, 26, 27], {"maxweight": "3.5", "access:conditional": "no @ Su"})]
    relations = [turn(1, 23, 3, "no_left_turn"), turn(1, 22, 3, "no_left_turn", hour_on="7")]
    problem = read(osm(ways, relations, missing=[25]), depot=22)
    assert {(22, 24), (26, 27)} <= arcs(problem)
    for phrase in ("nodes outside the file", "size or weight", "do not meet", "at all times"):
        assert any(": 1 " in note and phrase in note for note in caplog.messages), phrase


def test_every_form_of_the_file_reads_alike(read, tmp_path):
    text = osm([*CROSS, RING], [turn(1, 22, 3, "no_left_turn")])
    clean = read(text)
    with osmium.SimpleWriter(str(tmp_path / "town.pbf")) as writer:
        for item in osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")):
            writer.add(item)
    head, *body, tail = text.partition("\n")[2].splitlines()
    gone = '<way id="9" action="delete"><nd ref="11"/><nd ref="22"/>'
    gone += '<tag k="highway" v="primary"/></way>'
    forms = [gzip.compress(text.encode()), bz2.compress(text.encode()), text.encode("utf-16")]
    forms += [(tmp_path / "town.pbf").read_bytes(), text.replace("</osm>", gone + "</osm>")]
    forms.append(text.replace("?>", ' encoding="windows-1252"?>').encode("cp1252"))
    forms.append("".join([head, *sorted(body, key=lambda line: "<node" in line), tail]))
    for form in forms:
        assert (read(form).streets, read(form)._turns) == (clean.streets, clean._turns)
    assert arcs(read(osm([([-11, -12], {})]))) == {(-11, -12), (-12, -11)}


def test_the_default_depot_is_central_in_the_largest_part_and_is_stated(read, caplog):
    result = cooproute.solve(read(osm([([88, 89], {}), *CROSS, RING])), workers=1)
    assert "the central junction 22 at 0.002000,0.002000" in caplog.text
    assert result.status == "infeasible"
    assert "88-89" in result.reason
    assert "--drop-unreachable" in result.reason


@pytest.mark.parametrize(
    ("depot", "junction", "links"),
    [("13", "13", 9), ("0.00201,0.00099", "12", 8), ((0.0025, 0.0009), "depot", 9)],
)
def test_a_depot_is_a_node_or_a_position(read, depot, junction, links):
    problem = read(osm([*CROSS, RING]), depot=depot)
    assert (problem.ids[problem._depot], len(problem.streets)) == (junction, links)
    assert sum(street.cost for street in problem.streets) == pytest.approx(1331.4, abs=0.3)


def test_a_position_from_a_web_map_is_turned_round(read, caplog):
    text = osm(CROSS).replace('lat="0.', 'lat="48.').replace('lon="0.', 'lon="15.')
    problem = read(text, depot="48.002, 15.003")
    assert problem.ids[problem._depot] == "23"
    assert "read as latitude, longitude" in caplog.text
    with pytest.raises(InputError, match="km from everything"):
        read(text, depot="1,1")


def served(problem):
    return sorted(s.attributes["name"] for s in problem.streets if s.required)


def test_classes_and_areas_choose_what_is_served(read, tmp_path):
    text = osm([*CROSS[:3], ([22, 23], {"name": "Yard", "highway": "service"})])
    assert served(read(text)) == ["North", "South", "West"]
    assert served(read(text, roads="service")) == ["Yard"]
    assert served(read(text, roads=["all"], area=(0.0019, 0.0019, 1, 1))) == ["North", "Yard"]
    rings = [[[0, 0], [0.0039, 0], [0, 0.0039], [0, 0]]]
    (tmp_path / "area").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    assert served(read(text, area=tmp_path / "area")) == ["South", "West"]
    for options, cause in [
        ({"roads": "residental"}, "is it residential"),
        ({"area": "5,5,6,6"}, "no street lies"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(text, **options)


@pytest.mark.parametrize("reader", [cooproute.read, cooproute.read_plow])
def test_both_sides_are_served_in_their_own_directions(compiled, read, reader):
    problem = read(osm([*CROSS, RING]), reader, sides="both")
    (route,) = cooproute.solve(problem, iterations=20_000, workers=1, seed=1).routes
    steps = [(step.origin, step.destination) for step in route.walk if step.serve]
    assert sorted(steps) == sorted({(b, a) for a, b in steps})
    assert route.cost == pytest.approx(2 * 1331.4, abs=0.5)


def test_turns_are_told_apart_by_how_streets_meet_and_not_by_their_far_ends(read):
    hook = ([22, 23, 33, 43, 42, 41], {})  # leaves to the east, and ends in the north-west
    problem = read(osm([CROSS[0], CROSS[2], hook]), left_turn=7, right_turn=3, u_turn=9)
    costs = {tuple(problem.ids[j] for j in turn): cost for turn, cost in problem._turns.items()}
    assert [costs["12", "22", end] for end in ("21", "41", "12")] == [7, 3, 9]
    assert ("21", "22", "41") not in costs


def test_stops_are_put_on_the_nearest_street_and_keep_its_restrictions(compiled, read, tmp_path):
    (tmp_path / "stops").write_text(
        "id,lon,lat,demand\nshop,0.0021,0.0015,2\ninn,0.0014,0.0021,3\n"
    )
    text = osm([*CROSS, RING], [turn(1, 22, 3, "no_left_turn")])
    problem = read(text, stops=tmp_path / "stops", capacity=5, depot=12)
    assert not served(problem)
    assert {("shop", 22, "inn"), (22, "inn", 22), (12, "shop", 12)} <= forbidden(problem)
    (route,) = cooproute.solve(problem, iterations=5000, workers=1, seed=1).routes
    assert (route.stops, route.load) == (("inn", "shop"), 5)
    assert route.cost == pytest.approx(2 * (111.3 + 110.6), abs=0.2)
    assert len(served(read(text, stops=tmp_path / "stops", capacity=5, roads="residential"))) == 10
    (tmp_path / "stops").write_text("id,lon,lat\nfar,0.5,0.5\n")
    with pytest.raises(InputError, match=r"line 2: the stop 'far' is 78\.\d km from the"):
        read(text, stops=tmp_path / "stops")


def test_a_stop_at_a_junction_is_no_way_round_its_restrictions(read, tmp_path):
    (tmp_path / "stops").write_text("id,lon,lat\nnear,0.002,0.00205\n")
    problem = read(osm([*CROSS, RING]), stops=tmp_path / "stops", u_turn=1)
    assert forbidden(problem) == {(22, "near", 22)}


def test_stops_on_a_junction_do_not_hide_its_turns(read, tmp_path):
    (tmp_path / "stops").write_text("id,lon,lat\nfirst,0.002,0.002\nsecond,0.002,0.002\n")
    problem = read(osm(CROSS), stops=tmp_path / "stops", depot=12, left_turn=5)
    assert "22" not in problem.ids
    assert [problem.ids[via] for (_, via, _), cost in problem._turns.items() if cost == 5] == [
        "first"
    ] * 4


def raw_rules(path):
    """Read the legal moves and the restrictions straight from the tags, apart from the product."""
    moves, rules, closed = set(), [], set()
    for item in osmium.FileProcessor(str(path)):
        tags = item.tags
        if item.is_way() and "highway" in tags:
            closed |= {item.id} if tags.get("motor_vehicle") == "no" else set()
            circular = tags.get("junction") == "roundabout" or tags["highway"] == "motorway"
            oneway = tags.get("oneway", "yes" if circular else "no")
            for a, b in pairwise(node.ref for node in item.nodes):
                moves |= {(a, b, item.id)} if oneway != "-1" else set()
                moves |= {(b, a, item.id)} if oneway != "yes" else set()
        elif item.is_relation() and "restriction" in tags:
            members = {member.role: member.ref for member in item.members}
            rules.append(
                (*(members.get(role) for role in ("from", "via", "to")), tags["restriction"])
            )
    return moves, [rule for rule in rules if rule[2] not in closed]


@pytest.mark.parametrize("name", ["monaco.osm.gz", "krems.osm.gz", "Helsinki.osm.pbf"])
@pytest.mark.parametrize("reader", [cooproute.read, cooproute.read_plow])
def test_real_towns_are_driven_legally(compiled, data, name, reader):
    path = data / "arc" / "osm" / name
    options = {"objective": "longest"} if reader is cooproute.read else {}
    problem = reader(path, vehicles=4, drop_unreachable=True, **options)
    result = cooproute.solve(problem, iterations=20_000, workers=1, seed=1)
    moves, rules = raw_rules(path)
    assert cooproute.check(problem, result)
    met = 0
    for route in result.routes:
        driven = []
        for step in route.walk:
            nodes, ways = (
                [*map(int, step.attributes[key].split())] for key in ("osm_nodes", "osm_ways")
            )
            for a, b in pairwise(nodes if str(nodes[0]) == step.origin else nodes[::-1]):
                driven.append(next((a, b, way) for way in ways if (a, b, way) in moves))
        for (_, at, before), (start, _, after) in pairwise(driven):
            assert at == start
            for _, _, to, kind in (rule for rule in rules if rule[:2] == (before, at)):
                assert (after == to) == kind.startswith("only")
                met += 1
    assert bool(met) == bool(rules) == (name != "monaco.osm.gz")  # Monaco has no restrictions.
