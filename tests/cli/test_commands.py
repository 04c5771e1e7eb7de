import json
import signal
from collections import Counter
from pathlib import Path

import pytest

from tests.support import BAKERY, CASES, ROOT

SMALL = CASES / "small-coordinates.vrp"
ALONE = "--workers", 1, "--seed", 1
QUICK = "--iterations", 2000, *ALONE


def result(folder):
    return json.loads(Path(folder, "solution.json").read_text())


def test_solve_writes_three_files_and_states_the_rounding(cli):
    done = cli("solve", SMALL, *QUICK)
    out = Path("runs", "small-coordinates")
    assert sorted(path.name for path in out.iterdir()) == [
        *("map.h5", "routes.csv", "routes.geojson"),
        *("run.h5", "solution.json", "solution.sol"),
    ]
    assert "rounded to the nearest integer" in done.stdout
    assert "best" in done.stderr
    expected = {"format": 1, "problem": "routing", "status": "feasible", "bound": None}
    assert result(out).items() >= {**expected, "stopped_by": "iterations", "seed": 1}.items()
    assert result(out)["cost"] == sum(route["cost"] for route in result(out)["routes"]) >= 29
    assert sorted(stop for route in result(out)["routes"] for stop in route["stops"]) == [
        *"2345678"
    ]


def test_quiet_json_prints_the_file_and_nothing_else(cli):
    done = cli(
        "solve", ROOT / "examples" / "ferries.vrp", *QUICK, "--quiet", "--json", "--out", "o"
    )
    assert (done.stdout, done.stderr) == (Path("o/solution.json").read_text(), "")


@pytest.mark.parametrize(("case", "limit"), [(SMALL, 11), (CASES / "one-way-ring.csv", 19)])
def test_max_length_binds_on_nodes_and_on_streets(cli, case, limit):
    assert cli("solve", case, *QUICK, "--max-length", limit, "--out", "o").returncode == 0
    assert max(route["cost"] for route in result("o")["routes"]) <= limit
    assert cli("solve", case, *QUICK, "--max-length", 5, "--out", "o").returncode == 3


def test_a_target_ends_the_run(cli):
    cli("solve", SMALL, "--target", 29, "--iterations", 10**7, *ALONE, "--out", "o")
    assert (result("o")["stopped_by"], result("o")["cost"]) == ("target", 29)


def test_a_second_run_sets_the_first_aside_and_can_start_from_it(cli):
    cli("solve", BAKERY, "--iterations", 100_000, *ALONE, "--out", "o")
    first = result("o")
    cli("solve", BAKERY, "--iterations", 1, *ALONE, "--out", "o", "--initial", "o/solution.sol")
    assert result("o/earlier-1") == first
    assert result("o")["cost"] <= first["cost"]
    assert result("o")["found_by"]["initial"] == 1


def test_resume_goes_on_from_the_pool(cli):
    cli("solve", BAKERY, "--iterations", 100_000, *ALONE, "--out", "o", "--resume")
    first = result("o")
    cli("solve", BAKERY, "--iterations", 1, *ALONE, "--out", "o", "--resume")
    assert result("o")["cost"] <= first["cost"]
    assert Counter(result("o")["found_by"]) >= Counter(first["found_by"])


def test_resume_keeps_a_solution_that_is_newer_than_the_record(cli):
    cli("solve", BAKERY, "--iterations", 1, *ALONE, "--out", "o")
    cli("solve", BAKERY, "--iterations", 100_000, *ALONE, "--out", "later")
    Path("o/solution.json").write_text(Path("later/solution.json").read_text())
    cli("solve", BAKERY, "--iterations", 1, *ALONE, "--out", "o", "--resume")
    assert result("o")["cost"] <= result("later")["cost"]


def test_a_street_run_can_be_checked_resumed_and_started_from(cli):
    village = ROOT / "examples" / "village.csv", "--depot", "C3", "--vehicles", 3
    options = *village, "--objective", "longest", "--capacity", 120, "--fixed-cost", 10, *QUICK
    assert "(the longest route)" in cli("solve", *options, "--out", "o").stdout
    first = result("o")
    assert first["cost"] == max(route["cost"] for route in first["routes"])
    assert cli("check", village[0], "o").returncode == 0
    for again in (("--resume", "--out", "o"), ("--initial", "o", "--out", "p")):
        assert json.loads(cli("solve", *options, *again, "--json").stdout)["cost"] <= first["cost"]
    assert not Path("o/solution.sol").exists()


def test_resume_refuses_another_problem_or_a_damaged_record_and_leaves_it(cli):
    cli("solve", SMALL, *QUICK, "--out", "o")
    record = Path("o/run.h5")
    for content, cause in [(record.read_bytes(), "another problem"), (b"junk", "damaged")]:
        record.write_bytes(content)
        done = cli("solve", SMALL, *QUICK, "--out", "o", "--resume", "--capacity", 9)
        assert (done.returncode, record.read_bytes()) == (2, content)
        assert cause in done.stderr


def test_a_search_that_finds_nothing_says_so(cli):
    cli("solve", SMALL, *QUICK, "--out", "o")
    Path("ring.vrp").write_text(
        "TYPE: ATSP\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 1 inf"
    )
    done = cli("solve", "ring.vrp", *QUICK, "--out", "o")
    assert (done.returncode, result("o")["status"], result("o")["cost"]) == (3, "unknown", None)
    assert "no feasible solution was found" in done.stderr
    assert not Path("o/solution.sol").exists()


def test_the_command_line_overrides_a_config_file(cli):
    Path("sub").mkdir()
    Path("sub/c.toml").write_text(
        'iterations = 500\nworkers = 1\nseed = 3\nheuristics = ["rtr"]\nout = "o"\njson = true\n'
        'setcover-ranks = 0\nrounding = "none"'
    )
    done = cli("solve", SMALL, "--config", "sub/c.toml", "--seed", 4)
    assert json.loads(done.stdout) == result("sub/o")
    assert (result("sub/o")["seed"], result("sub/o")["options"]) == (4, {"rounding": "none"})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--time-limit 0", "time limit must be more than 0"),
        ("--time-limit nan", "time limit must be a number"),
        ("--time-limit inf", "finite"),
        ("--workers 0", "workers must be a whole number"),
        ("--workers 99999", "at most 1024"),
        ("--seed -1", "seed must be"),
        ("--vehicles 0", "vehicles must be"),
        ("--depot 99", "'99' is not among the nodes"),
        ("--rounding odd", "auto, none, nearest, down, up"),
        ("--heuristics rtr,tabu", "not 'tabu'"),
        ("--workers 2 --setcover-ranks 2", "none of the 2 workers"),
        ("--no-cooperation --setcover-ranks 1", "leave out set-covering ranks"),
        ("--no-cooperation --selection best", "leave out a selection rule"),
        ("--initial part.sol", "not served: 4, 5"),
        ("--initial missing.sol", "missing.sol: No such file"),
        ("--out part.sol", "cannot write to the folder part.sol"),
        ("--config typo.toml", "unknown option time_limt; is it time-limit?"),
        ("--config half.toml", "half.toml: workers must be a whole number"),
        ("--config part.sol", "not valid TOML"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(cli, options, cause):
    Path("part.sol").write_text("Route #1: 1 2")
    Path("typo.toml").write_text("time_limt = 3")
    Path("half.toml").write_text("workers = 2.5")
    done = cli("solve", SMALL, *options.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr
    assert not Path("runs").exists()


def test_check_names_the_faults_of_a_solution(cli):
    Path("bad.sol").write_text("Route #1: 1 2 3 4 5 6\nCost 1")
    done = cli("check", SMALL, "bad.sol", "--json")
    assert (done.returncode, json.loads(done.stdout)["feasible"]) == (3, False)
    assert all(fault in done.stderr for fault in ("not served: 8", "carries 14", "states a cost"))


def test_check_prefers_its_own_options_to_recorded_ones(cli):
    cli("solve", SMALL, *QUICK, "--capacity", 99, "--out", "o")
    assert "checked with  --capacity 99" in cli("check", SMALL, "o").stdout
    assert json.loads(cli("check", SMALL, "o", "--json").stdout)["options"] == {"capacity": 99}
    assert cli("check", SMALL, "o", "--capacity", 6).returncode == 3


def test_ctrl_c_before_the_search_means_no_solution(cli, monkeypatch):
    reader = "cooproute.families.routing.read.read_routing_problem"
    monkeypatch.setattr(reader, lambda *_: signal.raise_signal(signal.SIGINT))
    # A shell starts its background jobs with SIGINT ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        done = cli("solve", SMALL)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert (done.returncode, done.stderr) == (3, "error: interrupted before the search began\n")


def test_a_name_cannot_drive_the_terminal(cli):
    Path("x.vrp").write_text(SMALL.read_text().replace("case", "[red]\x1b[2J"))
    assert "[red]\\x1b[2J: 7 customers" in cli("solve", "x.vrp", *QUICK).stderr


def test_the_summary_gives_the_gap_and_what_the_bound_ignores(cli):
    flags = "--vehicles", 11, "--objective", "longest", *ALONE, "--iterations", 20_000
    summary = cli("solve", BAKERY, "--prove", *flags).stdout
    assert "%), ignoring the balance between routes" in summary
