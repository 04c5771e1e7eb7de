"""The lower bound of a routing problem, as the cooperative scheme sees it."""

import numpy as np

from cooproute.families.shared.tasks.source import Boundable
from cooproute.parallel.protocol import Prover


class RoutingBounding:
    name = "branch-and-cut"
    routine = False

    def __init__(self, tasks: Boundable, *, prove: bool) -> None:
        self._tasks, self._prove = tasks, prove

    @property
    def ignores(self) -> tuple[str, ...]:
        data, graph = self._tasks.data, self._tasks.mixed_graph
        covered = self._prove and graph is not None
        features = {
            "turns": graph is not None and graph.has_turns,
            "the route length limit": data.max_length < np.inf and not self._prove,
            "the balance between routes": data.longest and data.vehicles > 1 and not covered,
        }
        return tuple(name for name, ignored in features.items() if ignored)

    def prover(self, rng: np.random.Generator) -> Prover:
        from cooproute.families.routing.bounds.prover import RoutingProver

        return RoutingProver(self._tasks.data, self._tasks.mixed_graph, rng, prove=self._prove)
