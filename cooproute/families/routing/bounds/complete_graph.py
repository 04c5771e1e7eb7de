"""A node problem as a complete graph, and the inequalities of its vehicle flow model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cooproute.exact.cut import Cut
from cooproute.exact.proof import Routes
from cooproute.exact.separation.sets import Support, teeth_of
from cooproute.families.routing.bounds.capacity import vehicles_for
from cooproute.model.arrays import Floats, Indices, Mask


@dataclass(frozen=True, kw_only=True, eq=False)
class CompleteGraph:
    """The customers are numbered from 0, and the depot comes last.

    `travel` gives the costs from origins to destinations, which it broadcasts, and gives
    `forbidden` for a forbidden edge. No edge breaks the triangle inequality by more than
    `triangle_slack`, which is infinite if unknown. `load` is in shares of the capacity.
    """

    travel: Callable[[Any, Any], Floats]
    forbidden: float
    symmetric: bool
    triangle_slack: float
    load: Floats
    service: Floats
    vehicles: int
    max_length: float
    longest: bool

    @property
    def depot(self) -> int:
        return len(self.load)

    @cached_property
    def radius(self) -> Floats:
        """Each node's distance from the depot, or 0 where that edge is forbidden."""
        everyone, depot = np.arange(self.depot + 1), np.array([self.depot])
        lengths = np.minimum(self.travel(everyone, depot), self.travel(depot, everyone))
        return np.where((lengths < self.forbidden) & (everyone < depot), lengths, 0.0)

    @property
    def share(self) -> float:
        """The objective is at least this share of all travel, plus `offset`."""
        return 1 / self.vehicles if self.longest else 1.0

    @property
    def offset(self) -> float:
        return float(self.service.sum()) * self.share * self.longest


class EdgeSet:
    """Some of the edges, each a column of the model. With asymmetric costs they are arcs."""

    def __init__(self, graph: CompleteGraph, tail: Indices, head: Indices) -> None:
        self._graph, self.tail, self.head = graph, tail, head
        self.lengths = graph.travel(tail, head)
        self.rise = np.abs(graph.radius[tail] - graph.radius[head])
        self._at_depot = np.maximum(tail, head) == graph.depot
        self.upper = 1.0 + self._at_depot * graph.symmetric

    def degree_rows(self) -> list[Cut]:
        """Give the degree equations: two edges at each customer, or one arc out and one in."""
        columns, graph = np.arange(len(self.tail)), self._graph
        sides = [(self.tail, columns), (self.head, columns)]
        if graph.symmetric:
            sides = [(np.r_[self.tail, self.head], np.r_[columns, columns])]
        return [
            Cut(own, np.ones(len(own)), 2 / len(sides))
            for ends, column in sides
            for own in np.split(
                column[np.argsort(ends, kind="stable")],
                np.bincount(ends, minlength=graph.depot)[: graph.depot].cumsum(),
            )[:-1]
        ]

    def fleet_row(self) -> Cut:
        """Limit the depot's degree to twice the fleet. A loop there is an extra vehicle."""
        columns = np.flatnonzero(self._at_depot)
        weights = np.where(self.tail[columns] == self.head[columns], 2.0, -1.0)
        return Cut(columns, weights, -2 * self._graph.vehicles)

    def capacity_cut(self, inside: Mask, *, sparsest: bool = False) -> Cut:
        """Give a set's rounded capacity inequality.

        It is written on the edges of the boundary or, with `sparsest`, on those within the set if
        they are fewer.
        """
        vehicles = vehicles_for(self._graph.load[inside[:-1]])
        tail, head = inside[self.tail], inside[self.head]
        crossing = np.flatnonzero(tail != head)
        if sparsest and len(within := np.flatnonzero(tail & head)) < len(crossing):
            return Cut(within, -np.ones(len(within)), vehicles - int(inside.sum()))
        return Cut(crossing, np.ones(len(crossing)), 2 * vehicles)

    def blossom_cut(self, inside: Mask, values: Floats) -> Cut:
        """Give the strongest blossom (2-matching) inequality with this set as its handle."""
        crossing = np.flatnonzero(inside[self.tail] != inside[self.head])
        binary, weights = np.flatnonzero(self.upper[crossing] == 1), np.ones(len(crossing))
        teeth = binary[teeth_of(values[crossing[binary]])]
        weights[teeth] = -1
        return Cut(crossing, weights, 1 - len(teeth) if len(teeth) else 0)

    def support(self, values: Floats) -> Support:
        """Give the support graph, with a loop at each customer to carry its load."""
        depot, loops = self._graph.depot, np.arange(self._graph.depot)
        ends = np.r_[self.tail, loops], np.r_[self.head, loops]
        return Support(depot + 1, depot, *ends, np.r_[values, np.ones(depot)])

    def capacity_sets(self, support: Support, rng: np.random.Generator, tries: int) -> list[Mask]:
        load = self._graph.load
        sets = support.capacity_sets(np.r_[np.zeros(len(self.tail)), load], rng, tries)
        return sets + support.connectivity_sets(np.r_[np.full(len(load), 2.0), 0], rng)

    def odd_sets(self, support: Support) -> list[Mask]:
        return support.odd_sets(np.r_[self.upper == 1, np.zeros(self._graph.depot, bool)])

    def routes(self, values: Floats) -> Routes:
        return [2 * np.array(stops, np.intp) for stops, _ in self._follow(values)]

    def infeasible_route_cuts(self, values: Floats) -> list[Cut]:
        """Cut off the routes of an integer solution that are too heavy or too long."""
        graph, cuts = self._graph, []
        for stops, edges in self._follow(values):
            inside, columns = np.zeros(graph.depot + 1, bool), np.unique(edges)
            inside[stops] = True
            length = self.lengths[edges].sum() + graph.service[stops].sum()
            if vehicles_for(graph.load[stops]) > 1:
                cuts.append(self.capacity_cut(inside, sparsest=True))
            elif length > graph.max_length * (1 + 2e-9):
                # Inner edges weigh 3. If one is dropped, the two depot edges may each be used once
                # more, and that must not make up for it.
                weights = np.where(self._at_depot[columns], 1.0, 3.0)
                cuts.append(Cut(columns, -weights, 1 - weights @ np.rint(values[columns])))
        return cuts

    def _follow(self, values: Floats) -> list[tuple[list[int], list[int]]]:
        """Give the stops and the edges of each route of an integer solution."""
        depot, symmetric = self._graph.depot, self._graph.symmetric
        onward: list[list[tuple[int, int]]] = [[] for _ in range(depot + 1)]
        for edge in np.repeat(np.arange(len(values)), np.rint(values).astype(np.intp)).tolist():
            tail, head = int(self.tail[edge]), int(self.head[edge])
            onward[tail].append((head, edge))
            if symmetric:
                onward[head].append((tail, edge))
        routes = []
        while onward[depot]:
            stops, edges = [depot], list[int]()
            while onward[stops[-1]] and (not edges or stops[-1] != depot):
                node, edge = onward[stops[-1]].pop()
                if symmetric:
                    onward[node].remove((stops[-1], edge))
                stops.append(node)
                edges.append(edge)
            routes.append((stops[1:-1], edges))
        return routes
