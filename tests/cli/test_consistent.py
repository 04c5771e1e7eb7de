import csv
import json
from pathlib import Path

import pytest

from tests.support import BIN, ROOT, run

PARCELS = ROOT / "examples" / "parcels.csv"
LIMITS = ("--capacity", 60, "--max-length", 240, "--max-spread", 15)
QUICK = ("--workers", 1, "--seed", 1, "--iterations", 20_000)


def test_a_week_is_written_checked_drawn_and_resumed(cli):
    first = json.loads(cli("consistent", PARCELS, *LIMITS, *QUICK, "--json").stdout)
    assert (first["problem"], first["days"][0]) == ("consistent", "2026-03-02")
    assert 0 < first["mean_spread"] < first["largest_spread"] <= 15
    assert {route["day"] for route in first["routes"]} == {1, 2, 3, 4, 5}
    assert {route["driver"] for route in first["routes"]} == {*range(1, first["drivers"] + 1)}
    for solution in (["runs/parcels"], ["runs/parcels/routes.csv", *LIMITS]):
        verdict = json.loads(cli("check", PARCELS, *solution, "--json").stdout)
        assert (verdict["feasible"], verdict["cost"]) == (True, first["cost"])
    assert cli("check", PARCELS, "runs/parcels", "--max-spread", 1).returncode == 3
    row = next(csv.DictReader(Path("runs/parcels/routes.csv").read_text("utf-8-sig").splitlines()))
    assert (row["date"], row["to"]) == ("2026-03-02", first["routes"][0]["stops"][0])
    assert float(row["arrival"]) == pytest.approx(first["routes"][0]["arrivals"][0], abs=0.001)
    assert "day 5, date 2026-03-06, driver 1" in Path("runs/parcels/routes.gpx").read_text()
    assert "routes.png" in cli("plot", "runs/parcels").stdout
    for start in (["--resume"], ["--initial", "runs/parcels", "--out", "other"]):
        flags = *LIMITS, *start, "--workers", 1, "--iterations", 1, "--json"
        assert json.loads(cli("consistent", PARCELS, *flags).stdout)["cost"] <= first["cost"]
    assert "another problem" in cli("consistent", PARCELS, *LIMITS[:4], "--resume").stderr


def test_one_worker_repeats(cli):
    runs = [cli("consistent", PARCELS, *LIMITS, *QUICK, "--json") for _ in "12"]
    assert json.loads(runs[0].stdout)["routes"] == json.loads(runs[1].stdout)["routes"]


def test_a_saved_template_is_applied_and_recorded_for_the_check(cli):
    done = cli("consistent", PARCELS, *LIMITS, *QUICK, "--save-template", "t.json", "--price")
    assert "over routing each day freely" in done.stdout
    template = json.loads(Path("t.json").read_text())["template"]
    done = cli("consistent", PARCELS, *LIMITS[:4], *QUICK, "--template", "t.json", "--json")
    result = json.loads(done.stdout)
    regulars = {stop: k for k, stops in enumerate(template, 1) for stop in stops}
    kept = regulars.keys() - {*result.get("released", ())}
    served = {(stop, r["driver"]) for r in result["routes"] for stop in kept & {*r["stops"]}}
    assert served == {(stop, regulars[stop]) for stop in kept} != set()
    assert "--template" in cli("check", PARCELS, "runs/parcels").stdout


def test_routes_from_elsewhere_are_measured(cli):
    Path("week.csv").write_text(
        "id,x,y,day\ndepot,0,0,\n"
        + "".join(f"{s},{x},4,{d}\n" for x, s in enumerate("abcd") for d in "12")
    )
    Path("routes.csv").write_text(
        "day,route,customer\n1,p,a\n1,p,b\n1,q,c\n1,q,d\n2,q,c\n2,q,b\n2,q,a\n2,p,d"
    )
    assert "more than one driver" in cli("check", "week.csv", "routes.csv").stderr
    done = cli("check", "week.csv", "routes.csv", "--assign-drivers")
    assert done.returncode == 0
    assert "3 of the 4 customers with several visits (optimal)" in done.stdout


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        (["--least-visits", 3], "goes with --save-template"),
        (["--save-template", "."], "is a folder"),
        (["--save-template", "t", "--template", "t"], "another name"),
        (["--max-spread", -1], "max_spread"),
        (["--heuristics", "rtr"], "alns, conrtr"),
        (["--template", "missing.json"], "missing.json"),
    ],
)
def test_bad_options_are_refused_before_the_search(cli, flags, word):
    Path("t").write_text('{"template": []}')
    done = cli("consistent", PARCELS, *LIMITS, *flags)
    assert (done.returncode, word in done.stderr, Path("runs").exists()) == (2, True, False)


def test_a_problem_too_large_to_prove_says_so_and_is_solved(cli):
    done = cli("consistent", PARCELS, *LIMITS, *QUICK, "--prove")
    assert (done.returncode, "no bound is given" in done.stderr) == (0, True)


def test_every_role_works_under_mpi(compiled, tmp_path):
    flags = "--setcover-ranks", 1, "--iterations", 200_000, "--price", "--out", tmp_path, "--json"
    result = json.loads(
        run(BIN / "cooproute", "consistent", PARCELS, *LIMITS, *flags, ranks=4).stdout
    )
    assert result["free_cost"] < result["cost"] < 1.25 * result["free_cost"]
