"""Compares cooproute with an exhaustive oracle on tiny problems with random mixes of the rules.

python -m benchmarks.tiny_days 2000              # the checker, the proofs and the search
python -m benchmarks.tiny_days 2000 --no-search
python -m benchmarks.tiny_days --show 17         # one problem, its optimum, and what is found

Even seeds are on stops and odd ones on streets. The status is 1 after any disagreement or crash,
or if the search finds less than 99% of the optima.
"""

import argparse
import logging
import pprint
import time
from collections import Counter
from dataclasses import MISSING, fields

from cooproute.model.errors import describe_error
from tests.fleet.agreement import TinyDay
from tests.fleet.oracle import routes_of

MIN_SHARE = 0.99


def examine(seed: int, options: argparse.Namespace, counts: Counter[str]) -> str | None:
    """Count what holds for one problem, and describe a miss."""
    day = TinyDay(seed, options.tasks)
    counts["feasible plans"] += day.compare_checker(options.plans)
    day.compare_proof()
    counts["agreed"] += 1
    counts["infeasible"] += day.best is None
    counts["proved"] += bool(day.proof)
    if options.no_search:
        return None
    counts["searched"] += day.best is not None
    found, optimum = day.search(options.iterations, options.seed, heuristics=options.heuristics)
    counts["optima"] += day.best is not None and found <= optimum
    return None if found <= optimum else f"found {found}, but the optimum is {optimum}"


def show(seed: int, tasks: int) -> None:
    def brief(item: object) -> object:
        values = ((field, getattr(item, field.name)) for field in fields(item))
        return {f.name: v for f, v in values if f.default is MISSING or v != f.default}

    day = TinyDay(seed, tasks)
    lists = {key: [*map(brief, day.day[key])] for key in {"fleet", "streets"} & day.day.keys()}
    pprint.pp(day.day | lists, width=160, compact=True)
    print("proof:", day.proof)
    for route in routes_of(day.world, day.best or ()):
        events = (f"{event.kind} {event.id or event.link}" for event in route.schedule or ())
        walk = " ".join(f"{s.origin}{'-='[s.serve]}{s.destination}" for s in route.walk or ())
        print(f"optimal: {route.vehicle}: {', '.join(events)}  {walk}")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first problem's seed")
    parser.add_argument("--show", type=int, metavar="SEED")
    parser.add_argument("--tasks", type=int, default=5, help="the most in a problem")
    parser.add_argument("--plans", type=int, default=8, help="random ones for each problem")
    parser.add_argument("--iterations", type=int, default=5000)
    parser.add_argument("--heuristics")
    parser.add_argument("--seed", type=int, default=0, help="of the search")
    parser.add_argument("--no-search", action="store_true")
    options = parser.parse_args()
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    seeds = range(options.first, options.first + options.count)
    if options.show is not None:
        show(options.show, options.tasks)
        seeds = range(options.show, options.show + 1)
    counts, began = Counter[str](), time.monotonic()
    failed: dict[str, list[int]] = {"miss": [], "disagreement": [], "crash": []}
    for seed in seeds:
        try:
            kind, message = "miss", examine(seed, options, counts)
        except Exception as error:
            if options.show is not None:
                raise
            kind = "disagreement" if isinstance(error, AssertionError) else "crash"
            message = describe_error(error)
        if message:
            failed[kind].append(seed)
            print(f"seed {seed}: {kind}: {message:.400}", flush=True)
    print(
        f"The checker and the proofs agree with the oracle on {counts['agreed']} of {len(seeds)} "
        f"problems, with {counts['feasible plans']} feasible plans.\n"
        f"{counts['infeasible']} problems are infeasible, and {counts['proved']} are proved so."
    )
    share = counts["optima"] / counts["searched"] if counts["searched"] else 1.0
    if counts["searched"]:
        print(f"The search finds {counts['optima']} of {counts['searched']} optima: {share:.2%}.")
    for kind, listed in failed.items():
        if listed:
            print(f"Seeds with a {kind}:", *listed)
    print(f"That took {time.monotonic() - began:.0f} s.")
    return int(bool(failed["disagreement"] or failed["crash"]) or share < MIN_SHARE)


if __name__ == "__main__":
    raise SystemExit(main())
