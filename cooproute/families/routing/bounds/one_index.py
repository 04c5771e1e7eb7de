"""The first phase of Bode et al. (2014): one count for each street, over all the vehicles."""

import math
from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from cooproute.exact.branch_and_cut import Branching
from cooproute.exact.cut import Cut, violated
from cooproute.exact.proof import Proof, Stage
from cooproute.exact.relaxation import STALL, Relaxation, within_reach
from cooproute.families.routing.bounds.capacity import radial_length
from cooproute.families.routing.bounds.disjoint_paths import disjoint_path_cuts
from cooproute.families.routing.bounds.exact_capacity import most_crowded_sets
from cooproute.families.routing.bounds.mixed_graph import Ways
from cooproute.families.routing.bounds.street_cuts import (
    balance_cuts,
    boundary,
    crossing_cut,
    crossing_cuts,
    junction_rows,
    service_rows,
)
from cooproute.model.arrays import Floats, Indices

MAX_COLUMNS = 20_000  # of an integer program


class OneIndex:
    def __init__(self, ways: Ways, proof: Proof) -> None:
        self._ways, self._proof = ways, proof
        self.meeting, self.balances = junction_rows(ways)
        self._costs, self._offset = ways.objective
        self._lp = Relaxation(self._costs, ways.upper)
        self._lp.add(service_rows(ways), equal=True)
        self._lp.add([*self.balances, self._rings(), *self._odd_junctions()])
        self._stated = len(ways.load) + len(self.balances) + 1
        self._value, self._reduced = 0.0, np.zeros(len(self._costs))
        self.cuts: list[Cut] = []  # those that proved useful, for the integer programs

    @property
    def upper(self) -> Floats:
        """How often a solution that beats the best can use each column."""
        return within_reach(self._ways.upper, self._reduced, self._proof.limit - self._value)

    def relax(self) -> Stage:
        """Add cuts to the linear relaxation until there are no more."""
        lp, proof, stalled = self._lp, self._proof, 0
        while not proof.closed and stalled < STALL and (yield from lp.solve()):
            value = lp.bound + self._offset
            stalled = 0 if value - self._value > 1e-7 * (value - self._offset) else stalled + 1
            self._value, self._reduced = value, lp.reduced_costs
            proof.raise_to(value)
            if proof.closed or not (cuts := (yield from self._any_cuts(lp.values))):
                break
            lp.purge(self._stated)
            lp.add(cuts)
        self.cuts = lp.cuts(self._stated)

    def branch(self) -> Stage:
        """Solve in integers, with an even degree at every junction."""
        ways, proof = self._ways, self._proof
        if len(ways.cost) > MAX_COLUMNS or proof.closed:
            return
        model = Branching(proof, self._offset, float(self._costs.sum()))
        columns = self.state_in(model, self._costs, priority=0)
        yield from model.run(lambda values: self.separate(values[columns], thorough=True))

    def state_in(self, model: Branching, costs: Floats, priority: int) -> Indices:
        """Make this model the first columns of an integer program."""
        upper = self.upper
        columns = model.columns(costs, upper, priority=priority)
        model.state(service_rows(self._ways), equal=True)
        model.state(self.balances)
        model.state(self.cuts, ages=True)
        state_parity(model, self.meeting, columns, upper, priority + 1)
        return columns

    def separate(self, values: Floats, *, thorough: bool) -> list[Cut]:
        ways, rng = self._ways, self._proof.rng
        cuts = crossing_cuts(ways, values, rng, ways.junctions) + balance_cuts(ways, values)
        if thorough and not cuts and np.abs(values - np.rint(values)).max() < 1e-6:
            cuts = crossing_cuts(ways, values, rng, 10 * ways.junctions)
            cuts = cuts or disjoint_path_cuts(ways, values, rng)
        return cuts

    def most_routes(self) -> Generator[None, None, int]:
        """Limit the fleet that is needed to beat the best solution, if anything does."""
        ways, proof, lp = self._ways, self._proof, self._lp
        most = ways.vehicles
        if math.isinf(ways.max_length) and not ways.longest:
            # Two routes that fit one vehicle can be joined at no cost.
            most = min(most, max(1, math.ceil(2 * ways.load.sum() * (1 + 1e-12)) - 1))
        columns, tasks, touched = boundary(ways, np.arange(ways.junctions) != ways.depot)
        staying = int((~touched).sum())  # tasks at the depot, whose routes need not leave it
        for routes in range(ways.fewest_routes + 1, most + 1):
            lp.add([Cut(columns, np.ones(len(columns)), 2 * (routes - staying) - tasks)])
            solved = yield from lp.solve()
            more = 0.0 if ways.longest else ways.fixed_cost * (routes - ways.fewest_routes)
            value = lp.bound + self._offset + more
            lp.drop_last()
            if solved and value > proof.limit:
                return routes - 1
        return most

    def _any_cuts(self, values: Floats) -> Generator[None, None, list[Cut]]:
        ways, proof = self._ways, self._proof
        tries = max(100, 3 * ways.junctions)
        if cuts := crossing_cuts(ways, values, proof.rng, tries) + balance_cuts(ways, values):
            return cuts
        yield
        if cuts := disjoint_path_cuts(ways, values, proof.rng):
            return cuts
        yield
        weight, stopped = ways.by_link(values), proof.budget.stopped
        sets = most_crowded_sets(
            ways.junctions, ways.depot, ways.links, weight, ways.link_load, stopped
        )
        return violated((crossing_cut(ways, inside) for inside in sets), values)

    def _rings(self) -> Cut:
        ways, size = self._ways, self._ways.junctions
        order = np.lexsort((ways.cost, ways.head, ways.tail))
        cheapest = order[np.unique(ways.tail[order] * size + ways.head[order], True)[1]]
        ends = ways.tail[cheapest].astype(np.int32), ways.head[cheapest].astype(np.int32)
        graph = csr_array((ways.cost[cheapest], ends), (size, size))
        reach = np.nan_to_num(dijkstra(graph, directed=False, indices=[ways.depot])[0], posinf=0)
        reach /= reach.max() or 1.0
        farther = np.maximum(reach[ways.tail], reach[ways.head])[ways.first]
        rise = np.abs(reach[ways.tail] - reach[ways.head])
        return Cut(np.arange(len(rise)), rise, radial_length(farther, ways.load))

    def _odd_junctions(self) -> list[Cut]:
        ways, cuts = self._ways, []
        for columns in self.meeting:
            deadheads = columns[columns < ways.deadheads]
            if len(set(ways.task[columns[columns >= ways.deadheads]].tolist())) % 2:
                cuts.append(Cut(deadheads, np.ones(len(deadheads)), 1))
        return cuts


def state_parity(
    model: Branching, meeting: list[Indices], own: Indices, upper: Floats, priority: int
) -> None:
    """Give each junction a column for half its degree (1d), which SCIP then branches on."""
    most = np.array([upper[columns].sum() // 2 for columns in meeting])
    halves = model.columns(np.zeros(len(meeting)), most, priority=priority)
    model.state(
        (
            Cut(np.r_[own[columns], half], np.r_[np.ones(len(columns)), -2], 0)
            for columns, half in zip(meeting, halves, strict=True)
        ),
        equal=True,
    )
