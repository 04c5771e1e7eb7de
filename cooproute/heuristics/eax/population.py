"""A population of tours, and the crossover that replaces a parent by its best child.

The best child saves most for the diversity that it takes from the population, which is measured by
the entropy of the edges' frequencies.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.compiled.stack import Stack, at, length
from cooproute.heuristics.eax.ab_cycles import Walks, ab_cycle, is_fresh_start, new_walks
from cooproute.heuristics.eax.assembly import Child, assemble, new_child, swap_edges
from cooproute.heuristics.eax.graph import TourGraph, edge
from cooproute.heuristics.eax.tour import Tour
from cooproute.model.arrays import Floats, Ids

CHILDREN = 20  # for each pair of parents
SLOTS = 32  # edges of a node that are counted apart; a few that share a slot do no harm
MIN_GAIN = 1e-12  # as a share of the tour's cost; less may be a rounding error


class Population(NamedTuple):
    orders: Ids  # [member, place]
    places: Ids  # [member, node]
    links: Ids  # [member, node, 2]: the nodes beside it
    costs: Floats
    frequency: Ids  # how many members have each edge; see `_slot`
    entropy: Floats  # what an edge adds to the entropy, by its frequency
    walks: Walks
    child: Child
    best_child: Child


def new_population(members: int, nodes: int) -> Population:
    counts = np.arange(2 * members + 3)
    return Population(
        orders=np.zeros((members, nodes), np.uint32),
        places=np.zeros((members, nodes), np.uint32),
        links=np.zeros((members, nodes, 2), np.uint32),
        costs=np.zeros(members),
        frequency=np.zeros(SLOTS * nodes, np.uint32),
        entropy=-counts * np.log(counts.clip(1)),
        walks=new_walks(nodes),
        child=new_child(nodes),
        best_child=new_child(0),
    )


@entry
def enrol(graph: TourGraph, population: Population, member: int, change: int) -> None:
    """Count a member's edges, given its order, with a `change` of 1. With -1, it leaves again."""
    order, links, cost = population.orders[member], population.links[member], 0.0
    for place in range(len(order)):
        a, b = signed(order[place - 1]), signed(order[place])
        links[a, 1], links[b, 0], population.places[member, b] = b, a, place
        population.frequency[_slot(a, b)] += change
        cost += max(edge(graph, a, b), 0.0)
    population.costs[member] = cost


@entry
def breed(graph: TourGraph, population: Population, line: Ids, rng: Rng) -> tuple[int, int]:
    """Cross each member with the next in line. Count the children, and the parents replaced."""
    children = replaced = 0
    for i in range(len(line) - 1):
        tried, is_replaced = _cross(graph, population, signed(line[i]), signed(line[i + 1]), rng)
        children, replaced = children + tried, replaced + is_replaced
    return children, replaced


@kernel
def _cross(
    graph: TourGraph, population: Population, member: int, donor: int, rng: Rng
) -> tuple[int, bool]:
    tour = Tour(population.orders[member], population.places[member])
    a, b, walks = population.links[member], population.links[donor], population.walks
    child, best = population.child, population.best_child
    size, since, noise = len(a), walks.steps[0], MIN_GAIN * population.costs[member] + graph.noise
    node, tried, best_score, best_gain, best_cuts = below(rng, size), 0, 0.0, 0.0, 0
    for _ in range(size):
        node = node + 1 if node + 1 < size else 0
        if not is_fresh_start(walks, a, b, node, since):
            continue
        span = ab_cycle(walks, a, b, node, rng)
        gain = assemble(graph, tour, a, child, walks.path, span)
        if gain > noise:
            loss = _recount(population, child.removed, child.added)
            _recount(population, child.added, child.removed)
            if gain / max(loss, 1e-9) > best_score:
                best_score, best_gain, best_cuts = gain / max(loss, 1e-9), gain, span[1] - span[0]
                for i in range(length(child.added) + 1):
                    best.removed[i], best.added[i] = child.removed[i], child.added[i]
        tried += 1
        if tried == CHILDREN:
            break
    if best_gain:
        swap_edges(a, best.removed, best.added, 0, best_cuts)
        for start in range(best_cuts, length(best.added), 4):
            swap_edges(a, best.removed, best.added, start, start + 4)
        _recount(population, best.removed, best.added)
        _reorder(tour, a)
        population.costs[member] -= best_gain
    return tried, best_gain > 0


@subroutine
def _recount(population: Population, removed: Stack, added: Stack) -> float:
    """Change the frequencies, and give the entropy that is lost."""
    loss, entropy = 0.0, population.entropy
    for edges, change in ((added, 1), (removed, -1)):
        for i in range(0, length(edges), 2):
            slot = _slot(at(edges, i), at(edges, i + 1))
            count = signed(population.frequency[slot])
            population.frequency[slot] = count + change
            count = min(count, len(entropy) - 2)
            loss += entropy[count] - entropy[count + change]
    return loss


@kernel
def _slot(a: int, b: int) -> int:
    return SLOTS * min(a, b) + (max(a, b) * 0x9E3779B1 >> 16) % SLOTS


@kernel
def _reorder(tour: Tour, links: Ids) -> None:
    before, node = links[0, 0], np.uint32(0)
    for place in range(np.uint64(len(links))):
        tour.order[place], tour.place[node] = node, place
        before, node = node, np.uint32(links[node, 0] ^ links[node, 1] ^ before)
