"""The two-index formulation (1), which is the second phase of Bode et al. (2014)."""

import math

import numpy as np

from cooproute.exact.branch_and_cut import BranchAndCut
from cooproute.exact.cut import Cut
from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.families.routing.bounds.mixed_graph import MixedGraph
from cooproute.families.routing.bounds.one_index import MAX_COLUMNS, OneIndexModel, add_parity_rows
from cooproute.families.routing.bounds.street_cuts import vehicle_cuts
from cooproute.families.routing.bounds.walks import served_in_order
from cooproute.model.arrays import Floats, Indices

ORDERED_TASKS = 40  # Only the first tasks get a row (3b), since those rows are dense.


class TwoIndexModel:
    """Each vehicle has a copy of the graph's columns.

    The one-index columns stay in the model as the sums of those copies, so their cuts stay sparse.
    """

    def __init__(
        self, graph: MixedGraph, proof: Proof, first_phase: OneIndexModel, vehicles: int
    ) -> None:
        self._graph, self._proof, self._first_phase = graph, proof, first_phase
        self._vehicles = vehicles
        self._routes: list[Indices] = []

    def branch(self) -> Resumable:
        graph, first_phase = self._graph, self._first_phase
        if self._vehicles * len(graph.cost) > MAX_COLUMNS:
            return
        model = BranchAndCut(
            self._proof, graph.objective[1], float(graph.cost.sum()) + graph.fixed_cost
        )
        sums = first_phase.add_to(model, graph.cost * (not graph.longest), priority=10)
        # Heavy and costly tasks come first, since they tell the routes apart best.
        order = np.lexsort((-graph.cost[graph.first], -graph.load))
        rank = np.r_[np.argsort(order), len(order) + self._vehicles][graph.task]
        for vehicle in range(self._vehicles):
            self._add_vehicle(model, first_phase.upper * (rank >= vehicle))  # (3c)
            yield
        parts, weights = np.c_[sums, np.transpose(self._routes)], np.r_[-1, np.ones(self._vehicles)]
        model.add_rows((Cut(columns, weights, 0) for columns in parts), equal=True)
        self._break_symmetry(model, rank)
        self._add_longest_route(model) if graph.longest else self._add_fixed_costs(model)
        yield from model.run(self._separate, self._routes_of)

    def _add_vehicle(self, model: BranchAndCut, upper: Floats) -> None:
        graph, first_phase = self._graph, self._first_phase
        split, free = graph.deadheads, np.zeros(len(upper))
        if not graph.directed.any():
            upper = upper.clip(max=2)  # Of three traversals of an edge, two can be dropped.
        own = np.r_[
            model.add_columns(free[:split], upper[:split]),
            model.add_columns(free[split:], upper[split:], priority=2),
        ]
        self._routes.append(own)
        model.add_rows([Cut(own[split:], -graph.load[graph.task[split:]], -1)])
        if math.isfinite(graph.max_length):
            model.add_rows([Cut(own, -(graph.cost / graph.max_length).clip(max=2), -1)])
        model.add_rows(_renumbered(first_phase.balances, own))
        add_parity_rows(model, first_phase.incident, own, upper, priority=1)

    def _break_symmetry(self, model: BranchAndCut, rank: Indices) -> None:
        """Number the vehicles by the first task that each serves (3b)."""
        for earlier, later in zip(self._routes, self._routes[1:], strict=False):
            for task in range(1, min(len(self._graph.load), ORDERED_TASKS)):
                before, own = earlier[rank < task], later[rank == task]
                weights = np.r_[np.ones(len(before)), -np.ones(len(own))]
                model.add_rows([Cut(np.r_[before, own], weights, 0)], removable=True)

    def _add_fixed_costs(self, model: BranchAndCut) -> None:
        graph = self._graph
        for own in self._routes[graph.min_routes :] if graph.fixed_cost else ():
            (used,) = model.add_columns(np.array([graph.fixed_cost]), np.ones(1), priority=20)
            signs = np.array([1.0, -1.0])
            model.add_rows(
                Cut(np.array([used, serves]), signs, 0) for serves in own[graph.deadheads :]
            )

    def _add_longest_route(self, model: BranchAndCut) -> None:
        """Minimise a continuous column that is at least each route's length."""
        graph = self._graph
        unit = min(self._proof.best - graph.fixed_cost, float(graph.cost.sum())) / 1e3 or 1.0
        (longest,) = model.add_columns(np.array([unit]), np.array([1e9]), kind="C")
        weights = np.r_[1, -(graph.cost / unit).clip(max=2e3)]
        model.add_rows(Cut(np.r_[longest, own], weights, 0) for own in self._routes)

    def _separate(self, values: Floats) -> list[Cut]:
        cuts = self._first_phase.separate(values[: len(self._graph.cost)], thorough=False)
        for own in self._routes:
            if values[own].any():
                cuts += _renumbered(vehicle_cuts(self._graph, values[own], self._proof.rng), own)
        return cuts

    def _routes_of(self, values: Floats) -> Routes:
        counts = np.rint(values).astype(np.intp)
        return [served_in_order(self._graph, counts[own]) for own in self._routes]


def _renumbered(cuts: list[Cut], own: Indices) -> list[Cut]:
    """Move cuts on the graph's columns to one vehicle's copy of them."""
    return [cut._replace(columns=own[cut.columns]) for cut in cuts]
