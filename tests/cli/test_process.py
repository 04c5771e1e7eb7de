"""The installed command as a process of its own."""

import json
import os
import pty
import subprocess
import time
from contextlib import suppress

import pytest

from tests.support import BAKERY, BIN, ROOT, run

pytestmark = pytest.mark.usefixtures("compiled")
SOLVE = BIN / "cooproute", "solve", BAKERY


def test_a_run_ends_by_its_time_limit_with_plain_lines_in_the_log(tmp_path):
    done = run(*SOLVE, "--time-limit", 3, "--workers", 2, "--out", tmp_path)
    assert done.returncode == 0
    assert "time limit" in done.stdout
    assert "best" in done.stderr
    assert not {"\x1b", "\r"} & set(done.stderr)


def test_a_terminal_gets_a_live_line(tmp_path):
    ours, theirs = pty.openpty()
    command = [*SOLVE, "--iterations", "300000", "--workers", "1", "--out", tmp_path]
    with subprocess.Popen(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        screen = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    assert b"\x1b[2K" in screen
    assert b"best" in screen


def test_the_first_run_compiles_with_a_notice_and_keeps_its_time(tmp_path):
    options = "--workers", 1, "--json", "--out", tmp_path
    cache = {"COOPROUTE_CACHE": str(tmp_path / "cache")}
    began = time.monotonic()
    first = run(*SOLVE, *options, "--time-limit", 1, env=cache)
    uncounted = time.monotonic() - began - json.loads(first.stdout)["seconds"]
    assert "compiling the search" in first.stderr
    compiled = sorted((tmp_path / "cache").rglob("*.nbc"))
    written = [path.stat().st_mtime for path in compiled]
    assert uncounted >= max(written) - min(written) > 0
    assert list((ROOT / "cooproute").rglob("*.nbi")) == []
    second = run(*SOLVE, *options, "--iterations", 400_000, env=cache)
    assert "compiling" not in second.stderr
    assert sorted((tmp_path / "cache").rglob("*.nbc")) == compiled


def test_there_is_no_interpreted_fallback(tmp_path):
    done = run(*SOLVE, "--out", tmp_path, env={"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT" in done.stderr
