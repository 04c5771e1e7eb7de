"""Reads the headers and node numbers of the street benchmark formats, and checks they agree."""

from pathlib import Path
from typing import Any

from cooproute.io.files.text import Line
from cooproute.model.errors import InputError
from cooproute.model.numbers import LARGEST


class Header:
    """The `key : value` lines of a benchmark file, under one name for all their spellings."""

    def __init__(self, path: Path, spellings: dict[str, str]) -> None:
        self._path = path
        self._names = {word: name for name, words in spellings.items() for word in words.split()}
        self._spellings = spellings
        self.lines: dict[str, Line] = {}

    def knows(self, key: str) -> bool:
        return self._normal(key) in self._names

    def add(self, line: Line, key: str, value: str) -> None:
        if not self.knows(key):
            raise line.error(f"unknown keyword {key.strip()}")
        name = self._names[self._normal(key)]
        earlier = self.lines.setdefault(name, line._replace(text=value.strip()))
        if name != "remark" and earlier.text != value.strip():
            raise line.error(
                f"{key.strip()} was already given, differently, on line {earlier.number}"
            )

    def need(self, name: str) -> Line:
        if name not in self.lines:
            key = self._spellings[name].split()[0]
            raise InputError(f"{self._path}: there is no {key}; is the file cut short?")
        return self.lines[name]

    def text(self, name: str) -> str:
        return self.lines[name].text if name in self.lines else ""

    def number(self, name: str) -> Any:
        line = self.lines.get(name)
        return None if line is None else line.value(line.text, f"the {name}", least=0)

    def expect(self, name: str, found: int) -> None:
        """Check a count in the header against the number that the file lists."""
        line = self.lines.get(name)
        if line and line.whole(line.text, f"the number of {name}", least=0) != found:
            raise line.error(f"{line.text} {name} are announced, but the file lists {found}")

    @staticmethod
    def _normal(key: str) -> str:
        return "_".join(key.upper().replace("-", " ").replace("_", " ").split())


class Numbering:
    """Junctions are numbered from 1, or from 0 in a file that has a junction 0.

    With `labels`, any whole numbers will do, as long as there are not too many.
    """

    def __init__(self, *, labels: bool = False) -> None:
        self._labels = labels
        self._first_use: dict[int, Line] = {}

    def junction(self, line: Line, word: str) -> str:
        number = line.whole(word, "a node number", least=-LARGEST if self._labels else 0)
        self._first_use.setdefault(number, line)
        return str(number)

    def check_against(self, header: Header) -> None:
        line = header.need("nodes")
        count = line.whole(line.text, "the number of nodes", least=1)
        if self._labels:
            if len(self._first_use) > count:
                raise line.error(
                    f"{count} nodes are announced, but there are {len(self._first_use)}"
                )
            return
        first = 0 if 0 in self._first_use else 1
        for number, used in self._first_use.items():
            if number >= first + count:
                raise used.error(
                    f"there is no node {number}: the nodes are {first} to {first + count - 1}"
                )
