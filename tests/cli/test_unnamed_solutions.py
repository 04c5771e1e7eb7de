"""A `solution.json` that names no problem is recognised by its shape."""

import json
import shutil
import sys

import pytest

import cooproute
from tests.support import ROOT, run


def edited(family, tmp_path, *, without=("problem",), **fields):
    folder = shutil.copytree(ROOT / "tests/io/stored" / f"format-3-{family}", tmp_path / "run")
    document = json.loads((path := folder / "solution.json").read_text("utf-8")) | fields
    path.write_text(json.dumps({k: v for k, v in document.items() if k not in without}), "utf-8")
    return folder


def check(folder, *options):
    return run(sys.executable, "-m", "cooproute", "check", folder / "problem.csv", folder, *options)


@pytest.mark.parametrize("family", ["billing", "consistent", "snow", "sweep"])
def test_it_is_checked_as_its_family(family, tmp_path):
    folder = edited(family, tmp_path)
    assert check(folder).returncode == 0
    refused = check(folder, "--passes", 2)
    assert (refused.returncode, f"a {family} solution" in refused.stderr) == (2, True)


def test_a_billing_plan_is_known_by_its_cycles_alone(tmp_path):
    folder = edited("billing", tmp_path, without=("problem", "options"))
    assert "a billing solution" in check(folder, "--capacity", 9).stderr


@pytest.mark.parametrize(("family", "chart"), [("snow", "gantt.png"), ("sweep", "savings.png")])
def test_it_keeps_its_charts(family, chart, tmp_path):
    folder = edited(family, tmp_path, savings=[{"changes": 0, "cost": 9}])
    assert cooproute.write_plots(folder)[-1].name == chart


@pytest.mark.parametrize("readers", [3, [{}]])
def test_damaged_readers_are_refused(readers, tmp_path):
    with pytest.raises(cooproute.InputError, match="its readers are damaged"):
        cooproute.write_report(edited("billing", tmp_path, readers=readers))
