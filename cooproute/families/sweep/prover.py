"""The bound on a sweeper's two days, on one rank. Importing this imports SCIP."""

import numpy as np

from cooproute.exact.proof import Proof, Routes, Stage, step_of
from cooproute.exact.sweeping import SweepingProgram
from cooproute.families.proving import StagedProver
from cooproute.families.sweep.walks import Walks
from cooproute.parallel.protocol import Candidate


class SweepProver(StagedProver):
    def __init__(self, walks: Walks, rng: np.random.Generator) -> None:
        town = walks.town
        costs = town.cost[np.arange(len(town.cost)) != town.gate]
        super().__init__(Proof(step_of(costs), rng), len(town.twin))
        self._walks = walks

    def _begin(self) -> Stage:
        return SweepingProgram(self._walks.town, self._proof).run()

    def _candidate(self, routes: Routes) -> Candidate | None:
        return next(iter(self._walks.from_drives(np.array(routes))), None)
