"""Completes lists of tasks under the rules of a working day.

A list leaves open its vehicle, its reloads, and each task's direction and window. A beam search
along the list chooses the others for each type of vehicle, and then the types are shared out.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from cooproute.heuristics.route.replay import replay
from cooproute.heuristics.route.rules import HOME, LINEHAUL, role_mask
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids
from cooproute.model.checking.assignment import assign_types
from cooproute.model.errors import InputError
from cooproute.toolkit.insertions import reload_entries

WIDTH = 4  # the beginnings that are kept for each way of serving their last task

Entries: TypeAlias = tuple[int, ...]
Choices: TypeAlias = Sequence[Sequence[int]]  # the visits of each task of a route


class _Rated(NamedTuple):
    faults: int
    value: float
    route: Entries


def completed(data: Tasks, routes: Sequence[Choices]) -> Ids:
    assert data.rules
    counts = data.rules.vehicles["count"].tolist()
    kinds = [kind for kind, count in enumerate(counts) if count]
    best = [{kind: _beam_search(data, kind, route) for kind in kinds} for route in routes if route]
    offers = [{kind: (found.faults, found.value) for kind, found in own.items()} for own in best]
    chosen = assign_types(offers, counts, longest=data.longest)
    entries = (own[kind].route for own, kind in zip(best, chosen, strict=True))
    sequence = np.fromiter(chain(*entries), np.uint32)
    for reload in reload_entries(data):
        if np.count_nonzero(sequence == reload) > (most := data.rules.reload_copies):
            raise InputError(f"the routes reload at one place more often than the limit of {most}")
    return sequence


def _beam_search(data: Tasks, kind: int, choices: Choices) -> _Rated:
    rules, home = data.rules, data.depot + kind
    assert rules
    vehicle = rules.vehicles[kind]
    reloads = [r for r in reload_entries(data) if rules.may_serve[rules.visits["needs"][r], kind]]
    ends_empty = vehicle["forbidden_roles"] & role_mask((LINEHAUL, HOME))
    endings: list[Entries] = [(reload, home) for reload in reloads] if ends_empty else [(home,)]
    beam: list[Entries] = [()]
    for position, visits in enumerate(choices):
        steps: list[Entries] = [(visit,) for visit in visits]
        steps += [(reload, visit) for reload in reloads if position for visit in visits]
        paths = [(path, step) for step in steps for path in beam]
        beam = [path + step for path, step in paths]
        if len(beam) > WIDTH:
            ranked, rated = defaultdict[Entries, list[int]](list), _rated(data, beam, endings)
            for number in sorted(range(len(beam)), key=lambda number: rated[number][:2]):
                ranked[paths[number][1]].append(number)
            beam = [beam[n] for numbers in ranked.values() for n in numbers[:WIDTH]]
    return min(_rated(data, beam, endings))


def _rated(data: Tasks, paths: Sequence[Entries], endings: Sequence[Entries]) -> list[_Rated]:
    """Rate each path as a whole route, with its best ending."""
    routes = [path + ending for path in paths for ending in endings]
    replayed = replay(data, np.fromiter(chain(*routes), np.uint32))
    values = replayed.durations if data.longest else replayed.costs
    rated = [*map(_Rated, (1 - replayed.feasible).tolist(), values.tolist(), routes)]
    return [min(rated[at : at + len(endings)]) for at in range(0, len(rated), len(endings))]
