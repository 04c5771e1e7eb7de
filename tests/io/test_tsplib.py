import gzip

import numpy as np
import pytest

from cooproute import InputError, check, read
from cooproute.model.checking.nodes import distance
from cooproute.model.problem import fingerprint

CLEAN = """NAME : Süd
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 -1 1
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "case.vrp"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return load


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", " \t\n\n").replace(" ", "\N{NO-BREAK SPACE}"),
        CLEAN.lower().replace("süd", "Süd"),
        CLEAN.replace(" : ", ":").replace("-1\nEOF\n", ""),
        CLEAN.replace("2 4\n3 5", "3 5 # the last\n# a remark\n2 4.0"),
        CLEAN.replace("DEPOT_SECTION\n1\n-1", "DEPOT_SECTION : 1 -1"),
    ],
    ids=lambda _: "",
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(load, saved):
    problem = load(saved)
    assert problem.name == "Süd"
    assert fingerprint(problem) == fingerprint(load(CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2 3 4", "2 3,5 4", "line 8: a coordinate must be a number, not '3,5'; write decimals"),
        ("2 3 4", "2 3", "line 8: expected 2 coordinates"),
        ("2 3 4", "2 nan 4", "line 8"),
        ("2 3 4\n", "", "has 2 nodes, but DIMENSION is 3"),
        ("3 -1 1", "2 -1 1", "line 9: node 2 is already on line 8"),
        ("2 4\n", "2 -4\n", "line 12: a demand must lie between 0"),
        ("2 4\n", "", "DEMAND_SECTION has no row for node 2"),
        ("2 4\n", "7 4\n", "line 12: there is no node 7"),
        ("1 0\n2 4", "1 2\n2 4", "demands must be 0 at the depot"),
        ("CAPACITY : 10\n", "", "no CAPACITY"),
        ("CAPACITY : 10", "CAPACTY : 10", "line 4: unknown keyword CAPACTY; is it CAPACITY"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 9", "line 5: CAPACITY was already given"),
        ("CAPACITY : 10", "CAPACITY 10", "line 4: expected KEY : value"),
        (": 3", ": 3000000000", "line 3: 3000000000 nodes are more than the limit"),
        ("EUC_2D", "SPECIAL", "line 5: EDGE_WEIGHT_TYPE SPECIAL is not one of"),
        ("1\n-1", "9\n-1", "line 15: the depot, node 9, is not among the nodes"),
        ("1\n-1", "1 2\n-1", "2 has a demand, but is a depot"),
        ("CVRP", "PDPTW", "shipments"),
        ("CVRP", "CCVRP", "does not model TYPE CCVRP"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "TIME_WINDOW_SECTION has no row for node 2"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2\n-1", "fixed edges"),
        ("EOF", "SCALE : 10", "scaled distances"),
        ("EOF", "CAPACITY_SECTION\n1 5", "line 17: there are both CAPACITY and CAPACITY_SECTION"),
        ("EOF", "EDGE_WEIGHT_SECTION\n1 2 3", "both EUC_2D and an explicit matrix"),
        (CLEAN[CLEAN.index("DEMAND") :], "", "no DEMAND_SECTION; is the file cut short"),
        (CLEAN, " \n", "empty"),
        (CLEAN, "a shopping list", "not recognised"),
        (CLEAN, "PK\3\4\0\0\0binary", "workbook is damaged"),
    ],
    ids=lambda value: value[:24].replace("\0", ""),
)
def test_a_faulty_file_is_refused_with_its_cause(load, old, new, cause):
    with pytest.raises(InputError, match=f"case.vrp.*{cause}"):
        load(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("layout", "entries"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("LOWER_DIAG_COL", "-1 1 2 3 -1 4 5 -1 6 -1"),
    ],
)
def test_every_layout_gives_the_same_matrix(load, layout, entries):
    head = f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n"
    problem = load(head + entries)
    assert problem.distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert problem.vehicles == 1
    with pytest.raises(InputError, match=f"{layout} needs"):
        load(head + entries + " 7")
    with pytest.raises(InputError, match=r"line 6: a distance must lie .* not -4"):
        load(head + entries.replace("4", "\n-4"))


@pytest.mark.parametrize(
    ("kind", "point", "expected"),
    [
        ("EUC_2D", "1 2", 2),
        ("EUC_2D", "1. 2", 5**0.5),
        ("EUC_3D", "2 3 6", 7),
        ("EXACT_2D", "1 2", 5**0.5),
        ("CEIL_2D", "1 2", 3),
        ("FLOOR_2D", "2 2", 2),
        ("MAN_2D", "-1 2", 3),
        ("MAN_3D", "1 2 -3", 6),
        ("MAX_2D", "1 -2", 2),
        ("MAX_3D", "1 2 3", 3),
        ("ATT", "30 40", 16),
        ("GEO", "0 1.30", 167),
        ("GEOM", "0 1.5", 166986),
        ("XRAY1", "359 0.5 0", 100),
        ("XRAY2", "0 3 0", 200),
    ],
)
def test_every_distance_type(load, kind, point, expected):
    origin = " 0" * len(point.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {point}"
    assert distance(load(text), 0, 1) == pytest.approx(expected, rel=1e-12)


def test_options_replace_what_the_file_says(load, caplog):
    problem = load(CLEAN, vehicles=2, capacity=7.5, depot=3, rounding="up")
    assert (problem.vehicles, problem.capacity, problem.depot) == (2, 7.5, 2)
    assert check(problem, [[1, 2]]).cost == 2 + 5 + 5
    assert "its demand of 5 needs no vehicle" in caplog.text


def test_vrph_gives_the_depot_by_its_coordinates(load):
    problem = load(
        "DIMENSION: 3\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: FUNCTION\nEDGE_WEIGHT_FORMAT: EUC_2D\n"
        "NODE_COORD_SECTION\n1 3 4\n2 0 1\nDEMAND_SECTION\n1 7\n2 2\n"
        "SVC_TIME_SECTION\n1 1\n2 3\nDEPOT_SECTION\n0. -1\n-1\nEOF"
    )
    assert (problem.ids, problem.depot, problem.rounding) == (("0", "1", "2"), 0, "none")
    assert np.array_equal(problem.coordinates, [[0, -1], [3, 4], [0, 1]])
    assert problem.demands.tolist() == [0, 7, 2]
    assert problem.service_times.tolist() == [0, 1, 3]
