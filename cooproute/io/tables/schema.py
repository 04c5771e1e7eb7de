"""Works out what the headers of a table stand for."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from unicodedata import normalize

from cooproute.io.reading import current_reading
from cooproute.model.street_fields import Title, bare
from cooproute.model.written.headers import header
from cooproute.model.written.units import METRES, MINUTES

IGNORE = "ignore"  # the name by which --columns switches a column off
MAX_COLUMNS = 2000  # a wider table is a matrix, whose headers are ids
_AXES = ({"lon", "lat"}, {"x", "y"})
_POSITIONS = ("lon", "lat", "x", "y", "position")
_FORMS = (*_AXES, {"position"})
# A mapped position also displaces the other ways of giving one, but not its own second half.
_RIVALS = {axis: {*_POSITIONS} - (form - {axis}) for form in _FORMS for axis in form}
_STAND_INS = ("address", "label", "customer")  # these give a name only for want of a better one
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT = re.compile(
    r"(.+?)[\s_/,.-]+(?:(?:in|en|i)[\s_])?"
    r"(kg|t|lbs?|l|m3|cbm|m|km|mi|ft|s|secs?|seconds|mins?|minutes|minuten|minuter|minutos"
    r"|h|hrs|hours|std|km/?h|mph|deg|degrees|dd|wgs ?84)\.?"
)
_UNITS = {"cbm": "m3", "kilo": "kg", "kilos": "kg", "tonnes": "t", "lbs": "lb", "km/u": "km/h"}
_LENGTHS = ("mm", "cm", "ft", *METRES)
# Such as Delivery Latitude. Those of a street's or a vehicle's ends are fields of their own.
_NAMED_AXIS = re.compile(r"(?!from|to|start|end)[a-z]+[\s_.-]+(lat(itude)?|lon(g|gitude)?|lng)")


@dataclass(frozen=True, eq=False)
class Schema:
    """The columns that one kind of table may have."""

    names: Mapping[str, Sequence[str]]  # by field: the headers that its reader knows, as `bare`
    # Further words for those headers, or for loads, separated by spaces. The best come first.
    words: Mapping[str, str] = field(default_factory=dict)
    with_units: Collection[str] = ()  # the fields whose readers take a unit from the header
    loads: Collection[str] = ()  # loads that are known by name. With any, others may be mapped.
    hints: str = ""  # a pattern for headers that look like rules

    @cached_property
    def fields(self) -> dict[str, str]:
        """Each known header's field. If two fields have it, the later counts."""
        return {name: field for field, names in self.names.items() for name in names}

    @cached_property
    def _meanings(self) -> dict[str, tuple[int, str]]:
        pairs = [(name, name) for name in (*self.fields, *self.loads)]
        pairs += [(word, name) for name, words in self.words.items() for word in words.split()]
        return {folded(word): (rank, name) for rank, (word, name) in [*enumerate(pairs)][::-1]}

    def titles(self, cells: Sequence[str]) -> list[str]:
        """Give the headers with their meanings. One that readers know as it is stays as it is."""
        titles = [Title(cell) for cell in cells]
        if not current_reading().is_earlier and len(cells) <= MAX_COLUMNS:
            self._map(titles)
            self._translate(titles)
        return [*titles]

    def field_of(self, title: str) -> str | None:
        if known := self.fields.get(bare(title)):
            return known
        known = self.fields.get(header(title).name)
        return known if known in self.with_units else None

    def _map(self, titles: list[Title]) -> None:
        for name, text in current_reading().columns:
            known = self.fields.get(bare(name))
            if bare(name) in (IGNORE, *self.fields) or self.loads:
                for title in _named(titles, text):
                    title.is_mapped = True
                    self._set(title, "" if bare(name) == IGNORE else bare(name), parts(title)[1])
                    # The user's choice rules over the columns that would have been taken.
                    rivals = _RIVALS.get(known or "", (known,))
                    for other in (other for other in titles if known and not other.is_mapped):
                        if self.field_of(other) in rivals:
                            other.meaning = ""

    def _translate(self, titles: list[Title]) -> None:
        present = {self.field_of(title) for title in titles}
        is_placed = any(pair <= present for pair in _AXES)
        free = [t for t in titles if not (t.is_mapped or t.is_translated or self.field_of(t))]
        found = [(*m, t) for t in free if (m := self._meaning(t, titles))]
        for _, name, title in sorted(found, key=lambda match: match[0]):
            known, unit = self.fields.get(name, name), parts(title)[1]
            if known in _POSITIONS and (is_placed or (known in _AXES[0] and unit in _LENGTHS)):
                continue
            if folded(str(title)) in self._meanings:
                unit = ""  # in Kosten pro km, the km is part of the word
            is_load = name in self.loads
            rivals = [t for t in titles if self.field_of(t) == known and not is_load]
            if all(bare(rival) in _STAND_INS for rival in rivals):
                self._set(title, name, unit)
                if any(bare(other) == bare(title) for other in titles if other is not title):
                    title.meaning = str(title)
        for title in (title for title in titles if self.field_of(title)):
            title.unit = title.unit or header(title).unit
            if self.field_of(title) == "service_time" and MINUTES.get(title.unit) == 1:
                # A bare duration is minutes anyway.
                title.meaning = header(title).name

    def _meaning(self, title: Title, titles: list[Title]) -> tuple[int, str] | None:
        """Give the rank of a header's word, and the known header that it stands for."""
        if found := self._meanings.get(folded(str(title))) or self._meanings.get(parts(title)[0]):
            return found
        axis = _axis_in(title)
        if axis and "lon" in self.fields:
            is_alone = sum(bool(_axis_in(t)) for t in titles) == 2
            return (len(self._meanings), axis[1]) if is_alone else None
        return None

    def _set(self, title: Title, name: str, unit: str) -> None:
        known = self.fields.get(name, name)
        is_load = name not in self.fields or (name in self.loads and not title.is_mapped)
        keeps_unit = name and unit and (known in self.with_units or is_load)
        title.meaning, title.unit = f"{name} ({unit})" if keeps_unit else name, unit


def _axis_in(title: str) -> re.Match[str] | None:
    return _NAMED_AXIS.fullmatch(_BRACKETED.sub("", title[:200]).strip().casefold())


def _named(titles: list[Title], text: str) -> Iterator[Title]:
    exact = [title for title in titles if str(title) == text]
    close = (title for title in titles if folded(str(title)) == folded(text) != "")
    yield from (exact or [*close])[:1]


@lru_cache(5000)
def folded(text: str) -> str:
    """Keep only a word's letters and digits, without case and accents. ü and ue are both u."""
    letters = normalize(
        "NFKD", text[:200].casefold().replace("\N{MASCULINE ORDINAL INDICATOR}", "o")
    )
    return re.sub(r"(?<=[aou])e", "", "".join(filter(str.isalnum, letters)))


def parts(title: str) -> tuple[str, str]:
    """Give a header's word, folded, and its unit."""
    text = " ".join(normalize("NFKC", str(title)[:200]).casefold().split()).strip("*:#. ")
    units = _BRACKETED.findall(text)
    if units:
        text = _BRACKETED.sub("", text)
    elif found := _UNIT.fullmatch(text):
        text, units = found[1], [found[2]]
    unit = re.sub("^(in|en|i) ", "", units[0].strip(" .")) if units else ""
    return folded(text), _UNITS.get(unit, unit)
