"""The names that tables and graphs use for the fields of a street."""

import re
from collections.abc import Iterable
from functools import lru_cache

# The first synonym that is present is used. The others are carried as ordinary attributes.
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
_YES |= {"j", "waar", "sant", "verdadero"}
_NO = {"no", "n", "false", "f", "0", "nein", "falsch", "non", "faux"}
_NO |= {"nee", "onwaar", "nej", "falskt", "falso"}


class Title(str):
    """A column's header as its user wrote it. Readers match it by its `meaning`."""

    meaning: str  # a header that readers know, such as lat for Breitengrad
    unit = ""
    is_mapped = False  # by --columns
    use = ""  # what it was read as, once a reader has taken it
    is_noted = False  # whether a note has said that it has no effect

    def __init__(self, text: str) -> None:
        self.meaning = str(text)

    @property
    def is_translated(self) -> bool:
        return self.meaning != self


def meaning_of(name: str) -> str:
    return name.meaning if isinstance(name, Title) else name


def bare(name: str) -> str:
    """Normalise a column name, by dropping case, spaces, underscores and hyphens."""
    return _bare(meaning_of(name))


@lru_cache(1000)
def _bare(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name.casefold())


def match_fields(names: Iterable[str]) -> dict[str, str]:
    """Map each field that is present to the name that stands for it."""
    present = {bare(name): name for name in names}
    fields = {
        field: present[found[0]]
        for field, synonyms in SYNONYMS.items()
        if (found := [synonym for synonym in synonyms if synonym in present])
    }
    # The ends are matched as a pair, since `source` beside `node1` and `node2` is not an end.
    for a, b in zip(SYNONYMS["origin"], SYNONYMS["destination"], strict=True):
        if a in present and b in present:
            return fields | {"origin": present[a], "destination": present[b]}
    return fields


@lru_cache(100)
def yes_or_no(text: str) -> bool | None:
    word = re.sub(r"[.,]0+$", "", text.casefold())
    return True if word in _YES else False if word in _NO else None
