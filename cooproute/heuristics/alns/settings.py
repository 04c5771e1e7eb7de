"""Fits the ALNS to a problem: its operators' weights and sizes, its reach and its temperatures."""

import math

import numpy as np

from cooproute.heuristics.alns import operators as op
from cooproute.heuristics.alns.recreate import AT_RANDOM
from cooproute.heuristics.cooling import Temperatures
from cooproute.heuristics.route.limits import has_length_limit
from cooproute.heuristics.route.scales import distance_rates
from cooproute.heuristics.route.tasks import LONG_ROUTE, Tasks, task_count, visit_count
from cooproute.model.arrays import Floats

MAX_REMOVED = 10  # tasks, for the destructors that take a count

# The initial weights, in the order of `operators`. A pair's weight is the product of its two.
DESTRUCTOR_PRIORS = (27, 23, 45, 1.5, 1, 0.1, 0.1, 0.1, 0.2, 0.5, 1)
CONSTRUCTOR_PRIORS = (99, 0.1, 0.4, 0.5)

MAX_TWO_OPT = 6.0  # the factor on the weight of the 2-opt ruin, for long routes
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

NEIGHBOURS, FEWER_NEIGHBOURS, FEWEST_NEIGHBOURS = 16, 12, 10
REACH = 2.0  # see `INSERTION`

SHORT_ROUTE, USUAL_ROUTE = 14, 20  # tasks
MIN_COLD, MAX_HEAT = 0.4, 8.0  # the limits of the factors for short routes and for long ones
WINDOW_HEAT = 3.0  # windows put higher barriers between good solutions, so cooling starts hotter
WARM_BELOW, MAX_WARMTH = 400, 4.0  # with fewer tasks the cooling ends warmer, up to this factor


def pair_priors(data: Tasks, route_size: float = USUAL_ROUTE) -> Floats:
    destructors, constructors = np.array(DESTRUCTOR_PRIORS), np.array(CONSTRUCTOR_PRIORS)
    if data.tree.size:
        destructors[op.TREE] = TREE_PRIOR
        destructors[op.RANDOM] = RANDOM_REMOVAL_PRIOR * min(1.0, 120 / task_count(data))
    elif not data.rules:
        # The longer the routes, the fewer of their tails can be swapped, so more must be tried.
        destructors[op.TWO_OPT_RUIN] *= np.clip(route_size / USUAL_ROUTE, 1, MAX_TWO_OPT)
    if data.shortcut > data.forbidden / 2:
        constructors[AT_RANDOM] = RANDOM_INSERTION_PRIOR
    if data.rules:
        smallness = min(1.0, FEW_TASKS / task_count(data)) ** 2
        destructors[op.RANDOM] = max(destructors[op.RANDOM], RANDOM_REMOVAL_PRIOR * smallness)
        constructors[AT_RANDOM] += 3 * RANDOM_INSERTION_PRIOR * smallness
        is_mixed = len(data.rules.vehicles) > 1
        destructors = np.r_[destructors, MIXED_FLEET_PRIOR if is_mixed else FLEET_PRIOR]
    return np.outer(destructors, constructors).ravel()


def insertion_settings(
    data: Tasks, mean_leg: float, route_size: float = USUAL_ROUTE
) -> tuple[int, float, float]:
    """Give the fields of an `INSERTION`."""
    on_streets = bool(data.extent.any())
    if not (on_streets or data.rules):
        # A task seldom has to look past full routes if those are long.
        return NEIGHBOURS if route_size < LONG_ROUTE else FEWEST_NEIGHBOURS, 0.0, 0.0
    # A neighbour list also holds directions and windows that are not in use, so more of it is read.
    neighbours = max(FEWER_NEIGHBOURS, 6 * visit_count(data) // task_count(data))
    # Street distances are full of ties, which must not always fall the same way.
    jitter = 1e-9 * mean_leg * on_streets
    return neighbours, jitter, REACH * float(distance_rates(data).mean()) if data.rules else 0.0


def fitted_temperatures(
    data: Tasks, usual: Temperatures, route_size: float, legs: Floats
) -> Temperatures:
    """Adjust the calibrated temperatures to the kind of problem and the length of its routes."""
    hot, cold = usual
    longer = max(1.0, route_size / USUAL_ROUTE)
    if data.extent.any():
        # Clusters of streets only change routes at the scale of the long legs between them.
        hot = max(hot, 1.3 * math.sqrt(np.mean(legs**2)))
    else:
        hot *= math.sqrt(longer)
    if rules := data.rules:
        # A small problem passes through its best solutions while warm, and then freezes.
        warmth = min(max(WARM_BELOW / task_count(data), 1.0), MAX_WARMTH)
        return Temperatures(hot * (WINDOW_HEAT if rules.has_windows else 1.0), cold * warmth)
    # Heat lengthens routes, so under a limit on their length it would only add more of them.
    if data.extent.any() or has_length_limit(data) or data.longest:
        return Temperatures(hot, cold)
    # Long routes only find their layout in great heat. Short ones can be combined in so many ways
    # that they only settle in the cold.
    shorter = float(np.clip((route_size / SHORT_ROUTE) ** 0.75, MIN_COLD, 1.0))
    return Temperatures(hot * shorter * min(longer, MAX_HEAT), cold * shorter * min(longer**0.3, 2))
