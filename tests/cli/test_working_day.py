"""A run with the rules of a working day, from its files to its report."""

import json
from pathlib import Path

import pytest

from cooproute.io.runs.run_record import read_record
from tests.report.test_handouts import sheet
from tests.report.test_working_day import rows_of

STOPS = """id,kind,lon,lat,demand,time_window,service_time,prize
north,depot,15.60,48.45,,06:00-18:00,,
south,depot,15.60,48.35,,,,
store,reload,15.66,48.40,,,15,
mill,stop,15.62,48.44,4,08:00-08:30,10,
farm,stop,15.65,48.42,4,09:00-10:00,10,
inn,stop,15.67,48.41,4,10:30-11:00; 14:00-15:00,10,
school,stop,15.58,48.36,1,07:30-08:00,5,
shop,stop,15.57,48.38,1,,5,90000
hut,stop,15.20,48.60,1,,5,100
"""
VANS = """id,count,capacity,start,end,speed,reload
van,1,8,north,north,40,store
bike,1,2,south,none,15,none
"""
STREETS = """from,to,cost,demand,required,name,time_window,prize
a,b,10,3,yes,High Street,,
b,c,10,3,yes,High Street,40-90,
c,d,10,3,yes,Mill Lane,,
d,a,10,3,yes,Back Lane,,
c,tip,5,0,no,Tip Road,,
d,far,80,1,yes,Long Lane,,7
"""
JUNCTIONS = "id,x,y\na,0,0\nb,10,0\nc,10,10\nd,0,10\ntip,15,10\nfar,-40,40\n"
LORRIES = "id,count,capacity,reload,end_empty\nlorry,1,6,tip,yes\n"
CASES = {
    "stops": (
        {"problem.csv": STOPS, "fleet.csv": VANS},
        [],
        {"left out": "1 task, for prizes of 100: hut", "vehicles": "van: 1 of 1, bike: 1 of 1"},
    ),
    "streets": (
        {"problem.csv": STREETS, "fleet.csv": LORRIES, "junctions.csv": JUNCTIONS},
        ["--depot", "a", "--junctions", "junctions.csv"],
        {"left out": "1 task, for prizes of 7: d-far", "vehicles": "1 of 1"},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_run_is_written_checked_resumed_restarted_and_drawn(cli, case):
    files, flags, expected = CASES[case]
    for name, text in files.items():
        Path(name).write_text(text)

    def solve(out, steps, *more):
        search = "--workers", 1, "--seed", 1, "--iterations", steps, "--out", out, *more
        done = cli("solve", "problem.csv", "--fleet", "fleet.csv", *flags, *search)
        assert done.returncode == 0, done.stderr
        return rows_of(done.stdout), json.loads(Path(out, "solution.json").read_text())

    summary, first = solve("run", 3000)
    assert summary.items() > expected.items()
    assert (first["bound"], first.get("clock", False)) == (None, case == "stops")
    events = [event for route in first["routes"] for event in route["schedule"]]
    rows = [row for row in sheet(Path("run")) if row["kind"]]
    assert [row["kind"] for row in rows] == [event["kind"] for event in events]
    assert int(summary["reloads"]) == sum(row["action"] == "reload" for row in rows) > 0
    assert (":" in rows[0]["start"]) == (case == "stops")

    for saved in ("run", *map(str, Path("run").glob("*.sol"))):
        checked = cli("check", "problem.csv", saved, "--fleet", "fleet.csv", *flags)
        assert checked.returncode == 0, checked.stderr
        for name in ("cost", "distance", "duration", "left out"):
            assert rows_of(checked.stdout)[name] == summary[name]
    verdict = json.loads(cli("check", "problem.csv", "run", "--json").stdout)
    assert (verdict["routes"], verdict["unassigned"]) == (first["routes"], first["unassigned"])

    restarted = solve("again", 1, "--initial", "run")[1]
    assert restarted["cost"] <= first["cost"] + 1e-6
    assert "initial" in restarted["found_by"]

    assert cli("plot", "run", "--format", "svg").stdout.count(".svg") == 2
    assert "<!-- reload place -->" in Path("run/routes.svg").read_text("utf-8")
    assert cli("report", "run").returncode == 0
    assert '"unassigned":[["' in Path("run/report.html").read_text("utf-8")

    before = read_record(Path("run/run.h5")).history
    Path("run/solution.json").unlink()
    assert solve("run", 1, "--resume")[1]["cost"] <= first["cost"] + 1e-6
    assert read_record(Path("run/run.h5")).history[: len(before)] == before


def test_check_names_the_rule_that_is_broken_and_still_sums_up(cli):
    Path("problem.csv").write_text(STOPS)
    Path("fleet.csv").write_text(VANS)
    routes = [{"vehicle": "van 1", "stops": ["farm", "mill"]}]
    Path("late.json").write_text(json.dumps({"routes": routes}))
    done = cli("check", "problem.csv", "late.json", "--fleet", "fleet.csv")
    assert (done.returncode, rows_of(done.stdout)["vehicles"]) == (3, "van: 1 of 1, bike: 0 of 1")
    assert "after its time window closes at 08:30" in done.stderr
