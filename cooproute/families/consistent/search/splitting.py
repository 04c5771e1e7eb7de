"""Reaches a first feasible solution quickly, by using more drivers."""

import numpy as np

from cooproute.families.consistent.week import Week, code_of, drivers_of, mean_arrivals, timetable
from cooproute.model.arrays import Ids


def split_drivers(week: Week, code: Ids) -> Ids:
    """Split the customers of each driver who breaks a limit in two, for as long as possible."""
    calendar = week.calendar
    while True:
        table = timetable(week, code)
        drivers, arrivals = drivers_of(week, table), mean_arrivals(week, table)
        moved = False
        for driver in np.flatnonzero(~table.fits):
            members = np.flatnonzero(drivers == driver)
            by_arrival = members[np.argsort(arrivals[members], kind="stable")]
            movers = by_arrival[(len(members) + 1) // 2 :]
            if calendar.pinned[members].any():
                movers = members[~calendar.pinned[members]]
            drivers[movers] += len(table.fits)
            moved |= len(movers) > 0
        if not moved:
            return code
        code = code_of(week, table.visits, drivers[calendar.customer[table.visits]])
