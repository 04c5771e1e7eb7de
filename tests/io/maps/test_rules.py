"""The rules of a working day on street tables, maps and graphs."""

import datetime as dt

import networkx as nx
import pytest

import cooproute
from cooproute import InputError, Street, StreetProblem, Vehicle
from cooproute.model.problem import fingerprint
from tests.io.maps.test_layers import layer, line
from tests.io.maps.town import CROSS, RING, osm

TOWN = osm([*CROSS, RING])
ROUND = """from,to,cost,demand,volume,duration,service_time,time_window,prize,skills,required,kind
a,b,400,3,1,2,0:10,7:00-8:00,,narrow,yes,pickup
b,c,600,4,,3,,,80,,yes,
c,T,900,,,4,,,,,no,
T,T,0,,,0,15 min,6:00-14:00,,,no,reload
"""
ROUND_FLEET = "id,capacity,volume,skills,end_empty\nlorry,5,2,narrow,yes\n"
LORRY = Vehicle("lorry", capacity={"demand": 5, "volume": 2}, skills=["narrow"], end_empty=True)
EXPECTED = StreetProblem(
    [
        Street(
            *("a", "b", 400),
            pickup={"volume": 1, "demand": 3},
            duration=2,
            service_time=10,
            time_windows=(420, 480),
            skills="narrow",
        ),
        Street("b", "c", 600, demand=4, duration=3, prize=80),
        Street("c", "T", 900, duration=4, required=False),
        Street("T", "T", 0, duration=0, required=False),
    ],
    depot="a",
    reloads=["T"],
    service_times={"T": 15},
    time_windows={"T": (360, 840)},
    fleet=[LORRY],
)


def test_a_street_table_says_what_the_keywords_say(read_texts):
    problem = read_texts(ROUND, fleet=ROUND_FLEET)
    assert (fingerprint(problem), problem._rules.clock) == (fingerprint(EXPECTED), True)


@pytest.mark.parametrize("window", ["7-8 am", (420, 480), [(dt.time(7), "8:00")], ["7:00-8:00"]])
def test_a_graph_says_what_the_keywords_say(window):
    graph = nx.Graph(fleet=[LORRY])
    rules = {"volume": 1, "service_time": dt.timedelta(minutes=10), "time_window": window}
    graph.add_edge("a", "b", weight=400, demand=3, duration=2, skills={"narrow"}, **rules)
    graph.edges["a", "b"]["kind"] = "pickup"
    graph.add_edge("b", "c", weight=600, demand=4, duration=3, prize=80)
    graph.add_edge("c", "T", weight=900, duration=4, required=False)
    graph.add_edge("T", "T", weight=0, duration=0, required=False)
    graph.add_node("T", kind="reload", service_time=15, earliest="6:00", latest="2 pm")
    problem = StreetProblem.from_networkx(graph)
    assert (fingerprint(problem), problem._rules.clock) == (fingerprint(EXPECTED), True)


def test_a_node_with_a_rule_is_a_stop():
    graph = nx.Graph([("a", "b", {"cost": 1, "required": False})])
    graph.add_node("a", latest=9)
    graph.add_node("b", latest=5.5)
    rules = StreetProblem.from_networkx(graph)._rules
    assert (rules.is_task.tolist(), rules.clock) == ([False, True, False], False)
    assert rules.windows == {0: ((0, 9),), 1: ((0, 5.5),)}
    graph.add_node("b", latest="soon")
    with pytest.raises(InputError, match="the node b: latest must be a time"):
        StreetProblem.from_networkx(graph)


def test_names_that_are_taken_on_streets(read_texts, caplog):
    table = "from,to,weight,kind,service,priority\na,b,7,avenue,driveway,1\n"
    plain = read_texts(table)
    assert (plain._rules, plain.streets[0].attributes["kind"]) == (None, "avenue")
    assert "'avenue' is none of" in caplog.text
    assert "priorities are not modelled" in caplog.text
    problem = read_texts("from,to,cost,weight\na,b,2,7\n", fleet="id,weight\nvan,1\n")
    assert not problem._rules.deliveries.any()


def test_other_families_do_not_read_the_rules(tmp_path):
    (tmp_path / "streets.csv").write_text("from,to,cost,latest\na,b,1,soon\n")
    assert cooproute.read_plow(tmp_path / "streets.csv")._map._rules is None


def test_stops_and_places_on_a_map(read_texts):
    stops = "id,lon,lat,kind,demand,time_window,service_time\nyard,0.002,0.0012,depot,,6-18,\n"
    stops += "bin,0.0025,0.002,pickup,4,8-10,5\ntip,0.003,0.003,reload,,,20\n"
    fleet = 'id,capacity,end,speed\nvan,9,"0.001,0.0025",18\ncar,9,33,36\n'
    problem = read_texts(TOWN, stops=stops, fleet=fleet)
    rules, site = problem._rules, problem.ids.index
    van, car = rules.types
    assert (van.start, van.end, car.end) == (site("yard"), site("0.001,0.0025"), site("33"))
    assert (van.leaves, van.reloads, rules.reload_time(site("tip"))) == (
        (360, 1080),
        (site("tip"),),
        20,
    )
    assert (van.pace, car.pace) == pytest.approx((1 / 300, 1 / 600))
    assert rules.is_task.nonzero()[0].tolist() == [site("bin")]
    assert (rules.pickups[site("bin"), 0], rules.windows[site("bin")]) == (4, ((480, 600),))
    with pytest.raises(InputError, match="give --speed"):
        read_texts(TOWN, stops=stops, capacity=9, max_duration=480)


@pytest.mark.parametrize("sides", ["one", "both"])
def test_rules_survive_the_splitting_of_streets(read_texts, sides):
    rules = {"pickup": 8, "service_time": 12, "duration": 4, "prize": 100, "skills": ["a", "b"]}
    lines = line([11, 12, 13], time_window="8-9", **rules), line([12, 22], duration=1)
    options = {"depot": "0.0015,0.001", "sides": sides, "capacity": 9}
    problem = read_texts(layer(*lines) + "\n", **options)
    pieces = [street for street in problem.streets if street.pickup]
    count = 1 + (sides == "both")
    assert sorted(s.pickup * count for s in pieces) == pytest.approx(sorted([2, 2, 4] * count))
    for name, whole in (("service_time", 12), ("prize", 100), ("duration", 4 * count)):
        assert sum(getattr(piece, name) for piece in pieces) == pytest.approx(whole)
    assert all((s.time_windows, s.skills) == ([(480, 540)], {"a", "b"}) for s in pieces)


def test_a_street_in_a_group_stays_whole(read_texts):
    lines = layer(line([11, 12, 13], one_of="g"), line([12, 22], one_of="g")) + "\n"
    problem = read_texts(lines)
    served = [street for street in problem.streets if street.required]
    assert sorted(round(street.cost) for street in served) == [111, 223]
    assert (len(problem.streets), [street.one_of for street in served]) == (4, ["g", "g"])
    with pytest.raises(InputError, match=r"feature \d: a street in a group is served once"):
        read_texts(lines, sides="both")


def test_opposite_lines_are_one_street(read_texts):
    there = line([11, 12], duration=2)
    (street,) = read_texts(layer(there, line([12, 11], duration=3, prize=5)) + "\n").streets
    assert (street.duration, street.reverse_duration, street.prize) == (2, 3, 5)
    with pytest.raises(InputError, match=r"feature 2: .* their rules differ"):
        read_texts(layer(line([11, 12], prize=4), line([12, 11], prize=5)) + "\n")


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        ("from,to,cost,kind\na,b,1,reload\n", {}, "line 2: a reload is at a junction"),
        ("from,to,cost,latest\na,b,1,soon\n", {}, "line 2: latest must be a time"),
        (ROUND, {"fleet": "id,start\nvan,z\n"}, "line 2: its start, 'z', is not"),
        (ROUND, {"fleet": "id,matrix\nvan,m.csv\n"}, "a matrix goes with stops"),
        (ROUND, {"durations": "m.csv"}, "--durations goes with a table of stops"),
        (ROUND, {"plain_tables": True, "speed": 3}, "leaves out the rules"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_refusal_names_its_cause(read_texts, table, options, cause):
    with pytest.raises(InputError, match=cause):
        read_texts(table, **options)


@pytest.mark.parametrize(
    "table", ["from,to,cost,demand\na,b,1,4\n", "id,x,y,demand\na,0,0,\nb,1,1,4\n"]
)
def test_lorries_that_tip_collect_the_demands(read_texts, table):
    rules = read_texts(table, fleet="id,capacity,reload,end_empty\nlorry,5,yes,yes\n")._rules
    assert (rules.deliveries.sum(), rules.pickups.sum()) == (0, 4)
