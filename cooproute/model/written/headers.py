"""The headers that tables and graphs use for the rules of a task."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from cooproute.model.street_fields import bare, meaning_of

HOURS = {
    "earliest": (
        *("earliest", "earliesttime", "earlieststart", "earliestarrival", "readytime"),
        *("twstart", "windowstart", "timewindowstart"),
    ),
    "latest": (
        *("latest", "latesttime", "lateststart", "latestarrival", "duetime"),
        *("twend", "windowend", "timewindowend"),
    ),
    "time_window": ("timewindow", "timewindows", "window", "windows", "timeslot", "deliverywindow"),
}
_OF_TASKS = {
    **HOURS,
    "release_time": ("releasetime",),
    "pickup": ("pickup", "pickups"),
    "prize": ("prize",),
    "skills": ("skills", "skill", "requiredskills"),
    "one_of": ("oneof",),
    "kind": ("kind",),
}
STOP_RULES = {**_OF_TASKS, "service_time": ("servicetime", "service", "serviceduration")}
# On a street, `service` is a tag of OpenStreetMap's.
STREET_RULES = {
    **_OF_TASKS,
    "service_time": ("servicetime",),
    "duration": ("duration",),
    "reverse_duration": ("reverseduration",),
}
UNMODELLED = {
    "priority": "priorities are not modelled; a prize makes a task optional",
    "shipment": "shipments are not modelled, so a pickup and its delivery are not kept together",
}

_UNIT = (
    r"(.+?)(?:\s*[(\[]\s*(.+?)\s*[)\]]"
    r"|[\s_-](s|secs?|seconds|mins?|minutes|h|hrs|hours|m|km|kmh|kph|mph|kg|t|lbs?|m3|l))"
)


class Header(NamedTuple):
    """A title such as `Weight (kg)`, taken apart."""

    title: str
    name: str
    unit: str


def header(title: str) -> Header:
    if found := re.fullmatch(_UNIT, meaning_of(title).casefold()[:200]):
        return Header(title, bare(found[1]), (found[2] or found[3]).rstrip("."))
    return Header(title, bare(title), "")


def match_rules(titles: Iterable[str], names: Mapping[str, Sequence[str]]) -> dict[str, Header]:
    """Map each field that is present to the first of its synonyms."""
    present = {each.name: each for each in sorted(map(header, titles), key=lambda h: not h.unit)}
    found = {field: [present[n] for n in known if n in present] for field, known in names.items()}
    return {field: headers[0] for field, headers in found.items() if headers}


def resembled(name: str, names: Mapping[str, Sequence[str]]) -> str | None:
    """Give the field, modelled or not, that a header's name stands for or is a misspelling of."""
    if name.removesuffix("id") in UNMODELLED:
        return name.removesuffix("id")
    known = {synonym: field for field, synonyms in names.items() for synonym in synonyms}
    return next((known[close] for close in get_close_matches(name, known, 1, 0.88)), None)
