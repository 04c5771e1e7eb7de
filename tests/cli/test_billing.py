import csv
import json
from pathlib import Path

import pytest

from tests.support import BIN, ROOT, run

METERS = ROOT / "examples" / "meters.csv"
QUICK = ("--workers", 1, "--seed", 1, "--iterations", 20_000)


def sheet(name):
    return [*csv.DictReader(Path("runs/meters", name).read_text("utf-8-sig").splitlines())]


def test_a_plan_is_written_checked_drawn_and_resumed_with_another_shift(cli):
    assert "* derived from the data" in cli("billing", METERS, "--max-shift", 2, *QUICK).stdout
    first = json.loads(Path("runs/meters/solution.json").read_text())
    last, days = len(first["cycles"]), sheet("billing-days.csv")
    today = {row["meter"]: row["day"] for row in csv.DictReader(METERS.read_text().splitlines())}
    assert {row["meter"]: row["cycle 0"] for row in days} | {"depot": ""} == today
    final = {stop: str(route["day"]) for route in first["routes"] for stop in route["stops"]}
    assert {row["meter"]: row[f"cycle {last}"] for row in days} == final
    assert {row["cycle"] for row in sheet("routes.csv")} == {*map(str, range(last + 1))}
    assert "stops (over" in sheet("transition.csv")[0]["exceeded"]
    assert json.loads(cli("check", METERS, "runs/meters", "--json").stdout)["cost"] == first["cost"]
    assert "by more than 1" in cli("check", METERS, "runs/meters", "--max-shift", 1).stderr
    assert "routes.png" in cli("plot", "runs/meters").stdout
    for start in (["--resume"], ["--initial", "runs/meters", "--out", "other"]):
        flags = "--max-shift", 5, *start, "--workers", 1, "--iterations", 1, "--json"
        again = json.loads(cli("billing", METERS, *flags).stdout)
        assert (again["cost"] <= first["cost"], len(again["cycles"])) == (True, 1)
    assert "another problem" in cli("billing", METERS, "--min-stops", 2, "--resume").stderr


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,1,1,x\na,1,1,2,x", "line 4: the meter 'a' is on line 3 too"),
        ("a,1,1,,x", "line 3: the cell for the day is empty"),
        ("a,1,1,2,", "line 3: the cell for the reader is empty"),
        ("a,1,,2,x", "line 3: no row gives both x and y"),
        ("a,1,1,Mon,x", "line 3: the billing day must be a number"),
        ("a,1,1,0,x", "line 3: the billing day must lie between 1"),
        ("a,1,1,101,x", "line 3: the billing day is 101"),
        ("", "there are no meters"),
    ],
)
def test_bad_tables_are_refused_with_the_line(cli, rows, message):
    Path("m.csv").write_text(f"meter,x,y,Billing day,reader\ndepot,0,0,,\n{rows}")
    done = cli("billing", "m.csv")
    assert (done.returncode, message in done.stderr) == (2, True)


def test_every_role_works_under_mpi(compiled, tmp_path):
    flags = "--setcover-ranks", 1, "--iterations", 300_000, "--out", tmp_path, "--json"
    result = json.loads(run(BIN / "cooproute", "billing", METERS, *flags, ranks=4).stdout)
    assert result["cost"] < result["readers"][0]["cycles"][0]["length"]
