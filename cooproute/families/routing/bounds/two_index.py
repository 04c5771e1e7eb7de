"""The second phase of Bode et al. (2014): a count for each street and vehicle."""

import math

import numpy as np

from cooproute.exact.branch_and_cut import Branching
from cooproute.exact.cut import Cut
from cooproute.exact.proof import Proof, Routes, Stage
from cooproute.families.routing.bounds.mixed_graph import Ways
from cooproute.families.routing.bounds.one_index import MAX_COLUMNS, OneIndex, state_parity
from cooproute.families.routing.bounds.street_cuts import route_cuts
from cooproute.families.routing.bounds.walks import served_in_order
from cooproute.model.arrays import Floats, Indices

ORDERED_TASKS = 40  # that have a row (3b), which is dense


class TwoIndex:
    """The first phase's columns stay, as the sums of the vehicles', so its cuts stay sparse."""

    def __init__(self, ways: Ways, proof: Proof, first_phase: OneIndex, vehicles: int) -> None:
        self._ways, self._proof, self._first_phase = ways, proof, first_phase
        self._vehicles = vehicles
        self._routes: list[Indices] = []

    def branch(self) -> Stage:
        ways, first_phase = self._ways, self._first_phase
        if self._vehicles * len(ways.cost) > MAX_COLUMNS:
            return
        model = Branching(self._proof, ways.objective[1], float(ways.cost.sum()) + ways.fixed_cost)
        sums = first_phase.state_in(model, ways.cost * (not ways.longest), priority=10)
        # Heavy and dear tasks come first, since those tell the routes apart.
        order = np.lexsort((-ways.cost[ways.first], -ways.load))
        rank = np.r_[np.argsort(order), len(order) + self._vehicles][ways.task]
        for vehicle in range(self._vehicles):
            self._state_route(model, first_phase.upper * (rank >= vehicle))  # (3c)
            yield
        parts, weights = np.c_[sums, np.transpose(self._routes)], np.r_[-1, np.ones(self._vehicles)]
        model.state((Cut(columns, weights, 0) for columns in parts), equal=True)
        self._break_symmetry(model, rank)
        self._state_longest(model) if ways.longest else self._state_fixed_costs(model)
        yield from model.run(self._separate, self._routes_of)

    def _state_route(self, model: Branching, upper: Floats) -> None:
        ways, first_phase = self._ways, self._first_phase
        split, free = ways.deadheads, np.zeros(len(upper))
        if not ways.directed.any():
            upper = upper.clip(max=2)  # a third crossing and a second cancel
        own = np.r_[
            model.columns(free[:split], upper[:split]),
            model.columns(free[split:], upper[split:], priority=2),
        ]
        self._routes.append(own)
        model.state([Cut(own[split:], -ways.load[ways.task[split:]], -1)])
        if math.isfinite(ways.max_length):
            model.state([Cut(own, -(ways.cost / ways.max_length).clip(max=2), -1)])
        model.state(_moved(first_phase.balances, own))
        state_parity(model, first_phase.meeting, own, upper, priority=1)

    def _break_symmetry(self, model: Branching, rank: Indices) -> None:
        """Number the vehicles by the first task that each serves (3b)."""
        for earlier, later in zip(self._routes, self._routes[1:], strict=False):
            for task in range(1, min(len(self._ways.load), ORDERED_TASKS)):
                before, own = earlier[rank < task], later[rank == task]
                weights = np.r_[np.ones(len(before)), -np.ones(len(own))]
                model.state([Cut(np.r_[before, own], weights, 0)], ages=True)

    def _state_fixed_costs(self, model: Branching) -> None:
        ways = self._ways
        for own in self._routes[ways.fewest_routes :] if ways.fixed_cost else ():
            (used,) = model.columns(np.array([ways.fixed_cost]), np.ones(1), priority=20)
            signs = np.array([1.0, -1.0])
            model.state(Cut(np.array([used, serves]), signs, 0) for serves in own[ways.deadheads :])

    def _state_longest(self, model: Branching) -> None:
        ways = self._ways
        unit = min(self._proof.best - ways.fixed_cost, float(ways.cost.sum())) / 1e3 or 1.0
        (longest,) = model.columns(np.array([unit]), np.array([1e9]), kind="C")
        weights = np.r_[1, -(ways.cost / unit).clip(max=2e3)]
        model.state(Cut(np.r_[longest, own], weights, 0) for own in self._routes)

    def _separate(self, values: Floats) -> list[Cut]:
        cuts = self._first_phase.separate(values[: len(self._ways.cost)], thorough=False)
        for own in self._routes:
            if values[own].any():
                cuts += _moved(route_cuts(self._ways, values[own], self._proof.rng), own)
        return cuts

    def _routes_of(self, values: Floats) -> Routes:
        counts = np.rint(values).astype(np.intp)
        return [served_in_order(self._ways, counts[own]) for own in self._routes]


def _moved(cuts: list[Cut], own: Indices) -> list[Cut]:
    return [cut._replace(columns=own[cut.columns]) for cut in cuts]
