"""What is probably wrong in a table gets a note that names its rows, and nothing else does."""

import gc
import io
import zipfile

import numpy as np
import openpyxl
import pytest

import cooproute
from cooproute import InputError

TOWN = "id,lon,lat,demand\ndepot,15.62,48.408,0\nK1,15.605,48.41,6\nK2,15.611,48.412,7\n"
TOWN += "K3,15.633,48.411,8\n"


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("K4,0,0,1", "at 0,0, where failed geocoding puts a stop: 'K4' on line 6"),
        ("K4,16.37,48.21,1", "far from the other stops: 'K4' on line 6 (60 km away)"),
        ("K4,48.41,15.62,1", "as if lon and lat were swapped: 'K4' on line 6"),
        ("K4,15.62,48.41,", "'demand' is blank, and taken as 0, for 'K4' on line 6"),
    ],
)
def test_an_odd_row_is_noted_and_kept(read_texts, caplog, row, note):
    assert read_texts(f"{TOWN}{row}\n", capacity=99).ids[-1] == "K4"
    assert [note in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("seed", range(40))
def test_ordinary_towns_get_no_note(read_texts, caplog, seed):
    rng = np.random.default_rng(seed)
    centres = rng.normal((15.6, 48.4), 0.3, (rng.integers(1, 4), 2))
    points = rng.normal(centres.repeat(rng.integers(3, 60), axis=0), 0.02)
    rows = "".join(f"{n},{lon:.5f},{lat:.5f}\n" for n, (lon, lat) in enumerate(points))
    read_texts(f"id,lon,lat\ndepot,15.0,48.1\n{rows}")
    assert not caplog.messages


@pytest.mark.parametrize(
    "rows",
    [
        "Total,,,21",
        "Summe:,,,21",
        ",,,21",
        ",,Total,21",
        "Total,62.469,193.641,21",
        "Monday Total,,,21\nGrand Total,,,21",
        "id,lon,lat,demand",
    ],
)
def test_sums_and_repeated_headers_are_passed_over(read_texts, caplog, rows):
    assert read_texts(f"{TOWN}{rows}\n", capacity=99).ids == ("depot", "K1", "K2", "K3")
    assert "line 6" in caplog.text


def test_a_stop_may_be_called_total(read_texts, caplog):
    assert read_texts(f"{TOWN}Total,15.62,48.41,5\n", capacity=99).ids[-1] == "Total"
    assert not caplog.messages


def test_sums_under_streets_visits_and_a_fleet(read_texts, caplog):
    assert len(read_texts("from,to,cost\na,b,1\nb,c,2\nTotal,,3\n").streets) == 2
    visits = "customer,x,y,day\ndepot,0,0,\na,1,1,1\nTotal,,,1\n"
    assert read_texts(visits, cooproute.read_consistent).ids == ("depot", "a")
    fleet = "id,count,capacity\nvan,2,10\ncar,1,5\nTotal,3,15\n"
    assert len(read_texts("id,x,y,demand\ndepot,0,0,\na,1,1,1\n", fleet=fleet)._rules.types) == 2
    assert caplog.text.count("rows of sums: 'Total' on line 4") == 3


def test_a_blank_demand_of_a_street_is_noted_if_the_street_is_served(read_texts, caplog):
    read_texts("from,to,cost,demand,required\na,b,1,2,yes\nb,c,1,,yes\nc,a,1,,no\n", capacity=9)
    assert "for 'b-c' on line 3\n" in caplog.text


@pytest.mark.parametrize(
    ("table", "reader"),
    [
        ("Name,Street,ZIP,City\nMill,1 High St,3500,Krems\n", cooproute.read),
        ("Kunde;Straße;PLZ\nMühle;Hauptplatz 1;3500\n", cooproute.read),
        ("id,location\na,1 High St\n", cooproute.read),
        ("id,address,lon,lat\na,1 High St,15,48\nb,2 High St,,\n", cooproute.read),
        ("customer,address,day\na,1 High St,1\n", cooproute.read_consistent),
        ("meter,address,day\na,1 High St,1\n", cooproute.read_billing),
    ],
)
def test_addresses_without_positions_are_refused_with_advice(read_texts, table, reader):
    with pytest.raises(InputError, match="geocode them first"):
        read_texts(table, reader)


def test_all_rows_without_positions_are_named(read_texts):
    with pytest.raises(InputError, match="'K4' on line 6, 'K5' on line 7"):
        read_texts(f"{TOWN}K4,,,1\nK5,15.6,,1\n", capacity=99)


def workbook(result=None, hide=lambda sheet: None):
    book, file, patched = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["id", "x", "y", "demand"], ["depot", 0, 0, 0], ["a", 3, 4, 1], ["b", 1, 1, 2]):
        book.active.append(row)
    book.active["D3"] = 1 if result is None else "=1+1"
    hide(book.active)
    book.save(file)
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(patched, "w") as new:
        for name in old.namelist():
            before, formula, after = old.read(name).partition(b"1+1</f>")
            after = b"<v>%d</v>" % result + after[after.index(b"</c>") :] if formula else b""
            new.writestr(name, before + formula + after)
    return patched.getvalue()


def test_a_formula_counts_only_if_it_has_been_calculated(read_texts):
    assert read_texts(workbook(2), capacity=9).demands.tolist() == [0, 2, 2]
    with pytest.raises(InputError, match="the formula in D3 has never been calculated"):
        read_texts(workbook(0), capacity=9)


def test_hidden_rows_and_columns_are_read_and_noted(read_texts, caplog):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True

    assert read_texts(workbook(hide=hide), capacity=9).demands.tolist() == [0, 1, 2]
    assert [message.rpartition(": ")[2] for message in caplog.messages] == ["line 3", "'demand'"]


def test_any_number_of_swapped_rows_is_noted(read_texts, caplog):
    read_texts(TOWN + "".join(f"S{n},48.4{n},15.6{n},1\n" for n in range(3)), capacity=99)
    assert caplog.text.count("km away") == 3
    assert "swapped: 'S0'" in caplog.text


def test_a_customer_with_a_word_for_sums_in_its_name_is_kept(read_texts):
    visits = "customer,day,x,y,demand\ndepot,,0,0,\n{0},1,1,1,3\n{0},2,,,3\n"
    for name in ("Dim Sum", "Total"):
        problem = read_texts(visits.format(name), cooproute.read_consistent, capacity=9)
        assert len(problem.days) == 2
    assert read_texts(f"{TOWN}Total Nord,15.6,48.4,21\n", capacity=99).ids[-1] == "Total Nord"
    with pytest.raises(InputError, match="no position: 'Total Nord'"):
        read_texts(f"{TOWN}Total Nord,,,4\n", capacity=99)


def test_a_sheet_is_chosen_by_its_columns_or_by_name(read_texts):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Location", "Name"], ["Krems", "Plan"]):
        book.active.append(row)
    for day in ("Mon", "Tue"):
        book.create_sheet(day).append(["id", "x", "y"])
        book[day].append([day, 0, 0])
    book.save(file)
    assert [read_texts(file.getvalue(), layer=name).ids for name in (None, "tue")] == [
        ("Mon",),
        ("Tue",),
    ]


def test_ids_that_are_units_too_are_ids(read_texts):
    assert read_texts("id\ns\nt\n", matrix=",s,t\ns,0,1\nt,1,0\n").ids == ("s", "t")


def test_the_garbage_collector_runs_again_after_a_refusal(read_texts):
    with pytest.raises(InputError):
        read_texts(TOWN)
    assert gc.isenabled()
