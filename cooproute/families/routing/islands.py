"""Leaves out the stops that a matrix's forbidden legs cut off."""

import logging
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from cooproute.model.arrays import Floats, Mask
from cooproute.model.fleet.rules import NOWHERE
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted, listed

_log = logging.getLogger("cooproute")


def without_islands(problem: NodeProblem, path: Path) -> NodeProblem:
    rules, size = problem._rules, len(problem.ids)
    courses = [([problem.distances], problem.depot, problem.depot)]
    if rules:
        courses = [
            (
                [problem.distances if k.distances is None else k.distances, k.durations],
                k.start,
                k.end,
            )
            for k in rules.types
            if k.count != 0
        ]
    if all(matrix is None for matrices, *_ in courses for matrix in matrices):
        _log.warning("%s: --drop-unreachable has no effect without streets or a matrix", path)
        return problem
    is_kept = ~rules.is_task if rules else np.zeros(size, bool)
    for course in courses:
        is_kept |= _between(size, *course)
    if not (lost := np.flatnonzero(~is_kept).tolist()):
        return problem
    names = [problem.ids[node] for node in lost]
    _log.warning(
        "left out %s that no route can serve: %s", counted(len(lost), "stop"), listed(names)
    )
    if rules:
        rules.drop_tasks(lost)
    else:
        problem = _subset(problem, is_kept)
    problem._dropped = [{"stop": name} for name in names]
    return problem


def _between(size: int, matrices: list[Floats | None], start: int, end: int) -> Mask:
    """Mark the nodes that lie on some way from the start to the end."""
    is_open, marks = np.ones((size, size), bool), np.ones(size, bool)
    for matrix in (matrix for matrix in matrices if matrix is not None):
        is_open &= np.isfinite(matrix)
    for place, legs in ((start, is_open), (end, is_open.T)):
        if place != NOWHERE:
            marks &= np.isin(np.arange(size), breadth_first_order(legs, place, True, False))
    return marks


def _subset(problem: NodeProblem, is_kept: Mask) -> NodeProblem:
    assert problem.distances is not None
    subset = NodeProblem(
        name=problem.name,
        ids=np.array(problem.ids, object)[is_kept].tolist(),
        depot=int(is_kept[: problem.depot].sum()),
        coordinates=None if problem.coordinates is None else problem.coordinates[is_kept],
        metric=problem.metric,
        distances=problem.distances[np.ix_(is_kept, is_kept)],
        demands=problem.demands[is_kept],
        service_times=problem.service_times[is_kept],
        capacity=problem.capacity,
        max_length=problem.max_length,
        vehicles=problem.vehicles,
        objective=problem.objective,
    )
    subset._labels, subset._geography = problem._labels, problem._geography
    return subset
