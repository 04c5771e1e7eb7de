import bz2
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest

import cooproute
from cooproute import InputError
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS
from cooproute.model.checking.nodes import distance
from cooproute.model.nodes import MAX_NODES
from cooproute.model.problem import fingerprint

STOPS = (
    "id,lon,lat,demand,name\n007,15.5,48.25,2.5,Café\ndepot,15.6,48.41,0,\nNA,15.7,48.5,4,Mühle\n"
)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "stops").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cooproute.read(tmp_path / "stops", **{"capacity": 9, **options})

    return read


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for (cell,) in sheet.iter_rows(max_col=1):
            cell.number_format = "000"
    book.save(file)
    return file.getvalue()


ROWS = [["Monday"], [], ["ID", "Lon", "Lat", "Demand", "Name"], [7, 15.5, 48.25, 2.5, "Café"]]
ROWS += [["depot", 15.6, 48.41], [], ["NA", "15.7", 48.5, 4.0, " Mühle "]]


@pytest.mark.parametrize(
    "saved",
    [
        STOPS.encode("utf-8-sig"),
        STOPS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("sep=;\n" + STOPS.replace(",", ";").replace(".", ",")).encode("cp1252"),
        "Stops for Monday\n\n" + STOPS.replace(",", " , ").replace("lon", "Longitude") + ",,,,\n",
        bz2.compress(STOPS.encode()),
        workbook(Notes=[["nothing here"]], Stops=ROWS),
    ],
    ids=["bom", "utf-16", "german", "titled", "bz2", "xlsx"],
)
def test_a_table_as_people_save_it(read, saved):
    clean, problem = read(STOPS), read(saved)
    assert (clean.ids, clean.depot) == (("007", "depot", "NA"), 1)
    assert fingerprint(problem) == fingerprint(clean)
    assert problem._geography.labels == {"007": "Café", "NA": "Mühle"}


def test_a_workbook_of_streets(read):
    problem = read(workbook(Streets=[["From", "To", "Cost", "One way"], [7, 8, 1.125, False]]))
    assert [(s.origin, s.destination, s.cost, s.oneway) for s in problem.streets] == [
        ("007", "8", 1.125, False)
    ]


def test_distances_are_straight_or_great_circles(read):
    assert distance(read("x,y\n0,0\n3,4\n"), 0, 1) == 5
    assert distance(read("lat,lon\n0,179.5\n0,-179.5\n"), 0, 1) == pytest.approx(111_195.08)


def test_great_circles_need_no_matrix(compiled, read):
    points = np.random.default_rng(0).uniform(40, 50, (MAX_MATRIX_VISITS + 10, 2))
    problem = read("lon,lat\n" + "\n".join(f"{lon:.5f},{lat:.5f}" for lon, lat in points))
    result = cooproute.solve(problem, iterations=30_000, workers=1, seed=1)
    assert cooproute.check(problem, result)
    assert len(result.routes) == 1


def test_a_depot_may_be_a_position(read):
    problem = read("id,x,y,demand\na,0,0,1\nb,3,0,1\n", depot="3,4")
    assert (problem.ids[problem.depot], distance(problem, problem.depot, 1)) == ("depot", 5)


@pytest.mark.parametrize(
    "matrix",
    [
        ",c,a,b\nb,3,1,0\na,2,0,1\nc,0,2,3\n",
        "km;a;b;c\na;-;1,0;2\nb;;-;3\nc;;;-\n",
        "from,to,distance\na,b,1\nc,a,2\nb,c,3\na,z,9\n",
    ],
)
def test_a_matrix_is_matched_by_ids(read, tmp_path, matrix):
    (tmp_path / "matrix").write_text(matrix)
    problem = read("id,demand\na,0\nb,1\nc,1\n", matrix=tmp_path / "matrix")
    assert problem.distances.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
    with pytest.raises(InputError, match="no distance from 'a' to 'd'"):
        read("id\na\nb\nc\nd\n", matrix=tmp_path / "matrix")


def test_stops_may_name_the_junctions_of_a_street_table(read, tmp_path):
    (tmp_path / "bins").write_text("id,demand\nc,4\n")
    problem = read("from,to,cost\na,b,1\nb,c,1\n", stops=tmp_path / "bins")
    assert (problem._stops, problem._required.all()) == ({2: 4}, True)


def test_opening_hours_do_not_make_streets_of_stops(read, caplog):
    problem = read("id,X,Y,from,to,weight\na,15.5,48.1,8:00,9:00,0\nb,15.6,48.2,8:00,9:00,1\n")
    assert problem.ids == ("a", "b")
    assert "the column 'from' has no effect" in caplog.text
    assert "if they are degrees" in caplog.text


def bomb():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 3 * 2**30
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (STOPS + "NA,1,1,1,\n", {}, "line 5: the id 'NA' is on line 4 too"),
        (STOPS + "z,1,,1,\n", {}, "line 5: the cell for lat is empty"),
        (STOPS + "Total,1,1,6.5,\n", {}, "line 5: 'Total' looks like a row of sums"),
        (STOPS + "z,1,91,1,\n", {}, "line 5: lat is 91"),
        (STOPS, {"capacity": None}, "give --capacity"),
        (STOPS, {"depot": "7"}, "'7', is not the id of a stop"),
        (STOPS, {"sides": "both"}, "--sides applies only to streets"),
        (workbook(Stops=[["x", "y"], [0, "=1+1"]]), {}, "formula in B2 has no stored result"),
        (workbook(Stops=ROWS)[:-30], {}, "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "save it as .xlsx"),
        (bomb(), {}, "unpacks to 3221225472 bytes"),
        (gzip.compress(b"x,y\n" + b"0,0\n" * 2**25, 1), {}, "unpacks to more than"),
        (
            "x,y\n" + "0,0\n" * (2 * MAX_NODES),
            {},
            f"400001 rows are more than the limit of {MAX_NODES}",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_refusal_names_its_cause(read, text, options, cause):
    with pytest.raises(InputError, match=cause):
        read(text, **options)


def test_what_has_no_effect_or_is_guessed_gets_a_note(read, caplog):
    read("id,x,y,demnad\nä,0,0,1\nb,1,1,1\n".encode("cp1252"))
    assert "did you mean demand?" in caplog.text
    assert "read as Windows-1252" in caplog.text
