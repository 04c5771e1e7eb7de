"""Merges streets that are each other's reverse."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

from cooproute.io.street_file import StreetFile
from cooproute.model.numbers import counted
from cooproute.model.street import Street, street_numbers


def merge_opposites(found: StreetFile, keys: Iterable[tuple[Hashable, Hashable]]) -> list[int]:
    """Make a two-way street of each pair, and give the links kept.

    `keys` has each street's own key, and the key that its reverse would have.
    """
    waiting, streets = defaultdict[Hashable, list[int]](list), dict[int, Street]()
    for link, (street, (own, reverse)) in enumerate(zip(found.streets, keys, strict=True)):
        if opposites := waiting[reverse]:
            first = opposites.pop(0)
            found.opposites[first] = link
            streets[first] = _both_ways(streets[first], street)
        else:
            waiting[own].append(link)
            streets[link] = street
    if merged := len(found.streets) - len(streets):
        found.summary.append(f"made {counted(merged, 'two-way street')} of opposite lines")
    found.streets, found.rows = list(streets.values()), list(streets)
    if geography := found.geography:
        geography.shapes = [geography.shapes[link] for link in streets]
        geography.lengths = [geography.lengths[link] for link in streets if geography.lengths]
    return found.rows


def _both_ways(there: Street, back: Street) -> Street:
    a, b = street_numbers(there), street_numbers(back)
    forward, reverse = (a[0] if a[0] < math.inf else b[1]), (b[0] if b[0] < math.inf else a[1])
    return replace(
        there,
        cost=forward,
        reverse_cost=None if math.isclose(forward, reverse) else reverse,
        reverse_service_cost=back.service_cost,
        oneway=False,
        demand=max(a[4], b[4]),
        required=there.required or back.required,
    )
