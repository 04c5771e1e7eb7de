"""Turns the keywords of a call into options, in the form that `solution.json` records."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from cooproute.io.positions import numbers_in
from cooproute.model.errors import InputError
from cooproute.model.options import Option, Options

T = TypeVar("T", bound=Options)


def options_from(kind: type[T], keywords: Mapping[str, Any]) -> T:
    """A keyword that is None counts as not given."""
    declared = kind.declared()
    return kind(**{n: _stored(n, declared[n][1], v) for n, v in keywords.items() if v is not None})


def names_a_file(option: Option, value: str) -> bool:
    return option.form == "file" or (option.form == "area" and not numbers_in(value, 4))


def _stored(name: str, option: Option, value: Any) -> Any:
    if option.form == "value":
        return value.item() if isinstance(value, np.generic) else value
    if option.form == "list" and isinstance(value, Mapping):
        value = [f"{key}={item}" for key, item in value.items()]
    if option.form in ("list", "area"):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        value = ",".join(map(str, value)) if several else str(value)
    if not names_a_file(option, value):
        return value
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} must be the path of a file, not {value!r:.40}")
    return os.path.abspath(value)
