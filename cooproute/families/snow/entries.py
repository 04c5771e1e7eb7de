"""Reads and validates the single entries of a snow problem: vehicles, links, tasks and turns."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from cooproute.families.snow.options import MAX_TIME
from cooproute.model.entries import Entry, check_fields, each, name_of, names_of, unknown
from cooproute.model.errors import InputError
from cooproute.model.validation import amount, flag, whole_number

# There is a time for each vehicle, which is infinite where that vehicle is not allowed.
Times: TypeAlias = tuple[float, ...]

MAX_BLOCKS = 1000  # for one task


class Vehicle(NamedTuple):
    name: str
    depot: str
    u_turn: float
    weight: float


class Link(NamedTuple):
    ends: tuple[str, str]
    times: tuple[Times, Times]  # forward and reverse
    oneway: bool
    after: list[str]
    weight: float
    name: str
    length: float


class Block(NamedTuple):
    task: str | None
    arcs: tuple[int, ...]
    times: Times


class Task(NamedTuple):
    name: str
    group: str
    # The task is done along any one of these arcs. Direction d of link l is arc 2l + d.
    arcs: tuple[int, ...]
    at: str | None
    times: Times
    after: list[str]
    all_but_one: list[str]
    priority: int  # 0 for none
    weight: float
    following: Times | None
    oncoming: Times | None
    blocks: list[Block]


def in_periods(what: str, given: object, period: int) -> float:
    """Validate a time, which must be infinite or a multiple of the period."""
    time = amount(what, given, inf=True)
    if time < math.inf and (time % period or time > MAX_TIME):
        unit = "a whole number" if period == 1 else f"a multiple of the period, {period},"
        raise InputError(f"{what} must be {unit} up to {MAX_TIME:.0e}, not {given}")
    return time


def read_vehicle(entry: Entry, period: int) -> Vehicle:
    check_fields(entry, ["name", "depot"], ["u_turn", "weight"])
    return Vehicle(
        name_of("name", entry["name"]),
        name_of("depot", entry["depot"]),
        in_periods("u_turn", entry.get("u_turn", 0.0), period),
        _weight(entry),
    )


class EntryReader:
    """Reads the entries that refer to vehicles. `links` must be set before tasks are read."""

    def __init__(self, vehicles: Mapping[str, int], period: int) -> None:
        self._vehicles, self._period = vehicles, period
        self.links: list[Link] = []

    def link(self, entry: Entry) -> Link:
        optional = ["reverse_time", "oneway", "after", "weight", "name", "length"]
        check_fields(entry, ["from", "to", "time"], optional)
        ends = name_of("from", entry["from"]), name_of("to", entry["to"])
        forward = self._durations("time", entry["time"])
        # A loop is one-way, since a walk cannot say in which direction it takes one.
        oneway = flag("oneway", entry.get("oneway", False)) or ends[0] == ends[1]
        reverse = (math.inf,) * len(forward) if oneway else forward
        if "reverse_time" in entry:
            if oneway:
                raise InputError("it is one-way or a loop, so it has no reverse_time")
            reverse = self._durations("reverse_time", entry["reverse_time"])
        quickest = min(forward + reverse)
        return Link(
            ends,
            (forward, reverse),
            oneway,
            names_of("after", entry.get("after", [])),
            _weight(entry),
            str(entry.get("name", "")),
            amount("length", entry.get("length", quickest if quickest < math.inf else 0.0)),
        )

    def task(self, entry: Entry) -> Task:
        optional = ["link", "from", "at", "group", "after", "all_but_one", "priority", "weight"]
        blocking = ["blocks_following", "blocks_oncoming"]
        check_fields(entry, ["name", "time"], [*optional, *blocking, "blocks"])
        if ("link" in entry) == ("at" in entry):
            raise InputError("give either link, or the junction that it is at")
        if "at" in entry and (idle := [key for key in ("from", *blocking) if key in entry]):
            raise InputError(f"{idle[0]} applies only to a task on a link")
        name, times = name_of("name", entry["name"]), self._durations("time", entry["time"])
        following, oncoming = (
            self._block_times(key, entry[key], times) if key in entry else None for key in blocking
        )
        return Task(
            name,
            name_of("group", entry.get("group", name)),
            self._arcs(entry) if "link" in entry else (),
            name_of("at", entry["at"]) if "at" in entry else None,
            times,
            names_of("after", entry.get("after", [])),
            names_of("all_but_one", entry.get("all_but_one", [])),
            whole_number("priority", entry["priority"], 1, 10**6) if "priority" in entry else 0,
            _weight(entry),
            following,
            oncoming,
            each("block", entry.get("blocks", ()), lambda b: self._block(b, times), MAX_BLOCKS),
        )

    def turn(self, entry: Entry) -> tuple[tuple[str, ...], Times]:
        check_fields(entry, ["from", "via", "to", "time"], [])
        junctions = tuple(name_of(key, entry[key]) for key in ("from", "via", "to"))
        return junctions, self._times("time", entry["time"], 0.0)

    def _block(self, entry: Entry, duration: Times) -> Block:
        check_fields(entry, [], ["task", "link", "from", "time"])
        if ("task" in entry) == ("link" in entry) or entry.keys() >= {"task", "from"}:
            raise InputError("give either task, or link with or without from")
        return Block(
            name_of("task", entry["task"]) if "task" in entry else None,
            self._arcs(entry) if "link" in entry else (),
            self._block_times("time", entry.get("time", True), duration),
        )

    def _block_times(self, what: str, given: Any, duration: Times) -> Times:
        """Read how long a task blocks. True means for as long as the task takes."""
        if isinstance(given, bool):
            return tuple(time if given and time < math.inf else 0.0 for time in duration)
        if math.inf in (times := self._times(what, given, 0.0)):
            raise InputError(f"{what} must be finite")
        return times

    def _arcs(self, entry: Entry) -> tuple[int, ...]:
        number = whole_number("link", entry["link"], 0, len(self.links) - 1)
        link = self.links[number]
        starts = link.ends[: 1 if link.oneway else 2]
        if "from" not in entry:
            return tuple(range(2 * number, 2 * number + len(starts)))
        if (start := name_of("from", entry["from"])) not in starts:
            raise InputError(f"link {number} is entered from {' or '.join(starts)}, not {start}")
        return (2 * number + starts.index(start),)

    def _durations(self, what: str, given: Any) -> Times:
        if 0 in (times := self._times(what, given, math.inf)):
            raise InputError(f"{what} must be more than 0")
        return times

    def _times(self, what: str, given: Any, otherwise: float) -> Times:
        """Read one time for all vehicles, or a table by name whose gaps get `otherwise`."""
        if not isinstance(given, Mapping):
            return (in_periods(what, given, self._period),) * len(self._vehicles)
        times = [otherwise] * len(self._vehicles)
        for name, time in given.items():
            if str(name) not in self._vehicles:
                raise unknown("vehicle", name, self._vehicles)
            times[self._vehicles[str(name)]] = in_periods(what, time, self._period)
        return tuple(times)


def _weight(entry: Entry) -> float:
    return amount("weight", entry.get("weight", 1.0))
