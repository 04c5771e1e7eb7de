"""The destroy and repair operators by number, and the roulette wheel over their pairs."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.heuristics.alns import recreate_rules
from cooproute.heuristics.alns.constructors import insert_at_random, insert_best_first
from cooproute.heuristics.alns.destructors import (
    ANY_KIND,
    remove_random,
    remove_related,
    remove_tree,
    remove_worst,
)
from cooproute.heuristics.alns.recreate import (
    AT_RANDOM,
    IN_ORDER,
    REGRET,
    insert_cheapest,
    sort_removed,
)
from cooproute.heuristics.alns.ruin import remove_nearest, remove_string, remove_strings
from cooproute.heuristics.alns.ruin_rules import fleet_ruin
from cooproute.heuristics.alns.two_opt_ruin import NO_MOVE, two_opt_ruin
from cooproute.heuristics.route import tasks
from cooproute.heuristics.route.profiles import kernel_or
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import TrialSolution
from cooproute.model.arrays import Floats, Ids, Records

DESTRUCTORS, CONSTRUCTORS = 11, REGRET + 1
FEW_STRINGS, MANY_STRINGS, TWO_OPT_RUIN, NEAREST, RANDOM, NODE, EDGE, ARC, WORST, RELATED, TREE = (
    range(DESTRUCTORS)
)
FLEET = DESTRUCTORS  # one more, under the rules of a working day

WHEEL_SIZE = 2048
MAX_ADAPTATION = 2.0  # the factor by which a pair's weight may differ from its prior
DECAY = 0.98  # the factor on the pairs' scores after each update of the weights
SCORE = np.dtype([("gains", "f8"), ("work", "f8")], align=True)


class Roulette(NamedTuple):
    wheel: Ids  # each entry is a pair, as destructor * CONSTRUCTORS + constructor
    scores: Records  # a SCORE for each pair
    min_removed: Ids  # one number each: how many tasks a destructor that takes a count removes
    max_removed: Ids


def new_roulette(least: int, most: int, pairs: int = DESTRUCTORS * CONSTRUCTORS) -> Roulette:
    scores = np.zeros(pairs, SCORE)
    sizes = np.array([[least], [most]], np.uint32)
    return Roulette(np.zeros(WHEEL_SIZE, np.uint32), scores, sizes[0], sizes[1])


def pair_count(data: Tasks) -> int:
    return (DESTRUCTORS + (data.rules is not None)) * CONSTRUCTORS


def set_weights(roulette: Roulette, weights: Floats) -> None:
    bounds = np.cumsum(weights) * (WHEEL_SIZE / weights.sum())
    counts = np.diff(bounds.round().astype(np.intp), prepend=0)
    roulette.wheel[:] = np.repeat(np.arange(len(counts)), counts)


def adapt_weights(roulette: Roulette, priors: Floats) -> None:
    """Favour the pairs that have lately improved the solution most often for their work."""
    gains, work = roulette.scores["gains"], roulette.scores["work"]
    expected = work * gains.sum() / max(work.sum(), 1.0)
    merit = ((gains + 10) / (expected + 10)).clip(1 / MAX_ADAPTATION, MAX_ADAPTATION)
    set_weights(roulette, priors * merit)
    gains *= DECAY
    work *= DECAY


@kernel
def spin(roulette: Roulette, rng: Rng) -> int:
    return signed(roulette.wheel[below(rng, WHEEL_SIZE)])


@kernel
def destroy(
    data: Tasks,
    trial: TrialSolution,
    rng: Rng,
    roulette: Roulette,
    pair: int,
    seed: int,
    route_size: float,
) -> None:
    """Apply a pair's destructor around the visit `seed`. `route_size` is the routes' mean size."""
    least, most = signed(roulette.min_removed[0]), signed(roulette.max_removed[0])
    operator, count = pair // CONSTRUCTORS, least + below(rng, most - least + 1)
    if operator <= MANY_STRINGS:
        mean, longest = (7.0, 7.0) if operator == FEW_STRINGS else (13.0, 10.0)
        remove_strings(data, trial, rng, seed, mean, min(longest, route_size))
    elif operator == TWO_OPT_RUIN:
        nodes, other = trial.solution.nodes, two_opt_ruin(data, trial, rng, seed, route_size)
        for end in (seed, other):
            if other != NO_MOVE and end < data.depot and nodes[end].route != UNSERVED:
                remove_string(data, trial, rng, end, 6.0)
    elif operator == FLEET:
        fleet_ruin(data, trial, rng, seed, route_size)
    else:
        _destroy_by_count(data, trial, rng, operator, seed, count)


@subroutine
def _destroy_by_count(
    data: Tasks, trial: TrialSolution, rng: Rng, operator: int, seed: int, count: int
) -> None:
    if operator == NEAREST:
        remove_nearest(data, trial, seed, count)
    elif operator == WORST:
        remove_worst(data, trial, rng, count)
    elif operator == RELATED:
        remove_related(data, trial, seed, count)
    elif operator == TREE:
        remove_tree(data, trial, seed, count)
    else:
        kinds = (ANY_KIND, tasks.NODE, tasks.EDGE, tasks.ARC)
        remove_random(data, trial, rng, seed, count, kinds[operator - RANDOM])


@kernel_or(recreate_rules.repair)
def repair(data: Tasks, trial: TrialSolution, rng: Rng, pair: int, allowed: float) -> float:
    """Apply a pair's constructor, and give the delta, which may be infinity if over `allowed`."""
    operator = pair % CONSTRUCTORS
    if operator == IN_ORDER:
        sort_removed(data, trial, rng)
        return insert_cheapest(data, trial, rng, allowed)
    if operator == AT_RANDOM:
        return insert_at_random(data, trial, rng)
    return insert_best_first(data, trial, operator == REGRET, allowed)
