"""Kills runs at random moments, and times how soon signals stop them.

    python -m benchmarks.soak kill 100 solve FILE [options]
    python -m benchmarks.soak signal 9 plow FILE [options]

Every run resumes the one before. After each, whatever is on disk must pass the check and be no
worse than before, and no process or scratch file may be left. Every fourth run is under mpirun.
Linux only.
"""

import json
import logging
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import cooproute
from cooproute.io.runs.run_record import read_record

SIGNALS = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)
FRESH_EVERY = 10  # runs, so that kills also meet young runs, which save often


def main() -> None:
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    mode, count, *arguments = sys.argv[1:]
    random.seed(1)
    with tempfile.TemporaryDirectory() as top:
        saved, delays, cost = 0, [], float("inf")
        for number in range(int(count)):
            out = Path(top, f"out-{number // FRESH_EVERY}")
            cost = cost if number % FRESH_EVERY else float("inf")
            with _start(arguments, out, top, under_mpi=number % 4 == 3) as job:
                if mode == "kill":
                    _kill(job, top)
                else:
                    delays.append(_stop(job, out, SIGNALS[number % 3]))
            _require_tidy(top, out)
            if (out / "solution.json").exists():
                cost, saved = _verified(arguments, out, cost), saved + 1
    print(f"{count} runs; {saved} left a solution, each valid and no worse; nothing else was left")
    if delays:
        print(f"from the signal to the exit: {min(delays):.2f} to {max(delays):.2f} s")


def _start(arguments: list[str], out: Path, top: str, *, under_mpi: bool) -> subprocess.Popen:
    command = [sys.executable, "-m", "cooproute", *arguments, "--resume", "--out", str(out)]
    command += ["--total-time", "60", "--checkpoint-interval", "0.05", "--quiet"]
    launcher = [str(Path(sys.executable).with_name("mpirun")), "-n", "3"]
    return subprocess.Popen(
        launcher + command if under_mpi else [*command, "--workers", "2"],
        env=os.environ | {"TMPDIR": top, "SOAK": top},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _kill(job: subprocess.Popen, top: str) -> None:
    time.sleep(random.uniform(0.5, 4.5))
    if job.poll() not in (None, 0):
        sys.exit(f"a run ended by itself, with status {job.returncode}")
    ranks = _processes(top, b"PMI_RANK=")
    with suppress(ProcessLookupError):
        random.choice([os.kill, os.killpg])(random.choice(ranks or [job.pid]), signal.SIGKILL)


def _stop(job: subprocess.Popen, out: Path, number: int) -> float:
    began = time.time()
    while not ((out / "run.h5").exists() and (out / "run.h5").stat().st_mtime > began):
        time.sleep(0.05)
    time.sleep(random.uniform(1, 4))
    job.send_signal(number)
    sent = time.monotonic()
    if job.wait() or json.loads((out / "solution.json").read_text())["stopped_by"] == "running":
        sys.exit(f"signal {number} gave status {job.returncode}")
    return time.monotonic() - sent


def _processes(top: str, word: bytes = b"") -> list[int]:
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            environment = (process / "environ").read_bytes()
            if f"SOAK={top}".encode() in environment and word in environment:
                found += [int(process.name)] * (
                    not word or b"-I\0" not in (process / "cmdline").read_bytes()
                )
    return found


def _require_tidy(top: str, out: Path) -> None:
    deadline = time.monotonic() + 10
    while _processes(top) and time.monotonic() < deadline:
        time.sleep(0.05)
    if left := [*_processes(top), *Path(top).glob("cooproute*"), *out.glob(".*")]:
        sys.exit(f"left behind: {left}")


def _verified(arguments: list[str], out: Path, before: float) -> float:
    document = json.loads((out / "solution.json").read_text())
    read = cooproute.read_plow if arguments[0] == "plow" else cooproute.read
    verdict = cooproute.check(read(arguments[1], **document["options"]), out)
    if not verdict or verdict.cost > before:
        sys.exit(f"{out} has cost {verdict.cost} after {before}: {verdict.faults}")
    if (out / "run.h5").exists():
        read_record(out / "run.h5")
    return verdict.cost


if __name__ == "__main__":
    main()
