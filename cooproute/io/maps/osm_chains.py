"""Joins the segments of ways into streets that run from junction to junction."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

from cooproute.io.maps.osm_file import Extract
from cooproute.io.maps.osm_tags import WayUse
from cooproute.io.maps.splitting import pieces_needed


class Segment(NamedTuple):
    tail: int
    head: int
    way: int
    use: WayUse  # in the direction from tail to head

    def reversed(self) -> "Segment":
        return Segment(self.head, self.tail, self.way, self.use.reversed())


def chains_of(extract: Extract, junctions: Collection[int]) -> list[list[Segment]]:
    """Join segments into chains, which end at forks, at `junctions`, and where the use changes."""
    segments, meeting = list(_segments(extract)), defaultdict(list)
    for number, segment in enumerate(segments):
        meeting[segment.tail].append(number)
        meeting[segment.head].append(number)
    done = [False] * len(segments)

    def onward(last: Segment) -> Iterator[Segment]:
        while len(both := meeting[last.head]) == 2 and last.head not in junctions:
            number = both[done[both[0]]]
            step = segments[number]
            step = step if step.tail == last.head else step.reversed()
            if done[number] or step.use != last.use:
                return
            done[number] = True
            yield (last := step)

    chains = []
    for number, segment in enumerate(segments):
        if not done[number]:
            done[number] = True
            segment = segment if segment.use.forward else segment.reversed()
            ahead, behind = [*onward(segment)], [*onward(segment.reversed())]
            chains.append([*(step.reversed() for step in reversed(behind)), segment, *ahead])
    return _cut_loops_and_parallels(chains)


def _segments(extract: Extract) -> Iterator[Segment]:
    for number, way in extract.ways.items():
        if not all(node in extract.points for node in way.nodes):
            extract.caveats["way* with nodes outside the file, cut there"] += 1
        for a, b in pairwise(way.nodes):
            if a != b and a in extract.points and b in extract.points:
                yield Segment(a, b, number, way.use)


def _cut_loops_and_parallels(chains: list[list[Segment]]) -> list[list[Segment]]:
    """Cut loops and parallel chains at their own nodes, so that the new ends have OSM ids.

    Of parallel chains, the one with the fewest segments stays whole. What has too few nodes for
    this is left to `splitting.loop_and_parallel_cuts`.
    """
    shortest: dict[frozenset[int], list[Segment]] = {}
    for chain in sorted(chains, key=len):
        shortest.setdefault(frozenset((chain[0].tail, chain[-1].head)), chain)
    pieces = []
    for chain in chains:
        ends = frozenset((chain[0].tail, chain[-1].head))
        parts = min(len(chain), pieces_needed(ends, is_parallel=shortest[ends] is not chain))
        cuts = [len(chain) * part // parts for part in range(parts + 1)]
        pieces += [chain[start:stop] for start, stop in pairwise(cuts)]
    return pieces
