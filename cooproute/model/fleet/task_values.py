"""Checks the values that users give for tasks and places, and gathers them by site."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from cooproute.model.arrays import Floats
from cooproute.model.errors import InputError
from cooproute.model.fleet.rules import ALWAYS, DEMAND, Window
from cooproute.model.numbers import plain
from cooproute.model.validation import amount

MAX_LOADS = 32
MAX_WINDOWS = 64  # for one task

T = TypeVar("T")


class TaskValues:
    """Each field maps a site to its checked value, and leaves out sites that have none."""

    def __init__(self, name_of: Callable[[int], str]) -> None:
        self.name_of = name_of
        self.deliveries: dict[int, dict[str, float]] = {}
        self.pickups: dict[int, dict[str, float]] = {}
        self.service: dict[int, float] = {}
        self.release: dict[int, float] = {}
        self.prizes: dict[int, float] = {}
        self.windows: dict[int, tuple[Window, ...]] = {}
        self.skills: dict[int, frozenset[str]] = {}
        self.groups: dict[int, str] = {}
        # The keywords, and their loads, for which one number was given for all the tasks.
        self.for_all: list[tuple[str, str | None]] = []

    def add(self, keyword: str, values: Iterable[tuple[int, Any]]) -> None:
        """Take the values of one of the problems' keywords. None stands for no value."""
        kinds: dict[str, tuple[dict[int, Any], Callable[[str, Any], Any]]] = {
            "demands": (self.deliveries, _amounts),
            "pickups": (self.pickups, _amounts),
            "service_times": (self.service, amount),
            "release_times": (self.release, amount),
            "prizes": (self.prizes, amount),
            "time_windows": (self.windows, _windows),
            "skills": (self.skills, skill_set),
            "one_of": (self.groups, lambda _, group: None if _is_nan(group) else str(group)),
        }
        gathered, check = kinds[keyword]
        for site, value in values:
            try:
                if value is not None and (checked := check(keyword, value)):
                    gathered[site] = checked
            except InputError as error:
                raise InputError(f"{self.name_of(site)}: {error}") from None

    def exempt(self, places: Iterable[int]) -> None:
        """Take from the places what was meant for all the tasks."""
        for site, (keyword, load) in product(places, self.for_all):
            amounts = self.deliveries if keyword == "demands" else self.pickups
            if load is None:
                self.service.pop(site, None)
            elif amounts.get(site, {}).pop(load, None) and not amounts[site]:
                del amounts[site]

    def loads(self) -> tuple[str, ...]:
        given = (*self.deliveries.values(), *self.pickups.values())
        names = tuple(dict.fromkeys(name for amounts in given for name in amounts))
        if len(names) > MAX_LOADS:
            raise InputError(f"{len(names)} kinds of load are more than the limit of {MAX_LOADS}")
        # Results show the first load, and people expect a weight sooner than a volume.
        order = sorted(names, key=lambda name: (name != DEMAND, name != "weight", name))
        return tuple(order) or (DEMAND,)


def by_site(values: Mapping[int, float], sites: int) -> Floats:
    array = np.zeros(sites)
    array[list(values)] = list(values.values())
    return array


def by_site_and_load(
    values: Mapping[int, Mapping[str, float]], sites: int, loads: tuple[str, ...]
) -> Floats:
    columns = [{site: each.get(load, 0.0) for site, each in values.items()} for load in loads]
    return np.column_stack([by_site(column, sites) for column in columns])


def one_or_many(name: str, value: Any) -> list[Any]:
    """Take a single name as a list of one, and not as its letters."""
    if isinstance(value, str | Real):
        return [value]
    if not isinstance(value, Iterable):
        raise InputError(f"{name} must be a name or a list of names, not {value!r}")
    return list(value)


def skill_set(name: str, value: Any) -> frozenset[str]:
    return frozenset(str(each) for each in one_or_many(name, value) if not _is_nan(each)) - {""}


def _is_nan(value: object) -> bool:
    """A data frame marks a missing name so, which must not become the name "nan"."""
    return isinstance(value, float) and math.isnan(value)


def _amounts(name: str, value: Any) -> dict[str, float]:
    given = value if isinstance(value, Mapping) else {DEMAND: value}
    checked = {str(load): amount(name, size) for load, size in given.items()}
    return {load: size for load, size in checked.items() if size}


def _windows(name: str, value: Any) -> tuple[Window, ...]:
    """Sort the windows, and merge those that overlap. One that is always open gives none."""
    try:
        pairs = list(value)
        if pairs and (pairs[0] is None or isinstance(pairs[0], Real)):
            pairs = [pairs]
        given = [(first, last) for first, last in pairs]
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a pair (earliest, latest) or a list of pairs, not {value!r:.60}"
        ) from None
    merged: list[Window] = []
    for earliest, latest in sorted(window(name, *pair) for pair in given):
        if merged and earliest <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], latest)
        else:
            merged.append((earliest, latest))
    if len(merged) > MAX_WINDOWS:
        raise InputError(f"{len(merged)} windows are more than the limit of {MAX_WINDOWS}")
    return () if tuple(merged) == ALWAYS else tuple(merged)


def window(name: str, earliest: object, latest: object) -> Window:
    first = 0.0 if earliest is None else amount(name, earliest)
    last = math.inf if latest is None else amount(name, latest, inf=True)
    if last < first:
        raise InputError(f"{name} ends at {plain(last)}, before it begins at {plain(first)}")
    return first, last
