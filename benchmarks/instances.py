"""Benchmark instances and their reference values, from the `bks.csv` of a data folder."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    reference: float
    rounding: str
    has_peers: bool  # they only solve node problems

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
    if selection.suffix == ".txt" and selection not in known:
        paths = [selection.parent / name for name in selection.read_text().split()]
    else:
        paths = [path for path in known if path.is_relative_to(selection)] or [selection]
    if missing := [str(path) for path in paths if path not in known]:
        raise SystemExit(f"{root / 'bks.csv'} has no value for {', '.join(missing)}")
    return [known[path] for path in paths]


def _instance(root: Path, row: dict[str, str]) -> Instance:
    rounding = "none" if row.get("rounding") == "none" else "auto"
    reference = float(row["bks"] or "nan")
    return Instance(row["name"], root / row["file"], reference, rounding, "customers" in row)
