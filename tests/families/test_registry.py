"""Shared code knows a family only through its record."""

import inspect
import json
import shutil
import sys
from importlib import import_module

import numpy as np
import pytest

import cooproute
from cooproute.families.registry import NAMES, all_families
from tests.support import ROOT, run

FAMILIES = pytest.mark.parametrize("family", all_families(), ids=NAMES)
# On this line no leg need be longer than 2, by taking every other post on the way out.
POSTS = "id,x,y\n" + "".join(f"p{x},{x},0\n" for x in range(6))


@pytest.fixture
def command(tmp_path):
    """Run a copy of the package that has gained one folder and one line."""
    families = shutil.copytree(ROOT / "cooproute", tmp_path / "cooproute") / "families"
    shutil.copytree(ROOT / "examples" / "patrol", families / "patrol")
    registry = families / "registry.py"
    listed = registry.read_text("utf-8").replace("NAMES = (\n", 'NAMES = (\n    "patrol",\n')
    registry.write_text(listed, "utf-8")
    return lambda *words: run(sys.executable, "-m", "cooproute", *words, cwd=tmp_path)


def test_a_new_family_is_one_folder_and_one_line(command, tmp_path):
    (tmp_path / "posts.csv").write_text(POSTS)
    (tmp_path / "guard.toml").write_text('stride = 2\ndepot = "p0"\n')
    out = tmp_path / "runs" / "posts"
    assert "--stride" in command("patrol", "--help").stdout
    assert "stride must be a whole number" in command("patrol", "posts.csv", "--stride", 0).stderr

    solve = "patrol", "posts.csv", "--config", "guard.toml", "--workers", 1, "--seed", 1
    done = command(*solve, "--iterations", 20_000)
    assert "posts: 5 posts" in done.stderr
    assert "1 (the longest leg)" in done.stdout
    saved = json.loads((out / "solution.json").read_text())
    assert (saved["problem"], saved["options"]) == ("patrol", {"stride": 2, "depot": "p0"})
    assert (out / "posts.txt").read_text().split() == saved["routes"][0]["stops"]

    assert json.loads(command("check", "posts.csv", out, "--json").stdout)["cost"] == 1
    (tmp_path / "short.json").write_text(json.dumps(saved | {"routes": [["p1"]]}))
    assert command("check", "posts.csv", "short.json").returncode == 3

    (out / "solution.json").unlink()
    resumed = json.loads(command(*solve, "--iterations", 1, "--resume", "--json").stdout)
    assert (resumed["cost"], resumed["found_by"]) == (1, saved["found_by"])
    assert "another problem" in command(*solve, "--stride", 3, "--resume").stderr

    assert command("report", out).returncode == command("plot", out).returncode == 0
    assert '"places":[["p' in (out / "report.html").read_text("utf-8")
    assert (out / "routes.png").exists()


@FAMILIES
def test_a_record_names_only_what_exists(family):
    files = {"read": "reader", "check": "checker", "adapter": "adapter", "output": "output"}
    assert all(callable(family.load(file, getattr(family, key))) for file, key in files.items())
    adapter = inspect.signature(family.load("adapter", family.adapter)).parameters
    run_options = {*family.run_options.declared(), *["rtr"] * family.has_rtr}
    assert adapter.keys() == {"problem", "prove", *run_options}


@FAMILIES
def test_the_public_reader_has_the_declared_options_and_their_defaults(family):
    api = import_module(f"{family.package}.api")
    (name,) = (name for name in cooproute.__all__ if name.startswith("read") and hasattr(api, name))
    _, *keywords = inspect.signature(getattr(api, name)).parameters.values()
    assert {keyword.name: keyword.default for keyword in keywords} == vars(family.options())


def test_every_family_is_registered():
    folders = {path.parent.name for path in (ROOT / "cooproute/families").glob("*/__init__.py")}
    assert folders == {*NAMES, "shared"}


def test_numpy_scalars_are_recorded_as_plain_values():
    problem = cooproute.read_snow(
        ROOT / "examples" / "township.csv",
        vehicles=np.int64(2),
        drop_unreachable=np.True_,
        u_turn=np.float32(2.5),
    )
    recorded = json.loads(json.dumps(problem._options))
    assert recorded == {"vehicles": 2, "drop_unreachable": True, "u_turn": 2.5}
