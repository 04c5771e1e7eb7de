import json

import networkx as nx
import pytest
from pyproj import Transformer

import cooproute
from cooproute import InputError
from tests.io.maps.town import place


def line(nodes, **properties):
    geometry = {"type": "LineString", "coordinates": [place(node) for node in nodes]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def layer(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.fixture
def read(tmp_path):
    def read(text, reader=cooproute.read, **options):
        (tmp_path / "layer").write_text(text, encoding="utf-8")
        return reader(tmp_path / "layer", **options)

    return read


def facts(problem):
    return [(s.origin, s.destination, s.cost, s.oneway) for s in problem.streets]


def test_lines_meet_at_shared_vertices_and_share_their_demand(read):
    features = line([11, 12, 14], Name="Long", demand=9), line([12, 22], demand=1.0, ward="007")
    long, side, rest = read(layer(*features), capacity=20).streets
    assert (long.destination, long.cost + rest.cost) == (side.origin, pytest.approx(334))
    assert (long.demand, rest.demand, side.demand) == (3, 6, 1)
    assert (rest.attributes, side.attributes) == ({"name": "Long"}, {"ward": "007"})


def test_a_two_way_street_stored_as_two_lines_is_one(read):
    there, back = line([11, 21, 12], oneway=True, cost=5), line([12, 21, 11], oneway=True, cost=7)
    street, other = read(layer(there, back, line([12, 11], oneway="yes", cost=1))).streets
    assert (street.cost, street.reverse_cost, street.oneway, other.oneway) == (5, 7, False, True)


def test_the_directions_of_gis_layers(read):
    features = [line([11 + n, 12 + n], oneway=way, cost=1) for n, way in enumerate("BFT")]
    assert (read(layer(*features))._driving == 1).tolist() == [[1, 1], [1, 0], [0, 1]]


def test_a_layer_from_openstreetmap_follows_its_tags(read, caplog):
    kinds = ("residential", "service", "footway")
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [0, 0]}}
    problem = read(layer(*(line([11 + n, 12 + n], highway=h) for n, h in enumerate(kinds)), point))
    assert [street.required for street in problem.streets] == [True, False]
    assert "OpenStreetMap" in problem._geography.attribution
    assert "1 line that a car may not drive" in caplog.text
    assert "1 feature without a line" in caplog.text


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "residential", "other_tags": '"lanes"=>"1","oneway"=>"yes"', "length": 3},
        {"Highway": "residential", "ONEWAY": "yes"},
        {"fclass": "residential", "oneway": "FT"},
        {"highway": ["service", "tertiary"], "oneway": True},
        {"highway": "['service', 'tertiary']", "oneway": "True"},
    ],
)
def test_tags_as_gis_programs_export_them(read, tags):
    features = (
        line([11, 12], **tags),
        line([12, 22, 11], highway="service"),
        line([12, 13], waterway="stream"),
    )
    first, _ = read(layer(*features)).streets
    assert (first.oneway, first.required, first.cost) == (True, True, 111.3)


def test_a_layers_own_marks_rule_and_classes_narrow_them(read):
    kinds = {"primary": "yes", "footway": "yes", "residential": "no"}
    text = layer(
        *(line([11 + n, 12 + n], highway=h, required=r) for n, (h, r) in enumerate(kinds.items()))
    )
    assert [s.required for s in read(text).streets] == [True, True, False]
    assert [s.required for s in read(text, roads="primary").streets] == [True, False, False]


def test_rings_have_directions_and_no_u_turns(compiled, read):
    options = {"iterations": 3000, "workers": 1, "seed": 1}
    ring = read(layer(line([11, 12, 22]), line([22, 21, 11])), u_turn=float("inf"))
    assert cooproute.solve(ring, **options).cost == pytest.approx(443.8)
    (route,) = cooproute.solve(read(layer(line([11, 12, 22, 11])), sides="both"), **options).routes
    assert len({(step.origin, step.destination) for step in route.walk if step.serve}) == 6


def test_own_ids_count_unless_they_are_cross_streets(read):
    named = line([11, 12], u="a", v="b"), line([12, 13], u="b", v="c")
    assert read(layer(*named)).ids == ("a", "b", "c")
    crossing = (
        line([11, 12], **{"from": "Elm", "to": "Oak"}),
        line([21, 22], **{"from": "Elm", "to": "Oak"}),
    )
    assert len(read(layer(*crossing)).ids) == 4


def test_a_projected_layer_is_put_on_the_globe(read):
    feature, mercator = line([11, 12]), Transformer.from_crs(4326, 3857, always_xy=True)
    clean = facts(read(layer(feature)))
    feature["geometry"]["coordinates"] = [mercator.transform(*place(node)) for node in (11, 12)]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert facts(read(layer(feature, crs=crs))) == clean
    assert not read(layer(feature))._geography.on_globe


def test_plow_columns_follow_their_lines(read):
    features = line([11, 12, 13], passes=3), line([13, 12, 11], passes=3), line([12, 22], passes=1)
    assert read(layer(*features), cooproute.read_plow)._passes.tolist() == [3, 1, 3]


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        ([line([11, 12]), line([11])], "feature 2: a line needs at least 2 positions"),
        ([line([11, 12], cost=1), line([12, 13])], "feature 2: the cell for cost is empty"),
        ([line([11, 12], demand="lots")], "feature 1: demand must be a number"),
        ([line([11, 12], oneway="T"), line([12, 13], oneway="F")], "only ever F or T"),
        (
            [line([11, 12], highway="road", required=1), line([12, 13], highway="road")],
            "required is blank",
        ),
        ([], "no lines"),
    ],
)
def test_a_fault_names_its_feature(read, features, cause):
    with pytest.raises(InputError, match=cause):
        read(layer(*features))


def osmnx_graph():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from(
        (n, dict(zip("xy", map(str, place(n)), strict=True))) for n in (11, 12, 22)
    )
    bent = "0.001 0.001", "0.001 0.002", "0.002 0.002"
    tags = {"osmid": "[1, 2]", "name": "['A', \"B's\"]", "highway": "residential"}
    for a, b, points in ((11, 22, bent), (22, 11, bent[::-1])):
        graph.add_edge(
            a,
            b,
            **tags,
            oneway="False",
            length="222.4",
            geometry=f"LINESTRING ({', '.join(points)})",
        )
    for a, b in ((11, 12), (12, 22)):
        graph.add_edge(a, b, osmid="3", highway="service", oneway="True", length="111.2")
    return "\n".join(nx.generate_graphml(graph))


def test_osmnx_graphml(read):
    problem = read(osmnx_graph())
    assert facts(problem) == [
        ("11", "22", 222.4, False),
        ("11", "12", 111.2, True),
        ("12", "22", 111.2, True),
    ]
    assert problem.streets[0].attributes["name"] == "A / B's"
    assert problem._geography.shapes[0].tolist() == [[*place(node)] for node in (11, 21, 22)]
    assert [s.required for s in read(osmnx_graph(), roads="service").streets] == [False, True, True]


def test_xml_entities_are_refused(read):
    with pytest.raises(InputError, match="entities"):
        read('<!DOCTYPE graphml [<!ENTITY a "aaaa">]>' + osmnx_graph())
