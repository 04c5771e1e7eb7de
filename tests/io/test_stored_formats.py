"""What a release wrote must open in every later one. The folders in `stored` never change."""

import json
import shutil

import pytest

import cooproute
from cooproute.io.runs.run_record import read_record
from tests.support import ROOT

STORED = ROOT / "tests" / "io" / "stored"


@pytest.mark.parametrize("folder", sorted(STORED.iterdir()), ids=lambda folder: folder.name)
def test_a_stored_run_is_checked_and_resumed(compiled, tmp_path, folder):
    out = shutil.copytree(folder, tmp_path / "run")
    document = json.loads((out / "solution.json").read_text())
    read = getattr(cooproute, f"read_{document['problem']}".removesuffix("_routing"))
    problem = read(next(out.glob("problem.*")), **document["options"])
    assert cooproute.check(problem, out)
    assert cooproute.write_report(out).stat().st_size
    (out / "solution.json").unlink()
    before = read_record(out / "run.h5")
    result = cooproute.solve(problem, out=out, resume=True, iterations=1, workers=1)
    after = read_record(out / "run.h5")
    assert result.cost <= document["cost"]
    assert after.history[: len(before.history)] == before.history
    assert {round(cost, 6) for cost in after.costs} >= {round(cost, 6) for cost in before.costs}


def test_a_stored_template_is_applied():
    folder = STORED / "format-3-consistent"
    path = folder / "template.json"
    problem = cooproute.read_consistent(folder / "problem.csv", capacity=12, template=path)
    assert [*map(list, problem.template)] == json.loads(path.read_text())["template"] != []
    assert cooproute.check(problem, folder)
