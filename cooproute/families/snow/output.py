"""The tables that a town works from: the snow timetable, and the signs to change for sweeping."""

from cooproute.families.snow.timeline import timeline
from cooproute.io.files.csv_output import as_text, sheet_of
from cooproute.model.numbers import plain
from cooproute.model.solution import Result


def format_timetable(result: Result) -> str:
    rows: list[list[object]] = [
        ["vehicle", "start", "end", "action", "task", "street", "from", "to"]
    ]
    for route in result.routes:
        rows += [
            [as_text(str(route.vehicle)), plain(start), plain(end), *map(as_text, words)]
            for start, end, *words in timeline(route)
        ]
    return sheet_of(rows)


def format_signs(result: Result) -> str:
    titles = "link", "from", "to", "name", "today", "sign"
    cells = ([sign.get(title) for title in titles] for sign in result.details["signs"])
    return sheet_of(
        [titles, *([as_text(c) if isinstance(c, str) else c for c in row] for row in cells)]
    )
