"""Converts between the pool's grand cycles and the walks that users see and store."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cooproute.families.plow.candidates import candidate, steps_of
from cooproute.families.plow.covering import pass_keys
from cooproute.families.plow.family import PlowFamily
from cooproute.families.plow.feasibility import why_infeasible
from cooproute.families.plow.graph import plow_graph
from cooproute.families.plow.problem import PlowProblem
from cooproute.families.shared.adapter import Adapter
from cooproute.heuristics.cpls.graph import grand_cycle, routes_of
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS
from cooproute.model.arrays import Ids
from cooproute.model.columns import Columns
from cooproute.model.solution import Route, Solution, Step
from cooproute.parallel.protocol import Candidate


class PlowAdapter(Adapter):
    def __init__(self, problem: PlowProblem, *, prove: bool = False) -> None:
        self._problem, self._graph = problem, plow_graph(problem)
        self.family = PlowFamily(self._graph, prove=prove)

    def why_infeasible(self) -> str | None:
        return why_infeasible(self._problem, self._graph)

    def kernels(self, heuristics: Sequence[str], *, bounds: bool) -> list[str]:
        graph = self._graph
        if "alns" not in heuristics:
            return ["plow"]
        return ["plow", "matrix", *["ends"] * bool(2 * graph.passes.sum() > MAX_MATRIX_VISITS)]

    def proven_optimum(self) -> Candidate | None:
        idle = grand_cycle(self._graph, []).astype(np.uint32)
        return None if self._graph.passes.any() else Candidate(0.0, 0, idle)

    def solution(self, found: Candidate) -> Solution:
        walks = (
            map(self._step, route.tolist()) for route in routes_of(self._graph, steps_of(found))
        )
        routes = tuple(Route(stops=(), walk=tuple(walk)) for walk in walks)
        return Solution(routes=routes, cost=found.cost, cost_precision=1e-10 * found.cost)

    def _step(self, step: int) -> Step:
        ids, graph = self._problem.ids, self._graph
        return Step(
            origin=ids[graph.tail[step >> 1]],
            destination=ids[graph.head[step >> 1]],
            link=step >> 2,
            serve=bool(step & 1),
            attributes=self._problem.streets[step >> 2].attributes,
        )

    def candidate(self, routes: Sequence[Route]) -> Candidate | None:
        ids, tail = self._problem.ids, self._graph.tail
        walks = [
            np.array([4 * s.link + 2 * (ids[tail[2 * s.link]] != s.origin) + s.serve for s in walk])
            for walk in (route.walk or () for route in routes)
            if any(step.serve for step in walk)
        ]
        return candidate(self._graph, grand_cycle(self._graph, walks))

    def restored_columns(self, stored: Columns) -> Columns:
        return replace(stored, keys=pass_keys(stored.visits, stored.sizes))

    def restored(self, stored: Ids) -> Candidate | None:
        graph, steps = self._graph, stored.astype(np.intp)
        if (
            not len(steps)
            or steps.max() > 2 * graph.depot_loop
            or steps[-1] != 2 * graph.depot_loop
        ):
            return None
        passes = np.bincount(steps >> 2, steps & 1, len(graph.passes))
        joined = np.array_equal(graph.tail[steps >> 1], np.roll(graph.head[steps >> 1], 1))
        whole = np.array_equal(passes, graph.passes) and (steps == steps[-1]).sum() == graph.plows
        return candidate(graph, steps) if joined and whole else None
