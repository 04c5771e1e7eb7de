"""Cycle breeding and the three mutations (Dussault, 2.5.4 and 2.5.5)."""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.families.sweep.graph import SweepGraph
from cooproute.families.sweep.search.fitness import Genes
from cooproute.graph.dijkstra import NONE
from cooproute.model.arrays import Indices

STABLE_VERTEX, RANDOM_PATH, TWO_CHANGES = 0.1, 0.2, 0.2  # otherwise one street changes
TRIES = 20


@subroutine
def mutate(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    draw, side = uniform(rng), below(rng, len(graph.twin))
    if draw < STABLE_VERTEX:
        _stabilise(graph, genes, rng)
    elif draw < STABLE_VERTEX + RANDOM_PATH:
        day, arc = signed(genes[side]) >> 1, side
        for _ in range(2 + below(rng, 4)):
            following = _next_arc(graph, genes, arc, day, rng)
            if genes[arc] & (1 << day):
                _move(graph, genes, arc, 1 - day, rng)
            arc = following
    else:
        arc = _change(graph, genes, graph.start[side], rng)
        if draw < STABLE_VERTEX + RANDOM_PATH + TWO_CHANGES:
            _change(graph, genes, graph.end[arc], rng)
    keep_enough_signs(graph, genes, rng)


@subroutine
def breed(
    graph: SweepGraph, genes: Genes, donor: Genes, seen: Indices, trail: Indices, rng: Rng
) -> None:
    """Let the schedule allow a cycle that the donor drives on one day."""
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
    keep_enough_signs(graph, genes, rng)


@subroutine
def keep_enough_signs(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    """Put back signs at random until the limit holds. The paper has a penalty instead."""
    if graph.max_changes >= len(graph.twin):
        return
    changes = 0
    for side in range(len(graph.twin)):
        changes += genes[side] == 2 - graph.sign[side]
    excess = changes - graph.max_changes
    for side in range(len(graph.twin) * (excess > 0)):
        if genes[side] == 2 - graph.sign[side]:
            if below(rng, changes) < excess:
                _give_day(graph, genes, side, graph.sign[side])
                excess -= 1
            changes -= 1


@kernel
def _give_day(graph: SweepGraph, genes: Genes, side: int, day: int) -> None:
    if not graph.fixed[side]:
        genes[side] = 1 << day
        if graph.twin[side] != NONE:
            genes[graph.twin[side]] = 2 >> day


@subroutine
def _move(graph: SweepGraph, genes: Genes, arc: int, day: int, rng: Rng) -> None:
    """The edges that joined its ends to a tour may no longer be needed."""
    if arc >= len(graph.twin):
        genes[arc] = 1 << day
        return
    _give_day(graph, genes, arc, day)
    if uniform(rng) < 0.5:
        _free(graph, genes, graph.start[arc], 3)
        _free(graph, genes, graph.end[arc], 3)


@subroutine
def _free(graph: SweepGraph, genes: Genes, junction: int, days: int) -> None:
    """Drop the forced edges at a junction, and follow one such path to its end."""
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
def _change(graph: SweepGraph, genes: Genes, junction: int, rng: Rng) -> int:
    """Change a side at a junction, or less often an edge, since the flow finds most of those."""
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
            _free(graph, genes, junction, 1 << day)
            if was_free:
                _free(graph, genes, graph.start[arc] + graph.end[arc] - junction, 1 << day)
                genes[arc] |= 1 << day
            break
    return signed(arc)


@kernel
def _stabilise(graph: SweepGraph, genes: Genes, rng: Rng) -> None:
    """Find a junction that more sides enter than leave on one day, or fewer, and move one."""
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
    """Prefer an arc of that day, then any, and only then the way back."""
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
