"""Where a layer's lines meet, and in which directions they are driven."""

import json

import networkx as nx
import pytest

from cooproute import InputError

METRE = 1 / 111_320  # in degrees, at the equator


def layer(*lines):
    """A line is its vertices in metres, and its properties."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "LineString",
                "coordinates": [[x * METRE, y * METRE] for x, y in at],
            },
        }
        for at, properties in lines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def pieces(problem):
    graph = nx.Graph((street.origin, street.destination) for street in problem.streets)
    return nx.number_connected_components(graph)


ROAD = [(0, 0), (100, 0), (200, 0)]
OVER = [(100, -100), (100, 0), (100, 100)]
HALVES = [([(100, -100), (100, 0)], [(100, 0), (100, 100)]), (ROAD[:2], ROAD[1:])]
BRIDGE = {"bridge": "yes"}


@pytest.mark.parametrize(
    ("lines", "count"),
    [
        ([(ROAD, {}), ([(200.3, 0), (300, 0)], {})], 1),
        ([(ROAD, {}), ([(201, 0), (300, 0)], {})], 2),
        ([(ROAD, {}), ([(50, 80), (50, 0.3)], {})], 1),
        ([(ROAD, {}), ([(50, 80), (50, -0.3)], {})], 1),
        ([(ROAD, {}), ([(50, 80), (50, 0)], {}), ([(50, 0), (50, -80)], {})], 1),
        ([(ROAD, {}), ([(50, 80), (50, -80)], {})], 2),
        ([(ROAD, {}), (OVER, {})], 1),
        ([(ROAD, {}), (OVER, BRIDGE)], 2),
        ([(ROAD, {"TUNNEL": "T"}), (OVER, {"TUNNEL": "F"})], 2),
        ([(ROAD, {"layer": 0}), (OVER, {"layer": 1})], 2),
        ([(ROAD, {"layer": "roads"}), (OVER, {"layer": "lanes"})], 1),
        ([(ROAD, {"bridge": "-"}), (OVER, BRIDGE)], 2),
        ([(ROAD, {"level": 1}), (OVER, {"level": 2})], 1),
        ([(ROAD, {"Layer": 0}), (OVER, {"Layer": 12})], 1),
        ([(ROAD, {"osm_id": 1}), (OVER, {"osm_id": 2, "layer": 1})], 1),
        ([*((at, BRIDGE) for at in HALVES[0]), *((at, {}) for at in HALVES[1])], 2),
        ([(ROAD, {}), (OVER[:2], BRIDGE)], 1),
        ([(ROAD, {}), ([(50, 80), (50, 0.2)], BRIDGE)], 1),
        ([(ROAD, BRIDGE), ([(50, 80), (50, 0.2)], {})], 2),
        ([(ROAD[:2], {"F_ZLEV": 0, "T_ZLEV": 1}), (ROAD[1:], {"F_ZLEV": 1, "T_ZLEV": 0})], 1),
        ([(ROAD[:2], {"F_ZLEV": 0, "T_ZLEV": 1}), (ROAD[1:], {"F_ZLEV": 0, "T_ZLEV": 0})], 2),
    ],
)
def test_lines_meet_where_one_ends_on_another_unless_levels_part_them(read_texts, lines, count):
    assert pieces(read_texts(layer(*lines))) == count


def test_pieces_are_reported_and_a_tolerance_joins_them(read_texts, caplog):
    text = layer((ROAD, {}), (OVER, {}), ([(203, 0), (300, 0)], {}))
    read_texts(text)
    assert "2 pieces that do not meet" in caplog.text
    assert "feature 3 (1 street, 2.997 m away); --tolerance" in caplog.text
    assert pieces(read_texts(text, tolerance=4)) == 1
    assert pieces(read_texts(layer((ROAD, {}), ([(200.3, 0), (300, 0)], {})), tolerance=0)) == 2


def test_a_short_line_keeps_its_two_ends(read_texts):
    lines = [(0, 0), (9, 0)], [(9, 0), (9.3, 0)], [(9.3, 0), (20, 0)]
    assert len(read_texts(layer(*((at, {}) for at in lines))).ids) == 4


@pytest.mark.parametrize("end", [(50, 0), (50, 0.3), (100, 0), (0.3, 0)])
def test_a_line_may_come_back_to_itself(read_texts, end):
    problem = read_texts(layer(([*ROAD, (200, 80), (50, 80), end], {})))
    assert len(problem.streets) == len(problem.ids)


@pytest.mark.parametrize(
    ("codes", "options"),
    [
        ((0, 1, -1), {}),
        (("B", "FT", "TF"), {}),
        ((None, "With", "Against"), {}),
        ((1, 2, 3), {"oneway_codes": "both=1,forward=2,backward=3"}),
        (("N", "F", "T"), {"oneway_codes": {"both": "N", "forward": "F", "backward": "T"}}),
    ],
)
def test_a_field_of_directions_can_be_mapped(read_texts, codes, options):
    lines = (
        ([(n, 0), (n + 100, 0)], {"DIR": code, "cost": 1})
        for n, code in zip((0, 100, 200), codes, strict=True)
    )
    rows = "".join(
        f"{n},{n + 1},1,{'' if code is None else code}\n" for n, code in enumerate(codes)
    )
    for text in (layer(*lines), f"from,to,cost,DIR\n{rows}"):
        problem = read_texts(text, columns="oneway=DIR", **options)
        assert (problem._driving == 1).tolist() == [[1, 1], [1, 0], [0, 1]]


def test_unknown_codes_are_refused_and_esris_n_closes_a_street(read_texts, caplog):
    table = "from,to,cost,oneway\na,b,1,{}\nb,c,1,{}\nc,a,1,\n"
    with pytest.raises(InputError, match=r"line 3: oneway must be .*--oneway-codes"):
        read_texts(table.format(1, 2))
    with pytest.raises(InputError, match="line 2: oneway is '1', which --oneway-codes does not"):
        read_texts(table.format(1, 2), oneway_codes="forward=2")
    assert len(read_texts(table.format("FT", "N")).streets) == 2
    assert "left out: line 3" in caplog.text
    assert len(read_texts(table.format("FT", "N") + "a,d,1,N\n").streets) == 4


@pytest.mark.parametrize(("length", "note"), [(200, ""), (0.2, "kilometres"), (0.124, "miles")])
def test_a_length_in_another_unit_is_noted(read_texts, caplog, length, note):
    table = f"from,to,length,from_lon,from_lat,to_lon,to_lat\na,b,{length},0,0,{200 * METRE},0\n"
    for text in (layer((ROAD, {"length": length})), table):
        caplog.clear()
        read_texts(text, depot="0,0")
        assert [note in message for message in caplog.messages] == [True] * bool(note)


def test_a_length_with_a_unit_is_the_cost_only_if_it_is_mapped(read_texts):
    text = layer((ROAD, {"Length (km)": 0.25}))
    assert read_texts(text).streets[0].cost == 200
    assert read_texts(text, columns="cost=Length (km)").streets[0].cost == 0.25


def test_tags_as_a_shapefile_or_a_town_spells_them(read_texts):
    road = {"HIGHWAY": "residential"}
    tags = {"Einbahn": "ja"}, {"motor_vehi": "no"}, {"JUNCTION": "roundabout"}, {"Einbahn": "nein"}
    lines = (([(100 * n, 0), (100 * n + 100, 0)], road | own) for n, own in enumerate(tags))
    assert [s.oneway for s in read_texts(layer(*lines), depot=1).streets] == [True, True, False]
    assert read_texts(layer((ROAD, {"FCLASS": "Collector"})))._task_count() == 1
