"""A run that was stored before tables could hold rules is checked and resumed without them."""

import json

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
