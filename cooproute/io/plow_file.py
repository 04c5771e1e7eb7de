"""Reads a plowing problem from a street file, with the user's options and side tables."""

import logging
import math
from dataclasses import replace
from pathlib import Path

from cooproute.io.plow_columns import PlowColumns, take_plow_columns
from cooproute.io.problems import read_street_benchmark, unrecognised
from cooproute.io.side_tables import read_junctions, read_turns
from cooproute.io.street_file import StreetFile
from cooproute.io.street_table import find_street_table, read_street_table
from cooproute.io.text import lines_of, read_text
from cooproute.model.errors import InputError
from cooproute.model.grades import grade_between, lacks_plowing_costs
from cooproute.model.numbers import counted
from cooproute.model.overrides import PlowOverrides
from cooproute.model.plowing import PlowProblem
from cooproute.model.street import street_numbers

PASSES = 2


def read_plow_problem(path: Path, options: PlowOverrides) -> PlowProblem:
    found, columns = _read(path)
    if not found.streets:
        raise InputError(f"{path}: there are no streets")
    if found.stops:
        raise InputError(f"{path}: it has junctions to serve, which plows do not; use `solve`")
    if options.junctions is not None:
        read_junctions(Path(options.junctions), columns.places)
    if options.turns is not None:
        found.turns |= _listed_turns(found, Path(options.turns))
    grades, depot = _grades(found, columns), found.chosen_depot(options.depot)
    positions = columns.places.positions() or found.positions
    for note in (*found.notes, *columns.notes, *_idle(found, columns, options, bool(grades))):
        logging.getLogger("cooproute").warning("%s: %s", path, note)
    passes = options.passes or PASSES
    try:
        problem = PlowProblem(
            [replace(street, demand=0.0) if street.demand else street for street in found.streets],
            name=found.name or path.stem,
            depot=depot,
            passes=[passes if count is None else count for count in columns.passes] or passes,
            vehicles=options.vehicles or 1,
            precedence=options.precedence,
            grades=grades or None,
            turns=found.turns,
            # Places that nothing depends on may have gaps.
            positions=positions if options.tells_turns_apart else None,
            alpha=options.alpha,
            drop_unreachable=options.drop_unreachable,
            **options.turn_costs(),
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    problem._options = options.given()
    return problem


def _read(path: Path) -> tuple[StreetFile, PlowColumns]:
    text = read_text(path)
    if table := find_street_table(path, text):
        columns, table = take_plow_columns(table)
        return read_street_table(table), columns
    lines = lines_of(path, text)
    if found := read_street_benchmark(lines):
        return found, PlowColumns()
    raise unrecognised(lines, "a windy or CARP file")


def _listed_turns(found: StreetFile, path: Path) -> dict[tuple[str, str, str], float]:
    linked = {frozenset((street.origin, street.destination)) for street in found.streets}
    turns = read_turns(path)
    for line, (a, via, b), _ in turns:
        for end in (end for end in (a, b) if frozenset((end, via)) not in linked):
            raise line.error(f"no street of {found.path} joins {end} and {via}")
    return {turn.junctions: turn.cost for turn in turns}


def _grades(found: StreetFile, columns: PlowColumns) -> list[float | None]:
    """Take each street's grade from its own cell, or else from the elevations of its ends."""
    heights = columns.places.elevations
    grades = list(columns.grades)
    if heights and not grades:
        grades += [None] * len(found.streets)
    for link, street in enumerate(found.streets if heights else ()):
        if grades[link] is not None or not lacks_plowing_costs(street):
            continue
        length = columns.lengths[link] if columns.lengths else None
        try:
            start, end = heights[str(street.origin)], heights[str(street.destination)]
            grades[link] = grade_between(start, end, length or min(street_numbers(street)[:2]))
        except (KeyError, InputError) as error:
            cause = f"junction {error} has no elevation" if type(error) is KeyError else str(error)
            if columns.lines:
                raise columns.lines[link].error(cause) from None
            raise InputError(
                f"{found.path}: {street.origin}-{street.destination}: {cause}"
            ) from None
    return grades


def _idle(
    found: StreetFile, columns: PlowColumns, options: PlowOverrides, graded: bool
) -> list[str]:
    """Say what was given but has no effect, and what was assumed."""
    loaded = found.capacity is not None or any(street.demand for street in found.streets)
    same = sum(street.required and lacks_plowing_costs(street) for street in found.streets)
    placed = bool(columns.places.positions())
    notes = {
        "demands and the capacity have no effect on plowing": loaded,
        "the file's fleet is not used; give --vehicles": found.vehicles and not options.vehicles,
        "the file's cost for each route is not counted": 0 < found.fixed_cost < math.inf,
        "--passes has no effect, since every row has its own": (
            options.passes and columns.passes and None not in columns.passes
        ),
        f"with no service_cost, grade or elevations, plowing {counted(same, 'street')} costs "
        "the same as deadheading": same and not graded,
        "the coordinates have no effect without --left-turn, --right-turn or --straight": (
            placed and options.junctions and not options.tells_turns_apart and not graded
        ),
    }
    return [note for note, applies in notes.items() if applies]
