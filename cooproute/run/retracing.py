"""Follows walks on another reading of their map, whose streets are numbered or cut differently."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cooproute.io.maps.splitting import distances_along
from cooproute.model.itinerary import NodesOrStreets
from cooproute.model.solution import SIDES, Route, Step
from cooproute.model.streets import StreetProblem

NEAR = 0.05  # how far two lines that are the same may be apart


def retraced(
    old: NodesOrStreets, new: NodesOrStreets, routes: Sequence[Route]
) -> tuple[Route, ...]:
    """Give the routes without their costs. One that leaves the new map keeps its old links."""
    routes = [replace(route, cost=None, load=None) for route in routes]
    if not (isinstance(old, StreetProblem) and isinstance(new, StreetProblem)):
        # The rows are the same, but another column may give their ids.
        ids = dict(zip(old.ids, new.ids, strict=True)) if len(old.ids) == len(new.ids) else {}
        return tuple(replace(r, stops=tuple(ids.get(s, s) for s in r.stops)) for r in routes)
    tracer = _Tracer(old, new) if old._geography and new._geography else _ByEnds(new)
    # Timetables name links and steps of their own.
    return tuple(
        r if r.tasks or r.schedule or not r.walk else replace(r, walk=tracer.walk(r.walk) or r.walk)
        for r in routes
    )


class _ByEnds:
    """For a table without positions, whose two rows for a street have become one."""

    def __init__(self, new: StreetProblem) -> None:
        ends = enumerate(new._ends.tolist())
        self._links = {frozenset(new.ids[end] for end in own): link for link, own in ends}
        self._new, self._served = new, dict[int, int]()  # each link, by the old one that served it

    def walk(self, steps: Sequence[Step]) -> tuple[Step, ...] | None:
        if len(self._links) < len(self._new.streets):
            return None  # the ends do not tell parallel streets apart
        walk = []
        for step in steps:
            if (link := self._links.get(frozenset((step.origin, step.destination)))) is None:
                return None
            serves = step.serve and self._served.setdefault(link, step.link) == step.link
            walk.append(replace(step, link=link, serve=serves))
        return tuple(walk)


class _Tracer:
    def __init__(self, old: StreetProblem, new: StreetProblem) -> None:
        assert old._geography
        assert new._geography
        self._old, self._new, self._old_shapes, self._map = (
            old,
            new,
            old._geography.shapes,
            new._geography,
        )
        self._leaving, self._served = defaultdict[int, list[int]](list), set[int]()
        for arc in np.flatnonzero(np.isfinite(new._driving.ravel())).tolist():
            self._leaving[new._ends.item(arc)].append(arc)

    def walk(self, steps: Sequence[Step]) -> tuple[Step, ...] | None:
        old, new = self._old, self._new
        if not all(0 <= step.link < len(old.streets) for step in steps):
            return None
        sides = [old.ids[old._ends.item(step.link, 0)] != step.origin for step in steps]
        shapes = [
            self._old_shapes[s.link][:: -1 if back else 1]
            for s, back in zip(steps, sides, strict=True)
        ]
        self._line = self._map.plane(np.concatenate(shapes))
        self._along = np.r_[0, np.hypot(*np.diff(self._line, axis=0).T).cumsum()]
        ends = self._along[np.cumsum([len(shape) for shape in shapes]) - 1]
        walk, path, at = [], [new._depot], 0.0
        while at < self._along[-1] - NEAR:
            choices = []
            for arc in self._leaving[path[-1]]:
                if length := self._length_if_followed(arc, at):
                    index = min(int(np.searchsorted(ends, at + length / 2)), len(steps) - 1)
                    is_banned = new._turns.get((*path[-2:], new._ends.item(arc ^ 1))) == math.inf
                    is_due = new._required[arc >> 1] and arc >> 1 not in self._served
                    choices.append(
                        (is_banned, steps[index].serve and not is_due, arc, length, index)
                    )
            if not choices:
                return None
            *_, arc, length, index = min(choices)
            path.append(new._ends.item(arc ^ 1))
            step, at = steps[index], at + length
            self._served |= {arc >> 1} if step.serve else set()
            side = step.side and SIDES[SIDES.index(step.side) ^ sides[index] ^ (arc & 1)]
            a, b = new.ids[path[-2]], new.ids[path[-1]]
            walk.append(Step(origin=a, destination=b, link=arc >> 1, serve=step.serve, side=side))
        return tuple(walk)

    def _length_if_followed(self, arc: int, at: float) -> float:
        """Give an arc's length, if the old walk goes along it from here."""
        shape, along = (
            self._map.plane(self._map.shapes[arc >> 1]),
            distances_along(self._map, arc >> 1),
        )
        offsets = at + (along[-1] - along if arc & 1 else along)
        passed = np.column_stack([np.interp(offsets, self._along, axis) for axis in self._line.T])
        return float(along[-1]) if np.abs(passed - shape).max() < NEAR else 0.0
