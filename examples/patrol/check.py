from dataclasses import replace
from itertools import pairwise

from cooproute.model.checking.nodes import distance, service_faults
from cooproute.model.solution import Verdict


def check_patrol(problem, solution):
    posts = problem.posts
    faults = service_faults(posts, solution.routes)
    if len(solution.routes) != 1:
        faults.append("there is only one guard")
    if faults:
        return Verdict(cost=float("inf"), routes=solution.routes, faults=tuple(faults))
    nodes = [posts.depot, *map(posts.ids.index, solution.routes[0].stops), posts.depot]
    cost = max(distance(posts, a, b) for a, b in pairwise(nodes)) / problem.stride
    return Verdict(cost=cost, routes=(replace(solution.routes[0], cost=cost),), faults=())
