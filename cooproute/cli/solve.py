"""The options that every solving command has."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cooproute.cli.config import load_config
from cooproute.cli.messages import show_messages
from cooproute.cli.options import AsJson, File, given, option
from cooproute.families.registry import all_families

RTR_PREFIX = "rtr_"


def solve(
    context: typer.Context,
    file: File,
    *,
    time_limit: Annotated[
        float | None,
        option(
            "When to stop",
            "Wall clock, set-up included. By default 1 s for 20 tasks, from 3 s to 300 s.",
            "SECONDS",
        ),
    ] = None,
    total_time: Annotated[
        float | None,
        option(
            "When to stop", "Like --time-limit, with the resumed runs' time counted.", "SECONDS"
        ),
    ] = None,
    iterations: Annotated[
        int | None,
        option("When to stop", "Search steps in all; one worker and a seed then repeat.", "N"),
    ] = None,
    target: Annotated[float | None, option("When to stop", "Stop at this cost.", "COST")] = None,
    prove: Annotated[
        bool,
        option(
            "When to stop",
            "Work for a lower bound, and stop when it proves the optimum.",
            None,
            "--prove",
        ),
    ] = False,
    workers: Annotated[
        int | None, option("Search", "Busy processes without MPI. By default, one a core.", "N")
    ] = None,
    seed: Annotated[int | None, option("Search", "By default, a random one.", "N")] = None,
    initial: Annotated[Path | None, option("Search", "Start from this.", "SOLUTION")] = None,
    resume: Annotated[
        bool, option("Search", "Go on with the run in the output folder.", None, "--resume")
    ] = False,
    heuristics: str | None = None,  # each family's command declares it, with its own choices
    selection: Annotated[
        str, option("Search", "Which solutions ranks get: auto, best or biased.", "RULE")
    ] = "auto",
    setcover_ranks: Annotated[
        int | None,
        option("Search", "Ranks that only recombine. By default one in 8; 0 turns it off.", "N"),
    ] = None,
    no_decomposition: Annotated[
        bool,
        option("Search", "Use no subproblems, districts or merging.", None, "--no-decomposition"),
    ] = False,
    no_cooperation: Annotated[
        bool, option("Search", "Let each rank search on its own.", None, "--no-cooperation")
    ] = False,
    out: Annotated[
        Path | None, option("Output", "By default runs/NAME, for the file NAME.vrp.", "DIR")
    ] = None,
    checkpoint_interval: Annotated[
        float | None, option("Output", "Save run.h5 this often. By default 30.", "SECONDS")
    ] = None,
    scratch: Annotated[
        Path | None, option("Output", "For route files. By default each host's own.", "DIR")
    ] = None,
    as_json: AsJson = False,
    quiet: Annotated[bool, option("Output", "Show no progress.", None, "--quiet")] = False,
    config: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.toml", callback=load_config, is_eager=True, help="Read options from here."
        ),
    ] = None,
    **options: Any,
) -> None:
    from cooproute.cli.solving import run_solver

    show_messages(quiet=quiet)
    family = next(family for family in all_families() if family.command == context.command.name)
    options = given(options)
    own = {name: options.pop(name) for name in family.run_options.declared() if name in options}
    rtr = {
        n.removeprefix(RTR_PREFIX): options.pop(n) for n in [*options] if n.startswith(RTR_PREFIX)
    }
    settings = {
        "time_limit": time_limit,
        "total_time": total_time,
        "iterations": iterations,
        "target": target,
        "prove": prove,
        "workers": workers,
        "seed": seed,
        "resume": resume,
        "heuristics": heuristics,
        "rtr": rtr or None,
        "selection": selection,
        "setcover_ranks": setcover_ranks,
        "cooperation": not no_cooperation,
        "decomposition": not no_decomposition,
        "scratch": scratch,
        "family_options": own,
        **given({"checkpoint_interval": checkpoint_interval}),
    }
    run_solver(
        context.obj,
        family,
        file,
        options,
        settings,
        out=out,
        initial=initial,
        as_json=as_json,
        quiet=quiet,
    )
