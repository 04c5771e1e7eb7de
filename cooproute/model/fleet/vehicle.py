"""A type of vehicle, as users describe it."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field

from numpy.typing import ArrayLike

OPEN = "none"  # the `start` or `end` of a route that begins or ends at a task


@dataclass(frozen=True)
class Vehicle:
    """A type of vehicle, of which there are `count`, or any number if that is None.

    `start`, `end` and `reload` name places by their ids. A route starts at the depot and ends
    where it started, unless those say otherwise; "none" leaves that end open. `capacity` is a
    number, or maps the names of loads to numbers.

    A vehicle leaves when it suits, from `shift_start` on, and is back by `shift_end`.
    `max_duration` limits the time between, and `max_length` the distance. A used vehicle costs
    `fixed_cost`, `distance_cost` for each unit of distance, and `time_cost` for each unit of its
    duration. `distance_cost` is 1 unless a `time_cost` is given. Travel takes the vehicle's own
    `durations`, or else the distance at its `speed`, or else what the problem says.

    At a `reload` place the vehicle unloads its pickups and takes the deliveries of its next trip.
    With `end_empty` it does so once more after its last task, as a waste lorry tips.

    What is None is taken from the problem's keyword for the same thing, if there is one.
    """

    id: Hashable = "vehicle"
    _: KW_ONLY
    count: int | None = 1
    capacity: float | Mapping[str, float] | None = None
    start: Hashable | None = None
    end: Hashable | None = None
    shift_start: float | None = None
    shift_end: float | None = None
    max_duration: float | None = None
    max_length: float | None = None
    max_stops: int | None = None
    fixed_cost: float | None = None
    distance_cost: float | None = None
    time_cost: float | None = None
    speed: float | None = None
    distances: ArrayLike | None = field(default=None, compare=False, repr=False)
    durations: ArrayLike | None = field(default=None, compare=False, repr=False)
    skills: Iterable[str] = ()
    reload: Iterable[Hashable] | None = None
    max_reloads: int | None = None
    end_empty: bool = False
