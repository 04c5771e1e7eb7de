"""Small inputs of kinds that have broken other solvers; the costs are from exhaustive search."""

import csv
import json

import pytest

from tests.support import CASES

with (CASES / "expected.csv").open(encoding="utf-8") as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}")
def test_case(cli, row):
    path, options = CASES / row["file"], row["options"].split()
    effort = "--iterations", 100_000, "--workers", 1, "--seed", 1
    done = cli("solve", path, *options, *effort, "--json", "--out", "out")
    assert done.returncode == int(row["exit"]), done.stderr
    assert row["message_names"] in done.stderr.replace(str(path), "")
    if row["cost"]:
        assert json.loads(done.stdout)["cost"] == pytest.approx(float(row["cost"]), abs=1e-4)
        assert cli("check", path, "out/solution.json").returncode == 0
