"""The rules of a working day as the search sees them. Importing this does not import Numba.

A task has a visit for each direction, for each of its time windows, and for each member of its
group, so choosing among those is choosing a visit. After the tasks' visits come the *reloads*: a
block of equal copies for each reload place, since a linked route needs a node for each reload.
A sequence names only the first copy. It ends a route with `depot + t`, where t is the vehicle's
type.
"""

from typing import NamedTuple

import numpy as np

from cooproute.model.arrays import Floats, Mask, Records

# The roles of a node on a route, which decide what may follow it.
LINEHAUL, BACKHAUL, RELOAD, HOME = range(4)
NO_TABLE = -1

VISIT = np.dtype(
    [
        ("role", "u4"),
        ("needs", "u4"),  # its row in `FleetRules.may_serve`
        ("length", "f8"),  # the distance covered while serving
        ("duration", "f8"),  # the time for `length`, for a vehicle with a table of durations
        ("service", "f8"),
        ("earliest", "f8"),
        ("latest", "f8"),
        ("release", "f8"),
        ("delivery", "f8"),  # of the first load
        ("pickup", "f8"),
        ("prize", "f8"),
        ("forgone", "f8"),  # the prizes of the other members of its group
        ("least_cost", "f8"),  # what inserting it adds to a route at least, before its prize
    ],
    align=True,
)

VEHICLE = np.dtype(
    [
        ("distances", "i8"),  # its table in `Travel`
        ("durations", "i8"),  # its table, or NO_TABLE where `pace` gives them
        ("pace", "f8"),  # the time for a unit of distance; 0 with a table
        ("distance_cost", "f8"),
        ("time_cost", "f8"),
        ("fixed_cost", "f8"),
        ("capacity", "f8"),  # of the first load
        ("max_reloads", "f8"),
        ("forbidden_roles", "i8"),  # bit 4a + b is set if role b must not follow role a
        ("max_stops", "f8"),
        ("max_length", "f8"),
        ("max_duration", "f8"),
        ("earliest", "f8"),  # these two bound the departure
        ("latest", "f8"),
        ("count", "i8"),
    ],
    align=True,
)


class FleetRules(NamedTuple):
    """Loads are scaled so that a mean task has about as much of each."""

    vehicles: Records  # a VEHICLE for each type
    visits: Records  # a VISIT for each visit and reload, and for the end of each type's routes
    may_serve: Mask  # [needs, type]: skills for tasks, and access for reloads
    optional: Mask  # by task
    prizes: Floats  # by task: those of all members of its group
    # [visit, load, 2]: deliveries and pickups. There are no loads here if a route's totals of the
    # first load decide whether it fits.
    amounts: Floats
    capacities: Floats  # [type, load]
    reload_places: int
    reload_copies: int  # for each place
    is_timed: bool  # whether times affect the cost or the feasibility of routes
    has_windows: bool
    has_releases: bool
    has_optional: bool
    # Whether an insertion can bring a route back within its limits, as a reload can.
    insertions_mend: bool
    time_tolerance: float
    time_shortcut: float  # like `Tasks.shortcut`, for durations
    stop_weight: float  # the overload that one stop too many counts as
    length_weight: float  # the lateness that a unit of excess length counts as
    # What each route adds to the objective where the fewest vehicles come first. Kernels leave it
    # out, and keep to the number of routes that they are given.
    route_charge: float
    # To shorten the longest route, each unit of duration beyond `target` costs `weight`. Prizes
    # are then weighted alike.
    target: float = float("inf")
    weight: float = 1.0


def role_mask(*pairs: tuple[int, int]) -> int:
    """Give the `forbidden_roles` in which the second of each pair must not follow the first."""
    return sum(1 << 4 * before + after for before, after in set(pairs))
