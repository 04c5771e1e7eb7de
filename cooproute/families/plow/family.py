"""The heuristics, set covering and bound that plowing offers to the cooperative scheme."""

from functools import cached_property

import numpy as np

from cooproute.families.plow.covering import PlowCovering
from cooproute.families.plow.search.tasks import PassTasks, pass_tasks
from cooproute.heuristics.cpls.graph import PlowGraph
from cooproute.heuristics.route.neighbours import MAX_MATRIX_VISITS
from cooproute.parallel.protocol import Prover, Searcher

MAX_ALNS_PASSES = 6000
MIN_SHARED_PASSES = 700  # the cost matrices of this many passes take 30 MB


class PlowFamily:
    annealer = None
    explorers = ()
    decomposition = None

    def __init__(self, graph: PlowGraph, *, prove: bool = False) -> None:
        self.graph = graph
        self._tasks: PassTasks | None = None
        self.bounding = PlowBounding(graph, prove)
        self.heuristics = {"frameworks": 1.0, "cpls": 1.0}
        passes, rural = int(graph.passes.sum()), not graph.passes[:-1].all()
        # ALNS is good at connecting separate areas, as in a rural postman problem. Where every
        # street is required, the flows do better.
        share, most = (1.0, MAX_ALNS_PASSES) if rural else (0.1, MAX_MATRIX_VISITS / 2)
        is_flow = graph.plows == 1 and not (rural or graph.has_turns)
        if not (graph.precedence or is_flow) and 2 <= passes <= most:
            self.heuristics["alns"] = share

    def __getstate__(self) -> dict[str, object]:
        # A large matrix is made once, before the family is shipped, so that ranks can share it.
        large = "alns" in self.heuristics and self.graph.passes.sum() >= MIN_SHARED_PASSES
        return {**vars(self), "_tasks": pass_tasks(self.graph) if large else None}

    @cached_property
    def covering(self) -> PlowCovering | None:
        # Under precedence a route's cost depends on the others.
        independent = self.graph.plows > 1 and not self.graph.precedence
        return PlowCovering(self.graph) if independent else None

    def searcher(self, rng: np.random.Generator) -> Searcher:
        from cooproute.families.plow.search.searcher import PlowSearcher

        return PlowSearcher(self.graph, self._tasks, rng)


class PlowBounding:
    name = "ipx"
    routine = True

    def __init__(self, graph: PlowGraph, prove: bool) -> None:
        self._graph, self._prove = graph, prove

    @property
    def ignores(self) -> tuple[str, ...]:
        graph = self._graph
        features = {
            "precedence": graph.precedence and not self._prove,
            "the balance between routes": graph.plows > 1,
        }
        return tuple(name for name, ignored in features.items() if ignored)

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.plow.bounds.prover import PlowProver

        return PlowProver(self._graph, rng, prove=self._prove)
