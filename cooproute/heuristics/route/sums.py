"""What adds up over the visits and legs of a route under rules, whatever their order."""

from typing import Any, NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed
from cooproute.heuristics.route.rules import RELOAD


class Sums(NamedTuple):
    """The fields of a route that add up over its visits and legs."""

    distance: float
    service: float
    load: float
    pickup: float
    prize: float
    size: int
    stops: int
    faults: int


@kernel
def sums_of(route: Any) -> Sums:
    size, stops, faults = route.size, signed(route.stops), signed(route.faults)
    return Sums(
        route.distance, route.service, route.load, route.pickup, route.prize, size, stops, faults
    )


@kernel
def store_sums(route: Any, sums: Sums) -> None:
    route.distance, route.service, route.load, route.pickup, route.prize = sums[:5]
    route.size, route.stops, route.faults = sums.size, sums.stops, sums.faults


@kernel
def with_visit(rules: Any, kind: int, sums: Sums, visit: int, sign: int) -> Sums:
    """Add a visit without its legs, or with a `sign` of -1 take it away."""
    stop = rules.visits[np.uint64(visit)]
    return Sums(
        sums.distance + sign * stop.length,
        sums.service + sign * stop.service,
        sums.load + sign * stop.delivery,
        sums.pickup + sign * stop.pickup,
        sums.prize + sign * stop.prize,
        sums.size + sign,
        sums.stops + sign * (stop.role != RELOAD),
        sums.faults + sign * (not rules.may_serve[stop.needs, np.uint64(kind)]),
    )


@kernel
def with_leg(vehicle: Any, sums: Sums, origin: Any, to: Any, distance: float, sign: int) -> Sums:
    """Add the leg between two nodes, or with a `sign` of -1 take it away."""
    return Sums(
        sums.distance + sign * distance,
        sums.service,
        sums.load,
        sums.pickup,
        sums.prize,
        sums.size,
        sums.stops,
        sums.faults + sign * order_fault(vehicle, origin.role, to.role),
    )


@kernel
def order_fault(vehicle: Any, before: int, after: int) -> int:
    """Give 1 if a node of the role `after` must not follow one of the role `before`, else 0."""
    return signed(vehicle.forbidden_roles >> 4 * before + after & 1)
