import csv
import math

import pytest

import cooproute
from cooproute import InputError, Street
from cooproute.model.problem import count_tasks, fingerprint
from tests.chance import assert_usually_reaches

CARP = """NOMBRE : tiny
VERTICES : 3
ARISTAS_REQ : 1
ARISTAS_NOREQ : 1
VEHICULOS : 1
CAPACIDAD : 9
LISTA_ARISTAS_REQ :
( 1, 2) coste 5 demanda 4
LISTA_ARISTAS_NOREQ :
( 2, 3) coste 7
DEPOSITO : 3
"""
MIXED = """NAME : tiny
NODES : 2
REQ_ARCS : 1
NOREQ_ARCS : 1
CAPACITY : 9
DUMPING_COST : 300
LIST_REQ_ARCS :
(1,2) serv_cost 8 trav_cost 5 demand 4
LIST_NOREQ_ARCS :
(2,1) cost 7
DEPOT : 1
"""
WINDY = "VERTICES :2\nRISTAS_REQ :2\nLISTA_ARISTAS_REQ :\n(1,2) coste 3 4\n(1,2) coste 99999999 6\n"
NEARP = """Name:\ttiny
#Vehicles:\t2
Capacity:\t9
Depot Node:\t1
#Nodes:\t3
#Required N:\t1
#Required E:\t1

ReN.\tDEMAND\tS. COST
N3\t2\t2
ReE.\tFROM N.\tTO N.\tT. COST\tDEMAND\tS. COST
E1\t1\t2\t5\t4\t99
ARC\tFROM N.\tTO N.\tT. COST
NrA1\t2\t3\t7
"""
TURNS = """Name: tiny
Capacity: 9
Depot: 1
#Nodes: 2
#Nb-Turns: 1
-----NODES-----
INDEX QTY IS-REQUIRED X Y
1 0 0 0 0
2 3 1 4.5 0
-----EDGES-----
1 2 4 1 5
-----TURNS-----
1 2 1 35 U
"""
TABLE = "from,to,cost,oneway,name\n007,NA,1.5,no,Süd\nNA,c,1200.25,yes,\n"


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "case.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return cooproute.read(path, **options)

    return load


def test_carp_has_a_free_fleet(load):
    problem = load(CARP)
    assert problem.streets == (Street("1", "2", 5, demand=4), Street("2", "3", 7, required=False))
    assert (problem.capacity, problem.vehicles, problem.ids[problem._depot]) == (9, None, "3")


def test_mixed_carp_has_service_and_dumping_costs(load):
    result = cooproute.solve(load(MIXED))
    assert result.cost == 8 + 7 + 300
    assert [(step.link, step.serve) for step in result.routes[0].walk] == [(0, True), (1, False)]


def test_windy_files_have_one_vehicle_and_closed_directions(load):
    problem = load(WINDY + "\x1a junk")
    assert [(s.cost, s.reverse_cost) for s in problem.streets] == [(3, 4), (math.inf, 6)]
    assert (problem.vehicles, problem.ids[problem._depot]) == (1, "1")


def test_nearp_leaves_service_costs_out_and_reads_only_a_first_instance(load, caplog):
    problem = load(NEARP + "based on nothing\n" + NEARP)
    arc = Street("2", "3", 7, oneway=True, required=False)
    assert problem.streets == (Street("1", "2", 5, demand=4), arc)
    assert (problem.vehicles, problem._stops) == (2, {2: 2})
    assert "line 15, 'based on nothing', is not read" in caplog.text
    assert "second instance starts on line 16" in caplog.text


def test_only_listed_turns_can_be_made(load):
    assert load(TURNS)._turns == {(0, 1, 0): 35, (1, 0, 1): math.inf}


@pytest.mark.parametrize("text", [CARP, MIXED, WINDY, NEARP, TURNS], ids=lambda _: "")
def test_encodings_case_and_line_ends_change_nothing(load, text):
    for saved in (text.encode("utf-16"), text.lower(), text.upper().replace("\n", " \r\n\r\n")):
        assert fingerprint(load(saved)) == fingerprint(load(text))


@pytest.mark.parametrize(
    "saved",
    [
        *(TABLE.encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")),
        TABLE.replace(",", "\t"),
        "sep=;\nPlan 2026;;\n\n" + TABLE.replace(",", ";").replace(".", ",") + ";;;;\n",
        TABLE.replace("1.5", '"1,5"').replace("1200.25", '"1200,25"'),
        TABLE.replace(",", " , ").replace("\n", "\r\n\r\n"),
        TABLE.replace("from,to,cost,oneway", "Node1,NODE2,Distance,One-Way").replace("yes", "TRUE"),
        "\n".join(",".join(f'"{c}"' for c in row.split(",")) for row in TABLE.splitlines()),
    ],
    ids=lambda _: "",
)
def test_a_table_as_people_save_it_reads_like_the_clean_one(load, saved):
    assert load(saved).streets == (
        Street("007", "NA", 1.5, attributes={"name": "Süd"}),
        Street("NA", "c", 1200.25, oneway=True),
    )


def test_the_ends_of_a_street_are_a_pair_of_columns(load):
    (street,) = load("node1,node2,cost,source\na,b,1,survey").streets
    assert street == Street("a", "b", 1, attributes={"source": "survey"})


def test_other_columns_reach_the_output_and_doubtful_ones_are_pointed_out(load, caplog):
    document = cooproute.solve(load("u,v,length,requierd\na,b,2,=1+1")).to_dict()
    step = {"from": "a", "to": "b", "link": 0, "serve": True, "attributes": {"requierd": "=1+1"}}
    assert document["routes"][0]["walk"][0] == step
    assert "did you mean required?" in caplog.text
    assert "no depot is given, so it is a" in caplog.text


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (CARP, "coste 7", "coste -7", "line 10: the cost must lie between 0 .* not -7"),
        (CARP, "( 2, 3)", "( 2, 4)", "line 10: there is no node 4"),
        (CARP, "DEPOSITO : 3", "DEPOSITO : 8", "line 11: there is no node 8"),
        (CARP, "DEPOSITO : 3", "", "no DEPOSITO"),
        (CARP, "demanda 4", "demanda", "line 8: expected a street"),
        (
            CARP,
            "( 2, 3) coste 7",
            "",
            "line 4: 1 optional edges are announced, but the file lists 0",
        ),
        (CARP, "VEHICULOS", "HORARIO", "line 5: unknown keyword HORARIO"),
        (NEARP, "\t7", "\t-7", "line 14: the cost must lie"),
        (NEARP, "N3\t", "N9\t", "line 10: there is no node 9"),
        (NEARP, "\t99", "", "line 12: expected from, to, cost"),
        (TURNS, "1 2 1 35", "1 2 5 35", "line 13: there is no node 5"),
        (TABLE, "1.5", "", "line 2: the cell for cost is empty"),
        (TABLE, "1.5", "1,5", "line 2: there are 6 cells for 5 columns"),
        ("from,to,cost\na,b,1.5\n", "1.5", '"1,500"', "line 2: cost is '1,500', where ',' could"),
        (TABLE, "1.5", "far", "line 2: cost must be a number"),
        (TABLE, "NA,c", "#NA,c", "line 3: the row starts with #"),
        ("u;v;cost\na;b;850\nb;c;1", ";1", ";1.250", "line 3: cost is '1.250', where '.' could"),
        ("u,v,cost,required\na,b,1,x\nb,c,1,no", "no", "", "line 3: required is blank"),
        (TABLE, "yes", "maybe", "line 3: oneway must be yes or no"),
        (TABLE, "cost", "time", "line 1: there is no column cost"),
        (TABLE, "name", "Cost", "line 1: 2 columns are named 'cost'"),
        (TABLE, "Süd", '"Süd', "line 2: .*quotation mark"),
        (TABLE, TABLE[TABLE.index("007") :], "", "there are no streets"),
    ],
    ids=lambda value: value[:12],
)
def test_a_faulty_file_is_refused_with_its_line(load, text, old, new, cause):
    with pytest.raises(InputError, match=f"case.txt.*{cause}"):
        load(text.replace(old, new))


def test_every_public_instance_is_read_with_its_number_of_tasks(data):
    with (data / "arc" / "bks.csv").open() as table:
        tasks = {data / "arc" / row["file"]: int(row["tasks"]) for row in csv.DictReader(table)}
    files = [*(data / "arc").glob("*/*/*"), *(data / "arc").glob("csv/edgelist*")]
    assert len(files) > 350
    for path in files:
        assert count_tasks(cooproute.read(path)) == tasks[path], path


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("carp/gdb/gdb1.dat", {}, 316),
        ("carp/val/1A.dat", {}, 173),
        ("mcarp/lpr/Lpr-a-01.txt", {}, 13484),
        ("nearp/bhw/BHW1.dat", {}, 337),
        ("nearp/mgval/mgval_0.25_1A.dat", {}, 177),
        ("csv/edgelist_seven_bridges.csv", {}, 39),
        ("csv/edgelist_sleeping_giant.csv", {"depot": "b_end_east"}, 32.12),
    ],
)
def test_each_format_solves_to_its_published_value(compiled, data, name, options, optimum):
    problem = cooproute.read(data / "arc" / name, **options)
    results = assert_usually_reaches(optimum, problem, iterations=300_000)
    assert min(result.cost for result in results) == pytest.approx(optimum)
