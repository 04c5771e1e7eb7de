"""The one-index formulation (5), which is the first phase of Bode et al. (2014, 3.1).

A column counts the traversals of a street by all vehicles together, so this is a relaxation.
"""

import math
from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cooproute.exact.branch_and_cut import BranchAndCut
from cooproute.exact.cut import Cut, violated
from cooproute.exact.proof import Proof, Resumable
from cooproute.exact.relaxation import MAX_STALLED_ROUNDS, Relaxation, reduced_cost_fixing
from cooproute.families.routing.bounds.capacity import radial_bound
from cooproute.families.routing.bounds.disjoint_paths import disjoint_path_cuts
from cooproute.families.routing.bounds.exact_capacity import exact_capacity_sets
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.families.routing.bounds.street_cuts import (
    balanced_set_cuts,
    boundary,
    junction_rows,
    odd_and_capacity_cuts,
    odd_or_capacity_cut,
    service_rows,
)
from cooproute.model.arrays import Floats, Indices

MAX_COLUMNS = 20_000  # A larger model is not solved in integers.


class OneIndexModel:
    def __init__(self, graph: MixedGraph, proof: Proof) -> None:
        self._graph, self._proof = graph, proof
        self.incident, self.balances = junction_rows(graph)
        self._costs, self._offset = graph.objective
        self._lp = Relaxation(self._costs, graph.upper)
        self._lp.add_rows(service_rows(graph), equal=True)
        self._lp.add_rows([*self.balances, self._radial_row(), *self._odd_junction_cuts()])
        self._fixed_rows = len(graph.load) + len(self.balances) + 1
        self._value, self._reduced = 0.0, np.zeros(len(self._costs))
        # The integer programs start with the cuts that bind in the linear relaxation.
        self.cuts: list[Cut] = []

    @property
    def upper(self) -> Floats:
        """How often a solution that beats the best can use each column."""
        return reduced_cost_fixing(
            self._graph.upper, self._reduced, self._proof.limit - self._value
        )

    def relax(self) -> Resumable:
        """Add cuts to the linear relaxation until none is found or the bound stalls."""
        lp, proof, stalled = self._lp, self._proof, 0
        while not proof.closed and stalled < MAX_STALLED_ROUNDS and (yield from lp.solve()):
            value = lp.bound + self._offset
            stalled = 0 if value - self._value > 1e-7 * (value - self._offset) else stalled + 1
            self._value, self._reduced = value, lp.reduced_costs
            proof.raise_to(value)
            if proof.closed or not (cuts := (yield from self._any_cuts(lp.values))):
                break
            lp.purge(self._fixed_rows)
            lp.add_rows(cuts)
        self.cuts = lp.cuts(self._fixed_rows)

    def branch(self) -> Resumable:
        """Solve in integers, with an even degree at every junction."""
        graph, proof = self._graph, self._proof
        if len(graph.cost) > MAX_COLUMNS or proof.closed:
            return
        model = BranchAndCut(proof, self._offset, float(self._costs.sum()))
        columns = self.add_to(model, self._costs, priority=0)
        yield from model.run(lambda values: self.separate(values[columns], thorough=True))

    def add_to(self, model: BranchAndCut, costs: Floats, priority: int) -> Indices:
        """Add this model to an empty integer program, and give its columns."""
        upper = self.upper
        columns = model.add_columns(costs, upper, priority=priority)
        model.add_rows(service_rows(self._graph), equal=True)
        model.add_rows(self.balances)
        model.add_rows(self.cuts, removable=True)
        add_parity_rows(model, self.incident, columns, upper, priority + 1)
        return columns

    def separate(self, values: Floats, *, thorough: bool) -> list[Cut]:
        """Give cuts for branch-and-cut. If `thorough`, search harder at integer points."""
        graph, rng = self._graph, self._proof.rng
        cuts = odd_and_capacity_cuts(graph, values, rng, graph.junctions) + balanced_set_cuts(
            graph, values
        )
        if thorough and not cuts and np.abs(values - np.rint(values)).max() < 1e-6:
            cuts = odd_and_capacity_cuts(graph, values, rng, 10 * graph.junctions)
            cuts = cuts or disjoint_path_cuts(graph, values, rng)
        return cuts

    def max_routes(self) -> Generator[None, None, int]:
        """Bound the number of routes that a solution needs in order to beat the best.

        The relaxation is solved with more and more departures from the depot, until it costs too
        much.
        """
        graph, proof, lp = self._graph, self._proof, self._lp
        most = graph.vehicles
        if math.isinf(graph.max_length) and not graph.longest:
            # Two routes that fit one vehicle can be joined at no cost.
            most = min(most, max(1, math.ceil(2 * graph.load.sum() * (1 + 1e-12)) - 1))
        columns, tasks, touched = boundary(graph, np.arange(graph.junctions) != graph.depot)
        # A route that serves only tasks at the depot need not leave it.
        staying = int((~touched).sum())
        for routes in range(graph.min_routes + 1, most + 1):
            lp.add_rows([Cut(columns, np.ones(len(columns)), 2 * (routes - staying) - tasks)])
            solved = yield from lp.solve()
            more = 0.0 if graph.longest else graph.fixed_cost * (routes - graph.min_routes)
            value = lp.bound + self._offset + more
            lp.drop_last()
            if solved and value > proof.limit:
                return routes - 1
        return most

    def _any_cuts(self, values: Floats) -> Generator[None, None, list[Cut]]:
        """Try the separation routines from the quickest to the slowest, until one finds cuts."""
        graph, proof = self._graph, self._proof
        tries = max(100, 3 * graph.junctions)
        if cuts := odd_and_capacity_cuts(graph, values, proof.rng, tries) + balanced_set_cuts(
            graph, values
        ):
            return cuts
        yield
        if cuts := disjoint_path_cuts(graph, values, proof.rng):
            return cuts
        yield
        weight, stopped = graph.by_link(values), proof.budget.stopped
        sets = exact_capacity_sets(
            graph.junctions, graph.depot, graph.links, weight, graph.link_load, stopped
        )
        return violated((odd_or_capacity_cut(graph, inside) for inside in sets), values)

    def _radial_row(self) -> Cut:
        """State `radial_bound`, with the shortest distance from the depot as the radius."""
        graph, size = self._graph, self._graph.junctions
        order = np.lexsort((graph.cost, graph.head, graph.tail))
        cheapest = order[np.unique(graph.tail[order] * size + graph.head[order], True)[1]]
        ends = graph.tail[cheapest].astype(np.int32), graph.head[cheapest].astype(np.int32)
        matrix = csr_array((graph.cost[cheapest], ends), (size, size))
        radius = np.nan_to_num(dijkstra(matrix, directed=False, indices=[graph.depot])[0], posinf=0)
        radius /= radius.max() or 1.0
        farther = np.maximum(radius[graph.tail], radius[graph.head])[graph.first]
        rise = np.abs(radius[graph.tail] - radius[graph.head])
        return Cut(np.arange(len(rise)), rise, radial_bound(farther, graph.load))

    def _odd_junction_cuts(self) -> list[Cut]:
        """Give the odd-cut inequalities (5b) of single junctions."""
        graph, cuts = self._graph, []
        for columns in self.incident:
            deadheads = columns[columns < graph.deadheads]
            if len(set(graph.task[columns[columns >= graph.deadheads]].tolist())) % 2:
                cuts.append(Cut(deadheads, np.ones(len(deadheads)), 1))
        return cuts


def add_parity_rows(
    model: BranchAndCut, incident: list[Indices], own: Indices, upper: Floats, priority: int
) -> None:
    """Make each degree even (1d), by an integer column for its half on which SCIP branches."""
    most = np.array([upper[columns].sum() // 2 for columns in incident])
    halves = model.add_columns(np.zeros(len(incident)), most, priority=priority)
    model.add_rows(
        (
            Cut(np.r_[own[columns], half], np.r_[np.ones(len(columns)), -2], 0)
            for columns, half in zip(incident, halves, strict=True)
        ),
        equal=True,
    )
