import math

import numpy as np
import pytest

from cooproute import InputError, NodeProblem

LINE = [[0, 0], [3, 4], [6, 8]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "coordinates or distances"),
        ({"coordinates": [[0, 0], [1]]}, "not a regular array"),
        ({"coordinates": [[0, 0], [1, math.nan]]}, "row 1"),
        ({"coordinates": np.empty((0, 2))}, "no nodes"),
        ({"coordinates": np.zeros((200_001, 2))}, "limit of 200000"),
        ({"distances": [[0, 1, 2], [1, 0, 2]]}, "square"),
        ({"distances": [[0, -4], [1, 0]]}, "row 0, column 1 is -4"),
        ({"distances": [[0, math.nan], [1, 0]]}, "column 1 is nan"),
        ({"distances": [[0, 1], [1, 0]], "rounding": "up"}, "never rounded"),
        ({"coordinates": LINE, "demands": [1, 1], "capacity": 3}, "depot included"),
        ({"coordinates": LINE, "demands": [0, -1, 1], "capacity": 3}, "node 1 has -1"),
        ({"coordinates": LINE, "demands": [2, 1, 1], "capacity": 3}, "0 at the depot"),
        ({"coordinates": LINE, "demands": [0, 1, 1]}, "no capacity"),
        ({"coordinates": LINE, "capacity": 0}, "capacity must be more than 0"),
        ({"coordinates": LINE, "vehicles": 1.5}, "vehicles must be a whole number"),
        ({"coordinates": LINE, "depot": 3}, "depot must be at most 2"),
        ({"coordinates": LINE, "ids": "aba"}, "id a is given to 2"),
        ({"coordinates": LINE, "metric": "crow"}, "euclidean"),
    ],
)
def test_bad_arrays_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        NodeProblem(**arguments)


def test_a_problem_keeps_its_own_copy():
    matrix = np.array([[9.0, 1], [1, 9]])
    problem = NodeProblem(distances=matrix)
    matrix[0, 1] = 5
    assert problem.distances.tolist() == [[0, 1], [1, 0]]
    assert matrix[0, 0] == 9
