"""The two-index vehicle flow model of the CVRP, with rounded capacity and blossom cuts.

Its relaxation starts with the shortest edges. The others are priced by their reduced costs, so the
bound holds for the complete graph.
"""

from collections.abc import Generator, Iterator
from itertools import compress

import numpy as np
from scipy.sparse import csr_array, hstack

from cooproute.exact.branch_and_cut import BranchAndCut
from cooproute.exact.cut import Cut, efficacy, violated
from cooproute.exact.proof import Proof, Resumable
from cooproute.exact.relaxation import MAX_STALLED_ROUNDS, Relaxation, reduced_cost_fixing
from cooproute.families.routing.bounds.capacity import radial_bound
from cooproute.families.routing.bounds.complete_graph import CompleteGraph, EdgeSet
from cooproute.model.arrays import Floats, Indices, Mask

NEAREST = 6  # the most edges that a round of pricing adds for each customer
BLOCK = 500_000  # edges priced between pauses
# No cuts are added while the absent edges lower the bound by more than this share.
PRICING_GAP = 0.01
MAX_ENTRIES = 20_000  # nonzeros in the cuts of one round, roughly
MAX_COLUMNS = 30_000  # A larger model is not solved in integers.


class VehicleFlowModel:
    def __init__(self, graph: CompleteGraph, proof: Proof) -> None:
        self._graph, self._proof = graph, proof
        self._depot = depot = graph.depot
        tail, head = np.arange(depot + 1), np.full(depot + 1, depot)
        if not graph.symmetric:
            tail, head = np.r_[tail, head[:-1]], np.r_[head, tail[:-1]]
        self._edges = edges = EdgeSet(graph, tail, head)
        # The loop at the depot is a costly extra vehicle, which keeps the LP feasible on few edges.
        costs, upper = edges.lengths * graph.share, edges.upper.copy()
        costs[depot], upper[depot] = costs.sum(), depot
        self._lp, degree_rows = Relaxation(costs, upper), edges.degree_rows()
        self._lp.add_rows(degree_rows, equal=True)
        self._radial = radial_bound(graph.radius[:-1], graph.load)
        self._unit = float(graph.radius.max()) or 1.0
        radial = Cut(np.arange(len(tail)), edges.rise / self._unit, self._radial / self._unit)
        self._lp.add_rows([edges.fleet_row(), radial])
        self._fixed_rows = len(degree_rows) + 2
        # Each cut's node set is kept, since a new edge that crosses its boundary enters the cut.
        self._sets: list[Mask] = []
        self._value = 0.0

    def relax(self) -> Resumable:
        lp, proof, stalled, reached = self._lp, self._proof, 0, 0.0
        travel = self._radial - self._depot * self._graph.triangle_slack
        proof.raise_to(max(travel, 0.0) * self._graph.share + self._graph.offset)
        yield from self._price(np.inf)
        while not proof.closed and (yield from lp.solve()):
            estimate = lp.bound + self._graph.offset
            stalled = 0 if abs(estimate - reached) > 1e-5 * reached else stalled + 1
            reached, entered = estimate, (yield from self._price(-1e-9 * estimate))
            # Cuts are wasted while the LP lacks many of the edges that its optimum needs.
            if entered and self._value < (1 - PRICING_GAP) * estimate:
                continue
            if not (stalled < MAX_STALLED_ROUNDS and self._add_cuts(lp.values)) and not entered:
                return

    def branch(self) -> Resumable:
        graph, proof = self._graph, self._proof
        if (edges := (yield from self._useful_edges())) is None or proof.closed:
            return
        costs = edges.lengths * graph.share
        model = BranchAndCut(proof, graph.offset, float(costs.sum()))
        model.add_columns(costs, edges.upper)
        model.add_rows(edges.degree_rows(), equal=True)
        model.add_rows(
            [edges.fleet_row(), edges.capacity_cut(np.arange(self._depot + 1) < self._depot)]
        )
        binding = compress(self._sets, self._lp.duals[self._fixed_rows :] > 0)
        sets = (~inside if inside[-1] else inside for inside in binding)
        model.add_rows(
            (edges.capacity_cut(inside, sparsest=True) for inside in sets), removable=True
        )

        def separate(values: Floats) -> list[Cut]:
            support = edges.support(values)
            sets = edges.capacity_sets(support, proof.rng, 3 * self._depot)
            cuts = violated((edges.capacity_cut(inside, sparsest=True) for inside in sets), values)
            if np.abs(values - np.rint(values)).max(initial=0) < 1e-4:
                return cuts or edges.infeasible_route_cuts(values)
            return cuts or violated(
                (edges.blossom_cut(s, values) for s in edges.odd_sets(support)), values
            )

        yield from model.run(separate, edges.routes)

    def _add_cuts(self, values: Floats) -> int:
        edges, support = self._edges, self._edges.support(values)
        sets = edges.capacity_sets(support, self._proof.rng, max(200, 2 * self._depot))
        found = [(edges.capacity_cut(inside), inside) for inside in sets]
        found += [(edges.blossom_cut(inside, values), inside) for inside in edges.odd_sets(support)]
        found = [(cut, inside) for cut, inside in found if violated([cut], values)]
        found.sort(key=lambda pair: -efficacy(pair[0], values))
        sizes = np.cumsum([len(cut.columns) for cut, _ in found])
        found = found[: 1 + np.searchsorted(sizes, MAX_ENTRIES)]
        self._sets = [*compress(self._sets, self._lp.purge(self._fixed_rows)[self._fixed_rows :])]
        self._sets += [~inside if inside.mean() > 0.5 else inside.copy() for _, inside in found]
        self._lp.add_rows([cut for cut, _ in found])
        return len(found)

    def _price(self, below: float) -> Generator[None, None, bool]:
        """Raise the bound, and add the best absent edges whose reduced costs are under `below`.

        Return whether any were added.
        """
        value, ends = self._lp.bound + self._graph.offset, []
        for origins, reduced in self._absent_edges():
            # An undirected edge is met from both of its ends.
            value += reduced.clip(max=0).sum() / (1 + self._graph.symmetric)
            best = np.argpartition(reduced, min(NEAREST, self._depot - 1), axis=1)[:, :NEAREST]
            rows, places = np.nonzero(np.take_along_axis(reduced, best, axis=1) < below)
            ends.append(np.c_[origins[rows], best[rows, places]])
            yield
        self._value = value
        self._proof.raise_to(value)
        new = self._distinct(ends)
        if len(new):
            self._add_edges(EdgeSet(self._graph, new[:, 0], new[:, 1]))
        return bool(len(new))

    def _absent_edges(self) -> Iterator[tuple[Indices, Floats]]:
        """Yield the reduced costs between customers in blocks of rows. Present edges get inf."""
        graph, edges, nodes = self._graph, self._edges, self._depot
        duals, everyone = self._lp.duals, np.arange(nodes)
        cut_duals = duals[self._fixed_rows :]
        member = self._members([*compress(self._sets, cut_duals > 0)])[:nodes]
        charged = csr_array(member * cut_duals[cut_duals > 0])
        around = charged.sum(axis=1)
        leaving, entering = duals[:nodes] + around, duals[: self._fixed_rows - 2][-nodes:] + around
        height = graph.radius[:-1] * duals[self._fixed_rows - 1] / self._unit
        present = csr_array((edges.upper, (edges.tail, edges.head)), (nodes + 1, nodes + 1))
        present = csr_array(present + present.T if graph.symmetric else present)
        for origins in np.array_split(everyone, 1 + nodes * nodes // BLOCK):
            lengths = graph.travel(origins[:, None], everyone)
            reduced = lengths * graph.share - leaving[origins, None] - entering
            reduced -= np.abs(height[origins, None] - height)
            reduced += 2 * (charged[origins] @ member.T).toarray()
            reduced[present[origins].toarray()[:, :-1] > 0] = np.inf
            reduced[(lengths >= graph.forbidden) | (origins[:, None] == everyone)] = np.inf
            yield origins, reduced

    def _add_edges(self, new: EdgeSet) -> None:
        old, columns, nodes = self._edges, np.arange(len(new.tail)), self._depot
        rows = np.r_[new.tail, new.head + nodes * (not self._graph.symmetric)]
        degree_rows = csr_array(
            (np.ones(len(rows)), (np.r_[columns, columns], rows)),
            (len(columns), self._fixed_rows - 1),
        )
        member = self._members(self._sets)
        radial = csr_array(new.rise[:, None] / self._unit)
        entries = csr_array(hstack([degree_rows, radial, abs(member[new.tail] - member[new.head])]))
        self._lp.add_columns(new.lengths * self._graph.share, new.upper, entries)
        self._edges = EdgeSet(self._graph, np.r_[old.tail, new.tail], np.r_[old.head, new.head])

    def _useful_edges(self) -> Generator[None, None, EdgeSet | None]:
        """Give the edges that reduced-cost fixing leaves, or None if they are too many."""
        yield from self._price(-np.inf)
        old, gap = self._edges, self._proof.limit - self._value
        useful = reduced_cost_fixing(old.upper, self._lp.reduced_costs, gap) > 0
        useful &= (old.tail != old.head) & (old.lengths < self._graph.forbidden)
        ends = [np.c_[old.tail[useful], old.head[useful]]]
        for origins, reduced in self._absent_edges():
            rows, heads = np.nonzero(np.isfinite(reduced) & (reduced <= gap * (1 + 1e-6)))
            ends.append(np.c_[origins[rows], heads])
            if sum(map(len, ends)) > MAX_COLUMNS * (1 + self._graph.symmetric):
                return None
            yield
        return EdgeSet(self._graph, *self._distinct(ends).T)

    def _members(self, sets: list[Mask]) -> csr_array:
        """Give the incidence matrix, with a row for each node and a column for each set."""
        nodes = [np.flatnonzero(inside) for inside in sets]
        starts, flat = np.cumsum([0, *map(len, nodes)]), np.concatenate([np.arange(0), *nodes])
        shape = len(sets), self._depot + 1
        return csr_array(csr_array((np.ones(len(flat)), flat, starts), shape).T)

    def _distinct(self, ends: list[Indices]) -> Indices:
        joined = np.concatenate(ends)
        return np.unique(np.sort(joined) if self._graph.symmetric else joined, axis=0)
