"""Times this checkout against another, such as a release.

    git worktree add ../release TAG
    python -m benchmarks.against ../release $DATA

Steps are timed by the processor's seconds for one worker, less those of a run of one step. The two
checkouts run at once on one core, so they meet the same noise. Start-up is the wall time of a whole
command that makes one step. Each figure is the median of the turns.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent.parent
EXAMPLES = HERE / "examples"

# The reader, the file, the problem's options, the heuristic and the steps.
SEARCHES = {
    "ALNS on stops": ("read", "node/X/X-n401-k29.vrp", {}, "alns", 200_000),
    "ALNS on streets": ("read", "arc/carp/egl/egl-s4-C.dat", {}, "alns", 200_000),
    "RTR": ("read", "node/X/X-n401-k29.vrp", {}, "rtr", 150_000),
    "AILS": ("read", "node/X/X-n401-k29.vrp", {}, "ails", 500_000),
    "plow": (
        "read_plow",
        EXAMPLES / "hillside.csv",
        {"vehicles": 4, "precedence": True},
        "cpls",
        100_000,
    ),
    "consistent": (
        "read_consistent",
        EXAMPLES / "parcels.csv",
        {"capacity": 60, "max_spread": 15},
        "alns",
        100_000,
    ),
    "snow": ("read_snow", EXAMPLES / "township.csv", {"vehicles": 4}, "alns", 20_000),
    "sweep": ("read_sweep", EXAMPLES / "township.csv", {"max_changes": 3}, "annealing", 400_000),
}
COMMANDS = {
    "--help": ["--help"],
    "solve, one worker": ["solve", EXAMPLES / "bakery.vrp", "--workers", 1],
    "solve, two workers": ["solve", EXAMPLES / "bakery.vrp", "--workers", 2],
    "solve on streets": ["solve", EXAMPLES / "village.csv", "--capacity", 80, "--workers", 1],
}

# This uses only the public API, so that it runs in any release.
TIMER = """
import logging, sys, time, cooproute
logging.getLogger("cooproute").setLevel(logging.ERROR)
for line in sys.stdin:
    reader, file, options, heuristic, steps, seed = eval(line)
    problem, times = getattr(cooproute, reader)(file, **options), [time.process_time()]
    for count in (1, steps):
        settings = {"heuristics": heuristic, "iterations": count, "setcover_ranks": 0}
        result = cooproute.solve(problem, workers=1, seed=seed, **settings)
        times.append(time.process_time())
    print(times[2] - times[1] - (times[1] - times[0]), result.cost, flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("other", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--turns", type=int, default=21)
    arguments = parser.parse_args()
    checkouts = arguments.other.resolve(), HERE
    print(f"{'seconds':<20}{'other':>8}{'this':>8}{'ratio':>8}")
    _time_steps(checkouts, arguments.data.resolve(), arguments.turns)
    for name, words in COMMANDS.items():
        turns = [[_start_up(own, words) for own in checkouts] for _ in range(arguments.turns)]
        _show(name, turns, "")


def _time_steps(checkouts: tuple[Path, Path], data: Path, turns: int) -> None:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    timers = [
        subprocess.Popen([sys.executable, "-c", TIMER], cwd=own, **pipes) for own in checkouts
    ]

    for timer in timers if hasattr(os, "sched_setaffinity") else ():
        os.sched_setaffinity(timer.pid, {min(os.sched_getaffinity(0))})

    def timed(case: tuple) -> list[list[float]]:
        for timer in timers:
            print(repr(case), file=timer.stdin, flush=True)
        return [[*map(float, timer.stdout.readline().split())] for timer in timers]

    for name, (reader, file, *rest) in SEARCHES.items():
        case = (reader, str(data / file), *rest)
        rows = [timed((*case, seed)) for seed in range(turns + 1)]
        costs = " and ".join(f"{statistics.mean(row[i][1] for row in rows):.7g}" for i in (0, 1))
        _show(name, [[seconds for seconds, _ in row] for row in rows[1:]], f"mean costs {costs}")
    for timer in timers:
        timer.communicate()


def _start_up(checkout: Path, words: list) -> float:
    with tempfile.TemporaryDirectory() as folder:
        more = ["--iterations", 1, "--seed", 1, "--out", folder] if len(words) > 1 else []
        command = [sys.executable, "-m", "cooproute", *map(str, [*words, *more])]
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
        began = time.monotonic()
        subprocess.run(command, cwd=checkout, env=environment, capture_output=True, check=True)
        return time.monotonic() - began


def _show(name: str, turns: list[list[float]], note: str) -> None:
    other, this = map(statistics.median, zip(*turns, strict=True))
    ratio = statistics.median(new / old for old, new in turns)
    print(f"{name:<20}{other:8.3f}{this:8.3f}{ratio:8.3f}  {note}", flush=True)


if __name__ == "__main__":
    main()
