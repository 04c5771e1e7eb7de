"""Opens and decodes text files, and cuts them into numbered lines."""

import bz2
import codecs
import gzip
import io
import math
import re
import zlib
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST

MAX_BYTES = 2**30
MAX_COMPRESSION = 200

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SHAPEFILE, SQLITE = b"\x00\x00\x27\x0a", b"SQLite format 3"
_UNREAD = {
    b"\xd0\xcf\x11\xe0": ("an old or an encrypted Excel file", ".xlsx without a password, or CSV"),
    SHAPEFILE: ("a shapefile", "CSV"),
    SQLITE: ("a GeoPackage or another database", "CSV"),
}
# The five bytes that Windows-1252 leaves undefined stay distinct, so that no two ids merge.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_SPACES = re.compile("[\xa0\u2000-\u200a\u202f\u205f]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u202a-\u202e\u2060]")
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.I | re.A)


class Line(NamedTuple):
    path: Path
    number: int
    text: str

    @property
    def label(self) -> str:
        return f"line {self.number}"

    @property
    def where(self) -> str:
        return f"{self.path}, {self.label}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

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


class Item(Line):
    """Names a feature, an edge or the like in messages, in place of a line. `text` is its kind."""

    @property
    def label(self) -> str:
        return f"{self.text} {self.number}"


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def excerpt(text: str) -> str:
    """Quote a user's text for a message, short and with control characters escaped."""
    text = " ".join(text.split())
    return repr(text if len(text) <= 40 else text[:40] + "...")


def bare_name(path: Path) -> str:
    """Give a file's name without its extensions, such as krems for krems.osm.gz."""
    name = re.sub(r"(\.(gz|bz2|pbf))+$", "", path.name, flags=re.IGNORECASE)
    return Path(name).stem or path.name


def read_text(path: Path) -> str:
    return decoded(path, read_bytes(path))


def decoded(path: Path, data: bytes) -> str:
    for start, (kind, remedy) in _UNREAD.items():
        if data.startswith(start):
            raise InputError(f"{path}: this is {kind}, which is not read here; save it as {remedy}")
    # Ctrl-Z ends a DOS file; a byte-order mark may also stand where two files were joined.
    text = _decode(path, data).partition("\x1a")[0].replace("\ufeff", "")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path}: this is not a text file")
    if not (text := text.rstrip("\0")).strip():
        raise InputError(f"{path}: the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def evened_out(text: str) -> str:
    """Make text that looks the same equal: all kinds of space, and letters with accents."""
    if text.isascii():
        return text
    return normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


def lines_of(path: Path, text: str) -> list[Line]:
    """Give the lines that are not blank, trimmed."""
    rows = enumerate(text.replace("\N{MINUS SIGN}", "-").split("\n"), 1)
    return [Line(path, number, trimmed) for number, row in rows if (trimmed := row.strip())]


def read_bytes(path: Path) -> bytes:
    """Read a file, unpacking gzip and bzip2."""
    try:
        size = path.stat().st_size
        data = b"" if size > MAX_BYTES else path.read_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = _unpacked(path, gzip.GzipFile(fileobj=io.BytesIO(data)))
        elif re.match(rb"BZh\d1AY&SY", data):
            data = _unpacked(path, bz2.BZ2File(io.BytesIO(data)))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    if size > MAX_BYTES:
        raise InputError(f"{path}: its {size} bytes are more than the limit of 1 GiB")
    return data


def _unpacked(path: Path, packed: io.BufferedIOBase) -> bytes:
    """Decompress a file. Real data compresses under 100-fold, so a bomb is refused early."""
    parts, most = [], min(MAX_BYTES, max(2**26, MAX_COMPRESSION * path.stat().st_size))
    while part := packed.read(2**22):
        parts.append(part)
        if packed.tell() > most:
            limit = "the limit of 1 GiB" if most == MAX_BYTES else f"{most} bytes"
            remedy = f", over {MAX_COMPRESSION} times its size; unpack it first if that is right"
            raise InputError(
                f"{path}: it unpacks to more than {limit}{remedy * (most < MAX_BYTES)}"
            )
    return b"".join(parts)


def is_guessed(data: bytes) -> bool:
    """Say whether the encoding must be guessed: the data has no mark and is not UTF-8."""
    try:
        return not (_marked_encoding(data) or data.decode())
    except UnicodeDecodeError:
        return True


def _marked_encoding(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and len(data) > 3 and data[:4].count(0) == 2:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def _decode(path: Path, data: bytes) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"{path}: this is not a text file, or it is cut short") from None
        return data.decode("latin-1").translate(_WINDOWS)
