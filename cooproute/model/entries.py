"""Validates lists of entries with named fields, such as TOML tables or Python dictionaries."""

from collections.abc import Callable, Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral
from typing import Any, TypeAlias, TypeVar

from cooproute.model.errors import InputError, prefix_errors

Entry: TypeAlias = Mapping[str, Any]
T = TypeVar("T")


def each(kind: str, entries: Any, read: Callable[[Entry], T], most: int) -> list[T]:
    """Read a list of entries. An error names the entry, by its name or its place from 0."""
    if isinstance(entries, str | Mapping) or not isinstance(entries, Iterable):
        raise InputError(f"the {kind}s must be a list of tables, not {entries!r:.40}")
    if len(entries := list(entries)) > most:
        raise InputError(f"{len(entries)} {kind}s are more than the limit of {most}")
    found = []
    for place, entry in enumerate(entries):
        if not isinstance(entry, Mapping):
            raise InputError(f"{kind} {place} must be a table, not {entry!r:.40}")
        name = repr(str(entry["name"])) if "name" in entry and kind != "link" else place
        with prefix_errors(f"{kind} {name}"):
            found.append(read(entry))
    return found


def check_fields(entry: Entry, needed: Collection[str], optional: Collection[str]) -> None:
    for field in entry:
        if field not in needed and field not in optional:
            raise unknown("field", field, [*needed, *optional])
    for field in needed:
        if field not in entry:
            raise InputError(f"{field} is missing")


def unknown(kind: str, name: object, known: Collection[str]) -> InputError:
    close = get_close_matches(str(name), list(known)[:5000], 1)
    listing = f"; there are {', '.join(known)}" * (0 < len(known) <= 15)
    return InputError(
        f"there is no {kind} {name!r}" + (f"; is it {close[0]!r}?" if close else listing)
    )


def name_of(what: str, value: object) -> str:
    if isinstance(value, str | Integral) and not isinstance(value, bool) and str(value):
        return str(value)
    raise InputError(f"{what} must be a name or a whole number, not {value!r:.40}")


def names_of(what: str, values: Any) -> list[str]:
    """Give distinct names from a list of them, or from a single one."""
    several = isinstance(values, list | tuple | set | frozenset)
    return [*dict.fromkeys(name_of(what, value) for value in (values if several else [values]))]


def numbered(kind: str, names: list[str]) -> dict[str, int]:
    index = dict[str, int]()
    for number, name in enumerate(names):
        if index.setdefault(name, number) != number:
            raise InputError(f"two {kind}s are named {name!r}")
    return index
