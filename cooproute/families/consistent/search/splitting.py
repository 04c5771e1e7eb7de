"""A quick way to a first feasible solution, at the price of more drivers."""

import numpy as np

from cooproute.families.consistent.week import (
    Week,
    code_of,
    drivers_of,
    mean_arrivals,
    timetable,
)
from cooproute.model.arrays import Ids


def split_drivers(week: Week, code: Ids) -> Ids:
    """Halve the drivers that break a limit, until none does or none can be halved."""
    calendar = week.calendar
    while True:
        table = timetable(week, code)
        drivers, arrivals = drivers_of(week, table), mean_arrivals(week, table)
        moved = False
        for driver in np.flatnonzero(~table.fits):
            members = np.flatnonzero(drivers == driver)
            movers = members[np.argsort(arrivals[members], kind="stable")][
                (len(members) + 1) // 2 :
            ]
            if calendar.pinned[members].any():
                movers = members[~calendar.pinned[members]]
            drivers[movers] += len(table.fits)
            moved |= len(movers) > 0
        if not moved:
            return code
        code = code_of(week, table.visits, drivers[calendar.customer[table.visits]])
