"""Runs a job under mpirun or locally, and reports on its start-up, memory, scratch and master.

    python -m benchmarks.many_ranks FILE --ranks 129 --time-limit 420
    python -m benchmarks.many_ranks FILE --time-limit 1200

Memory is the sum of proportional set sizes, so a shared page counts once. Linux only. Options that
are not listed here go to `cooproute solve`.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import cooproute
from cooproute.io.runs.run_record import read_record

MB = 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("file", type=Path)
    parser.add_argument("--ranks", type=int)
    options, extra = parser.parse_known_args()
    launcher = [str(Path(sys.executable).with_name("mpirun")), "-n", str(options.ranks)]
    with tempfile.TemporaryDirectory() as top:
        out, scratch = Path(top, "out"), Path(top, "scratch")
        command = [sys.executable, "-m", "cooproute", "solve", str(options.file), "--quiet", *extra]
        command += ["--seed", "1", "--out", str(out), "--scratch", str(scratch)]
        began, samples = time.monotonic(), []
        env = os.environ | {"BENCHMARK": top}
        with subprocess.Popen(launcher * bool(options.ranks) + command, env=env) as job:
            while job.poll() is None:
                samples.append((time.monotonic() - began, _memory(top), _size(scratch)))
                with suppress(subprocess.TimeoutExpired):
                    job.wait(10 if options.ranks else 2)
        print(f"exit status {job.returncode}, after {time.monotonic() - began:.1f} s")
        print(f"verified: {bool(cooproute.check(cooproute.read(options.file), out))}")
        largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"largest process: {largest:.0f} MB resident")
        print(f"scratch left: {len(os.listdir(scratch))} entries")
        _report(out, samples)


def _memory(mark: str) -> float:
    total = 0
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError, IndexError):
            if f"BENCHMARK={mark}".encode() in (process / "environ").read_bytes():
                total += int((process / "smaps_rollup").read_text().split("Pss:")[1].split()[0])
    return total / 1024


def _size(folder: Path) -> float:
    total = 0
    with suppress(OSError):
        for path in folder.glob("*/*"):
            with suppress(OSError):
                total += path.stat().st_size
    return total / MB


def _report(out: Path, samples: list[tuple[float, float, float]]) -> None:
    record, result = read_record(out / "run.h5"), json.loads((out / "solution.json").read_text())
    ready = sorted(work.ready for work in record.work)
    print(f"ranks ready from {ready[0]:.1f} to {ready[-1]:.1f} s")
    print(f"first solution at {record.history[0].seconds:.1f} s; found by {result['found_by']}")
    print(f"master busy {record.master_seconds / (record.seconds - ready[0]):.1%} of a core")
    for role in sorted({work.role for work in record.work}):
        ranks = [work for work in record.work if work.role == role]
        idle = sum(work.idle for work in ranks) / sum(work.idle + work.seconds for work in ranks)
        resident = statistics.mean(work.memory for work in ranks) / MB
        print(
            f"{len(ranks)} {role}: at least {min(work.jobs for work in ranks)} jobs each, "
            f"idle {idle:.1%}, {resident:.0f} MB resident with shared pages"
        )
    most = max(memory for _, memory, _ in samples)
    print(f"memory at most {most:.0f} MB, {most / (len(record.work) + 1):.0f} MB a rank")
    print("tenth   memory MB   scratch MB")
    for tenth in range(10):
        part = (
            samples[len(samples) * tenth // 10 : len(samples) * (tenth + 1) // 10] or samples[-1:]
        )
        print(f"{tenth + 1:5}{max(s[1] for s in part):12.0f}{max(s[2] for s in part):13.2f}")


if __name__ == "__main__":
    main()
