"""Builds and solves the models of Holmberg's Table 1."""

from collections.abc import Callable

import numpy as np

from cooproute.exact.cut import Cut
from cooproute.exact.cutting_planes import cutting_planes
from cooproute.exact.proof import Proof, Resumable, Routes
from cooproute.families.snow.bounds.aggregated import AggregatedModel
from cooproute.families.snow.bounds.base_model import BaseModel
from cooproute.families.snow.bounds.direct import horizon_of
from cooproute.families.snow.bounds.time_indexed import TimeIndexedModel
from cooproute.families.snow.data import SnowData
from cooproute.families.snow.plan import encoded
from cooproute.model.arrays import Floats

# The letters name each model's parts. x: actions by vehicle and time. z: actions by vehicle. w, y:
# starts by action and by vehicle. 5, 6, 8: precedence, blocking and switching constraints (with z,
# 8 stands for his sigma). V, L: the total time of each vehicle and of each link.
TABLE_1 = {
    10: "x568",
    11: "x8",
    12: "x",
    13: "zwy",
    14: "zV",
    15: "z8VL",
    16: "zw8VL",
    17: "zwy8VL",
    18: "zwyVL",
    19: "zVL",
}
MAX_COLUMNS = 150_000
MIN_GAIN = 3e-4
# A model is built again when a better plan cuts its horizon to less than this share.
REBUILD_SHARE = 0.9


def size_of(data: SnowData, model: int, cost: float) -> float:
    """Estimate a model's number of columns, given a plan of this cost."""
    parts, roads, periods = TABLE_1[model], data.roads, horizon_of(data, cost) / data.period
    actions = len(data.place) + len(roads.tail)
    edges = len(data.kind) * (actions + len(roads.turns.items) * ("8" in parts))
    return edges * periods if "x" in parts else edges + actions * periods * ("w" in parts)


def relaxed_model_14(data: SnowData, proof: Proof) -> Resumable:
    """Solve the linear relaxation of model 14, with parity and connectivity cuts."""
    base = BaseModel(data, horizon_of(data, proof.best), pooled=True)
    counts = AggregatedModel(base, switching=False)
    counts.vehicle_times()
    subfleets = [*counts.walk_cuts()]

    def separate(values: Floats) -> list[Cut]:
        return [
            cut
            for subfleet in subfleets
            for cut in (
                *subfleet.parity_cuts(values),
                *subfleet.connectivity_cuts(values, proof.rng),
            )
        ]

    yield from cutting_planes(base.mip, separate, proof, MIN_GAIN)


def integer_model(data: SnowData, model: int, proof: Proof) -> Resumable:
    """Solve a model in integers. Only the solutions of model 10 are taken as plans."""
    while not proof.closed:
        base = BaseModel(data, horizon := horizon_of(data, proof.limit), pooled=False)
        plan_in = _build(base, TABLE_1[model])
        for _ in base.mip.branch_and_cut(proof).run(None, plan_in if model == 10 else None):
            yield
            if horizon_of(data, proof.limit) < REBUILD_SHARE * horizon:
                break
        else:
            return


def _build(base: BaseModel, parts: str) -> Callable[[Floats], Routes] | None:
    """Add a model's parts. For a time-indexed model, give the function that reads its plan."""
    if "x" in parts:
        timed = TimeIndexedModel(base, switching="8" in parts)
        _add(parts, {"5": timed.precedence, "6": timed.blocking})
        return lambda values: [encoded(timed.plan(values)).astype(np.intp)]
    z = AggregatedModel(base, switching="8" in parts)
    _add(parts, {"z": z.depots, "w": z.action_starts, "y": z.vehicle_starts})
    _add(parts, {"V": z.vehicle_times, "L": z.link_times})
    return None


def _add(parts: str, builders: dict[str, Callable[[], None]]) -> None:
    for part, build in builders.items():
        if part in parts:
            build()
