"""Compares our first-phase bound with that of Bode et al. (2014).

    python -m benchmarks.first_phase DATA/arc/mcgrp-exact.csv

The bound gets no help from the search, and is not told the best known cost.
"""

import csv
import statistics
import sys
import time
from pathlib import Path

import numpy as np

import cooproute
from benchmarks.instances import load
from cooproute.exact.proof import Proof, Resumable
from cooproute.families.routing.adapter import RoutingAdapter
from cooproute.families.routing.bounds.one_index import OneIndexModel
from cooproute.families.shared.compilation import compile_kernels
from cooproute.model.budget import Allowance, Budget

MAX_SECONDS = 5.0  # for each of the relaxation and the integer program


def main() -> None:
    compile_kernels("separation")
    table = Path(sys.argv[1])
    known = {instance.name: instance for instance in load(table.parent / "nearp")}
    with table.open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["first_phase_lower_bound"]]
    print(f"{'instance':<18}{'best':>7}{'paper':>8}{'relaxed':>8}{'s':>6}{'whole':>8}{'s':>6}")
    results = []
    for row in rows:
        instance = known[f"{row['instance'][:5]}_{row['beta']}_{row['instance'][5:]}"]
        problem, paper = cooproute.read(instance.path), float(row["first_phase_lower_bound"])
        assert isinstance(problem, cooproute.StreetProblem)
        graph, began = RoutingAdapter(problem).family.bounding.mixed_graph, time.monotonic()
        proof = Proof(graph.resolution, np.random.default_rng(1))
        proof.best = 2 * instance.reference
        model = OneIndexModel(graph, proof)
        ours = [(_run(s, proof), time.monotonic() - began) for s in (model.relax(), model.branch())]
        cells = "".join(f"{bound:8g}{seconds:6.2f}" for bound, seconds in ours)
        print(f"{instance.name:<18}{instance.reference:7g}{paper:8g}{cells}", flush=True)
        if proof.bound > instance.reference:
            sys.exit("the bound is above a known cost")
        results.append([(bound - paper, seconds) for bound, seconds in ours])
    for name, stage in zip(("relaxed", "whole"), zip(*results, strict=True), strict=True):
        leads, seconds = zip(*stage, strict=True)
        print(
            f"{name}: reaches the paper's on {sum(lead >= 0 for lead in leads)} of {len(rows)} and "
            f"beats it on {sum(lead >= 1 for lead in leads)}; "
            f"median {statistics.median(seconds):.2f} s"
        )


def _run(stage: Resumable, proof: Proof) -> float:
    proof.budget = Budget(Allowance(start=0, end=1, seconds=MAX_SECONDS))
    for _ in stage:
        if proof.budget.over():
            break
    return proof.bound


if __name__ == "__main__":
    main()
