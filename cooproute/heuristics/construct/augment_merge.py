"""The augment phase of Augment-Merge (Golden and Wong 1981). `savings` is its merge phase."""

import numpy as np

from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.limits import has_room
from cooproute.heuristics.route.tasks import Tasks
from cooproute.model.arrays import Ids


def augment(data: Tasks) -> tuple[Ids, Ids]:
    """Let each one-task route, longest first, also serve the tasks that it passes anyway.

    Gives the pairs of visits that follow each other on those routes. `savings` joins those that all
    the limits allow.
    """
    visits, depot = np.arange(data.depot, dtype=np.uint32), np.array([data.depot], np.uint32)
    out, home = legs(data.costs, depot, visits), legs(data.costs, visits, depot)
    free = np.ones(len(data.first), bool)
    cheapest = np.minimum.reduceat(out + home, data.first[:-1])[data.task[:-1]]
    tails, heads = [], []
    for seed in np.argsort(-(out + home), kind="stable").tolist():
        if not free[data.task[seed]] or out[seed] + home[seed] > cheapest[seed]:
            continue
        free[data.task[seed]], load, here = False, data.demand[seed], visits[seed : seed + 1]
        noise = 1e-11 * cheapest[seed]
        before = visits[out + legs(data.costs, visits, here) <= out[seed] + noise]
        after = visits[legs(data.costs, here, visits) + home <= home[seed] + noise]
        # Work from the seed towards the depot, first along the way out and then the way home.
        for passed, distance, outward in ((before, out, True), (after, home, False)):
            end = seed
            for visit in passed[np.argsort(-distance[passed], kind="stable")].tolist():
                if not free[data.task[visit]] or not has_room(data, load, visit):
                    continue
                tail, head = (visit, end) if outward else (end, visit)
                step = legs(data.costs, visits[tail : tail + 1], visits[head : head + 1])[0]
                if distance[visit] + step <= distance[end] + noise:
                    free[data.task[visit]], load, end = False, load + data.demand[visit], visit
                    tails.append(tail)
                    heads.append(head)
    return np.array(tails, np.uint32), np.array(heads, np.uint32)
