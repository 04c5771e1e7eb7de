"""Reads TOML files."""

import tomllib
from typing import Any

from cooproute.io.files.source import Source
from cooproute.model.errors import InputError
from cooproute.model.validation import whole_number


def parse_toml(source: Source) -> dict[str, Any]:
    text = source.text
    source.note_encoding()
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.path}: not valid TOML: {error}") from None


def check_format(document: dict[str, Any], latest: int) -> None:
    """Remove a document's optional format version, and refuse one later than `latest`."""
    if (version := whole_number("format", document.pop("format", latest), 1)) > latest:
        raise InputError(f"format {version} is that of a later cooproute; upgrade to read it")
