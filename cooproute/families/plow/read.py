"""Reads a plowing problem from a street file, with the user's options and side tables."""

import math
from dataclasses import replace
from pathlib import Path

from cooproute.families.plow.columns import PLOW_NAMES, PlowColumns, take_plow_columns
from cooproute.families.plow.grades import grade_between, lacks_plowing_costs
from cooproute.families.plow.options import PlowOptions
from cooproute.families.plow.problem import PlowProblem
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import complete, find_streets
from cooproute.io.tables.street_columns import note_idle_rules
from cooproute.io.tables.street_table import read_street_table
from cooproute.io.unrecognised import unrecognised
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.numbers import counted
from cooproute.model.street import street_numbers

PASSES = 2


def read_plow_problem(path: Path, options: PlowOptions) -> PlowProblem:
    found, columns = _read(path, options)
    if found.stops:
        raise InputError(f"{path}: it has junctions to serve, which plows do not; use `solve`")
    columns = columns.of_rows(found.rows)
    grades, rows = _grades(found, columns), len(found.streets)
    notes, found.rows = _notes(found, columns, options, bool(grades)), []
    complete(found, options, sides=options.sides)
    depot, origins = found.chosen_depot(), found.rows or range(rows)
    found.log_notes(*columns.notes, *notes)
    default = options.passes or (1 if options.sides else PASSES)
    passes = [default if count is None else count for count in columns.passes] or [default] * rows
    with prefix_errors(path):
        problem = PlowProblem(
            [replace(street, demand=0.0) if street.demand else street for street in found.streets],
            name=found.title,
            depot=depot,
            passes=[passes[row] for row in origins],
            vehicles=options.vehicles or 1,
            precedence=options.precedence,
            grades=[grades[row] for row in origins] if grades else None,
            turns=found.turns,
            alpha=options.alpha,
            drop_unreachable=options.drop_unreachable,
        )
    problem._map._geography = found.geography
    return problem


def _read(path: Path, options: PlowOptions) -> tuple[StreetFile, PlowColumns]:
    source, columns = Source(path), PlowColumns()

    def read_table(table: Table) -> StreetFile:
        nonlocal columns
        columns, rest = take_plow_columns(table)
        found = read_street_table(rest)
        note_idle_rules(rest)
        return replace(found, places=columns.places)

    if (found := find_streets(source, options, read_table=read_table, more=PLOW_NAMES)) is None:
        raise unrecognised(source, "a windy or CARP file")
    return found, columns


def _grades(found: StreetFile, columns: PlowColumns) -> list[float | None]:
    """Take each street's grade from its own cell, or else from the elevations of its ends."""
    heights = found.places.elevations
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


def _notes(
    found: StreetFile, columns: PlowColumns, options: PlowOptions, graded: bool
) -> list[str]:
    """Say what was given but has no effect, and what was assumed."""
    loaded = found.capacity is not None or any(street.demand for street in found.streets)
    same = sum(street.required and lacks_plowing_costs(street) for street in found.streets)
    notes = {
        "demands and the capacity have no effect on plowing": loaded,
        "the file's fleet is not used; give --vehicles": found.vehicles and not options.vehicles,
        "the file's cost for each route is not counted": 0 < found.fixed_cost < math.inf,
        "--passes has no effect, since every row has its own": (
            options.passes and columns.passes and None not in columns.passes
        ),
        f"with no service_cost, grade or elevations, plowing {counted(same, 'street')} costs "
        "the same as deadheading": same and not (graded or found.is_map),
    }
    return [note for note, applies in notes.items() if applies]
