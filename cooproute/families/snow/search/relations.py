"""Which tasks are near each other, and which wait for each other."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cooproute.families.snow.site import Site
from cooproute.model.arrays import Indices
from cooproute.model.lists import Lists, grouped, lists_of, owners_of, rows_of

NEIGHBOURS = 28
MAX_JUNCTIONS = 400  # searched for one task's neighbours


class Relations(NamedTuple):
    near: Lists  # groups that a vehicle could do as well, by group, nearest first
    followers: Lists  # the ways that come after it, by group
    all_but_one_followers: Lists  # likewise, after all but one
    at_place: Lists  # ways, by target
    linked: Lists  # the groups that wait for a group, or that it waits for


def relations_of(site: Site) -> Relations:
    def inverse(needs: Lists) -> Lists:
        first, entries = grouped(needs.items, len(site.priority))
        return Lists(first, owners_of(needs)[entries])

    at_place = grouped(site.place, len(site.roads.turns.first) - 1)
    linked = [set[int]() for _ in site.priority]
    for needs in (site.after, site.all_but_one):
        for a, b in zip(site.group[owners_of(needs)].tolist(), needs.items.tolist(), strict=True):
            linked[a].add(b)
            linked[b].add(a)
    followers = inverse(site.after), inverse(site.all_but_one)
    return Relations(_near(site), *followers, at_place, lists_of(map(sorted, linked)))


def _near(site: Site) -> Lists:
    roads, groups = site.roads, len(site.priority)
    junctions = np.arange(len(roads.turns.first) - 1 - len(roads.tail))
    starts, ends = (np.r_[at, junctions][site.place].tolist() for at in (roads.tail, roads.head))
    around: list[list[tuple[float, int]]] = [[] for _ in junctions]
    times = roads.driving.min(axis=0).reshape(-1, 2).min(axis=1).repeat(2)
    for tail, head, time in zip(
        roads.tail.tolist(), roads.head.tolist(), times.tolist(), strict=True
    ):
        around[tail].append((time, head))
    touching, spots = [dict[int, None]() for _ in junctions], [set[int]() for _ in range(groups)]
    for group, start, end in zip(site.group.tolist(), starts, ends, strict=True):
        touching[start][group] = touching[end][group] = None
        spots[group] |= {start, end}
    able = [_kinds(site, np.array(ways)) for ways in rows_of(site.members)]
    known = dict[tuple[frozenset[int], int], list[int]]()
    for group, spot in enumerate(map(frozenset, spots)):
        if (spot, able[group]) not in known:
            found = dict[int, None]()
            for reached, junction in enumerate(_outwards(around, spot)):
                found |= {other: None for other in touching[junction] if able[other] & able[group]}
                if reached >= len(spot) - 1 and (
                    len(found) > NEIGHBOURS or reached > MAX_JUNCTIONS
                ):
                    break
            known[spot, able[group]] = sorted(found, key=lambda other: not spots[other] <= spot)
    rows = (known[frozenset(spots[group]), able[group]] for group in range(groups))
    return lists_of([n for n in row if n != group][:NEIGHBOURS] for group, row in enumerate(rows))


def _kinds(site: Site, ways: Indices) -> int:
    return int.from_bytes(np.packbits(np.isfinite(site.duration[:, ways]).any(axis=1)).tobytes())


def _outwards(around: list[list[tuple[float, int]]], spot: frozenset[int]) -> Iterator[int]:
    heap, seen = [(0.0, junction) for junction in sorted(spot)], set[int]()
    while heap:
        time, junction = heapq.heappop(heap)
        if junction not in seen:
            seen.add(junction)
            yield junction
            for further, other in around[junction]:
                heapq.heappush(heap, (time + further, other))
