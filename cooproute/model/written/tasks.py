"""Reads the rules of one stop or street from the text of its cells."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias
from unicodedata import normalize

from cooproute.model.fleet.rules import DEMAND
from cooproute.model.numbers import LARGEST
from cooproute.model.street import Loads
from cooproute.model.written.headers import Header
from cooproute.model.written.moments import Moment, Span, is_blank, moment_in, spans_in
from cooproute.model.written.timeline import DAY, Hours, Origin
from cooproute.model.written.units import MINUTES, minutes_in

PLACES = ("depot", "reload")
KINDS = (*PLACES, "stop", "pickup", "delivery")
LOAD, PICKUP = "load of ", "pickup of "  # a field for a named load begins with one of these

CURRENCIES = "$\N{EURO SIGN}\N{POUND SIGN} \N{NO-BREAK SPACE}"

# Reads a cell as an amount. Its last argument names the cell in a message.
Number: TypeAlias = Callable[[Any, str, str], float]


@dataclass(frozen=True)
class Cells:
    """The cells of a row that are not empty, by field."""

    origin: Origin
    texts: Mapping[str, str]
    headers: Mapping[str, Header]
    number: Number

    def amount(self, name: str) -> float | None:
        text = self.texts.get(name)
        if text is None:
            return None
        text = text.strip(CURRENCIES) if name.endswith(("cost", "prize")) else text
        return self.number(self.origin, text, self.headers[name].title)

    def duration(self, name: str, *, in_days: bool = False) -> float | None:
        """With `in_days`, a number too small to be minutes is a spreadsheet's part of a day."""
        if (text := self.texts.get(name)) is None:
            return None
        title, _, unit = self.headers[name]
        if name == "service_time" and re.fullmatch(r"(0?[5-9]|[1-9]\d):\d\d", text):
            raise self.origin.error(
                f"{title} is {text}, which could be hours or minutes; write it like 0:15 or 15 min"
            )
        if (minutes := minutes_in(text)) is not None:
            return minutes
        if not re.fullmatch(r"[-+\d.,e]+", text, re.IGNORECASE):
            raise self.origin.error(
                f"{title} must be a duration such as 15, 0:15 or 1h30, not {text!r:.40}"
            )
        if unit.isalpha() and unit not in MINUTES:
            raise self.origin.error(f"{title} has the unknown unit {unit!r:.40}; use min, h or s")
        value = self.number(self.origin, text, title)
        small = r"0[.,]\d+" if name == "max_duration" else r"0[.,]0\d{3,}"
        if in_days and unit not in MINUTES and re.fullmatch(small, text):
            return round(value * DAY, 1 if len(text) > 6 else 0)
        return value if MINUTES.get(unit, 1) == 1 else round(value * MINUTES[unit], 9)

    def skills(self) -> frozenset[str]:
        """Skills are matched between files, so their spelling is evened out."""
        text = normalize("NFKC", self.texts.get("skills", "")).casefold()
        return frozenset(word.strip(" .") for word in re.split("[;,|]", text)) - {"", "-", "none"}

    def hours(self) -> Hours | None:
        earliest, latest, released = map(self._moment, ("earliest", "latest", "release_time"))
        spans: tuple[Span, ...] = ((earliest, latest),) if earliest or latest else ()
        if not is_blank(text := self.texts.get("time_window", "")):
            title = self.headers["time_window"].title
            if spans:
                other = self.headers["earliest" if earliest else "latest"].title
                raise self.origin.error(f"{title} and {other} are both given; keep one of them")
            if (written := spans_in(text)) is None:
                raise self.origin.error(
                    f"{title} must be like 8:00-10:00, or 8:00-10:00; 14:00-16:00, not {text!r:.60}"
                )
            spans = tuple(
                (self._in_unit("time_window", first), self._in_unit("time_window", last))
                for first, last in written
            )
        return Hours(self.origin, spans, released) if spans or released else None

    def _moment(self, name: str) -> Moment | None:
        if is_blank(text := self.texts.get(name, "")):
            return None
        if (moment := moment_in(text)) is None:
            raise self.origin.error(
                f"{self.headers[name].title} must be a time such as 8:30, not {text!r:.40}"
            )
        return self._in_unit(name, moment)

    def _in_unit(self, name: str, moment: Moment | None) -> Moment | None:
        """Apply a header's minutes or seconds to a bare number."""
        title, _, unit = self.headers[name]
        if moment and moment.value > LARGEST and (name == "release_time" or moment.text[0] != "i"):
            raise self.origin.error(f"{title} must be at most {LARGEST:g}, not {moment.text}")
        if moment and moment.form == "number" and (scale := MINUTES.get(unit, DAY)) <= 1:
            return moment._replace(form="minutes", value=moment.value * scale)
        return moment


@dataclass(kw_only=True)
class TaskRow:
    origin: Origin
    kind: str = ""
    hours: Hours | None = None
    deliveries: dict[str, float] = field(default_factory=dict)  # the named loads
    pickups: dict[str, float] = field(default_factory=dict)
    service_time: float | None = None
    prize: float | None = None
    skills: frozenset[str] = frozenset()
    one_of: str | None = None
    duration: float | None = None
    reverse_duration: float | None = None

    def loads(self, demand: float, share: float = 1.0) -> tuple[dict[str, float], dict[str, float]]:
        """Give the deliveries and the pickups. `share` is of the row's, and `demand` is its own."""
        down, up = (
            {load: part(size, share) for load, size in sizes.items()}
            for sizes in (self.deliveries, self.pickups)
        )
        down |= {DEMAND: demand} if demand else {}
        if self.kind == "pickup":
            down, up = {}, {load: down.get(load, 0) + up.get(load, 0) for load in down | up}
        return down, up

    def values(self, share: float = 1.0) -> dict[str, Any]:
        """Give the fields of a `Street` that say how it is served, but for its loads."""
        values = {
            "service_time": self.service_time and part(self.service_time, share),
            "time_windows": self.hours and self.hours.windows,
            "release_time": self.hours and self.hours.release,
            "prize": self.prize and max(part(self.prize, share), 1e-9),  # a piece stays optional
            "skills": self.skills,
            "one_of": self.one_of,
        }
        return {name: value for name, value in values.items() if value}


def plain_loads(loads: dict[str, float]) -> Loads:
    """Give a bare amount, unless there are named loads."""
    return loads.get(DEMAND, 0.0) if loads.keys() <= {DEMAND} else loads


def part(whole: float, share: float) -> float:
    return whole if share == 1 else float(f"{whole * share:.12g}")


def task_row(cells: Cells, hours: Hours | None, *, in_days: bool = False) -> TaskRow:
    def loads(prefix: str) -> dict[str, float]:
        sizes = ((name, cells.amount(name)) for name in cells.texts if name.startswith(prefix))
        return {name.removeprefix(prefix): size for name, size in sizes if size}

    return TaskRow(
        origin=cells.origin,
        kind=cells.texts.get("kind", "").casefold(),
        hours=hours,
        deliveries=loads(LOAD),
        pickups=loads(PICKUP),
        service_time=cells.duration("service_time", in_days=in_days),
        prize=cells.amount("prize"),
        skills=cells.skills(),
        one_of=normalize("NFC", cells.texts.get("one_of", "")) or None,
        duration=cells.duration("duration"),
        reverse_duration=cells.duration("reverse_duration"),
    )
