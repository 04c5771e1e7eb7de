"""Which tasks are near each other, and which wait for each other."""

from typing import NamedTuple

import numpy as np

from cooproute.families.snow.data import SnowData
from cooproute.graph.traversal import nodes_by_distance
from cooproute.model.arrays import Indices
from cooproute.model.lists import Lists, grouped, lists_of, owners_of, rows_of

NEIGHBOURS = 28
MAX_JUNCTIONS = 400  # the most that are searched for one group's neighbours


class Relations(NamedTuple):
    near: Lists  # by group: the nearest groups that one kind of vehicle can also do
    followers: Lists  # by group: the ways that list it in `after`
    all_but_one_followers: Lists  # by group: the ways that list it in `all_but_one`
    at_place: Lists  # by target: the ways that start there
    linked: Lists  # by group: the groups that wait for it, or that it waits for


def relations_of(data: SnowData) -> Relations:
    def inverse(needs: Lists) -> Lists:
        first, entries = grouped(needs.items, len(data.priority))
        return Lists(first, owners_of(needs)[entries])

    at_place = grouped(data.place, len(data.roads.turns.first) - 1)
    linked = [set[int]() for _ in data.priority]
    for needs in (data.after, data.all_but_one):
        for a, b in zip(data.group[owners_of(needs)].tolist(), needs.items.tolist(), strict=True):
            linked[a].add(b)
            linked[b].add(a)
    followers = inverse(data.after), inverse(data.all_but_one)
    return Relations(_near(data), *followers, at_place, lists_of(map(sorted, linked)))


def _near(data: SnowData) -> Lists:
    roads, groups = data.roads, len(data.priority)
    junctions = range(data.junction.max() + 1)
    starts, ends = (
        np.r_[at, data.junction][data.place].tolist() for at in (roads.tail, roads.head)
    )
    around: list[list[tuple[float, int]]] = [[] for _ in junctions]
    times = roads.driving.min(axis=0).reshape(-1, 2).min(axis=1).repeat(2)
    for tail, head, time in zip(
        roads.tail.tolist(), roads.head.tolist(), times.tolist(), strict=True
    ):
        around[tail].append((time, head))
    touching = [dict[int, None]() for _ in junctions]
    group_ends = [set[int]() for _ in range(groups)]
    for group, start, end in zip(data.group.tolist(), starts, ends, strict=True):
        touching[start][group] = touching[end][group] = None
        group_ends[group] |= {start, end}
    able = [_kinds(data, np.array(ways)) for ways in rows_of(data.members)]
    known = dict[tuple[frozenset[int], int], list[int]]()
    for group, own_ends in enumerate(map(frozenset, group_ends)):
        if (own_ends, able[group]) not in known:
            found = dict[int, None]()
            for reached, junction in enumerate(nodes_by_distance(around, own_ends)):
                found |= {other: None for other in touching[junction] if able[other] & able[group]}
                if reached >= len(own_ends) - 1 and (
                    len(found) > NEIGHBOURS or reached > MAX_JUNCTIONS
                ):
                    break
            known[own_ends, able[group]] = sorted(
                found, key=lambda other: not group_ends[other] <= own_ends
            )
    rows = (known[frozenset(group_ends[group]), able[group]] for group in range(groups))
    return lists_of([n for n in row if n != group][:NEIGHBOURS] for group, row in enumerate(rows))


def _kinds(data: SnowData, ways: Indices) -> int:
    """Give a bit mask of the kinds of vehicle that can do any of these ways."""
    return int.from_bytes(np.packbits(np.isfinite(data.duration[:, ways]).any(axis=1)).tobytes())
