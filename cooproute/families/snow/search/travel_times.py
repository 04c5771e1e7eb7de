"""Fastest paths from a state to a target, computed on demand and cached.

A full matrix for each kind of vehicle would take gigabytes for a town, and nearly all queries are
for nearby targets.
"""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import scramble
from cooproute.families.snow.data import Roads
from cooproute.graph.dijkstra import NONE, Dijkstra, new_search, pop, relax, reset
from cooproute.model.arrays import Floats, Indices, Records

NEAR = 48  # the nearest targets that are cached on the first query from a state
MAX_SLOTS = 2**23

CACHE_ENTRY = np.dtype([("key", "i8"), ("time", "f4"), ("parent", "i4")], align=True)


class Travel(NamedTuple):
    roads: Roads
    cache: Records  # CACHE_ENTRY: a hash table with linear probing
    filled: Indices  # one cell: the number of entries in the cache
    radius: Floats  # by kind and state: all targets nearer than this are cached
    search: Dijkstra
    unreachable: float  # a finite stand-in for the time where there is no path


def new_travel(roads: Roads, unreachable: float) -> Travel:
    kinds, states = len(roads.driving), len(roads.turns.first) - 1
    slots = min(MAX_SLOTS, 2 ** (3 * kinds * states * NEAR).bit_length())
    cache, radius = np.zeros(slots, CACHE_ENTRY), np.full((kinds, states), -1.0)
    return Travel(roads, cache, np.zeros(1, np.intp), radius, new_search(states), unreachable)


@kernel
def turn_time(roads: Roads, kind: int, state: int, target: int) -> float:
    for turn in range(roads.turns.first[state], roads.turns.first[state + 1]):
        if roads.turns.items[turn] == target:
            return float(roads.switching[kind, turn])
    return np.inf


@kernel
def relax_turns(
    roads: Roads, search: Dijkstra, kind: int, state: int, time: float, parent: int
) -> None:
    for turn in range(roads.turns.first[state], roads.turns.first[state + 1]):
        if time + roads.switching[kind, turn] < np.inf:
            relax(search, roads.turns.items[turn], time + roads.switching[kind, turn], parent)


@kernel
def travel_time(travel: Travel, kind: int, state: int, target: int, limit: float) -> float:
    """Give the time. If it is at least `limit`, this may give infinity instead to save a search."""
    slot = _slot(travel, _key(travel, kind, state, target))
    if travel.cache[slot].key == 0:
        if travel.radius[kind, state] >= limit:
            return np.inf
        slot = _explore(travel, kind, state, target)
    return np.float64(travel.cache[slot].time)


@kernel
def last_arc(travel: Travel, kind: int, state: int, target: int) -> int:
    """Give the last arc of the fastest path to the target, or NONE if it drives none."""
    slot = _slot(travel, _key(travel, kind, state, target))
    if travel.cache[slot].key == 0:
        slot = _explore(travel, kind, state, target)
    return signed(travel.cache[slot].parent)


@kernel
def _key(travel: Travel, kind: int, state: int, target: int) -> int:
    states = len(travel.search.heap)
    return (kind * states + state) * states + target + 1


@kernel
def _slot(travel: Travel, key: int) -> int:
    last = len(travel.cache) - 1
    slot = int(np.int64(scramble(np.uint64(key)) >> np.uint64(32))) & last
    while travel.cache[slot].key != key and travel.cache[slot].key != 0:
        slot = (slot + 1) & last
    return slot


@subroutine
def _store(travel: Travel, key: int, time: float, parent: int) -> None:
    entry = travel.cache[_slot(travel, key)]
    travel.filled[0] += entry.key == 0
    entry.key, entry.time, entry.parent = key, time, parent


@subroutine
def _explore(travel: Travel, kind: int, state: int, target: int) -> int:
    """Search as far as the target, cache the path, and give its slot. A full cache is emptied."""
    roads, search, row = travel.roads, travel.search, _key(travel, kind, state, 0)
    if travel.filled[0] > 0.6 * len(travel.cache):
        for slot in range(len(travel.cache)):
            travel.cache[slot].key = 0
        travel.radius[:, :], travel.filled[0] = -1.0, 0
    wanted, found = NEAR * (travel.radius[kind, state] < 0), False
    reset(search)
    relax_turns(roads, search, kind, state, 0.0, NONE)
    while wanted > 0 or not found:
        place = pop(search)
        if place == NONE:
            break
        label, found = search.labels[place], found or place == target
        if wanted > 0:
            _store(travel, row + place, label.cost, label.parent)
            travel.radius[kind, state], wanted = label.cost, wanted - 1
        if place < len(roads.tail):
            relax_turns(roads, search, kind, place, label.cost + roads.driving[kind, place], place)
    if not found:
        _store(travel, row + target, travel.unreachable, NONE)
    place = target if found else NONE
    while place != NONE:
        _store(travel, row + place, search.labels[place].cost, search.labels[place].parent)
        place = search.labels[place].parent
    return _slot(travel, row + target)
