"""Small inputs of kinds that have broken other solvers; the costs are from exhaustive search."""

import csv
import json
import shlex

import pytest

from tests.support import CASES


def cases_in(folder):
    with (folder / "expected.csv").open(encoding="utf-8") as table:
        return [{**row, "folder": folder} for row in csv.DictReader(table)]


ROWS = cases_in(CASES) + cases_in(CASES / "maps-and-sheets")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['options']}")
def test_case(cli, row):
    folder, command = row["folder"], row.get("command", "solve")
    options = [folder / w if (folder / w).is_file() else w for w in shlex.split(row["options"])]
    effort = "--iterations", 100_000 if command == "solve" else 5000, "--workers", 1, "--seed", 1
    done = cli(command, path := folder / row["file"], *options, *effort, "--json", "--out", "out")
    assert done.returncode == int(row["exit"]), done.stderr
    assert row["message_names"] in done.stderr.replace(str(path), "").replace(path.name, "")
    if row["cost"]:
        # These were worked out, but the pieces of a cut street share its length as on a sphere.
        slack = 0 if folder == CASES else 2e-3 if path.suffix in (".osm", ".geojson") else 1e-7
        assert json.loads(done.stdout)["cost"] == pytest.approx(
            float(row["cost"]), rel=slack, abs=1e-4
        )
    if done.returncode == 0:
        assert cli("check", path, "out/solution.json").returncode == 0
