"""Parses a TSPLIB file into keys and sections, without interpreting them."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from cooproute.io.files.text import Line, excerpt, is_number
from cooproute.model.errors import InputError

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z0-9_]*)\s*(?:([:=])\s*)?(.*)")


@dataclass
class Section:
    name: str
    heading: Line
    rows: list[Line] = field(default_factory=list)


@dataclass
class Document:
    path: Path
    keys: dict[str, Line] = field(default_factory=dict)  # each line's text is the key's value
    sections: dict[str, Section] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    has_eof: bool = False

    def word(self, key: str) -> str:
        """Give the first word of a key's value in capitals, or nothing."""
        words = self.keys[key].text.upper().split() if key in self.keys else []
        return words[0] if words else ""

    def rows(self, name: str) -> list[Line]:
        return self.sections[name].rows if name in self.sections else []

    def need(self, name: str) -> Section:
        if name not in self.sections:
            raise self.error(f"there is no {name}; is the file cut short?")
        return self.sections[name]

    def one_of(self, *names: str) -> Line | Section | None:
        """Give the key or section that is present, of several that say the same thing."""
        given = [name for name in names if name in self.keys or name in self.sections]
        if len(given) > 1:
            line = self.keys.get(given[1]) or self.sections[given[1]].heading
            raise line.error(f"there are both {given[0]} and {given[1]}; keep one")
        return (self.keys.get(given[0]) or self.sections[given[0]]) if given else None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")


def parse(lines: list[Line]) -> Document:
    document = Document(lines[0].path)
    section = None
    for index, line in enumerate(lines):
        if line.text.startswith("#"):
            continue
        match = _KEYWORD.fullmatch(line.text) if line.text[0].isalpha() else None
        if match is None or is_number(match[1]):
            if section is None:
                raise line.error(f"{excerpt(line.text)} stands outside any section")
            section.rows.append(line._replace(text=line.text.partition("#")[0]))
            continue
        name, colon, rest = match[1].upper(), match[2], match[3]
        if name == "EOF":
            document.has_eof = True
            if index + 1 < len(lines):
                document.notes.append(f"the text after EOF on line {line.number} is not read")
            break
        if name.endswith("_SECTION"):
            if name in document.sections:
                raise line.error(f"{name} appears twice")
            section = document.sections[name] = Section(name, line)
            if rest and not rest.startswith("#"):
                section.rows.append(line._replace(text=rest))
        elif colon:
            section = None
            _add_key(document, name, line._replace(text=rest))
        else:
            expected = "numbers" if section and section.rows else "KEY : value, with a colon"
            raise line.error(f"expected {expected}, not {excerpt(line.text)}")
    return document


def _add_key(document: Document, name: str, line: Line) -> None:
    earlier = document.keys.setdefault(name, line)
    if name != "COMMENT" and earlier.text != line.text:
        raise line.error(f"{name} was already given, differently, on line {earlier.number}")
