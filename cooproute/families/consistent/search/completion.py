"""Inserts the customers that template routes leave out."""

import math

import numpy as np

from cooproute.compiled.jit import entry, signed
from cooproute.compiled.rng import Rng, new_rng
from cooproute.compiled.stack import clear, push
from cooproute.families.consistent.search.recreate import CHEAPEST, reinsert
from cooproute.families.consistent.search.roster import (
    NO_DRIVER,
    Roster,
    code_in,
    idle_driver,
    new_roster,
)
from cooproute.families.consistent.week import Calendar, Week
from cooproute.heuristics.route.sequences import route_count
from cooproute.heuristics.route.solution import UNSERVED
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import commit
from cooproute.model.arrays import Ids

PROHIBITIVE = 1e9


def completed(week: Week, code: Ids, rng: np.random.Generator, *, keep_limits: bool = True) -> Ids:
    """Insert the customers that a code lacks, without regard to their spread.

    With `keep_limits`, the capacity and the length limit are kept wherever that is possible.
    """
    while len(code) - route_count(week.data, code) < week.data.depot:
        roster = new_roster(week, code)
        roster.trial.penalties[1:] = PROHIBITIVE * keep_limits, PROHIBITIVE * keep_limits
        may_grow = bool(roster.driver[-1] + 1 < week.places.vehicles)
        _insert_missing(week.data, week.calendar, roster, new_rng(rng), may_grow)
        code = code_in(week, roster.trial.solution)
    return code


@entry
def _insert_missing(
    data: Tasks, calendar: Calendar, roster: Roster, rng: Rng, may_grow: bool
) -> None:
    """If `may_grow`, return as soon as no driver is idle, so that the caller can add drivers."""
    for customer in range(len(calendar.pinned)):
        while roster.trial.solution.nodes[calendar.first[customer]].route == UNSERVED:
            idle = idle_driver(calendar, roster)
            if idle == NO_DRIVER and may_grow:
                return
            push(roster.waiting, customer)
            reinsert(data, calendar, roster, rng, signed(CHEAPEST), idle, math.inf)
            clear(roster.waiting)
            commit(roster.trial)
