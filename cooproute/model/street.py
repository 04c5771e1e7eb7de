"""One link of a street network."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from operator import attrgetter
from typing import Any, TypeAlias

from cooproute.model.errors import InputError
from cooproute.model.validation import amount, flag

Loads: TypeAlias = float | Mapping[str, float]  # one amount, or several by name

# The road classes that are too narrow for a car, as OpenStreetMap names them.
PATHS = ("cycleway", "footway", "pedestrian", "path", "bridleway")


@dataclass(frozen=True, slots=True)
class Street:
    """A link between two junctions. `cost` is that of driving it without serving it.

    `reverse_cost` is `cost` unless given. Serving costs the same as driving, unless `service_cost`
    is given, and that holds for both directions unless `reverse_service_cost` is. An infinite cost
    closes a direction, as `oneway` closes the reverse. A required street is served once, in either
    open direction. `attributes` are carried to the output.

    The fields from `duration` on are rules of a working day, which docs/fleets.md explains.
    `duration` is the time to drive the street, and `service_time` what serving adds to that. A
    window bounds the moment at which serving begins. `demand` and `pickup` may map the names of
    several loads to amounts.
    """

    origin: Hashable
    destination: Hashable
    cost: float
    _: KW_ONLY
    reverse_cost: float | None = None
    service_cost: float | None = None
    reverse_service_cost: float | None = None
    demand: float | Mapping[str, float] = 0.0
    oneway: bool = False
    required: bool = True
    attributes: Mapping[str, str] = field(default_factory=dict)
    duration: float | None = None
    reverse_duration: float | None = None
    service_time: float | None = None
    time_windows: Iterable[Any] | None = None
    release_time: float | None = None
    pickup: float | Mapping[str, float] | None = None
    prize: float | None = None
    skills: Iterable[str] | None = None
    one_of: Hashable | None = None


# The keywords of a problem, each with the field that gives the same for a street.
RULE_FIELDS = {
    "service_times": "service_time",
    "time_windows": "time_windows",
    "release_times": "release_time",
    "pickups": "pickup",
    "prizes": "prize",
    "skills": "skills",
    "one_of": "one_of",
}
_rule_values = attrgetter("duration", "reverse_duration", *RULE_FIELDS.values())
_NO_RULES = _rule_values(Street(0, 0, 0.0))


def has_rules(street: Street) -> bool:
    try:
        return bool(_rule_values(street) != _NO_RULES) or _has_named_loads(street)
    except ValueError:  # NumPy refuses to compare an array of windows with None
        return True


def refuse_rules(streets: Iterable[Street], work: str) -> None:
    """Refuse the rules of a working day for a kind of `work` that would not keep them."""
    for link, street in enumerate(streets):
        if has_rules(street):
            names = ("duration", "reverse_duration", *RULE_FIELDS.values())
            given = [name for name in names if getattr(street, name) is not None]
            raise InputError(
                f"{street.origin}-{street.destination} (link {link}) has "
                f"{', '.join(given) or 'several loads'}, which {work} does not take into account; "
                "leave that out, or use a StreetProblem"
            )


def _has_named_loads(street: Street) -> bool:
    return type(street.demand) is not float and isinstance(street.demand, Mapping)


def map_loads(loads: Loads, change: Callable[[float], float]) -> Loads:
    """Change an amount, or each of several named ones."""
    if isinstance(loads, Mapping):
        return {name: change(size) for name, size in loads.items()}
    return change(loads)


def street_numbers(street: Street) -> tuple[float, ...]:
    """Give (cost, reverse cost, service cost, reverse service cost, demand, required)."""

    def cost(name: str, default: float) -> float:
        value = getattr(street, name)
        return default if value is None else amount(name, value, inf=True)

    forward = amount("cost", street.cost, inf=True)
    reverse = math.inf if flag("oneway", street.oneway) else cost("reverse_cost", forward)
    serve = cost("service_cost", forward)
    serve_back = cost("reverse_service_cost", reverse if street.service_cost is None else serve)
    serve = math.inf if forward == math.inf else serve
    serve_back = math.inf if reverse == math.inf else serve_back
    if str(street.origin) == str(street.destination):
        # A walk cannot say which way round it takes a loop, so it takes the cheaper.
        forward, serve = min(forward, reverse), min(serve, serve_back)
        reverse = serve_back = math.inf
    required = flag("required", street.required)
    if required and min(forward, reverse) < min(serve, serve_back) == math.inf:
        raise InputError("it is required, but cannot be served in either direction")
    demand = 0.0 if _has_named_loads(street) else amount("demand", street.demand)
    return forward, reverse, serve, serve_back, demand, required
