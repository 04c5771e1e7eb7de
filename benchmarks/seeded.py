"""Shows whether a change has altered any search: one seed, one worker and a fixed number of steps.

python -m benchmarks.seeded --record    # before the change
python -m benchmarks.seeded             # after it; the status is 1 if a result differs

Other processors and versions of the libraries may round differently, so record on your own machine.
"""

import argparse
import hashlib
import json
import logging
from pathlib import Path

import cooproute

EXAMPLES = Path(__file__).parent.parent / "examples"
RECORD = Path(__file__).with_name("seeded.json")
STEPS = 100_000
VILLAGE = {"depot": "C3", "capacity": 80}

# The reader, the file, the problem's options and the run's settings.
CASES = {
    "customers": ("read", "bakery.vrp", {}, {}),
    "customers by RTR": ("read", "bakery.vrp", {}, {"heuristics": "rtr"}),
    "customers by AILS": ("read", "bakery.vrp", {}, {"heuristics": "ails", "iterations": 5000}),
    "customers, longest": ("read", "bakery.vrp", {"vehicles": 14, "objective": "longest"}, {}),
    "a matrix, proved": ("read", "ferries.vrp", {}, {"prove": True}),
    "streets": ("read", "village.csv", VILLAGE, {}),
    "streets with turns": ("read", "village.csv", VILLAGE | {"u_turn": 50, "fixed_cost": 9}, {}),
    "streets, bounded": ("read", "village.csv", VILLAGE, {"prove": True}),
    "plows": ("read_plow", "hillside.csv", {"vehicles": 3}, {}),
    "precedence": ("read_plow", "hillside.csv", {"vehicles": 2, "precedence": True}, {}),
    "consistent": ("read_consistent", "parcels.csv", {"capacity": 60, "max_spread": 15}, {}),
    "billing": ("read_billing", "meters.csv", {"max_shift": 2}, {}),
    "snow": ("read_snow", "township.csv", {"vehicles": 4}, {"iterations": 20_000}),
    "sweep": ("read_sweep", "township.csv", {"max_changes": 3}, {}),
}


def outcome(reader: str, file: str, options: dict, settings: dict) -> dict[str, object]:
    problem = getattr(cooproute, reader)(EXAMPLES / file, **options)
    result = cooproute.solve(problem, **{"iterations": STEPS, "workers": 1, "seed": 1} | settings)
    document = result.to_dict()
    plan = json.dumps([document["routes"], document.get("cycles")])
    facts = {name: document[name] for name in ("cost", "bound", "found_by")}
    return facts | {"routes": hashlib.sha256(plan.encode()).hexdigest()[:16]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--record", action="store_true")
    recording = parser.parse_args().record
    logging.getLogger("cooproute").setLevel(logging.ERROR)
    found = {name: outcome(*case) for name, case in CASES.items()}
    if recording:
        lines = ",\n".join(f" {json.dumps(name)}: {json.dumps(v)}" for name, v in found.items())
        RECORD.write_text(f"{{\n{lines}\n}}\n", encoding="utf-8")
    recorded = json.loads(RECORD.read_text(encoding="utf-8"))
    changed = [name for name in found if found[name] != recorded.get(name)]
    for name in changed:
        print(f"{name}: was {recorded.get(name)}, is {found[name]}")
    print(f"{len(found) - len(changed)} of {len(found)} results are as recorded")
    raise SystemExit(bool(changed))


if __name__ == "__main__":
    main()
