"""Times, windows and durations as people and spreadsheets write them."""

import csv
import datetime as dt
import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cooproute
from cooproute import InputError
from cooproute.model.written.moments import spans_in
from cooproute.model.written.units import minutes_in
from tests.io.test_stop_tables import workbook

INF = math.inf


@pytest.fixture
def rules(tmp_path):
    def rules(*rows, columns=("time_window",), axes=("lon", "lat"), shift=None, depot=(), excel=0):
        lines = [["id", *axes, *columns], ["depot", 15.5, 48, *depot]]
        lines += [
            [f"s{n}", 15.5, 48.01, *(row if isinstance(row, tuple) else [row])]
            for n, row in enumerate(rows)
        ]
        csv.writer(text := io.StringIO()).writerows(lines)
        (tmp_path / "s").write_bytes(workbook(Stops=lines) if excel else text.getvalue().encode())
        (tmp_path / "f").write_text(f"id,shift\nvan,{shift or ''}\n", encoding="utf-8")
        return cooproute.read(tmp_path / "s", speed=30, fleet=tmp_path / "f")._rules

    return rules


@pytest.mark.parametrize(
    ("cells", "windows"),
    [
        (
            [
                *(
                    "8:00-10:00",
                    "08:00:00 - 10:00:00",
                    "8.00-10.00",
                    "8,00-10,00",
                    "8-10",
                    "8h-10h",
                ),
                *("8h00 \N{EN DASH} 10h00", "8 to 10", "8-10 am", "8 A.M. - 10 A.M.", "8am-10"),
                *("0800-1000", "480-600", "[480, 600]", "between 8 and 10", "from 8:00 until 10"),
                *("8-10 Uhr", "2026-03-02 08:00 - 2026-03-02 10:00", "2026-03-02 08:00-10:00"),
                *("2026-03-02T08:00/2026-03-02T10:00", "2.3.2026 8:00-10:00", "0.33333-0.41667"),
                "2 Mar 2026 8:00-10:00",
                "March 2, 2026, 8 am to 10 am",
                "2026-03-02T08:00:00-05:00 - 2026-03-02T16:00:00+01:00",
            ],
            [(480, 600)],
        ),
        (["2-4 pm", "2 pm - 4 pm", "2pm-4", "14-16", "2:00-4:00 PM", "2.00-4.00pm"], [(840, 960)]),
        (["11-1 pm", "11am-1", "11:00-1 pm"], [(660, 780)]),
        (["8h30-noon", "8.30-12 pm", "8:30 am to 12 noon", "8,30-12"], [(510, 720)]),
        (
            ["08:00-09:00; 14:00-15:00", "8-9,14-15", "2-3 pm, 8-9 am", "8:00-9:00 14:00-15:00"],
            [(480, 540), (840, 900)],
        ),
        (["22:00-02:00", "22:00-26:00", "10 pm - 2 am", "10-2 am", "22-2"], [(1320, 1560)]),
        (["18:00-00:00", "6 pm - midnight", "18-24"], [(1080, 1440)]),
        (["before 10", "by 10:00", "until 10 am"], [(0, 600)]),
        (["after 2 pm", "from 14:00", "14:00-"], [(840, INF)]),
        (["", "any", "-"], [(0, INF)]),
    ],
)
def test_a_window_in_all_its_spellings(rules, cells, windows):
    assert {cell: [*rules(cell).task_windows(1)] for cell in cells} == dict.fromkeys(cells, windows)


@pytest.mark.parametrize(
    ("pair", "window"),
    [
        ((dt.time(8, 30), dt.time(10)), (510, 600)),
        ((dt.datetime(2026, 3, 2, 23), dt.datetime(2026, 3, 3, 1, 30)), (1380, 1530)),
        ((dt.time(23), dt.timedelta(hours=25, minutes=30)), (1380, 1530)),
        ((dt.time(23), dt.datetime(1900, 1, 1, 1, 30)), (1380, 1530)),
        ((8.5 / 24, 0.5), (510, 720)),
        ((0.25, 0.5), (360, 720)),
        ((0.5, 0.75), (720, 1080)),
        ((46083 + 1 / 3, 46083.5), (480, 720)),
        ((None, "2 pm"), (0, 840)),
        (("25:30", None), (1530, INF)),
    ],
)
def test_a_workbook_holds_times_in_many_ways(rules, pair, window):
    found = rules(pair, columns=("Earliest", "Latest"), excel=True)
    assert (found.task_windows(1), found.clock) == ((window,), True)


def test_plain_numbers_in_a_plane_keep_their_units(rules):
    plain = rules("8-10", "0.5-12.25; 20-inf", axes="xy")
    assert (plain.windows, plain.clock) == ({1: ((8, 10),), 2: ((0.5, 12.25), (20, INF))}, False)
    for beside in (rules("8-10", "9:00-11:00", axes="xy"), rules("8.00-10.00", axes="xy")):
        assert (beside.windows[1], beside.clock) == (((480, 600),), True)
    assert rules("8-10", axes="xy", shift="7:00-15:00").windows[1] == ((480, 600),)


def test_a_night_shift_reaches_the_small_hours(rules):
    cells = ("01:00-02:00", ""), ("23:00-23:30", ""), ("by 3:00", "0:30"), ("21:00-01:00", "21:00")
    columns = "time_window", "release_time"
    for night in (
        rules(*cells, columns=columns, shift="22:00-06:00"),
        rules(*cells, columns=columns, depot=["22:00-06:00"]),
    ):
        windows = [night.windows[stop] for stop in range(1, 5)]
        assert windows == [((1500, 1560),), ((1380, 1410),), ((0, 1620),), ((1260, 1500),)]
        assert (night.release[3:].tolist(), night.types[0].leaves) == ([1470, 1260], (1320, 1800))
    assert rules("1:00-2:00", shift="6:00-14:00").windows[1] == ((60, 120),)
    assert rules("20:00-7:00", shift="6:00-14:00").windows[1] == ((0, 420), (1200, 1860))
    assert rules("", shift="1:00-5:00", depot=["22:00-6:00"]).types[0].leaves == (1500, 1740)
    assert rules("", shift="22:00-6:00", depot=["0:00-23:59"]).types[0].leaves == (1320, 1800)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["8:00"], "must be like 8:00-10:00"),
        (["8:75-9:00"], "must be like"),
        (["morning"], "must be like"),
        (["14 am - 3 pm"], "must be like"),
        (["10:00-09:00"], "ends at 09:00, before it begins"),
        (["14:00-13:00"], "ends at 13:00, before it begins"),
        (["9-5"], "use the 24-hour clock"),
        (["600-480"], "ends at 480, before it begins"),
        (["8.5-10"], "could be decimal hours"),
        (["800-1000"], "could be minutes since midnight, or hours and minutes"),
        (["8-10", "480-600", "9:00-10:00"], "could be hours, or minutes"),
        (["8-10", "0-1440"], "could be hours, or minutes"),
        (["28800-36000"], "could be seconds"),
        (["9-12 am"], "is midnight"),
        (["2026-02-30 8:00-9:00"], "is no date"),
        (["2027-03-02 8:00-9:00", "2026-03-02 8:00-9:00"], "more than 31 days"),
        (["8-9;" * 5000], "must be like"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unclear_window_is_refused_with_its_line(rules, cells, cause):
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        rules(*cells)


def test_durations(rules):
    cells = ["90", "1:30", "01:30:00", "1h30", "1 h 30 min", "90 min", "1.5h", "1,5 hours", "5400s"]
    cells += ["PT1H30M", "0.0625"]
    assert {*rules(*cells, columns=["service_time"], shift="8-16").service[1:]} == {90}
    assert rules("90", columns=["Service (s)"]).service[1] == 1.5
    for cell, cause in (("15:00", "hours or minutes"), ("soon", "a duration"), ("-5", "between")):
        with pytest.raises(InputError, match=f"line 3: .*{cause}"):
            rules(cell, columns=["service_time"])


@given(st.integers(0, 1438), st.integers(1, 600), st.sampled_from(["%H:%M", "%I:%M %p", "%Hh%M"]))
def test_any_printed_window_reads_back(start, length, form):
    ends = start, min(start + length, 1439)
    cell = "-".join(dt.time(*divmod(end, 60)).strftime(form) for end in ends)
    assert [tuple(end.value for end in span) for span in spans_in(cell)] == [ends]
    assert minutes_in(str(dt.timedelta(minutes=start + length))) == start + length
