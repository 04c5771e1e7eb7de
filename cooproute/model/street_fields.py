"""The names that tables and graphs use for the fields of a street."""

import re
from collections.abc import Iterable
from functools import lru_cache

# The first name that is present counts, and the others are carried like any other column.
SYNONYMS = {
    "origin": ("from", "source", "node1", "u", "origin", "fromnode", "start"),
    "destination": ("to", "target", "node2", "v", "destination", "tonode", "end"),
    "cost": ("cost", "distance", "length", "weight"),
    "reverse_cost": ("reversecost",),
    "service_cost": ("servicecost",),
    "reverse_service_cost": ("reverseservicecost",),
    "demand": ("demand",),
    "oneway": ("oneway",),
    "required": ("required",),
    "name": ("name",),
}

_YES = {"yes", "y", "true", "t", "1", "x", "ja", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "f", "0", "nein", "falsch", "non", "faux"}


def bare(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.casefold())


def match_fields(names: Iterable[str]) -> dict[str, str]:
    """Give the name that stands for each field that is present."""
    present = {bare(name): name for name in names}
    fields = {
        field: present[found[0]]
        for field, synonyms in SYNONYMS.items()
        if (found := [synonym for synonym in synonyms if synonym in present])
    }
    # The ends go in pairs: `source` beside `node1` and `node2` says where the data came from.
    for a, b in zip(SYNONYMS["origin"], SYNONYMS["destination"], strict=True):
        if a in present and b in present:
            return fields | {"origin": present[a], "destination": present[b]}
    return fields


@lru_cache(100)
def yes_or_no(text: str) -> bool | None:
    word = re.sub(r"[.,]0+$", "", text.casefold())
    return True if word in _YES else False if word in _NO else None
