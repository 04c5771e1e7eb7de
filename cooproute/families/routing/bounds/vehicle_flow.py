"""The two-index model of capacitated vehicle routing, with rounded capacity cuts.

Its relaxation starts with the shortest legs. The others are priced, so the bound holds for all.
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

NEAREST = 6  # legs of each customer to begin with, and to add in a round of pricing
BLOCK = 500_000  # legs priced between pauses
UNSETTLED = 0.01  # the share of the bound that absent legs cost
MAX_ENTRIES = 20_000  # of the cuts of one round
MAX_COLUMNS = 30_000  # of the integer program


class VehicleFlowModel:
    def __init__(self, customers: CompleteGraph, proof: Proof) -> None:
        self._customers, self._proof = customers, proof
        self._depot = depot = customers.depot
        tail, head = np.arange(depot + 1), np.full(depot + 1, depot)
        if not customers.symmetric:
            tail, head = np.r_[tail, head[:-1]], np.r_[head, tail[:-1]]
        self._legs = legs = EdgeSet(customers, tail, head)
        # The loop at the depot is a dear extra vehicle, so that few legs still have a solution.
        costs, upper = legs.lengths * customers.share, legs.upper.copy()
        costs[depot], upper[depot] = costs.sum(), depot
        self._lp, degrees = Relaxation(costs, upper), legs.degrees()
        self._lp.add(degrees, equal=True)
        self._radial = radial_bound(customers.reach[:-1], customers.load)
        self._unit = float(customers.reach.max()) or 1.0
        rings = Cut(np.arange(len(tail)), legs.rise / self._unit, self._radial / self._unit)
        self._lp.add([legs.fleet(), rings])
        self._stated = len(degrees) + 2
        self._sets: list[Mask] = []  # of each later row, whose boundary any new leg counts in
        self._value = 0.0

    def relax(self) -> Resumable:
        lp, proof, stalled, reached = self._lp, self._proof, 0, 0.0
        travel = self._radial - self._depot * self._customers.triangle_slack
        proof.raise_to(max(travel, 0.0) * self._customers.share + self._customers.offset)
        yield from self._price(np.inf)
        while not proof.closed and (yield from lp.solve()):
            estimate = lp.bound + self._customers.offset
            stalled = 0 if abs(estimate - reached) > 1e-5 * reached else stalled + 1
            reached, entered = estimate, (yield from self._price(-1e-9 * estimate))
            # Cuts are wasted while the legs are far from those that the optimum needs.
            if entered and self._value < (1 - UNSETTLED) * estimate:
                continue
            if not (stalled < MAX_STALLED_ROUNDS and self._add_cuts(lp.values)) and not entered:
                return

    def branch(self) -> Resumable:
        customers, proof = self._customers, self._proof
        if (legs := (yield from self._useful_legs())) is None or proof.closed:
            return
        costs = legs.lengths * customers.share
        model = BranchAndCut(proof, customers.offset, float(costs.sum()))
        model.add_columns(costs, legs.upper)
        model.add_rows(legs.degrees(), equal=True)
        model.add_rows([legs.fleet(), legs.capacity_cut(np.arange(self._depot + 1) < self._depot)])
        binding = compress(self._sets, self._lp.duals[self._stated :] > 0)
        sets = (~inside if inside[-1] else inside for inside in binding)
        model.add_rows(
            (legs.capacity_cut(inside, sparsest=True) for inside in sets), removable=True
        )

        def separate(values: Floats) -> list[Cut]:
            support = legs.support(values)
            sets = legs.crowded(support, proof.rng, 3 * self._depot)
            cuts = violated((legs.capacity_cut(inside, sparsest=True) for inside in sets), values)
            if np.abs(values - np.rint(values)).max(initial=0) < 1e-4:
                return cuts or legs.route_cuts(values)
            return cuts or violated(
                (legs.blossom_cut(s, values) for s in legs.odd(support)), values
            )

        yield from model.run(separate, legs.routes)

    def _add_cuts(self, values: Floats) -> int:
        legs, support = self._legs, self._legs.support(values)
        sets = legs.crowded(support, self._proof.rng, max(200, 2 * self._depot))
        found = [(legs.capacity_cut(inside), inside) for inside in sets]
        found += [(legs.blossom_cut(inside, values), inside) for inside in legs.odd(support)]
        found = [(cut, inside) for cut, inside in found if violated([cut], values)]
        found.sort(key=lambda pair: -efficacy(pair[0], values))
        sizes = np.cumsum([len(cut.columns) for cut, _ in found])
        found = found[: 1 + np.searchsorted(sizes, MAX_ENTRIES)]
        self._sets = [*compress(self._sets, self._lp.purge(self._stated)[self._stated :])]
        self._sets += [~inside if inside.mean() > 0.5 else inside.copy() for _, inside in found]
        self._lp.add([cut for cut, _ in found])
        return len(found)

    def _price(self, below: float) -> Generator[None, None, bool]:
        """Raise the bound, and add the best legs whose reduced costs are `below` that."""
        value, ends = self._lp.bound + self._customers.offset, []
        for origins, reduced in self._absent_legs():
            # A leg that stands for both directions is met from both ends.
            value += reduced.clip(max=0).sum() / (1 + self._customers.symmetric)
            best = np.argpartition(reduced, min(NEAREST, self._depot - 1), axis=1)[:, :NEAREST]
            rows, places = np.nonzero(np.take_along_axis(reduced, best, axis=1) < below)
            ends.append(np.c_[origins[rows], best[rows, places]])
            yield
        self._value = value
        self._proof.raise_to(value)
        new = self._distinct(ends)
        if len(new):
            self._add_legs(EdgeSet(self._customers, new[:, 0], new[:, 1]))
        return bool(len(new))

    def _absent_legs(self) -> Iterator[tuple[Indices, Floats]]:
        """Give the reduced costs between customers, by blocks; infinite for the present legs."""
        customers, legs, nodes = self._customers, self._legs, self._depot
        duals, everyone = self._lp.duals, np.arange(nodes)
        cut_duals = duals[self._stated :]
        member = self._members([*compress(self._sets, cut_duals > 0)])[:nodes]
        charged = csr_array(member * cut_duals[cut_duals > 0])
        around = charged.sum(axis=1)
        leaving, entering = duals[:nodes] + around, duals[: self._stated - 2][-nodes:] + around
        height = customers.reach[:-1] * duals[self._stated - 1] / self._unit
        present = csr_array((legs.upper, (legs.tail, legs.head)), (nodes + 1, nodes + 1))
        present = csr_array(present + present.T if customers.symmetric else present)
        for origins in np.array_split(everyone, 1 + nodes * nodes // BLOCK):
            lengths = customers.travel(origins[:, None], everyone)
            reduced = lengths * customers.share - leaving[origins, None] - entering
            reduced -= np.abs(height[origins, None] - height)
            reduced += 2 * (charged[origins] @ member.T).toarray()
            reduced[present[origins].toarray()[:, :-1] > 0] = np.inf
            reduced[(lengths >= customers.forbidden) | (origins[:, None] == everyone)] = np.inf
            yield origins, reduced

    def _add_legs(self, new: EdgeSet) -> None:
        old, columns, nodes = self._legs, np.arange(len(new.tail)), self._depot
        rows = np.r_[new.tail, new.head + nodes * (not self._customers.symmetric)]
        degrees = csr_array(
            (np.ones(len(rows)), (np.r_[columns, columns], rows)), (len(columns), self._stated - 1)
        )
        member = self._members(self._sets)
        rings = csr_array(new.rise[:, None] / self._unit)
        entries = csr_array(hstack([degrees, rings, abs(member[new.tail] - member[new.head])]))
        self._lp.add_columns(new.lengths * self._customers.share, new.upper, entries)
        self._legs = EdgeSet(self._customers, np.r_[old.tail, new.tail], np.r_[old.head, new.head])

    def _useful_legs(self) -> Generator[None, None, EdgeSet | None]:
        """Give the legs that a better solution than the best can have, unless they are too many."""
        yield from self._price(-np.inf)
        old, gap = self._legs, self._proof.limit - self._value
        useful = reduced_cost_fixing(old.upper, self._lp.reduced_costs, gap) > 0
        useful &= (old.tail != old.head) & (old.lengths < self._customers.forbidden)
        ends = [np.c_[old.tail[useful], old.head[useful]]]
        for origins, reduced in self._absent_legs():
            rows, heads = np.nonzero(np.isfinite(reduced) & (reduced <= gap * (1 + 1e-6)))
            ends.append(np.c_[origins[rows], heads])
            if sum(map(len, ends)) > MAX_COLUMNS * (1 + self._customers.symmetric):
                return None
            yield
        return EdgeSet(self._customers, *self._distinct(ends).T)

    def _members(self, sets: list[Mask]) -> csr_array:
        """Give a line for each node and a column for each set."""
        nodes = [np.flatnonzero(inside) for inside in sets]
        starts, flat = np.cumsum([0, *map(len, nodes)]), np.concatenate([np.arange(0), *nodes])
        shape = len(sets), self._depot + 1
        return csr_array(csr_array((np.ones(len(flat)), flat, starts), shape).T)

    def _distinct(self, ends: list[Indices]) -> Indices:
        joined = np.concatenate(ends)
        return np.unique(np.sort(joined) if self._customers.symmetric else joined, axis=0)
