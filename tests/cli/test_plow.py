import json
from pathlib import Path

import pytest

from tests.chance import long_enough
from tests.support import BIN, ROOT, run

HILLSIDE = ROOT / "examples" / "hillside.csv"
QUICK = ("--workers", 1, "--seed", 1, "--iterations", 20_000)
EVERYTHING = ("--vehicles", 3, "--precedence", "--left-turn", 40, "--u-turn", 90, "--alpha", 0.6)
HILL = "from,to,cost,service_cost,reverse_service_cost\n0,1,1,{},2\n"


def test_timed_walks_are_written_checked_and_resumed(cli):
    first = json.loads(cli("plow", HILLSIDE, *EVERYTHING, *QUICK, "--json").stdout)
    assert first["problem"] == "plow"
    assert first["bound"] <= first["cost"] == max(route["cost"] for route in first["routes"])
    assert all(step["start"] < step["end"] for r in first["routes"] for step in r["walk"])
    verdict = json.loads(cli("check", HILLSIDE, "runs/hillside", "--json").stdout)
    assert (verdict["feasible"], verdict["cost"]) == (True, first["cost"])
    assert cli("check", HILLSIDE, "runs/hillside", "--passes", 3, "--vehicles", 2).returncode == 3
    assert "does not apply" in cli("check", HILLSIDE, "runs/hillside", "--capacity", 3).stderr
    for start in (["--resume"], ["--initial", "runs/hillside", "--out", "other"]):
        again = cli(
            "plow", HILLSIDE, *EVERYTHING, *start, "--workers", 1, "--iterations", 1, "--json"
        )
        assert json.loads(again.stdout)["cost"] <= first["cost"]
    assert "another problem" in cli("plow", HILLSIDE, "--vehicles", 3, "--resume").stderr


def test_one_worker_repeats(cli):
    runs = [cli("plow", HILLSIDE, "--vehicles", 4, "--u-turn", 50, *QUICK, "--json") for _ in "12"]
    assert json.loads(runs[0].stdout)["routes"] == json.loads(runs[1].stdout)["routes"]


def test_the_bound_is_ipx_unless_a_proof_is_asked_for(cli):
    Path("hill.csv").write_text(HILL.format(10))
    Path("options.toml").write_text("precedence = true\nu-turn = 0\n")
    assert "6 (gap 100.00%)" in cli("plow", "hill.csv", "--config", "options.toml", *QUICK).stdout
    proved = json.loads(cli("plow", "hill.csv", "--precedence", "--prove", *QUICK, "--json").stdout)
    assert [proved[key] for key in ("status", "cost", "bound")] == ["optimal", 12, 12]


@pytest.mark.parametrize(
    ("text", "flags", "word"),
    [
        (HILL.format("inf"), ["--precedence"], "through snow"),
        (HILL.format(5), ["--u-turn", "inf"], "dead end"),
        (HILL.format(5) + "2,3,1,1,1", [], "--drop-unreachable"),
        ("from,to,cost\n0,1,1\n0,2,1", ["--turns", "turns.csv"], "integer program proves"),
    ],
)
def test_what_cannot_be_plowed_is_explained(cli, text, flags, word):
    Path("streets.csv").write_text(text)
    Path("turns.csv").write_text("from,via,to,cost\n1,0,2,inf\n2,0,1,inf")
    done = cli("plow", "streets.csv", *flags, *QUICK, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "infeasible")
    assert word in done.stderr


def test_forbidden_turns_and_dropped_streets_are_recorded_for_the_check(cli):
    Path("ring.csv").write_text("from,to,cost\n0,1,1\n1,2,1\n2,0,1\n8,9,1")
    done = cli("plow", "ring.csv", "--u-turn", "inf", "--drop-unreachable", *QUICK, "--json")
    assert [json.loads(done.stdout)[key] for key in ("cost", "dropped")] == [
        6,
        [{"from": "8", "to": "9", "link": 3}],
    ]
    assert cli("check", "ring.csv", "runs/ring").returncode == 0


def test_with_nothing_to_plow_the_cost_is_nothing(cli):
    Path("clear.csv").write_text("from,to,cost,passes\n0,1,1,0")
    done = json.loads(cli("plow", "clear.csv", "--vehicles", 2, "--json").stdout)
    assert (done["status"], done["cost"], done["routes"]) == ("optimal", 0, [])


def test_every_role_works_under_mpi(compiled, tmp_path):
    def plowed(factor):
        flags = "--vehicles", 4, "--setcover-ranks", 1, "--iterations", 300_000 * factor, "--json"
        done = run(BIN / "cooproute", "plow", HILLSIDE, *flags, "--out", tmp_path, ranks=4)
        return json.loads(done.stdout)

    result = long_enough(plowed, lambda result: result["cost"] < 1.1 * (result["bound"] or 0))
    assert result["bound"] <= result["cost"]
