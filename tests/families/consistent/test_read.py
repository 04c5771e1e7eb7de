import datetime
import math

import numpy as np
import openpyxl
import pytest

from cooproute import InputError, check, read, read_consistent
from cooproute.model.problem import fingerprint

TABLE = """customer,x,y,day,demand,service_time
depot,0,0,,,
a,3,0,{0},1,1
b,3,4,{1},2,1.5
b,3,4,{0},2,1
"""
HEAD = "NAME: w\nDIMENSION: 3\nNUM_DAYS: 2\nCAPACITY: 5\nEDGE_WEIGHT_TYPE: EXACT_2D\n"
NUMBERED = """NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\nDEMAND_SECTION\n1 0 0\n2 1 -1\n3 2 2
SVC_TIME_SECTION\n1 0 0\n2 1 0\n3 1 1.5\nDEPOT_SECTION\n1\n-1\nEOF"""
PLACED = """NODE_COORD_SECTION\n1 3 0\n2 3 4\nDEMAND_SECTION\n1 1 -1\n2 2 2
SVC_TIME_SECTION\n1 1 0\n2 1 1.5\nDEPOT_SECTION\n0. 0.\n-1\nEOF"""


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="week.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return saved


@pytest.mark.parametrize("text", [HEAD + NUMBERED, HEAD + PLACED, TABLE.format(1, 2)])
def test_both_dialects_and_the_table_say_the_same(saved, text):
    problem = read_consistent(saved(text), capacity=5)
    np.testing.assert_array_equal(problem.demands[1:], [[1, math.nan], [2, 2]])
    assert problem.service_times.tolist() == [[0, 0], [1, 0], [1, 1.5]]
    with pytest.raises(InputError, match="cooproute consistent"):
        read(saved(text))


@pytest.mark.parametrize(
    "days",
    [
        ("Mon", "tuesday"),
        ("0", "1"),
        ("2026-01-31", "2026-02-01"),
        ("31.01.2026", "1.2.2026"),
        ("1/31/26", "2/1/26"),
        ("02/03/2026", "03/03/2026"),
        ("46053", "46054"),
    ],
)
def test_days_are_put_in_order_and_keep_their_names(saved, days):
    problem = read_consistent(saved(TABLE.format(*days)), capacity=5)
    assert problem.days == days
    assert fingerprint(problem) == fingerprint(
        read_consistent(saved(TABLE.format(1, 2)), capacity=5)
    )


def test_a_day_keeps_its_number(saved):
    assert read_consistent(saved(TABLE.format(2, 4)), capacity=5).days == ("1", "2", "3", "4")


def test_a_workbook_with_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Customer", "Lon", "Lat", "Weekday", "Date"])
    for day in (12, 5):
        book.active.append([7, 15.6, 48.4, "Mon", datetime.date(2026, 1, day)])
    book.save(tmp_path / "week.xlsx")
    problem = read_consistent(tmp_path / "week.xlsx", depot=(15.61, 48.41))
    assert (problem.ids, problem.days) == (("depot", "7"), ("2026-01-05", "2026-01-12"))


def test_two_orders_on_a_day_are_one_visit(saved, caplog):
    problem = read_consistent(saved(TABLE.format(1, 2) + "b,,,2,1,1"), capacity=5)
    assert (problem.demands[2, 1], problem.service_times[2, 1]) == (3, 2.5)
    assert "from line 6" in caplog.text


def test_a_matrix_takes_the_place_of_positions(saved):
    matrix = saved(",depot,a\ndepot,0,4\na,6,0", "matrix.csv")
    problem = read_consistent(saved("id,day\ndepot,\na,1"), matrix=matrix, speed=2)
    assert check(problem, saved("day,route,customer\n1,van,a", "routes.csv")).cost == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.format("Mon", "Tuseday"), "line 4: the day is 'Tuseday'"),
        (TABLE.format("2026-01-05", "2026-02-30"), "line 4: the day is"),
        (TABLE.format(1, ""), "line 4: the cell for the day is empty"),
        (TABLE.format(1, 2) + "a,3,1,2,1,1", "line 6: customer a has y 1 here"),
        (TABLE.format(1, 2) + "c,3,,2,1,1", "line 6: no row gives both x and y for 'c'"),
        (TABLE.format(1, 2) + "c,3,1,2,-1,1", "line 6: demand must lie"),
        (TABLE.format(1, 2) + "depot,0,0,1,4,", "0 at the depot"),
        (TABLE.format(1, 2).replace("depot,0,0,,,\n", ""), "there is no depot"),
        ("id,day\ndepot,\na,1", "--matrix"),
        ("id,x,y\na,1,1", "customer and day"),
        ("id,x,y,day\n" + "".join(f"{i},0,0,1\n" for i in range(5002)), "limit of 5000"),
        (HEAD.replace("NUM_DAYS: 2\n", "") + NUMBERED, "use `cooproute solve`"),
        (HEAD.replace("DAYS: 2", "DAYS: 3") + NUMBERED, "line 11: expected 3 demands"),
        (HEAD.replace("DAYS: 2", "DAYS: 1e9") + NUMBERED, "limit of 400"),
        (HEAD + "TIME_WINDOW_SECTION\n1 0 9\n" + NUMBERED, "time windows"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_files_are_refused_with_the_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_consistent(saved(text), capacity=5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"routes": []}', "no template"),
        ('{"format": 2, "template": []}', "upgrade"),
        ("{", "JSON"),
    ],
)
def test_bad_templates_are_refused(saved, text, message):
    with pytest.raises(InputError, match=rf"t\.json.*{message}"):
        read_consistent(saved(HEAD + NUMBERED), template=saved(text, "t.json"))


def test_routes_in_a_table_may_spell_dates_otherwise_and_come_in_any_order(saved):
    problem = read_consistent(saved(TABLE.format("2026-01-30", "2026-01-31")), capacity=5)
    rows = "date;driver;stop;step\n30.1.2026;Van A;b;2\n31.1.2026;Van A;b;1\n30.1.2026;Van A;a;1"
    verdict = check(problem, saved(rows, "routes.csv"))
    assert (verdict.faults, [route.stops for route in verdict.routes]) == ((), [("a", "b"), ("b",)])
    with pytest.raises(InputError, match="line 3: the problem has no day"):
        check(problem, saved(rows.replace("31.1", "29.1"), "routes.csv"))
    with pytest.raises(InputError, match="line 4: 'Van A' has a step 2"):
        check(problem, saved(rows[:-1] + "2", "routes.csv"))
    for step, faults in ((0, 0), (3, 0), (1.5, 1)):
        again = saved(f"{rows}\n30.1.2026;Van A;depot;{step}", "routes.csv")
        assert len(check(problem, again).faults) == faults


def test_an_id_beside_the_customer_is_not_the_customer(saved):
    rows = "id,customer,x,y,day\n1,depot,0,0,\n2,a,1,1,1\n3,a,1,1,2"
    assert read_consistent(saved(rows)).ids == ("depot", "a")


def test_the_public_multi_day_files_are_read(data):
    paths = sorted(data.glob("node/convrp/*/*.vrp"))
    assert [len(read_consistent(path).days) for path in paths] == [5, 3]
    with pytest.raises(InputError, match="line 111: expected 5 demands"):
        read_consistent(data / "node" / "vrph" / "misc" / "multi_day.vrp")
