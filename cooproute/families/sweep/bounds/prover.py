"""The bound on a sweeper's two days, on one rank. Importing this imports SCIP."""

import numpy as np

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.exact.resolution import resolution_of
from cooproute.families.shared.resumable_prover import ResumableProver
from cooproute.families.sweep.bounds.program import SweepingProgram
from cooproute.families.sweep.walks import Walks
from cooproute.parallel.protocol import Candidate


class SweepProver(ResumableProver):
    def __init__(self, walks: Walks, rng: np.random.Generator) -> None:
        super().__init__(Proof(resolution_of(walks.street_costs), rng), len(walks.graph.twin))
        self._walks = walks

    def _begin(self) -> Resumable:
        return SweepingProgram(self._walks.graph, self._proof).run()

    def _candidate(self, routes: Routes) -> Candidate | None:
        return next(iter(self._walks.from_counts(np.array(routes))), None)
