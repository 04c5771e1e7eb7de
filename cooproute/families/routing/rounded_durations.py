"""Applies `--decimals` to the driving times between nodes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cooproute.families.shared.tasks.metrics import travel_matrix
from cooproute.model.arrays import Floats
from cooproute.model.fleet.rules import RouteRules, VehicleType
from cooproute.model.nodes import NodeProblem, check_size

_ROUND: dict[str, Callable[[Floats], Floats]] = {
    "nearest": lambda values: np.floor(values + 0.5),
    "down": np.floor,
    "up": np.ceil,
}


def round_durations(problem: NodeProblem, rules: RouteRules) -> None:
    """Round the time of each leg as its distance is rounded. Each speed then needs a matrix."""
    if problem.rounding == "none":
        return
    size, scale = len(problem.ids), 10.0**problem.decimals
    matrices: dict[tuple[object, ...], Floats] = {}

    def exact(kind: VehicleType) -> Floats:
        if kind.pace is None:
            assert kind.durations is not None
            return kind.durations
        if kind.distances is not None:
            return kind.pace * kind.distances
        check_size(size, needs_matrix=True)
        return kind.pace * travel_matrix(problem, np.arange(size, dtype=np.uint32))

    def rounded(kind: VehicleType) -> VehicleType:
        if kind.pace == 1:
            return kind
        if (key := (kind.pace, id(kind.distances), id(kind.durations))) not in matrices:
            # In floating point 1.2 / 3 is just below 0.4, and must not go down to 0.3.
            matrices[key] = _ROUND[problem.rounding](np.round(exact(kind) * scale, 6)) / scale
            matrices[key].flags.writeable = False
        return replace(kind, pace=None, durations=matrices[key])

    rules.types = tuple(map(rounded, rules.types))
