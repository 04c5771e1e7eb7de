import numpy as np
import pytest

import cooproute
from tests.chance import assert_usually

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("fleet", [{}, {"vehicles": 1, "objective": "longest"}])
def test_a_single_route_is_evolved_by_default_and_beats_annealing(fleet):
    points = np.random.default_rng(0).integers(0, 1000, (400, 2))
    problem = cooproute.NodeProblem(coordinates=points, **fleet)

    def beats_annealing(seed):
        ours, annealed = (
            cooproute.solve(problem, workers=1, seed=seed, iterations=60_000, heuristics=names)
            for names in (None, "alns")
        )
        return "eax" in ours.found_by and ours.cost < annealed.cost

    assert_usually(beats_annealing)


def test_eax_is_refused_where_one_route_cannot_serve_all():
    problem = cooproute.NodeProblem(coordinates=np.eye(30, 2), demands=[0] + [1] * 29, capacity=28)
    with pytest.raises(cooproute.InputError, match="eax"):
        cooproute.solve(problem, heuristics="eax", iterations=1)


def test_a_users_heuristic_may_be_named_eax():
    def eax(solution, job):
        raise ValueError("the user's own")

    problem = cooproute.NodeProblem(coordinates=np.arange(60).reshape(30, 2))
    with pytest.raises(cooproute.SolverError, match="the user's own"):
        cooproute.solve(problem, heuristics=[eax], iterations=1000, workers=1)
