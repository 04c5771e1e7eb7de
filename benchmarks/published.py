"""Checks every published solution of some instances with the rules of a working day.

python -m benchmarks.published DATA/fleet
"""

import logging
import sys
from pathlib import Path

import cooproute
from benchmarks.instances import Instance, load

# The reference values of these come from tables, and the solutions at hand are slightly worse.
WORSE = {f"MDVRP/{name}" for name in ("p04", "p08", "p11", "pr02", "pr05", "pr10")}
WORSE |= {"VRPSPD/R1_2_1", "VRPSPD/C1_4_1", "TSP/d18512"}
_NAMES = ("{}.sol", "{}.res", "{}.*.tour", "*{}_*.csv")


def faults(instance: Instance) -> list[str]:
    """Say how the instance's solutions fail the check, or miss its reference value."""
    path, value = instance.path, instance.reference
    solutions = [file for name in _NAMES for file in path.parent.glob(name.format(path.stem))]
    problem = cooproute.read(path, rounding=instance.rounding)
    # Unrounded values are given to two decimals. Those of mixed fleets come from rounded legs.
    allowed = {"real": 0.01, "real-fleet": 0.01 + 1e-6 * value}.get(instance.convention, 1e-6)
    found = [] if solutions else [f"{path}: there is no solution"]
    for solution in solutions:
        verdict = cooproute.check(problem, solution)
        found += [f"{solution}: {fault}" for fault in verdict.faults]
        gap = verdict.cost - value
        if not (0 < gap < 0.03 * value if instance.name in WORSE else abs(gap) <= allowed):
            found.append(f"{solution}: it costs {verdict.cost}, not {value}")
    return found


def main() -> None:
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    instances = [instance for selection in sys.argv[1:] for instance in load(Path(selection))]
    wrong = [found for found in map(faults, instances) if found]
    for found in wrong:
        print(*found, sep="\n")
    print(f"the solutions of {len(instances) - len(wrong)} of {len(instances)} give their values")
    sys.exit(bool(wrong or not instances))


if __name__ == "__main__":
    main()
