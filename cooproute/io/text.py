"""The one place where text files are opened, decoded and cut into numbered lines."""

import codecs
import gzip
import math
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST

MOST_BYTES = 2**30

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.I | re.A)


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {cause}")

    def value(self, word: str, what: str, *, least: float = -LARGEST, inf: bool = False) -> float:
        """Read one number of this line."""
        if not is_number(word):
            hint = "; write decimals with a point" if re.fullmatch(r"-?\d+,\d+", word) else ""
            raise self.error(f"{what} must be a number, not {excerpt(word)}{hint}")
        value = float(word)
        if not (least <= value <= LARGEST or (inf and value == math.inf)):
            raise self.error(f"{what} must lie between {least:g} and {LARGEST:g}, not {word}")
        return value

    def whole(self, word: str, what: str, *, least: float = -LARGEST) -> int:
        value = self.value(word, what, least=least)
        if not value.is_integer():
            raise self.error(f"{what} must be a whole number, not {word}")
        return int(value)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def excerpt(text: str) -> str:
    """Quote a user's text for a message, short and with control characters escaped."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 40 else text[:40] + "...")


def read_text(path: Path) -> str:
    # Ctrl-Z ends a DOS file; a byte-order mark may also stand where two files were joined.
    text = _decode(path, _read_bytes(path)).partition("\x1a")[0].replace("\ufeff", "")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: this is not a text file")
    if not (text := text.rstrip("\0")).strip():
        raise InputError(f"{path}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def lines_of(path: Path, text: str) -> list[Line]:
    """Give the lines that are not blank, trimmed."""
    rows = enumerate(text.replace("\N{MINUS SIGN}", "-").split("\n"), 1)
    return [Line(path, number, trimmed) for number, row in rows if (trimmed := row.strip())]


def _read_bytes(path: Path) -> bytes:
    try:
        too_big = path.stat().st_size > MOST_BYTES
        data = b"" if too_big else path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                data = packed.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if too_big or len(data) > MOST_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of 1 GiB")
    return data


def _decode(path: Path, data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 3 and data[:4].count(0) == 2:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: this is not a text file, or it is cut short") from None
        return data.decode("cp1252", errors="replace")
