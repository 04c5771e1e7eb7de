"""Recognises the file of a routing problem by its content, and makes the problem."""

import logging
import re
from functools import cache
from pathlib import Path
from typing import Any

from cooproute.families.routing.options import RoutingOptions
from cooproute.families.routing.read_benchmarks import BENCHMARK_FORMATS, find_benchmark
from cooproute.families.routing.read_mcarptif import mcarptif_problem
from cooproute.io.benchmarks.instance import number_vehicles
from cooproute.io.benchmarks.solomon import has_solomon_head
from cooproute.io.files.source import Source
from cooproute.io.files.table import Table, find_columns
from cooproute.io.gis.vectors import is_vector_file
from cooproute.io.reading import is_earlier_reading
from cooproute.io.street_file import StreetFile
from cooproute.io.streets import complete, find_streets
from cooproute.io.tables.finding import refuse_addresses
from cooproute.io.tables.fleet_file import FleetFile
from cooproute.io.tables.loads import fleet_load, idle_loads, refuse_other_unit, take_as_demand
from cooproute.io.tables.stop_places import stop_places
from cooproute.io.tables.stop_table import (
    STOP_NAMES,
    has_several_depots,
    note_blank_amounts,
    read_stops,
    table_of_stops,
)
from cooproute.io.tables.street_table import read_street_table
from cooproute.io.unrecognised import unrecognised
from cooproute.model.errors import InputError, NoCapacityError, prefix_errors
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import counted, plain
from cooproute.model.options import ReadingOptions, StreetOptions, as_flag
from cooproute.model.street_fields import Title, bare
from cooproute.model.streets import StreetProblem
from cooproute.model.written.headers import STOP_RULES, STREET_RULES, header, resembled

_log = logging.getLogger("cooproute")


def read_routing_problem(path: Path, options: RoutingOptions) -> NodeProblem | StreetProblem:
    for name in options.asks_for_a_day() if options.plain_tables else ():
        raise InputError(f"--plain-tables leaves out the rules that this {as_flag(name)} is for")
    problem = _read(path, options)
    if isinstance(problem, NodeProblem) and problem._rules and options.decimals is not None:
        from cooproute.families.routing.rounded_durations import round_durations

        with prefix_errors(path):
            round_durations(problem, problem._rules)
    return problem


def _read(path: Path, options: RoutingOptions) -> NodeProblem | StreetProblem:
    source, tables = Source(path), list[Table]()
    fleet = cache(lambda: FleetFile(Path(options.fleet)) if options.fleet else None)

    def read_table(table: Table) -> StreetFile:
        _choose_demand(table, options.capacity, fleet(), on_streets=True)
        found = read_street_table(table)
        if not options.plain_tables and (options.fleet or _has_rules(table, on_streets=True)):
            tables.append(table)
            for index in find_columns(table.columns, {"one_of": STREET_RULES["one_of"]}).values():
                found.indivisible = {n for n, (_, row) in enumerate(table.rows) if row[index]}
        return found

    only_stops, placed = options.stops is not None, not (options.matrix or options.durations)
    found = find_streets(
        source, options, stops_only=only_stops, tipping=True, read_table=read_table
    )
    if found:
        return _from_streets(found, tables[0] if tables else None, options, fleet())
    if (is_vector_file(source) or not has_solomon_head(source.text)) and (
        table := table_of_stops(source, placed=placed)
    ):
        return _from_stops(table, options, fleet())
    if not is_vector_file(source) and (read_benchmark := find_benchmark(source)):
        _refuse_street_options(path, options, has_day=False)
        return read_benchmark(source, options)
    raise unrecognised(source, f"{BENCHMARK_FORMATS}, a stop table with id, lon and lat")


def _choose_demand(
    table: Table, capacity: float | None, fleet: FleetFile | None, *, on_streets: bool
) -> None:
    """Let a capacity that names no load limit a column such as a weight."""
    loads, idle = fleet.loads if fleet else {}, idle_loads(table, on_streets=on_streets)
    claimed = {fleet_load(header(title), loads) for title in table.columns}
    limit = fleet and fleet.plain_capacity(claimed)
    if capacity or limit:
        idle = [title for title in idle if not fleet_load(header(title), loads)]
        take_as_demand(idle, limit.unit or header(limit).unit if limit else "")
    if limit:
        refuse_other_unit(table, limit)
    elif not capacity and claimed - {None}:
        # Beside a load that the fleet limits, a quantity only counts the goods.
        for title in (t for t in table.columns if isinstance(t, Title) and bare(t) == "quantity"):
            title.meaning = "amount"


def _has_rules(table: Table, *, on_streets: bool, alone: bool = False) -> bool:
    """Say whether a column looks like a rule. In a stop table `alone`, plain service is none."""
    if not on_streets and has_several_depots(table):
        return True
    service = find_columns(table.columns, STOP_NAMES).get("service_time") if alone else None
    for index, title in enumerate(table.columns):
        if resembled(header(title).name, STREET_RULES if on_streets else STOP_RULES):
            written = re.compile(r"[:'a-df-z]" if index == service else ".", re.IGNORECASE)
            if any(map(written.search, table.cells_in([index]))):
                return True
    return False


def _from_streets(
    found: StreetFile, table: Table | None, options: RoutingOptions, fleet: FleetFile | None
) -> StreetProblem:
    """`table` is the one that the streets came from, if it may have rules."""
    for name in (name for name in ("matrix", "durations") if getattr(options, name)):
        raise InputError(
            f"{found.path}: {as_flag(name)} goes with a table of stops, and this has streets"
        )
    stops = None if options.stops is None else _table_for_streets(Path(options.stops))
    if stops:
        _choose_demand(stops, options.capacity or found.capacity, fleet, on_streets=False)
    has_rules = bool(table or (stops and _has_rules(stops, on_streets=False)))
    has_day = (has_rules and not options.plain_tables) or options.asks_for_a_day()
    rules, clock = dict[str, Any](), False
    if has_day and not found.tipping:
        from cooproute.families.routing.day_on_streets import day_on_streets

        rules, clock = day_on_streets(found, table, stops, options, fleet)
    else:
        complete(found, options, stops=stops, sides=options.sides)
    if options.rounding not in ("auto", "none") or options.decimals is not None:
        found.notes.append("the rounding option has no effect: given costs are never rounded")
    if idle := sum(1 for street in found.streets if street.demand and not street.required):
        found.notes.append(f"the demand of {counted(idle, 'optional street')} is not collected")
    depot = found.chosen_depot()
    found.log_notes()
    if found.tipping:
        return mcarptif_problem(found, found.tipping, options)
    vehicles = options.vehicles or (None if options.fleet else found.vehicles)
    with prefix_errors(found.path):
        problem = StreetProblem(
            found.streets,
            name=found.title,
            depot=depot,
            turns=found.turns,
            positions=found.plane_positions(),
            capacity=options.capacity or found.capacity,
            max_length=options.max_length,
            fixed_cost=found.fixed_cost if options.fixed_cost is None else options.fixed_cost,
            objective=options.objective,
            drop_unreachable=options.drop_unreachable,
            **{"stops": found.stops, "vehicles": vehicles, **rules},
        )
    problem._geography = found.geography
    problem._dropped += [{"stop": stop} for stop in found.too_far]
    if found.geography and (snapped := found.geography.snapped):
        gaps = {stop: plain(round(gap, 1 if gap >= 1 else 3)) for stop, (_, gap) in snapped.items()}
        problem._facts = {"from_street": gaps}
    if problem._rules:
        problem._rules.clock = clock
        if found.is_benchmark and options.fleet is None:
            problem._rules.numbers = number_vehicles([kind.count for kind in problem._rules.types])
    return problem


def _table_for_streets(path: Path) -> Table:
    if (table := table_of_stops(source := Source(path), placed=False)) is None:
        refuse_addresses(source)
        raise InputError(f"{path}: expected a table with the columns id, lon and lat")
    return table


def _from_stops(table: Table, options: RoutingOptions, fleet: FleetFile | None) -> NodeProblem:
    path = table.heading.path
    _choose_demand(table, options.capacity, fleet, on_streets=False)
    has_rules = not options.plain_tables and _has_rules(table, on_streets=False, alone=True)
    has_day = has_rules or bool(options.asks_for_a_day())
    _refuse_street_options(path, options, has_day=has_day)
    if has_day:
        from cooproute.families.routing.day_on_stops import day_on_stops

        problem = day_on_stops(table, options, fleet)
    else:
        problem = _from_plain_stops(table, options)
    if not problem._rules:
        if options.capacity and not problem.demands.any():
            _log.warning("%s: there are no demands, so the capacity has no effect", path)
        if problem.service_times.any() and not (
            options.max_length or options.objective == "longest"
        ):
            _log.warning("%s: service times count only in --max-length or the longest route", path)
    if options.drop_unreachable and not is_earlier_reading():
        from cooproute.families.routing.islands import without_islands

        return without_islands(problem, path)
    return problem


def _from_plain_stops(table: Table, options: RoutingOptions) -> NodeProblem:
    stops = read_stops(table, depot=options.depot)
    if stops.demands.any() and options.capacity is None:
        raise NoCapacityError.of(stops.path)
    places = stop_places(stops, options.depot, options.rounding, options.matrix)
    with prefix_errors(stops.path):
        problem = NodeProblem(
            **places.keywords,
            demands=places.stops.demands,
            service_times=places.stops.service_times,
            capacity=options.capacity,
            max_length=options.max_length,
            vehicles=options.vehicles or (None if options.capacity or options.max_length else 1),
            objective=options.objective,
        )
    note_blank_amounts(table, stops.ids, [problem.ids[problem.depot]])
    places.label(problem)
    return problem


def _refuse_street_options(path: Path, options: RoutingOptions, *, has_day: bool) -> None:
    foreign = {*StreetOptions.declared(), "sides", "stops"} - {
        "depot",
        "drop_unreachable",
        *ReadingOptions.declared(),
    }
    foreign |= {"fixed_cost"} if options.fixed_cost and not has_day else set()
    for name in (name for name in options.given() if name in foreign):
        raise InputError(f"{path}: {as_flag(name)} applies only to streets")
