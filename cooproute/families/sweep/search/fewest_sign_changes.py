"""Looks among equally short schedules for the one that changes the fewest signs."""

from dataclasses import replace

import numpy as np

from cooproute.families.sweep.graph import NONE
from cooproute.families.sweep.search.annealing import Annealing
from cooproute.families.sweep.walks import Walks
from cooproute.model.arrays import Indices
from cooproute.model.budget import Budget
from cooproute.parallel.protocol import Candidate

STEPS_PER_SIDE = 100  # for each limit that is tried
INITIAL_COOLING = 0.5  # the share of the cooling schedule that is skipped


def with_fewer_changes(walks: Walks, found: Candidate, budget: Budget) -> Candidate:
    """Bisect the limit on changes. Under each limit, anneal from the best schedule so far."""
    graph, rng = walks.graph, np.random.default_rng(0)
    signed = np.flatnonzero(graph.sign != NONE)

    def changed(solution: Candidate) -> list[int]:
        return list(signed[walks.genes(solution.code)[signed] != 1 << graph.sign[signed]].tolist())

    too_few = -1
    while len(sides := changed(found)) > too_few + 1 and not budget.over():
        limit, genes = (too_few + len(sides)) // 2, walks.genes(found.code)
        restored = rng.permutation(sides)[limit:]
        restored = np.r_[restored, graph.twin[restored][graph.twin[restored] != NONE]]
        genes[restored] = 1 << graph.default_day[restored]
        annealing = Annealing(graph._replace(max_changes=limit), rng)
        annealing.move_to(genes)
        rounds = (len(sides) - too_few).bit_length()
        counts = _cool(annealing, budget, rounds, STEPS_PER_SIDE * len(graph.twin))
        other = next(iter(walks.from_counts(counts)), None)
        if other and other.cost <= found.cost * (1 + 1e-12):
            found = other
        else:
            too_few = limit
    return found


def _cool(annealing: Annealing, budget: Budget, rounds: int, steps: int) -> Indices:
    """Anneal for an equal share of the time that is left for `rounds` more rounds."""
    seconds = max((budget.allowance.seconds - budget.seconds) / rounds, 1e-3)
    own = Budget(replace(budget.allowance, seconds=seconds, steps=steps), budget.stopped)
    return annealing.run(own, lambda: INITIAL_COOLING + (1 - INITIAL_COOLING) * own.spent)
