import csv
import json
from pathlib import Path

import pytest

import cooproute
from tests.chance import long_enough
from tests.io.maps.town import CROSS, RING, osm
from tests.support import BIN, ROOT, run

TOWNSHIP, FLEET, STATED = (
    ROOT / "examples" / name for name in ("township.csv", "fleet.toml", "one-street.toml")
)
QUICK = ("--workers", 1, "--seed", 1, "--iterations", 5000, "--out", "run")


def sheet(name):
    return [*csv.DictReader(Path("run", name).read_text("utf-8-sig").splitlines())]


def test_the_swedish_procedure_is_planned_checked_and_resumed(cli):
    first = json.loads(cli("snow", TOWNSHIP, "--fleet", FLEET, "--json", *QUICK).stdout)
    done = {row["task"]: row for row in sheet("timetable.csv") if row["task"]}
    assert len(done) == 3 * 33 + 4 + 16 + 3  # streets, paths, crossings and dead ends
    middle = done.get("link 0 middle forward") or done["link 0 middle backward"]
    right, left = done["link 0 right side"], done["link 0 left side"]
    assert (right["from"], left["from"]) == ("A1", "B1")
    assert int(middle["end"]) <= min(int(right["start"]), int(left["start"]))
    assert {row["vehicle"] for task, row in done.items() if "path" in task} == {"sidewalk plow"}
    assert sum(row["action"] == "stop" for row in sheet("routes.csv")) == 16 + 3
    assert json.loads(cli("check", TOWNSHIP, "run", "--json").stdout)["cost"] == first["cost"]
    for start in (["--resume", "--out", "run"], ["--initial", "run"]):
        flags = "--fleet", FLEET, *start, "--workers", 1, "--iterations", 1, "--json"
        assert json.loads(cli("snow", TOWNSHIP, *flags).stdout)["cost"] <= first["cost"]


def test_a_map_leaves_paths_to_small_machines_from_their_own_depot(cli):
    path = [22, 33], {"highway": "cycleway", "motor_vehicle": "no"}
    Path("town.osm").write_text(osm([*CROSS, RING, path]), "utf-8")
    kinds = '[[vehicles]]\nkind = "tractor"\n[[vehicles]]\nkind = "small"\ndepot = [0.003, 0.003]'
    Path("fleet.toml").write_text(kinds)
    result = json.loads(cli("snow", "town.osm", "--fleet", "fleet.toml", "--json", *QUICK).stdout)
    tractor, small = result["routes"]
    assert (small["walk"][0]["from"], len(small["tasks"])) == ("33", 1)
    assert "cycleway" not in {step["attributes"]["highway"] for step in tractor["walk"]}
    assert Path("run/routes.gpx").read_text().count("depot") == 2
    assert len(cooproute.read_snow("town.osm", vehicles=1).tasks) < len(
        cooproute.read_snow("town.osm", vehicles=2).tasks
    )


def test_a_fleet_in_a_code_page_gets_a_note(cli):
    Path("fleet.toml").write_text('[[vehicles]]\nkind = "Tractor"\nname = "Åke"', "cp1252")
    Path("s.csv").write_text("from,to,length\na,b,100\n")
    assert "Windows-1252" in cli("snow", "s.csv", "--fleet", "fleet.toml", *QUICK).stderr
    assert sheet("timetable.csv")[0]["vehicle"] == "Åke"


@pytest.mark.parametrize("row", ["b,c,100,yes", "b,c,inf,no"])
def test_what_no_vehicle_can_reach_is_named_or_dropped(cli, row):
    Path("s.csv").write_text(f"from,to,length,oneway\na,b,100,no\n{row}\n")
    refused = cli("snow", "s.csv", *QUICK)
    assert (refused.returncode, "link 1 middle" in refused.stderr) == (3, True)
    result = json.loads(cli("snow", "s.csv", "--drop-unreachable", "--json", *QUICK).stdout)
    assert len(result["dropped"]) == 4


def test_a_block_is_proved_with_a_long_period(cli):
    Path("s.csv").write_text("from,to,length\na,b,100\nb,c,100\nc,a,100\n")
    flags = (
        "--vehicles",
        2,
        "--period",
        30,
        "--prove",
        "--workers",
        1,
        "--seed",
        1,
        "--iterations",
        10**7,
    )
    result = json.loads(cli("snow", "s.csv", *flags, "--json").stdout)
    assert (result["status"], result["cost"]) == ("optimal", 180)


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ('[[vehicles]]\nkind = "sledge"', "fleet.toml: vehicle 0: kind must be one of"),
        ('[[vehicles]]\nkind = "lorry"\nsped = 3', "is it 'speed'"),
        ('[[vehicles]]\nkind = "lorry"\nspeed = 0', "speed must be more than 0"),
        ('[[vehicles]]\nkind = "lorry"\ntasks = ["sides"]', "is it 'side'"),
        ('[[vehicles]]\nkind = "lorry"\navoids = ["residental"]', "is it 'residential'"),
        ('[[vehicles]]\nkind = "lorry"\ndepot = "Z9"', "Z9"),
        ('[[vehicles]]\nkind = "lorry"\n[[vehicles]]\nkind = "lorry"', "two vehicles are named"),
        ("format = 2", "a later cooproute"),
        ("[[vehicles", "not valid TOML"),
    ],
)
def test_a_bad_fleet_is_refused(cli, fleet, message):
    Path("fleet.toml").write_text(fleet)
    done = cli("snow", TOWNSHIP, "--fleet", "fleet.toml")
    assert (done.returncode, message in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["snow", STATED, "--vehicles", 2], "--vehicles applies only to streets"),
        (["snow", STATED, "--bound-model", 9], "bound_model must be one of"),
        (["snow", TOWNSHIP, "--vehicles", 2, "--fleet", FLEET], "not both"),
        (["sweep", TOWNSHIP, "--keep-signs", "--max-changes", 2], "not both"),
        (["sweep", ROOT / "examples" / "village.csv", "--savings"], "today's signs"),
    ],
)
def test_options_that_cannot_apply_are_refused(cli, arguments, message):
    done = cli(*arguments)
    assert (done.returncode, message in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("command", "column", "cell"),
    [
        ("sweep", "Parking", "some"),
        ("sweep", "sides", "2"),
        ("sweep", "sign", "3"),
        ("snow", "priority", "0"),
    ],
)
def test_a_bad_cell_is_refused_with_its_line(cli, command, column, cell):
    Path("s.csv").write_text(f"from,to,length,{column}\na,b,100,\nb,c,100,{cell}\n")
    assert f"line 3: {column} must be" in cli(command, "s.csv").stderr


def test_the_three_variants_of_sweeping(cli):
    def swept(*flags):
        return json.loads(cli("sweep", TOWNSHIP, *flags, "--json", *QUICK).stdout)

    kept, few, free = swept("--keep-signs"), swept("--max-changes", 2), swept()
    assert kept["cost"] > few["cost"] > free["cost"]
    assert (kept["changes"], few["changes"], len(sheet("signs.csv"))) == (0, 2, free["changes"])
    assert "the limit is 2" in cli("check", TOWNSHIP, "run", "--max-changes", 2).stderr
    Path("run/signs.csv").rename("new.csv")
    assert cli("check", TOWNSHIP, "run", "--signs", "new.csv", "--keep-signs").returncode == 0
    assert swept("--resume")["cost"] <= free["cost"]


def test_a_sign_named_backwards_is_that_of_the_other_side(cli):
    Path("s.csv").write_text("from,to,length\na,b,1\nb,c,1\n")
    Path("signs.csv").write_text("from,to,sign\na,b,odd\nc,b,1\n")
    assert cooproute.read_sweep("s.csv", signs="signs.csv")._signs.tolist() == [1, 2]
    Path("signs.csv").write_text("from,to,sign\na,c,1\n")
    assert "line 2: from 'a' to 'c'" in cli("sweep", "s.csv", "--signs", "signs.csv").stderr


@pytest.mark.parametrize("command", [["snow", "--vehicles", 3], ["sweep"]])
def test_the_ranks_cooperate_under_mpi(compiled, tmp_path, command):
    def planned(factor):
        flags = "--iterations", 40_000 * factor, "--out", tmp_path, "--json"
        return json.loads(run(BIN / "cooproute", *command, TOWNSHIP, *flags, ranks=3).stdout)

    result = long_enough(planned, lambda result: result["cost"] < 1.3 * (result["bound"] or 0))
    assert result["bound"] <= result["cost"]


def test_streets_without_a_priority_come_last(cli):
    Path("s.csv").write_text("from,to,length,priority\na,b,100,\nb,c,100,1\n")
    (route,) = json.loads(cli("snow", "s.csv", "--json", *QUICK).stdout)["routes"]
    assert [step["link"] for step in route["walk"] if step["serve"]] == [1, 1, 1, 0, 0, 0]
    weighted = cooproute.read_snow("s.csv", priorities="weighted")
    assert {task.weight for task in weighted._tasks} == {1, 2}


def test_a_run_does_not_replace_its_own_input(cli):
    cli("sweep", TOWNSHIP, *QUICK)
    refused = cli("sweep", TOWNSHIP, "--signs", "run/signs.csv", *QUICK)
    assert (refused.returncode, "give --signs a copy" in refused.stderr) == (2, True)
