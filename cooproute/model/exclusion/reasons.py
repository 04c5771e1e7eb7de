"""Holds each task to each type of vehicle, with lower bounds on the travel there and back."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from cooproute.model.arrays import Floats, Indices, Mask
from cooproute.model.fleet.rules import DEMAND, NOWHERE, RouteRules, VehicleType, time_allowance
from cooproute.model.numbers import allowance, listed, plain, shown

MAX_CLAUSES = 3  # for types that different rules exclude

Seeds: TypeAlias = tuple[tuple[int, float], ...]  # places, each with what it adds


class _Rule(NamedTuple):
    broken: Mask  # by way
    words: Callable[[int], str]
    figures: Floats | float = 0.0  # those in the words; only the least is true of the task


class Reach(Protocol):
    """Lower bounds on travel, in time or in distance, for each *way* of serving some sites."""

    sites: Indices  # by way; the reload places are among them

    def outward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        """Bound the travel from any of the places, or from NOWHERE, until the service begins."""

    def homeward(self, vehicle: VehicleType, seeds: Seeds, *, timed: bool) -> Floats:
        """Bound the travel from there to any of the places, with that along a served street."""


def exclusions(rules: RouteRules, reach: Reach, tasks: Sequence[int]) -> dict[int, str]:
    """Give the reason for each of these tasks that no vehicle can serve."""
    fleet, trials = [kind for kind in rules.types if kind.count != 0], []
    excluded = np.zeros(len(rules.is_task), bool)
    excluded[list(tasks)] = True
    for vehicle in fleet:
        if not excluded.any():
            return {}
        trials.append(trial := _Trial(rules, reach, vehicle, excluded))
        excluded[trial.servable()] = False
    return {
        site: _whole_fleet(rules, fleet, site) or _by_type(trials, site)
        for site in np.flatnonzero(excluded).tolist()
    }


def _whole_fleet(rules: RouteRules, fleet: Sequence[VehicleType], site: int) -> str | None:
    if not fleet:
        return "the fleet has no vehicles"
    needed = rules.skills.get(site, frozenset())
    if not any(needed <= kind.skills for kind in fleet):
        lacking = needed.difference(*(kind.skills for kind in fleet))
        return f"no vehicle has {'' if lacking else 'all '}{_skills(lacking or needed)}"
    for load in range(len(rules.loads)):
        most = max(kind.capacity[load] for kind in fleet)
        if max(rules.deliveries[site, load], rules.pickups[site, load]) > most + allowance(most):
            largest = "the largest" if len(fleet) > 1 else "the"
            return f"{_load(rules, site, load)} is more than {largest} capacity of {plain(most)}"
    return None


def _by_type(trials: Sequence["_Trial"], site: int) -> str:
    types: dict[str, list[str]] = {}
    for trial in trials:
        types.setdefault(trial.reason(site), []).append(trial.vehicle.id)
    if len(types) == 1:
        return next(iter(types))
    clauses = [f"for {listed(ids, 3)}, {reason}" for reason, ids in types.items()]
    rest = ["and so on for the other types"] * (len(clauses) > MAX_CLAUSES)
    return "; ".join(clauses[:MAX_CLAUSES] + rest)


def _skills(names: frozenset[str]) -> str:
    return f"the skill{'s' * (len(names) > 1)} {listed(sorted(names))}"


def _load(rules: RouteRules, site: int, load: int) -> str:
    delivery, pickup, name = (
        rules.deliveries[site, load],
        rules.pickups[site, load],
        rules.loads[load],
    )
    if pickup > delivery:
        return f"its pickup of {plain(pickup)}" + ("" if name == DEMAND else f" ({name})")
    return f"its {name} of {plain(delivery)}"


class _Trial:
    """One type of vehicle against the tasks that are `wanted`."""

    def __init__(self, rules: RouteRules, reach: Reach, vehicle: VehicleType, wanted: Mask) -> None:
        self.vehicle, self._rules, self._reach = vehicle, rules, reach
        self._ways = np.flatnonzero(wanted[reach.sites])
        self._sites = reach.sites[self._ways]
        self._reloads = vehicle.reloads if vehicle.max_reloads else ()
        # Each way is stopped by the first rule that it breaks.
        self._stage = np.zeros(len(self._ways), np.intp)
        self._is_open = np.ones(len(self._ways), bool)
        self._words = []
        self._figures = np.zeros(len(self._ways))
        for broken, words, figures in self._all_rules():
            self._words.append(words)
            self._figures = np.where(self._is_open, figures, self._figures)
            self._is_open &= ~broken
            self._stage += self._is_open
            if not self._is_open.any():
                break

    def servable(self) -> Indices:
        return np.asarray(self._sites[self._is_open])

    def reason(self, site: int) -> str:
        if (way := self._best_ways.get(site)) is None:
            return "it cannot be reached"
        return self._words[int(self._stage[way])](way)

    @cached_property
    def _best_ways(self) -> Mapping[int, int]:
        order = np.lexsort((-self._figures, self._stage))
        return dict(zip(self._sites[order].tolist(), order.tolist(), strict=True))

    def _all_rules(self) -> Iterator[_Rule]:
        yield from self._cargo_rules()
        yield from self._length_rules()
        yield from self._time_rules()

    def _cargo_rules(self) -> Iterator[_Rule]:
        rules, sites, vehicle = self._rules, self._sites, self.vehicle
        lacking = [site for site, needed in rules.skills.items() if not needed <= vehicle.skills]
        yield _Rule(
            np.isin(sites, lacking),
            lambda way: f"it needs {_skills(rules.skills[int(sites[way])] - vehicle.skills)}",
        )
        limits = [most + allowance(most) for most in vehicle.capacity]
        heavy = np.maximum(rules.deliveries[sites], rules.pickups[sites]) > limits

        def too_heavy(way: int) -> str:
            load = int(heavy[way].argmax())
            most = plain(vehicle.capacity[load])
            return f"{_load(rules, int(sites[way]), load)} is more than the capacity of {most}"

        yield _Rule(np.asarray(heavy.any(axis=1)), too_heavy)
        if rules.backhauls and rules.pickups[rules.is_task].any(axis=1).all():
            yield _Rule(
                np.ones(len(sites), bool),
                lambda _: "it is a backhaul, and no delivery can precede it",
            )

    def _length_rules(self) -> Iterator[_Rule]:
        vehicle = self.vehicle
        there, back = self._outward([vehicle.start], timed=False), self._homeward(timed=False)
        yield _Rule(np.isinf(there), lambda _: "it cannot be reached from the start")
        tip = " by way of a reload place" if vehicle.end_empty else ""
        yield _Rule(
            np.isinf(back), lambda _: f"it can be reached, but with no way on to the end{tip}"
        )
        yield self._over(there + back, vehicle.max_length, allowance(vehicle.max_length), "length")

    def _time_rules(self) -> Iterator[_Rule]:
        rules, sites, vehicle, text = self._rules, self._sites, self.vehicle, self._rules.time_text
        before = self._outward([vehicle.start], timed=True)
        after = self._homeward(timed=True) + rules.service[sites]
        most = rules.max_length_with_service
        yield self._over(before + after, most, allowance(most), "length, with service,")
        windows = [rules.task_windows(site) for site in sites.tolist()]
        closes = np.array([own[-1][1] for own in windows])
        release, arrival = rules.release[sites], vehicle.leaves[0] + before
        yield _Rule(
            _is_late(arrival, closes),
            lambda way: (
                f"its time window closes at {text(closes[way])}, "
                f"but it cannot be reached before {text(arrival[way])}"
            ),
            arrival,
        )
        released = arrival
        if release.any():
            if not self._reloads:
                yield _Rule(
                    _is_late(release, vehicle.leaves[1]),
                    lambda way: (
                        f"its release time is {text(release[way])}, "
                        f"but the shift must have begun by {text(vehicle.leaves[1])}"
                    ),
                )
            # Its trip may leave from a reload place that is nearer than the start.
            nearest = self._outward([vehicle.start, *self._reloads], timed=True)
            released = np.maximum(arrival, release + nearest)
            yield _Rule(
                _is_late(released, closes),
                lambda way: (
                    f"its time window closes at {text(closes[way])}, but with its release time of "
                    f"{text(release[way])} it cannot be reached before {text(released[way])}"
                ),
                released,
            )
        starts = np.array(
            [
                next((max(a, time) for a, b in own if time <= b + 2 * time_allowance(b)), math.inf)
                for own, time in zip(windows, released.tolist(), strict=True)
            ]
        )
        finish = starts + after

        def too_late(way: int) -> str:
            cause = ", given its release time" if released[way] > arrival[way] else ""
            cause = ", given its time window" if starts[way] > released[way] else cause
            return (
                f"a route that serves it cannot end before {text(finish[way])}{cause}, "
                f"but the shift must end by {text(vehicle.returns[1])}"
            )

        yield _Rule(_is_late(finish, vehicle.returns[1]), too_late, finish)
        ends = np.where(np.isinf(finish), 0.0, finish)  # those ways are out already
        least = np.maximum(before + after, np.maximum(ends, vehicle.returns[0]) - vehicle.leaves[1])
        # A route that serves it may end much later than this, and has the allowance of its end.
        slack = 2 * time_allowance(ends.max(initial=0.0) + vehicle.max_duration)
        yield self._over(least, vehicle.max_duration, slack, "duration")

    @staticmethod
    def _over(values: Floats, limit: float, slack: float, what: str) -> _Rule:
        return _Rule(
            values > (limit + slack) * (1 + 1e-12),
            lambda way: (
                f"a route that serves it has a {what} of at least {shown(values[way])}, "
                f"over the limit of {plain(limit)}"
            ),
            values,
        )

    def _outward(self, places: Sequence[int], *, timed: bool) -> Floats:
        seeds = tuple((place, 0.0) for place in ([NOWHERE] if NOWHERE in places else places))
        return np.asarray(self._reach.outward(self.vehicle, seeds, timed=timed)[self._ways])

    def _homeward(self, *, timed: bool) -> Floats:
        reach, vehicle = self._reach, self.vehicle
        home = reach.homeward(vehicle, ((vehicle.end, 0.0),), timed=timed)
        if vehicle.end_empty:
            seeds = tuple(
                (place, home[reach.sites == place].min() + timed * self._rules.reload_time(place))
                for place in self._reloads
            )
            home = reach.homeward(vehicle, seeds, timed=timed)
        return np.asarray(home[self._ways])


def _is_late(times: Floats, limits: Floats | float) -> Mask:
    """Allow more than the checker does, since these sums are rounded in another order."""
    return np.asarray(times > (limits + 2 * time_allowance(0.0)) * (1 + 1e-12))
