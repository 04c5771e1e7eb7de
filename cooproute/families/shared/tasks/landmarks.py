"""Travel costs on a network with too many task ends for a full distance table.

Legs between near ends, and those to and from the depot, have their exact distance. Any other leg
goes through the landmarks nearest to its two ends. Good routes have few such legs.
"""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from cooproute.families.shared.tasks.paths import Paths
from cooproute.graph.local_paths import nearest_goals
from cooproute.heuristics.route.costs import Nearby, near_lengths
from cooproute.model.arrays import Floats, Ids, Indices
from cooproute.model.network import Network
from cooproute.parallel.machine import usable_cores

NEAR = 96  # the number of entries to which each exit has exact distances
LANDMARKS = 1000
MAX_WORK = 200_000_000  # the limit on landmarks times states


class Landmarks:
    def __init__(self, network: Network, paths: Paths, exits: Indices, entries: Indices) -> None:
        self._paths, self._exits, self._entries = paths, exits, entries
        count = min(LANDMARKS, MAX_WORK // network.size, len(exits))
        self._states = marks = np.sort(np.random.default_rng(0).choice(exits, count, replace=False))
        self._near = nearest_goals(network.graph, exits, entries, NEAR, usable_cores())
        self._approach, self._leave = (
            dijkstra(graph, indices=marks, min_only=True, return_predecessors=True)
            for graph in (network.graph.T.tocsr(), network.graph)
        )

    def costs(self, exit: Ids, entry: Ids, half: Floats) -> Nearby:
        exits, entries, (near, lengths) = self._exits, self._entries, self._near
        # Pad a short row with its first entry. The stable sort keeps the real one in front.
        near = np.where(np.isfinite(lengths), near, near[:, :1])
        order = np.argsort(near, axis=1, kind="stable")
        return Nearby(
            keys=np.take_along_axis(near, order, 1) + len(entries) * np.arange(len(exits))[:, None],
            lengths=np.take_along_axis(lengths, order, 1),
            first_landmark=np.searchsorted(self._states, self._approach[2][exits]).astype(
                np.uint32
            ),
            last_landmark=np.searchsorted(self._states, self._leave[2][entries]).astype(np.uint32),
            approach=self._approach[0][exits],
            across=self._paths.between(self._states, self._states),
            leave=self._leave[0][entries],
            outward=self._paths.outward[0][entries],
            homeward=self._paths.homeward[0][exits],
            forbidden=np.inf,
            exit=exit,
            entry=entry,
            half=half,
        )

    def waypoints(self, costs: Nearby, origins: Ids, destinations: Ids) -> list[list[int]]:
        """Give for each leg the states that it passes. Shortest paths join each to the next."""
        exits, entries = costs.exit[origins], costs.entry[destinations]
        at_depot = np.maximum(origins, destinations) == len(costs.half) - 1
        direct = at_depot | np.isfinite(near_lengths(costs, exits, entries))
        marks = (
            self._states[m] for m in (costs.first_landmark[exits], costs.last_landmark[entries])
        )
        ways = np.column_stack([self._exits[exits], *marks, self._entries[entries]]).tolist()
        return [way[::3] if near else way for way, near in zip(ways, direct.tolist(), strict=True)]
