"""What a step of the ALNS predicts, penalties included, against a recount of whole routes."""

import math

import numpy as np
import pytest

from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.annealing import anneal
from cooproute.heuristics.alns.search import Alns
from cooproute.heuristics.route.solution import UNSERVED
from tests.support import random_sequence, random_tasks, route_cost

pytestmark = pytest.mark.usefixtures("compiled")


def recounted(data, trial):
    """Give the travel and the penalties, for which each route has its own penalties."""
    nodes, travel, penalties = trial.solution.nodes, 0.0, 0.0
    for number in range(UNSERVED + 1, len(trial.solution.routes)):
        route, node = [], nodes["next"][data.depot + number]
        while node < data.depot:
            route.append(int(node))
            node = nodes["next"][node]
        cost, load = route_cost(data, route), data.demand[route].sum()
        time, penalty = cost + data.service[route].sum(), trial.penalties[number]
        penalties += penalty["load"] * max(0, load - data.capacity, data.min_load - load)
        penalties += penalty["time"] * max(0, time - data.max_length, data.min_length - time)
        travel += cost
    return travel, penalties


@pytest.mark.parametrize("lower_limits", [False, True], ids=["upper", "both"])
@pytest.mark.parametrize("constructor", range(op.CONSTRUCTORS))
@pytest.mark.parametrize("destructor", range(op.DESTRUCTORS))
def test_every_pair_of_operators_predicts_its_penalties(destructor, constructor, lower_limits):
    repriced = 0
    for seed in range(8):
        data, rng = random_tasks(seed, 6 + 2 * seed), np.random.default_rng(seed)
        start = random_sequence(data, rng)
        data = data._replace(capacity=12.0, max_length=[math.inf, 250.0][seed % 2])
        if lower_limits:
            data = data._replace(max_length=250.0, min_load=6.0, min_length=120.0)
        alns, change = Alns(data, start, rng), np.zeros(1)
        chain = alns._chain
        chain.roulette.wheel[:] = destructor * op.CONSTRUCTORS + constructor
        for limit in ("load", "time"):
            chain.trial.penalties[limit][1:] = rng.uniform(0.1, 9, len(chain.trial.penalties) - 1)
        for _ in range(10):
            before = recounted(data, chain.trial)
            total = anneal(data, chain, np.inf, 1, change)
            after = recounted(data, chain.trial)
            assert sum(after) - sum(before) == pytest.approx(change[0], abs=1e-3)
            assert sum(after) == pytest.approx(total)
            repriced += abs(after[1] - before[1]) > 0.01
    assert repriced > 3
