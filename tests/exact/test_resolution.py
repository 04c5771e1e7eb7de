import math
import threading

import numpy as np
import pytest
from pyscipopt import SCIP_RESULT, Conshdlr

from cooproute.exact.proof import Proof
from cooproute.exact.resolution import resolution_of
from cooproute.model.numbers import plain
from cooproute.scip import new_model, optimize


def proof_of(costs, best):
    proof = Proof(resolution_of([np.array(costs, float)]), np.random.default_rng(0))
    proof.best = best
    return proof


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ([4, 6, 0, math.inf], 2),
        ([3 * 0.1, 1.25, 32.12], 0.01),
        ([1e12 + 0.001, 5], 0.001),
        ([1e15, 0.25], 0.25),
        ([1, math.pi], 0),
        ([1, 1 + 1e-9], 0),
        ([0], 0),
    ],
)
def test_the_step_of_costs(costs, step):
    assert resolution_of([np.array(costs, float)]).step == step
    assert resolution_of(np.array(costs, float)[:, None]).step == step


@pytest.mark.parametrize(("value", "bound"), [(4 + 2e-15, 4), (4.01, 6), (8.1, 10), (99, 10)])
def test_bounds_are_rounded_up_but_not_for_noise(value, bound):
    proof = proof_of([2, 4], 10.0)
    proof.raise_to(value)
    assert (proof.bound, proof.closed) == (bound, bound == 10)


@pytest.mark.parametrize(
    ("costs", "best", "value", "error", "bound", "closed"),
    [
        ([1, 1e12], 2e12 + 49, 2e12 + 48, 0, 2e12 + 48, False),
        ([1, 1e12], 2e12 + 48, 2e12 + 47.5, 0.1, 2e12 + 48, True),
        ([1, 1e12], 2e12 + 48, 2e12 + 47.5, 40, 2e12 + 8, False),
        ([0.001, 1e12], 1e12 + 0.002, 1e12 + 0.002, 0, 1e12 - 1, False),
        ([math.pi, 100], 500.0, 500.0, 1e-8, 500.0, True),
        ([math.pi, 1e12], 1e12, 1e12, 0, 1e12 - 1, False),
        ([math.pi * 1e-9, 100], 500.0, 500.0, 1e-8, 500.0, False),
    ],
)
def test_a_proof_closes_only_if_its_error_hides_no_cost(costs, best, value, error, bound, closed):
    proof = proof_of(costs, best)
    proof.raise_to(value, error)
    assert proof.bound == pytest.approx(bound, rel=0, abs=0.01)
    assert (proof.closed, proof.bound <= best) == (closed, True)


def test_a_large_total_keeps_its_decimals():
    assert (plain(1e12 + 0.6), plain(0.1 + 0.2)) == (1e12 + 0.6, 0.3)


def test_an_interruption_waits_while_scip_readies_the_solve(capfd):
    readying, polls = threading.Event(), threading.Semaphore(0)

    class Slow(Conshdlr):
        def consinitsol(self, _):
            readying.set()
            assert all(polls.acquire(timeout=60) for _ in range(3))

        def conscheck(self, *_):
            return {"result": SCIP_RESULT.FEASIBLE}

        consenfolp = consenfops = conscheck

        def conslock(self, *_):
            pass

    def paused():
        if readying.is_set():
            polls.release()
        return readying.is_set()

    model = new_model()
    model.setParam("presolving/maxrounds", 0)
    model.addCons(model.addVar(vtype="I", obj=1) + model.addVar(vtype="I", obj=2) >= 1.5)
    model.includeConshdlr(Slow(), "slow", "waits for three polls", needscons=False)
    optimize(model, bool, paused)
    assert readying.is_set()
    assert model.getStatus() in ("optimal", "userinterrupt")
    assert capfd.readouterr().err == ""
