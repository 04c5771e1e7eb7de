"""Cycle breeding and the three mutations (Dussault, 2.5.4 and 2.5.5)."""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.families.sweep.graph import SweepGraph
from cooproute.families.sweep.search.fitness import Genes
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Indices

# The probabilities of the mutations. The rest is that of a random change to one street.
STABLE_VERTEX, RANDOM_PATH, TWO_CHANGES = 0.1, 0.2, 0.2
TRIES = 20


@subroutine
def mutate(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    draw, side = uniform(rng), below(rng, len(graph.twin))
    if draw < STABLE_VERTEX:
        _stable_vertex(graph, genes, rng)
    elif draw < STABLE_VERTEX + RANDOM_PATH:
        day, arc = signed(genes[side]) >> 1, side
        for _ in range(2 + below(rng, 4)):
            following = _next_arc(graph, genes, arc, day, rng)
            if genes[arc] & (1 << day):
                _move(graph, genes, arc, 1 - day, rng)
            arc = following
    else:
        arc = _random_change(graph, genes, graph.start[side], rng)
        if draw < STABLE_VERTEX + RANDOM_PATH + TWO_CHANGES:
            _random_change(graph, genes, graph.end[arc], rng)
    _limit_changes(graph, genes, rng)


@subroutine
def breed(
    graph: SweepGraph, genes: Genes, donor: Genes, seen: Indices, trail: Indices, rng: Rng
) -> None:
    """Give `genes` a random cycle, which follows one day of the donor where it can."""
    arc, size = below(rng, len(graph.twin)), 0
    day = signed(donor[arc]) >> 1
    seen[:] = NONE
    while seen[graph.start[arc]] == NONE:
        seen[graph.start[arc]], trail[size], size = size, arc, size + 1
        arc = _next_arc(graph, donor, arc, day, rng)
    cycle = trail[seen[graph.start[arc]] : size]
    for arc in cycle:
        if arc < len(graph.twin):
            _move(graph, genes, arc, day, rng)
        else:
            genes[arc] = donor[arc]
    _limit_changes(graph, genes, rng)


@subroutine
def _limit_changes(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    """Restore random signs until at most `max_changes` differ. The paper uses a penalty instead."""
    if graph.max_changes >= len(graph.twin):
        return
    changes = 0
    for side in range(len(graph.twin)):
        changes += genes[side] == 2 - graph.sign[side]
    excess = changes - graph.max_changes
    for side in range(len(graph.twin) * (excess > 0)):
        if genes[side] == 2 - graph.sign[side]:
            if below(rng, changes) < excess:
                _set_day(graph, genes, side, graph.sign[side])
                excess -= 1
            changes -= 1


@kernel
def _set_day(graph: SweepGraph, genes: Genes, side: int, day: int) -> None:
    if not graph.fixed[side]:
        genes[side] = 1 << day
        if graph.twin[side] != NONE:
            genes[graph.twin[side]] = 2 >> day


@subroutine
def _move(graph: SweepGraph, genes: Genes, arc: int, day: int, rng: Rng) -> None:
    """Move an arc to a day. For a side, half the time also unforce the edges at its ends."""
    if arc >= len(graph.twin):
        genes[arc] = 1 << day
        return
    _set_day(graph, genes, arc, day)
    if uniform(rng) < 0.5:
        _unforce(graph, genes, graph.start[arc], 3)
        _unforce(graph, genes, graph.end[arc], 3)


@subroutine
def _unforce(graph: SweepGraph, genes: Genes, junction: int, days: int) -> None:
    """Unforce the edges at a junction on `days`, a bit mask, and along one forced path from it."""
    while junction != NONE:
        further = NONE
        for index in range(graph.touching.first[junction], graph.touching.first[junction + 1]):
            arc = graph.touching.items[index] >> 1
            if arc >= len(graph.twin) and genes[arc] & days:
                genes[arc] &= 3 - days
                if graph.start[arc] != graph.end[arc]:
                    further = graph.start[arc] + graph.end[arc] - junction
        junction = further


@subroutine
def _random_change(graph: SweepGraph, genes: Genes, junction: int, rng: Rng) -> int:
    """Change the day of a side at a junction, or less often force or unforce an edge there."""
    first, arc = graph.touching.first[junction], 0
    for _ in range(TRIES):
        arc = (
            graph.touching.items[first + below(rng, graph.touching.first[junction + 1] - first)]
            >> 1
        )
        if arc < len(graph.twin) and not graph.fixed[arc]:
            _move(graph, genes, arc, 1 - (signed(genes[arc]) >> 1), rng)
            break
        if arc >= len(graph.twin) and (genes[arc] or uniform(rng) < 0.15):
            day, was_free = below(rng, 2), genes[arc] == 0
            _unforce(graph, genes, junction, 1 << day)
            if was_free:
                _unforce(graph, genes, graph.start[arc] + graph.end[arc] - junction, 1 << day)
                genes[arc] |= 1 << day
            break
    return signed(arc)


@kernel
def _stable_vertex(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    """Find a junction whose sides are unbalanced on one day, and move a side to reduce that."""
    touching, sides = graph.touching, len(graph.twin)
    for _ in range(TRIES):
        junction, day, surplus = graph.start[below(rng, sides)], below(rng, 2), 0
        ends = touching.items[touching.first[junction] : touching.first[junction + 1]]
        for end in ends:
            surplus += (end < 2 * sides and genes[end >> 1] == 1 << day) * (2 * (end & 1) - 1)
        end = ends[below(rng, len(ends))]
        if end < 2 * sides and not graph.fixed[end >> 1]:
            today = genes[end >> 1] == 1 << day
            if surplus * (2 * (end & 1) - 1) * (2 * today - 1) > 0:
                _move(graph, genes, end >> 1, 1 - day if today else day, rng)
                return


@subroutine
def _next_arc(graph: SweepGraph, genes: Genes, last: int, day: int, rng: Rng) -> int:
    """Pick a random arc after `last`. Avoid U-turns, and then prefer arcs driven on `day`."""
    onward, best, chosen = graph.onward, -1.0, last
    for index in range(onward.first[graph.end[last]], onward.first[graph.end[last] + 1]):
        arc = onward.items[index]
        merit = (
            uniform(rng)
            + (signed(genes[arc]) >> day & 1)
            + 2 * (graph.end[arc] != graph.start[last])
        )
        if merit > best:
            best, chosen = merit, arc
    return signed(chosen)
