"""Plans snow removal on maps, and prints the gap to the bound and how soon the bound came.

python -m benchmarks.snow DATA/arc/osm/krems.osm.gz
"""

import argparse
import logging
import tempfile
from pathlib import Path

import cooproute
from cooproute.io.runs.run_record import read_record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("maps", type=Path, nargs="+")
    parser.add_argument("--vehicles", type=int, default=5)
    parser.add_argument("--roads")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    run = {"time_limit": options.time_limit, "workers": 2, "seed": options.seed}
    for path in options.maps:
        problem = cooproute.read_snow(
            path, vehicles=options.vehicles, roads=options.roads, drop_unreachable=True
        )
        with tempfile.TemporaryDirectory() as out:
            result = cooproute.solve(problem, out=out, **run)
            record = read_record(Path(out, "run.h5"))
        if not (verdict := cooproute.check(problem, result)):
            raise SystemExit(f"{problem.name}: {'; '.join(verdict.faults)}")
        seconds, bound = record.bounds[-1]
        first = record.history[0]
        print(
            f"{problem.name}: {len(problem._groups)} tasks; {first.cost:.0f} after "
            f"{first.seconds:.1f} s, then {verdict.cost:.0f}; bound {bound:.0f} after "
            f"{seconds:.1f} s; gap {verdict.cost / bound - 1:.2%}"
        )
        print(*(f"  {route.vehicle} {route.cost:.0f}" for route in result.routes), sep=",")


if __name__ == "__main__":
    main()
