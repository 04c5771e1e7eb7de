"""Many schedules are equally short. This looks for the one that changes the fewest signs."""

from dataclasses import replace

import numpy as np

from cooproute.families.sweep.graph import NONE
from cooproute.families.sweep.search.annealing import Annealing
from cooproute.families.sweep.walks import Walks
from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate

STEPS_A_SIDE = 100  # for each limit that is tried
WARM = 0.5  # where the cooling begins


def with_fewer_changes(walks: Walks, found: Candidate, budget: Budget) -> Candidate:
    """Bisect the limit on changes, annealing from the best schedule under each."""
    graph, rng = walks.graph, np.random.default_rng(0)
    signed = np.flatnonzero(graph.sign != NONE)

    def changed(solution: Candidate) -> list[int]:
        return list(signed[walks.genes(solution.code)[signed] != 1 << graph.sign[signed]].tolist())

    too_few = -1
    while len(sides := changed(found)) > too_few + 1 and not budget.over():
        limit, genes = (too_few + len(sides)) // 2, walks.genes(found.code)
        back = rng.permutation(sides)[limit:]
        back = np.r_[back, graph.twin[back][graph.twin[back] != NONE]]
        genes[back] = 1 << graph.default_day[back]
        annealing = Annealing(graph._replace(max_changes=limit), rng)
        annealing.move_to(genes)
        rounds = (len(sides) - too_few).bit_length()
        drives = _cool(annealing, budget, rounds, STEPS_A_SIDE * len(graph.twin))
        other = next(iter(walks.from_drives(drives)), None)
        if other and other.cost <= found.cost * (1 + 1e-12):
            found = other
        else:
            too_few = limit
    return found


def _cool(annealing: Annealing, budget: Budget, rounds: int, steps: int) -> Indices:
    seconds = max((budget.allowance.seconds - budget.seconds) / rounds, 1e-3)
    own = Budget(replace(budget.allowance, seconds=seconds, steps=steps), budget.stopped)
    return annealing.run(own, lambda: WARM + (1 - WARM) * own.spent)
