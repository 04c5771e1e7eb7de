"""The compiled annealing loop of CPLS."""

import math
from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.graph.dijkstra import Dijkstra
from cooproute.heuristics.cpls.cycle import (
    FORWARD,
    MAX_NEW_STEPS,
    Cycle,
    add_piece,
    arc_at,
    estimate,
    excess,
    fitness,
    load_cycle,
    new_cycle,
    size_of,
    write_pieces,
)
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.cpls.moves import (
    detour,
    drop_pair,
    permute,
    reroute,
    reverse,
    transfer_pass,
)
from cooproute.heuristics.cpls.paths import append_path, new_dijkstra
from cooproute.heuristics.cpls.replay import Replay, assign_passes, new_replay
from cooproute.model.arrays import Indices, Records

# A unit of work is the time of one simple proposal. This many take about as long as an ALNS step.
WORK_PER_STEP = 40
POSITIONS_PER_WORK = 6  # positions of a cycle that are replayed in one unit of work
MAX_PRUNE_ARCS = 2000

SCORES = np.dtype(
    [
        ("fitness", "f8"),
        ("estimate", "f8"),  # the current cycle's fitness without waiting
        ("longest", "f8"),  # `longest`, `total` and `size` describe the best cycle
        ("total", "f8"),
        ("size", "i8"),
    ],
    align=True,
)


class Chain(NamedTuple):
    cycle: Cycle
    trial: Indices
    best: Indices
    scores: Records  # one SCORES
    replay: Replay
    search: Dijkstra
    rng: Rng


def new_chain(graph: PlowGraph, size: int, rng: Rng) -> Chain:
    room = 2 * size + 2 * MAX_NEW_STEPS
    scores = np.zeros(1, SCORES)
    scores["longest"] = np.inf
    trial, best = np.zeros((2, room), np.intp)
    cycle, replay = new_cycle(graph, room), new_replay(graph)
    return Chain(cycle, trial, best, scores, replay, new_dijkstra(graph), rng)


@entry
def move_to(graph: PlowGraph, chain: Chain, steps: Indices, eager: bool) -> None:
    """Make `steps` the current cycle, whatever its fitness. See `assign_passes` for `eager`."""
    for position in range(len(steps)):
        chain.trial[position] = steps[position]
    _evaluate(graph, chain, len(steps), np.inf, False, eager)


@entry
def anneal(
    graph: PlowGraph, chain: Chain, temperature: float, tolerance: float, steps: int
) -> None:
    """Propose random moves, and replay in full only those whose estimated delta is acceptable.

    The estimate misses a move's effect on passes and waits. So a few moves are replayed although
    their estimate is too high, by about `tolerance`.
    """
    cycle, rng, scores = chain.cycle, chain.rng, chain.scores[0]
    work = steps * WORK_PER_STEP
    while work > 0:
        size = size_of(cycle)
        chance = min(0.3, 4 * POSITIONS_PER_WORK / size)
        allowed = -temperature * math.log(uniform(rng))
        change, effort = _propose(graph, chain)
        work -= effort
        if change == np.inf:
            continue
        if abs(change) <= 1e-9 * scores.fitness:
            # A neutral move only makes other moves possible, unless precedence makes the order
            # matter. So only some are replayed.
            worthwhile = uniform(rng) < (8 * chance if graph.precedence else chance)
        else:
            tolerant = change >= allowed and uniform(rng) < chance
            worthwhile = change < allowed - (
                tolerance * math.log(uniform(rng)) if tolerant else 0.0
            )
        if worthwhile:
            size = write_pieces(graph, cycle, chain.trial)
            alone = graph.plows == 1
            prefer_cheap, eager = alone or below(rng, 4) > 0, below(rng, 2) == 0
            _evaluate(graph, chain, size, scores.fitness + allowed, prefer_cheap, eager)
            work -= size // POSITIONS_PER_WORK * (1 + (graph.precedence and not alone))


@entry
def prune(graph: PlowGraph, chain: Chain) -> None:
    """Replace each run of deadheads by a shortest path, if that is better (Dussault, 3.4.5)."""
    cycle, a = chain.cycle, 0
    while a < size_of(cycle):
        b = a
        while cycle.steps[b] & 1 == 0 and cycle.steps[b] >> 1 != graph.depot_loop:
            b += 1
        if b > a:
            after, onto = arc_at(graph, cycle, a - 1), cycle.steps[b] >> 1
            count = append_path(
                graph, chain.search, after, onto, MAX_PRUNE_ARCS, cycle.new_steps, 0
            )
            cycle.counts[0].pieces = 0
            if reroute(graph, cycle, a, b, count) < np.inf:
                now, size = chain.scores[0], write_pieces(graph, cycle, chain.trial)
                shorter = estimate(graph, cycle) < now.estimate
                if shorter and _evaluate(graph, chain, size, now.fitness, False, False):
                    b = a + count
        a = b + 1


@kernel
def _propose(graph: PlowGraph, chain: Chain) -> tuple[float, int]:
    """Propose a random move. Give its estimated delta in fitness, and the work that it took."""
    cycle, rng = chain.cycle, chain.rng
    cycle.counts[0].pieces = 0
    share, draw = (1 - cycle.objective[0].weight) / graph.plows, below(rng, 100)
    if cycle.objective[0].fixed:
        draw = 10 if draw < 10 else 99
    if draw < 4:
        return share * detour(graph, cycle, chain.search, rng), 8
    if draw < 10:
        return share * drop_pair(graph, cycle, rng), 1
    if draw < 20 and graph.plows > 1:
        possible = transfer_pass(graph, cycle, rng)
    elif draw < 35:
        possible = reverse(graph, cycle, rng)
    else:
        possible = permute(graph, cycle, rng)
    return (estimate(graph, cycle) - chain.scores[0].estimate if possible else np.inf), 1


@entry
def _evaluate(
    graph: PlowGraph, chain: Chain, size: int, limit: float, prefer_cheap: bool, eager: bool
) -> bool:
    """Replay the trial cycle and record it if it is the best so far.

    If its fitness is at most `limit`, make it the current cycle and return True.
    """
    cycle, scores = chain.cycle, chain.scores[0]
    feasible = assign_passes(graph, chain.replay, chain.trial, size, prefer_cheap, eager)
    total = excesses = longest = 0.0
    for plow in range(graph.plows):
        cost = chain.replay.plows[plow].clock
        total, excesses, longest = total + cost, excesses + excess(cycle, cost), max(longest, cost)
    slack = 1e-12 * longest
    ties = longest <= scores.longest + slack and total < scores.total - graph.plows * slack
    if feasible and (longest < scores.longest - slack or ties):
        scores.longest, scores.total, scores.size = longest, total, size
        for position in range(size):
            chain.best[position] = chain.trial[position]
    value = fitness(graph, cycle, total, excesses)
    if value > limit + slack:
        return False
    load_cycle(graph, cycle, chain.trial, size)
    cycle.counts[0].pieces = 0
    add_piece(cycle, FORWARD, 0, size)
    scores.fitness, scores.estimate = value, estimate(graph, cycle)
    return True
