"""The command on a simulated Windows and macOS."""

import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.cluster.launchers import until
from tests.platform.simulation import CTRL_BREAK
from tests.support import BAKERY, BIN, ROOT, run, started

COOPROUTE = BIN / "cooproute"
NAME = "Київ 東京"  # which cp1252 cannot spell
SITE = """
import runpy
runpy.run_path({simulation!r})["simulate"]({system!r})
"""


@pytest.fixture
def on(compiled, tmp_path):
    """Give the options that put a command, and its workers, on another system."""
    for name in ("site", "temporary"):
        (tmp_path / name).mkdir()

    def on(system):
        simulation = str(Path(__file__).with_name("simulation.py"))
        code = SITE.format(simulation=simulation, system=system)
        (tmp_path / "site" / "sitecustomize.py").write_text(code)
        env = {
            "PYTHONPATH": str(tmp_path / "site"),
            "PYTHONWARNDEFAULTENCODING": "1",
            "PYTHONIOENCODING": "cp1252" if system == "windows" else "utf-8",
            "TMPDIR": str(tmp_path / "temporary"),
        }
        return {"env": env, "cwd": tmp_path}

    return on


def succeed(*arguments, **options):
    done = run(COOPROUTE, *arguments, **options)
    assert done.returncode == 0, done.stderr
    assert "sitecustomize" not in done.stderr
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(("system", "workers"), [("windows", 1), ("windows", 2), ("macos", 2)])
def test_solving_resuming_checking_and_reporting(on, tmp_path, system, workers):
    # Enough stops for a matrix that Linux would share.
    places = np.random.default_rng(0).integers(999, size=(200, 2))
    rows = [f"{NAME} {i},{x},{y},1" for i, (x, y) in enumerate(places)]
    file, out = f"{NAME}.csv", tmp_path / "runs" / NAME
    (tmp_path / file).write_text("\r\n".join(["id,x,y,demand", "depot,0,0,0", *rows]), "utf-8")
    solve = "solve", file, "--capacity", 20, "--workers", workers, "--iterations", 20_000
    assert "note:" not in succeed(*solve, **on(system)).stderr
    first = json.loads((out / "solution.json").read_text())
    second = json.loads(succeed(*solve, "--resume", "--json", **on(system)).stdout)
    assert second["cost"] <= first["cost"]
    succeed("check", file, out, **on(system))
    succeed("report", out, **on(system))
    assert NAME in (out / "report.html").read_text("utf-8")
    assert [*out.glob(".*"), *(tmp_path / "temporary").iterdir()] == []


def test_on_windows_routes_reach_set_covering_by_files(on):
    assert "solved and checked" in succeed("doctor", **on("windows")).stdout


def test_on_windows_a_second_run_is_kept_out_and_ctrl_break_saves(on, tmp_path):
    solve = COOPROUTE, "solve", BAKERY, "--out", "out", "--workers", 1, "--time-limit", 9999
    with started(*solve, "--json", **on("windows")) as first:
        until((tmp_path / "out" / "solution.json").exists)
        second = run(*solve, **on("windows"))
        os.killpg(first.pid, CTRL_BREAK)
        result = json.loads(first.communicate(timeout=100)[0])
    assert second.returncode == 2
    assert f"in use by another run (process {first.pid} on" in second.stderr
    assert (first.returncode, result["status"]) == (0, "feasible")
    assert not (tmp_path / "out" / ".lock").exists()


OPEN_FILES = """
import sys
from pathlib import Path
import pytest
sys.path.append({root!r})
from cooproute import InputError
from cooproute.io.files import atomic
from cooproute.io.runs import out_folder
from cooproute.io.runs import route_files
from tests.io.test_route_files import columns

# A reader, or a virus scanner, has the file for a moment.
(out := Path("out")).mkdir()
atomic.write_text(out / "solution.json", "old")
reader = (out / "solution.json").open("rb")
atomic.time.sleep = lambda seconds: reader.close()
atomic.write_text(out / "solution.json", "new")
assert (out / "solution.json").read_bytes() == b"new"

# A spreadsheet keeps it.
with (out / "routes.csv").open("wb"):
    with pytest.raises(InputError, match="routes.csv may be open in another program"):
        out_folder.set_aside(out)
    with pytest.raises(InputError, match=" routes.csv may be open"), out_folder.writing_to(out):
        atomic.write_text(out / "routes.csv", "new")
assert sorted(path.name for path in out.iterdir()) == ["routes.csv", "solution.json"]

# One rank reads a route file just as another removes it.
route_files.FILES_KEPT = 1
(inbox := Path("inbox")).mkdir()
route_files.write_routes(inbox, 1, 1, columns(20))
with next(inbox.iterdir()).open("rb"):
    route_files.write_routes(inbox, 1, 2, columns(10))
    assert len(route_files.consume_routes(inbox, 9)) == 2
"""


def test_on_windows_files_that_others_have_open_are_waited_for_or_named(on):
    done = run(sys.executable, "-c", OPEN_FILES.format(root=str(ROOT)), **on("windows"))
    assert done.returncode == 0, done.stderr


ORPHAN = """
import pathlib, time
def stall(solution, job):
    pathlib.Path("stalled").touch()
    while True:
        time.sleep(1)
"""


def test_without_linuxs_help_a_busy_worker_still_ends_with_its_master(on, tmp_path):
    (tmp_path / "own.py").write_text(ORPHAN)
    options = "--workers", 2, "--time-limit", 9999, "--heuristics", "own.py:stall"
    with started(COOPROUTE, "solve", BAKERY, *options, **on("macos")) as master:
        until(lambda: (tmp_path / "stalled").exists() or master.poll() is not None, 280)
        master.kill()
        _, errors = master.communicate(timeout=60)  # returns once no worker holds the pipes
    assert master.returncode == -signal.SIGKILL, errors


@pytest.mark.parametrize("encoding", ["ascii", "utf-8"])
def test_any_file_name_can_be_printed_and_stored(compiled, tmp_path, encoding):
    file = tmp_path / os.fsdecode(b"caf\xe9.csv")  # not UTF-8
    file.write_text("id,x,y,demand\ndepot,0,0,0\nä,1,2,1\nb,2,1,1\n", "utf-8")
    options = {"env": {"PYTHONIOENCODING": encoding}, "cwd": tmp_path}
    done = succeed("solve", file, "--capacity", 1, "--iterations", 99, "--workers", 1, **options)
    assert "caf\\udce9" in done.stdout
    succeed("report", tmp_path / "runs" / file.stem, **options)
