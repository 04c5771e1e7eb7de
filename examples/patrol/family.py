import zlib

import numpy as np

from cooproute.parallel.protocol import Candidate, Outcome


class PatrolFamily:
    explorers = ()
    annealer = covering = decomposition = bounding = None

    def __init__(self, points, depot):
        self.heuristics = {"two-opt": 1.0}
        self.points, self.depot = points, depot
        self.posts = np.delete(np.arange(len(points)), depot)

    def candidate(self, order):
        legs = np.diff(self.points[np.r_[self.depot, order, self.depot]], axis=0)
        code = np.asarray(order, np.uint32)
        return Candidate(float(np.hypot(*legs.T).max()), zlib.crc32(code.tobytes()), code)

    def searcher(self, rng):
        return PatrolSearcher(self, rng)


class PatrolSearcher:
    def __init__(self, family, rng):
        self._family, self._rng = family, rng

    def start(self, budget):
        return Outcome([self._family.candidate(self._family.posts)])

    def improve(self, heuristic, solution, part, budget):
        while not budget.over():
            budget.batch(1)
            order = solution.code.copy()
            first, last = np.sort(self._rng.integers(len(order) + 1, size=2))
            order[first:last] = order[first:last][::-1]
            solution = min(self._family.candidate(order), solution, key=lambda found: found.cost)
        return Outcome([solution])
