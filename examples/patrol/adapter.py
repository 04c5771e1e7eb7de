import numpy as np
from cooproute.families.patrol.family import PatrolFamily

from cooproute.families.shared.adapter import Adapter
from cooproute.model.solution import Route, Solution


class PatrolAdapter(Adapter):
    def __init__(self, problem, *, prove):
        self._ids = problem.posts.ids
        self.family = PatrolFamily(problem.posts.coordinates / problem.stride, problem.posts.depot)

    def solution(self, found):
        return Solution(routes=(Route(stops=tuple(self._ids[post] for post in found.code)),))

    def candidate(self, routes):
        return self.family.candidate([*map(self._ids.index, routes[0].stops)])

    def restored(self, stored):
        whole = np.array_equal(np.sort(stored), self.family.posts)
        return self.family.candidate(stored) if whole else None
