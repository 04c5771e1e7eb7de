"""Bounds and proofs against exact arithmetic. `make test-proofs` runs 2,100 problems."""

import csv
import json
import math
import os

import numpy as np
import pytest

import cooproute
from cooproute.families.registry import family_of
from cooproute.parallel.protocol import Candidate
from tests.families.mixed_scales import FAMILIES, UNIT, WHOLE, Costs, exact, snow_times
from tests.support import BIN, CASES, run, steps

pytestmark = pytest.mark.usefixtures("compiled")
SEEDS = range(int(os.environ.get("COOPROUTE_PROOF_SEEDS", 12)))

with (CASES / "proofs" / "expected.csv").open(encoding="utf-8") as table:
    ROWS = list(csv.DictReader(table))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_no_bound_or_proof_is_false(family, seed):
    costs = Costs(seed)
    problem, optimum, covered = family(seed, costs)
    must_prove = covered and costs.mix in WHOLE
    effort = 2_000_000 if must_prove else 20_000
    # With times in the thousands, the time-indexed model of `prove` would take minutes.
    bounding = {"bound_model": "14"} if family is snow_times else {"prove": True}
    result = cooproute.solve(problem, workers=1, seed=seed, iterations=effort, **bounding)
    assert result.status != "infeasible" or optimum == math.inf
    if must_prove:
        assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    if result.status == "optimal":
        # The cost is a rounded sum, so a proof is only wanted where that still shows 0.0001.
        error = abs(exact(result.cost) - optimum)
        assert error <= optimum * 1e-15
        assert error < UNIT / 10_000
    elif result.bound is not None:
        assert max(exact(result.bound), exact(result.to_dict()["bound"])) <= optimum
    if 0 < optimum < math.inf:
        unit = 1 if costs.mix in (*WHOLE, "avoid") or family is snow_times else 0.001
        record = family_of(problem)
        adapter = record.load("adapter", record.adapter)(problem, **bounding)
        assert_not_deceived(adapter, optimum, optimum / UNIT + unit)


def assert_not_deceived(adapter, optimum, near_miss):
    """The search seldom misses on so few tasks, so the prover is told of a near miss."""
    prover = adapter.family.bounding.prover(np.random.default_rng(0))
    known = Candidate(near_miss, 0, None)
    for _ in range(60):
        outcome = prover.advance(known, steps(100_000))
        assert exact(outcome.bound or 0) <= optimum
        assert outcome.optimal_up_to < near_miss
        if outcome.settled:
            break


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_large_costs_for_fewest_vehicles_and_for_avoiding(row, tmp_path):
    options = *row["options"].split(), "--iterations", 10**6, "--workers", 1, "--out", tmp_path
    done = run(BIN / "cooproute", "solve", CASES / "proofs" / row["file"], *options, "--json")
    found, optimum = json.loads(done.stdout), int(row["cost"])
    assert (found["status"], found["cost"], found["bound"]) == ("optimal", optimum, optimum)
