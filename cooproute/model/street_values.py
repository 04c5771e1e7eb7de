"""Gathers the values that the rules of a working day give to streets and junctions."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.task_values import TaskValues
from cooproute.model.street import RULE_FIELDS, Street
from cooproute.model.validation import amount, positive_number


def add_street_values(
    values: TaskValues,
    streets: Sequence[Street],
    first: int,
    keywords: Mapping[str, Any],
    junction: Callable[[Hashable, str], int],
) -> None:
    """Add the junctions' values from the `keywords`, and the streets' from the site `first` on."""
    numbered = enumerate(streets, first)
    values.add("demands", ((site, street.demand) for site, street in numbered if street.required))
    for name, given in keywords.items():
        if not isinstance(given, Mapping | None):
            raise InputError(f"{name} must map junctions to values; a Street has its own")
        role = f"a key of {name}"
        values.add(name, ((junction(at, role), value) for at, value in (given or {}).items()))
        values.add(name, enumerate((getattr(s, RULE_FIELDS[name]) for s in streets), first))


def street_durations(
    streets: Sequence[Street], driving: Floats, speed: float | None, name: Callable[[int], str]
) -> Floats | None:
    """Give the time to drive each link in each direction, if any street has a duration."""
    if all(s.duration is None and s.reverse_duration is None for s in streets):
        return None
    durations = driving / (math.nan if speed is None else positive_number("speed", speed))
    for link, street in enumerate(streets):
        back = street.duration if street.reverse_duration is None else street.reverse_duration
        for side, time in enumerate((street.duration, back)):
            try:
                if time is not None:
                    # A closed direction may say so by its duration too.
                    is_closed = math.isinf(driving.item(link, side))
                    durations[link, side] = amount("its duration", time, inf=is_closed)
            except InputError as error:
                raise InputError(f"{name(link)}: {error}") from None
    durations[np.isinf(driving)] = math.inf
    for link, _ in np.argwhere(np.isnan(durations)).tolist():
        raise InputError(
            f"{name(link)} has no duration, though other streets have; give it one, or give a speed"
        )
    return np.asarray(durations)
