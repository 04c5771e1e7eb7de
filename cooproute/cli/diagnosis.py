"""Prints what `doctor` finds."""

import tempfile
from collections import defaultdict
from pathlib import Path

import typer

from cooproute.cli.launch import Launch
from cooproute.cli.status import FAULT
from cooproute.cli.summary import table
from cooproute.model.numbers import counted, listed
from cooproute.parallel.machine import usable_cores
from cooproute.parallel.transport.mpi import library_in_use
from cooproute.run.examination import OPTIMUM, Findings, examine
from cooproute.run.versions import versions


def diagnose(launch: Launch, workers: int | None, scratch: Path | None) -> None:
    rows = {name: version for name, version in versions().items() if name != "mpi"}
    rows |= {"MPI library": library_in_use(), "usable cores": str(usable_cores())}
    print(table(rows), flush=True)  # printed first, in case the trial run fails
    found = examine(launch.ranks, launch.stops, workers=workers, scratch=scratch)
    print(table(_findings(found, scratch, launched=launch.ranks is not None)))
    if found.silent_ranks or not found.is_solved:
        raise typer.Exit(FAULT)


def _findings(found: Findings, scratch: Path | None, *, launched: bool) -> dict[str, str]:
    hosts = defaultdict(list)
    for work in found.work:
        hosts[work.host or "(never ready)"].append(work.rank)
    blind = [str(work.rank) for work in found.work if work.routes == "messages"]
    place = scratch or f"{tempfile.gettempdir()}, or each host's own temporary folder"
    rows = {
        "launcher": "yes; rank 0 is the master" if launched else "none, so workers are local",
        "ranks by host": "; ".join(f"{host}: {_ranges(ranks)}" for host, ranks in hosts.items()),
        "scratch": str(place),
        "route files": (
            f"not visible to {counted(len(blind), 'rank')} ({listed(blind)}), which send messages"
            if blind
            else "visible to every rank that writes them"
        ),
        "kernel cache": f"{found.cache}, {'warm' if found.was_compiled else 'compiled just now'}",
        "tiny problem": (
            f"solved and checked, after {found.seconds:.1f} s"
            if found.is_solved
            else f"FAILED: the cost is {found.cost}, not {OPTIMUM}"
        ),
    }
    if found.silent_ranks:
        rows["no answer"] = f"FAILED: from ranks {_ranges(found.silent_ranks)}"
    return rows


def _ranges(ranks: list[int]) -> str:
    firsts = [rank for rank in ranks if rank - 1 not in ranks]
    lasts = [rank for rank in ranks if rank + 1 not in ranks]
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
