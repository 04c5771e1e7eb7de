"""Reads routes over several days from a table that has a row for each stop."""

from collections import defaultdict

from cooproute.families.consistent.problem import MAX_DAYS, MAX_VISITS, ConsistentProblem
from cooproute.io.files.source import Source
from cooproute.io.files.table import HEADER_WITHIN, SEPARATORS, find_columns
from cooproute.io.files.text import Line, excerpt
from cooproute.io.tables.customer_table import CUSTOMER_NAMES
from cooproute.io.tables.days import DAY_NAMES, read_days
from cooproute.model.errors import InputError
from cooproute.model.solution import Route, Solution

_NAMES = {
    "day": DAY_NAMES,
    "route": ("driver", "route", "vehicle", "tour"),
    "id": (*CUSTOMER_NAMES, "to"),
    "step": ("step", "sequence", "seq"),
}


def is_daily_table(source: Source) -> bool:
    lines = source.text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    return any(_is_header(line.replace('"', "").split(s)) for line in lines for s in SEPARATORS)


def read_daily_routes(problem: ConsistentProblem, source: Source) -> Solution:
    """Read the routes. Those of the same name on different days have the same driver."""
    if (table := source.table(_is_header, 3 * MAX_VISITS)) is None:
        raise InputError(
            f"{source.path}: expected a solution.json, or a table with day, route and customer"
        )
    table.refuse_twin_columns()
    columns = find_columns(table.columns, _NAMES)
    for index in range(len(table.columns)):
        if index not in columns.values() and table.is_filled(index):
            table.note_idle(index, "")
    days = _days(problem, {cells[columns["day"]]: line for line, cells in table.rows[::-1]})
    stops: dict[tuple[int, str], dict[float, str]] = defaultdict(dict)
    for line, cells in table.rows:
        day, route, stop = (cells[columns[field]] for field in ("day", "route", "id"))
        if not (route and stop):
            raise line.error(f"the cell for the {'customer' if route else 'route'} is empty")
        step = line.value(cells[columns["step"]], "step") if "step" in columns else line.number
        # `routes.csv` puts an apostrophe before an id that looks like a formula.
        stop = stop if stop in problem._index else stop.removeprefix("'")
        if step in stops[days[day], route]:
            raise line.error(f"{excerpt(route)} has a step {step:g} on this day already")
        stops[days[day], route][step] = stop
    drivers = _drivers([*dict.fromkeys(route for _, route in stops)])
    routes = (
        Route(stops=_in_order(problem, steps), day=day, driver=drivers[route])
        for (day, route), steps in stops.items()
    )
    return Solution(routes=tuple(routes))


def _in_order(problem: ConsistentProblem, steps: dict[float, str]) -> tuple[str, ...]:
    """Sort the stops and drop the depot at either end. Elsewhere the checker refuses it."""
    stops, depot = [steps[step] for step in sorted(steps)], [problem.ids[problem.depot]]
    stops = stops[stops[:1] == depot :]
    return tuple(stops[: len(stops) - (stops[-1:] == depot)])


def _is_header(cells: list[str]) -> bool:
    return find_columns(cells, _NAMES).keys() >= {"day", "route", "id"}


def _drivers(names: list[str]) -> dict[str, int]:
    """Keep the routes' names as drivers if they are distinct positive numbers, or else count."""
    numbers = {name: int(name) for name in names if name.isdecimal() and len(name) < 10}
    if len({*numbers.values()} - {0}) == len(names):
        return numbers
    return {name: number for number, name in enumerate(names, 1)}


def _days(problem: ConsistentProblem, cells: dict[str, Line]) -> dict[str, int]:
    """Map each cell to its day from 1. A cell is a day's name, its number, or another spelling."""
    if cells.keys() <= {*problem.days}:
        return {cell: problem.days.index(cell) + 1 for cell in cells}
    if cells.keys() <= {str(day) for day in range(1, len(problem.days) + 1)}:
        return {cell: int(cell) for cell in cells}
    _, place = read_days(dict.fromkeys(problem.days, next(iter(cells.values()))) | cells, MAX_DAYS)
    known = {place[name]: number for number, name in enumerate(problem.days, 1)}
    for cell, line in cells.items():
        if place[cell] not in known:
            raise line.error(f"the problem has no day {excerpt(cell)}")
    return {cell: known[place[cell]] for cell in cells}
