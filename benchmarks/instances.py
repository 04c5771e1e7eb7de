"""Benchmark instances and their reference values, from the `bks.csv` of a data folder."""

import csv
import sys
from dataclasses import dataclass
from pathlib import Path

SHIPMENTS = "real-vehicles-first"  # the convention of the PDPTW instances


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    reference: float
    rounding: str
    peers: tuple[str, ...]  # the other solvers that can solve it
    convention: str = ""  # of an instance with the rules of a working day

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.reference - 1)


def load(selection: Path) -> list[Instance]:
    """Take the instances of a folder, of a `.txt` list of files, or of one file."""
    selection = selection.resolve()
    root = next((p for p in (selection, *selection.parents) if (p / "bks.csv").exists()), None)
    if root is None:
        raise SystemExit(f"no bks.csv in any folder above {selection}")
    with (root / "bks.csv").open(newline="") as table:
        known = {root / row["file"]: _instance(root, row) for row in csv.DictReader(table)}
    if selection.suffix == ".txt" and selection not in known and _is_list(selection):
        paths = [selection.parent / name for name in selection.read_text().split()]
    else:
        paths = [path for path in known if path.is_relative_to(selection)] or [selection]
    if missing := [str(path) for path in paths if path not in known]:
        raise SystemExit(f"{root / 'bks.csv'} has no value for {', '.join(missing)}")
    if skipped := [known[path].name for path in paths if known[path].convention == SHIPMENTS]:
        print(f"shipments are not modelled, so this skips {', '.join(skipped)}", file=sys.stderr)
    return [known[path] for path in paths if known[path].convention != SHIPMENTS]


def _is_list(path: Path) -> bool:
    return all(len(line.split()) < 2 for line in path.read_text().splitlines())


def _instance(root: Path, row: dict[str, str]) -> Instance:
    path = root / row["file"]
    if "best_known" in row:
        convention = row["convention"]
        # A TSP whose coordinates have decimals is not rounded unless that is asked for.
        rounding = "nearest" if (path.parent.name, convention) == ("TSP", "nint") else "auto"
        peers = () if convention == "arc-time" else ("pyvrp",)
        name = row["file"].removesuffix(path.suffix)  # stems recur in several sets
        return Instance(name, path, float(row["best_known"]), rounding, peers, convention)
    rounding = "none" if row.get("rounding") == "none" else "auto"
    peers = ("pyvrp", "hygese") if "customers" in row else ()
    return Instance(row["name"], path, float(row["bks"] or "nan"), rounding, peers)
