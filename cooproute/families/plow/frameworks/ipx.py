"""Dussault's integer program IPX (IPXE with turn costs), which minimises the plows' total cost.

It counts how often each step and turn is taken, but not in what order or by which plow. Lazy cuts
keep the routes connected to the depot.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, quicksum

from cooproute.exact.cut import Cut
from cooproute.exact.lazy import add_cut, enforce_lazily, values_of
from cooproute.exact.resolution import Scaling
from cooproute.families.plow.frameworks.cuts import entry_cuts, turn_cuts
from cooproute.heuristics.cpls.graph import PlowGraph, turn_arcs
from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.budget import Budget
from cooproute.model.lists import grouped
from cooproute.scip import new_model, optimize, scale_for

NODES_PER_CALL = 20  # without a time limit, so that the run is reproducible
MAX_GAP = 0.01  # beyond this gap, the relaxation is reported rather than the incumbent
MIN_SECONDS = 1.0  # for one call, since SCIP loses work when it is interrupted


class Ipx:
    """The model, solved a little at a time. `precedence` adds the connectivity cuts for that rule.

    A prover passes its own `scaling`, because it must know the numerical error of the bound.
    """

    def __init__(
        self, graph: PlowGraph, *, precedence: bool, seed: int, scaling: Scaling | None = None
    ) -> None:
        self._graph, self._precedence = graph, precedence
        self._model = model = new_model(for_proof=scaling is not None)
        model.setParam("randomization/randomseedshift", seed)
        model.setPresolve(SCIP_PARAMSETTING.FAST)
        model.setHeuristics(SCIP_PARAMSETTING.FAST)
        model.setParam("separating/rapidlearning/freq", -1)  # it can take seconds on a tiny model
        model.setParam("separating/aggregation/freq", -1)
        model.setParam("branching/relpscost/maxreliable", 1)
        most = 2 * (int(graph.passes.sum()) + graph.plows)  # paths between passes are simple
        costs = np.r_[graph.costs, graph.turns if graph.has_turns else []]
        usable = self._usable(costs)
        costs = np.where(usable, costs, 0.0)
        self._scale = scaling.factor if scaling else scale_for(float(costs.sum()))
        self._costs = scaling.scaled(costs) if scaling else costs * self._scale
        self._variables = [
            model.addVar(vtype="I", ub=most, obj=cost) if used else None
            for cost, used in zip(self._costs.tolist(), usable.tolist(), strict=True)
        ]
        self._add_pass_rows()
        if graph.has_turns:
            self._add_turn_flow_rows()
        else:
            self._add_flow_rows()
        if precedence or graph.has_turns or not graph.passes[:-1].all():
            enforce_lazily(model, self._variables, self._separate)
        self._lazy_cuts: list[Cut] = []  # SCIP forgets lazy cuts when the model changes
        self._relaxed: Floats | None = None  # the latest solution of the relaxation
        self._reported, self._cutoff = math.inf, math.inf
        self.finished = False

    @property
    def bound(self) -> float:
        """A lower bound on the total, infinite if there is no solution."""
        dual = self._model.getDualbound()
        if self._model.getStatus() == "infeasible" or self._model.isInfinity(dual):
            return self._cutoff
        return float(min(self._cutoff, max(0.0, dual / self._scale)))

    def cut_off_at(self, total: float) -> None:
        """Prune solutions that cost `total` or more."""
        if total < self._cutoff:
            self._cutoff = total
            self._model.setObjlimit(total * self._scale)

    def advance(self, budget: Budget) -> tuple[Floats, bool] | None:
        """Continue solving. Give any new values of the columns, and whether they are a solution.

        If they are not, they are those of the latest relaxation.
        """
        model, timed = self._model, math.isfinite(budget.allowance.seconds)
        if not timed:
            model.setParam("limits/totalnodes", model.getNTotalNodes() + NODES_PER_CALL)
        if math.isfinite(left := budget.allowance.deadline - budget.seconds):
            model.setParam("limits/time", model.getSolvingTime() + max(left, 0.0))
        min_seconds = max(MIN_SECONDS, model.getSolvingTime() / 2)
        optimize(
            model, budget.stopped, lambda: timed and budget.over() and budget.seconds > min_seconds
        )
        self.finished = model.getStatus() in ("optimal", "infeasible", "gaplimit")
        relaxed, self._relaxed = self._relaxed, None
        # SCIP's first solutions are often far poorer than its rounded relaxation.
        good_enough = self.finished or relaxed is None or model.getGap() < MAX_GAP
        if (
            model.getNSols()
            and (total := model.getSolObjVal(model.getBestSol())) < self._reported
            and good_enough
        ):
            self._reported = total
            return values_of(model, self._variables, model.getBestSol()), True
        return None if relaxed is None or self.finished else (relaxed, False)

    def revise(self, cuts: Iterable[Cut] = (), noise: Floats | None = None) -> None:
        """Add cuts, and multiply each step's cost by `noise`. After this, `bound` is not valid."""
        model = self._model
        model.freeTransform()
        for cut in (*self._lazy_cuts, *cuts):
            add_cut(model, self._variables, cut)
        if noise is not None:
            costs = self._costs * np.r_[noise, np.ones(len(self._costs) - len(noise))]
            terms = zip(costs.tolist(), self._variables, strict=True)
            model.setObjective(quicksum(cost * v for cost, v in terms if v is not None))
            model.setParam("limits/gap", 1e-5)
        self._lazy_cuts, self._reported, self.finished = [], math.inf, False

    def _usable(self, costs: Floats) -> Mask:
        graph, usable = self._graph, costs < self._graph.forbidden
        if graph.has_turns:
            into, onto = turn_arcs(graph)
            idles = (
                (into == graph.depot_loop) & (onto == graph.depot_loop) & self._all_plows_leave()
            )
            usable[len(graph.costs) :] &= usable[2 * into] & usable[2 * onto] & ~idles
        usable[2 * graph.depot_loop] = False
        return usable

    def _all_plows_leave(self) -> bool:
        """Say whether all plows may be assumed to leave the depot.

        If deadheading never costs more than plowing, an idle plow could deadhead another's route
        without finishing later.
        """
        return bool((self._graph.costs[1::2] >= self._graph.costs[::2]).all())

    def _sum(self, columns: Indices) -> Any:
        return quicksum(v for c in columns.tolist() if (v := self._variables[c]) is not None)

    def _add_pass_rows(self) -> None:
        graph = self._graph
        for link in np.flatnonzero(graph.passes).tolist():
            self._model.addCons(self._sum(4 * link + np.array([1, 3])) == graph.passes[link])
        # Parity: a junction with an odd number of passes needs a deadhead to or from it.
        proper = graph.tail != graph.head
        passes = np.repeat(graph.passes, 2) * proper
        for junction in np.flatnonzero(np.bincount(graph.tail, passes) % 2).tolist():
            arcs = self._leaving(junction)
            self._model.addCons(
                self._sum(2 * np.r_[arcs[proper[arcs]], arcs[proper[arcs]] ^ 1]) >= 1
            )

    def _leaving(self, junction: int) -> Indices:
        first = self._graph.first_leaving
        return self._graph.leaving[first[junction] : first[junction + 1]]

    def _drives(self, arcs: Indices) -> Any:
        return self._sum(np.concatenate([2 * arcs, 2 * arcs + 1]))

    def _add_flow_rows(self) -> None:
        graph = self._graph
        for junction in range(len(graph.first_leaving) - 1):
            arcs = self._leaving(junction)
            self._model.addCons(self._drives(arcs) == self._drives(arcs ^ 1))
        if graph.plows > 1 and self._all_plows_leave():  # Dussault's constraint 4.4
            self._model.addCons(
                self._drives(self._leaving(graph.tail[graph.depot_loop])) >= graph.plows
            )

    def _add_turn_flow_rows(self) -> None:
        graph, first = self._graph, len(self._graph.costs)
        for side in turn_arcs(graph):
            turns = grouped(side, len(graph.tail))
            for arc in np.flatnonzero(graph.costs[::2] < graph.forbidden).tolist():
                drives = graph.plows if arc == graph.depot_loop else self._drives(np.array([arc]))
                self._model.addCons(self._sum(first + turns.row(arc)) == drives)

    def _separate(self, values: Floats, relaxed: bool) -> list[Cut]:
        cuts = entry_cuts(self._graph, values, precedence=self._precedence)
        if self._graph.has_turns:
            cuts += turn_cuts(self._graph, values)
        if relaxed:
            self._relaxed = values
            self._lazy_cuts += cuts
        return cuts
