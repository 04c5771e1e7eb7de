"""Chooses and runs the models that bound a snow problem. Importing this imports SCIP."""

import numpy as np

from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.exact.resolution import resolution_of
from cooproute.families.shared.resumable_prover import ResumableProver
from cooproute.families.snow.bounds.direct import direct_bounds
from cooproute.families.snow.bounds.models import (
    MAX_COLUMNS,
    integer_model,
    relaxed_model_14,
    size_of,
)
from cooproute.families.snow.candidates import candidate
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.plan import decoded
from cooproute.parallel.protocol import Candidate

# The relaxation's jobs may be this many times as long, since it ends sooner if it does not take
# turns with the search.
MAX_OVERRUN = 10.0
SMALL_MODEL = 300  # Up to this many columns, model 14 is solved in integers by default.


class SnowProver(ResumableProver):
    def __init__(
        self, data: SnowData, rng: np.random.Generator, *, prove: bool, model: str | None
    ) -> None:
        weights = data.weights
        rates = np.r_[
            weights.finish,
            weights.deadheading,
            weights.tasks * data.task_weight,
            weights.vehicles * data.vehicle_weight,
            weights.links * data.link_weight,
        ]
        super().__init__(Proof(resolution_of([data.period * rates]), rng), len(data.priority))
        self._data, self._prove, self._model, self._relaxed = data, prove, model, False

    def _begin(self) -> Resumable:
        data, proof = self._data, self._proof
        proof.raise_to(data.weights.times(direct_bounds(data)))
        if self._model in (None, "14") and not (self._relaxed or proof.closed):
            self._max_overrun = MAX_OVERRUN
            yield from relaxed_model_14(data, proof)
            self._relaxed, self._max_overrun = True, 1.0
        if self._model not in (None, "direct"):
            yield from self._solve(int(self._model or 0))
        elif (
            self._model is None
            and size_of(data, 14, proof.limit) <= SMALL_MODEL
            and not self._prove
        ):
            yield from self._solve(14)
        if self._prove:
            fits = size_of(data, 10, proof.limit) <= MAX_COLUMNS
            yield from self._solve(10 if fits else 14)

    def _solve(self, model: int) -> Resumable:
        if size_of(self._data, model, self._proof.limit) <= MAX_COLUMNS:
            yield from integer_model(self._data, model, self._proof)

    def _candidate(self, routes: Routes) -> Candidate:
        return candidate(self._data, decoded(routes[0].astype(np.uint32)))
