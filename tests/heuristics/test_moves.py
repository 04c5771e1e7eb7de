import math

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cooproute.heuristics.moves import exchange as moves
from cooproute.heuristics.moves.local_search import index_routes
from cooproute.heuristics.route.linking import new_solution, sequence_of
from cooproute.heuristics.route.segments import new_indexed_solution
from cooproute.heuristics.route.sequences import split_routes
from cooproute.heuristics.route.solution import UNSERVED
from tests.support import fits, random_sequence, random_tasks, recount


@numba.njit(_nrt=False)
def try_move(data, state, kind, draw, j, k, other):
    move = moves.propose(data, state, kind, draw % moves.variants(data, kind), j, k, other)
    change = moves.move_delta(data, state, move)
    if change < math.inf:
        moves.apply_move(data, state, move)
    return change


@pytest.mark.parametrize("kind", range(moves.MOVES))
def test_predicted_change_equals_a_recount(compiled, kind):
    changes = []

    @settings(max_examples=40)
    @given(seed=st.integers(0, 10**6), count=st.integers(1, 14))
    def hold(seed, count):
        data, rng = random_tasks(seed, count), np.random.default_rng(seed)
        state = new_indexed_solution(new_solution(data, random_sequence(data, rng)))
        index_routes(data, state)
        cost = recount(data, sequence_of(data, state.solution))
        for _ in range(60):
            nodes = np.flatnonzero(state.solution.nodes["route"] != UNSERVED)
            j = int(rng.choice(nodes[nodes < data.depot]))
            k, other = rng.choice(nodes, 2).tolist()
            change = try_move(data, state, kind, int(rng.integers(12)), j, k, other)
            if change < math.inf:
                sequence = sequence_of(data, state.solution)
                cost += change
                assert recount(data, sequence) == cost
                assert state.solution.routes["cost"][1:].sum() == cost
                assert all(fits(data, route) for route in split_routes(data, sequence))
                changes.append(change)

    hold()
    assert np.count_nonzero(changes) > 30
