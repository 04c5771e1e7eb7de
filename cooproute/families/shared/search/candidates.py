"""Turns feasible sequences into candidates for the master's pool."""

from collections.abc import Iterable

import numpy as np

from cooproute.heuristics.route.limits import feasible_cost
from cooproute.heuristics.route.sequences import sequence_key, tidied
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids
from cooproute.parallel.protocol import Candidate


def candidate(data: Tasks, sequence: Ids) -> Candidate | None:
    """Compute a sequence's cost from scratch, and give None if it is not feasible."""
    cost = feasible_cost(data, sequence)
    return None if cost is None else Candidate(cost, sequence_key(data, sequence), sequence)


def is_whole(data: Tasks, sequence: Ids) -> bool:
    """Test what `candidate` takes for granted of a sequence."""
    if not (sequence[-1:] >= data.depot).all():
        return False
    if data.rules:
        return len(tidied(data, sequence)) == len(sequence)
    return serves_each_task_once(data, sequence)


def serves_each_task_once(data: Tasks, sequence: Ids) -> bool:
    served = np.sort(data.task[sequence[sequence != data.depot]])
    return np.array_equal(served, np.arange(task_count(data)))


def candidates(data: Tasks, sequences: Iterable[Ids]) -> list[Candidate]:
    return [found for sequence in sequences if (found := candidate(data, sequence))]
