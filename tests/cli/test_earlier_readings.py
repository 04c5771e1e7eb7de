"""Runs that were stored under other reading rules. The folders in `io/misread` never change."""

import json
import shutil

import pytest

from tests.support import ROOT


@pytest.mark.parametrize("latest", ["0:01", "soon"])
def test_a_run_of_the_first_reading_keeps_its_meaning(cli, tmp_path, latest):
    folder = ROOT / "tests" / "io" / "stored" / "format-3-idle-columns"
    table, out = tmp_path / "problem.csv", tmp_path / "run"
    table.write_text((folder / "problem.csv").read_text().replace("0:01", latest))
    ids = [line.split(",")[0] for line in table.read_text().splitlines()[1:]]
    out.mkdir()
    for name in ("solution.json", "run.h5"):
        (out / name).write_bytes((folder / name).read_bytes())
    assert "--plain-tables" in cli("check", table, out).stdout
    (out / "solution.sol").write_text(
        "".join(
            f"Route #{n}: {' '.join(str(ids.index(stop)) for stop in route['stops'])}\n"
            for n, route in enumerate(json.loads((out / "solution.json").read_text())["routes"], 1)
        )
    )
    assert cli("check", table, out / "solution.sol", "--capacity", 5).returncode == 0
    resume = "solve", table, "--capacity", 5, "--out", out, "--resume", "--iterations", 1
    assert cli(*resume, "--workers", 1).returncode == 0
    document = json.loads((out / "solution.json").read_text())
    assert document["options"] == {"capacity": 5, "plain_tables": True}
    assert cli("check", table, out).returncode == 0
    # The same routes from a run that knew the rules are held to them.
    (out / "solution.json").write_text(json.dumps(document | {"options": {"capacity": 5}}))
    assert cli("check", table, out).returncode == (2 if latest == "soon" else 3)


@pytest.mark.parametrize(
    ("name", "command", "is_still_feasible"),
    [
        ("weight", "solve", False),
        ("locked-gate", "solve", False),
        ("tunnel", "solve", False),
        ("formula-zero", "solve", None),
        ("renumbered", "solve", True),
        ("renumbered-plow", "plow", True),
        ("renumbered-sweep", "sweep", True),
        ("osmnx", "solve", True),
        ("order-numbers", "solve", True),
        ("tee", "solve", True),
        ("bollard", "snow", True),
    ],
)
def test_a_run_on_a_misread_input_is_checked_as_it_was_and_resumed_as_it_is(
    cli, tmp_path, name, command, is_still_feasible
):
    out = shutil.copytree(ROOT / "tests" / "io" / "misread" / name, tmp_path / "run")
    stored, problem = json.loads((out / "solution.json").read_text()), next(out.glob("problem.*"))
    options = stored["options"] | {path.stem: path for path in out.glob("stops.csv")}
    flags = [word for key, value in options.items() for word in (f"--{key}", value)]
    done = cli("check", problem, out, *flags, "--json")
    assert (done.returncode, json.loads(done.stdout)["cost"]) == (0, stored["cost"])
    verdicts = {True: "feasible too", False: "are not feasible", None: "now refused"}
    assert verdicts[is_still_feasible] in done.stderr
    assert bool(json.loads(done.stdout).get("faults_as_read_now")) == (is_still_feasible is False)
    assert cli("report", out).returncode == 0
    done = cli(
        command, problem, *flags, "--out", out, "--resume", "--iterations", 1, "--workers", 1
    )
    if is_still_feasible is None:
        assert done.returncode == 2
        return
    assert ("from the stored routes" if is_still_feasible else "starts afresh") in done.stderr
    resumed = json.loads((out / "solution.json").read_text())
    assert ("initial" in resumed["found_by"]) == is_still_feasible
    assert json.loads((out / "earlier-1" / "solution.json").read_text()) == stored
    assert "earlier cooproute" not in cli("check", problem, out).stderr
