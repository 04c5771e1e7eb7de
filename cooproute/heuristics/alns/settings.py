"""Fits the ALNS to a problem: the first weights of its operators, and how far insertions look."""

import numpy as np

from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.recreate import AT_RANDOM
from cooproute.heuristics.route.scales import distance_rates
from cooproute.heuristics.route.tasks import Tasks, task_count, visit_count
from cooproute.model.arrays import Floats

MAX_REMOVED = 10  # tasks, for the destructors that take a count

# The initial weights, in the order of `operators`. A pair's weight is the product of its two.
DESTRUCTOR_PRIORS = (27, 23, 45, 1.5, 1, 0.1, 0.1, 0.1, 0.2, 0.5, 1)
CONSTRUCTOR_PRIORS = (99, 0.1, 0.4, 0.5)

# On streets, the tree destructor follows the network, so it differs from nearest removal.
TREE_PRIOR = 12
# In a small street network, distant routes pass the same streets and can trade them.
RANDOM_REMOVAL_PRIOR = 40
# Where legs are forbidden, only random insertion takes one that a later insertion would remove.
RANDOM_INSERTION_PRIOR = 10
# The fleet ruin's weight, with one type of vehicle and with several.
FLEET_PRIOR, MIXED_FLEET_PRIOR = 5, 30
# Rules can leave this few tasks with only some feasible orders, which random steps find best.
FEW_TASKS = 8

NEIGHBOURS, FEWER_NEIGHBOURS = 16, 12
REACH = 2.0  # see `INSERTION`


def pair_priors(data: Tasks) -> Floats:
    destructors, constructors = np.array(DESTRUCTOR_PRIORS), np.array(CONSTRUCTOR_PRIORS)
    if data.tree.size:
        destructors[op.TREE] = TREE_PRIOR
        destructors[op.RANDOM] = RANDOM_REMOVAL_PRIOR * min(1.0, 120 / task_count(data))
    if data.shortcut > data.forbidden / 2:
        constructors[AT_RANDOM] = RANDOM_INSERTION_PRIOR
    if data.rules:
        smallness = min(1.0, FEW_TASKS / task_count(data)) ** 2
        destructors[op.RANDOM] = max(destructors[op.RANDOM], RANDOM_REMOVAL_PRIOR * smallness)
        constructors[AT_RANDOM] += 3 * RANDOM_INSERTION_PRIOR * smallness
        is_mixed = len(data.rules.vehicles) > 1
        destructors = np.r_[destructors, MIXED_FLEET_PRIOR if is_mixed else FLEET_PRIOR]
    return np.outer(destructors, constructors).ravel()


def insertion_settings(data: Tasks, mean_leg: float) -> tuple[int, float, float]:
    """Give the fields of an `INSERTION`."""
    on_streets = bool(data.extent.any())
    if not (on_streets or data.rules):
        return NEIGHBOURS, 0.0, 0.0
    # A neighbour list also holds directions and windows that are not in use, so more of it is read.
    neighbours = max(FEWER_NEIGHBOURS, 6 * visit_count(data) // task_count(data))
    # Street distances are full of ties, which must not always fall the same way.
    jitter = 1e-9 * mean_leg * on_streets
    return neighbours, jitter, REACH * float(distance_rates(data).mean()) if data.rules else 0.0
