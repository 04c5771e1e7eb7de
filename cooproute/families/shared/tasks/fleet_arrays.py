"""Makes the search's `Tasks` of a problem with rules."""

import math
from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.tasks.fleet_tables import FleetTables
from cooproute.families.shared.tasks.fleet_visits import FleetVisits
from cooproute.families.shared.tasks.layout import Layout
from cooproute.heuristics.route.costs import Travel
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.rules import (
    BACKHAUL,
    HOME,
    LINEHAUL,
    RELOAD,
    VEHICLE,
    VISIT,
    FleetRules,
    role_mask,
)
from cooproute.heuristics.route.scales import paces
from cooproute.heuristics.route.tasks import Tasks, widened
from cooproute.model.arrays import Floats, Indices, Mask, Records
from cooproute.model.fleet.rules import RouteRules, VehicleType, time_allowance

OPEN_END = -1, -1


def tasks_with_rules(
    rules: RouteRules,
    layout: Layout,
    entries: FleetVisits,
    *,
    objective: str,
    vehicles: int | None,
    metric: bool,
) -> Tasks:
    """`vehicles` limits all routes together. `metric` distances keep the triangle inequality."""
    count, visits = entries.task_count, _visits(rules, layout, entries)
    first_departures, last_departures = np.array([kind.leaves for kind in rules.types]).T
    last_opening = float(np.r_[visits["earliest"], visits["release"], first_departures].max())
    first_closing = float(np.r_[visits["latest"], last_departures, last_opening].min())
    tables = FleetTables(rules, layout, last_opening - first_closing, metric=metric)
    # The kernels get a quarter of the checker's tolerance at any window, and `replay` a half.
    tolerance = time_allowance(first_closing) / 4
    fleet = np.array(
        [_vehicle(rules, kind, tables, count) for kind in range(len(rules.types))], VEHICLE
    )
    amounts, capacities = _loads(rules, entries)
    visits["delivery"], visits["pickup"] = amounts[:, 0].T
    fleet["capacity"], demand = capacities[:, 0], amounts.sum(axis=(1, 2))
    mixed = bool(amounts[:, :, 0].any() and amounts[:, :, 1].any()) and not rules.backhauls
    totals_suffice = not amounts.any() or not (amounts.shape[1] > 1 or mixed or entries.reloads)
    loads = 0 if totals_suffice else amounts.shape[1]  # those that are followed along the route

    has_windows = bool(
        visits["earliest"][: entries.depot].any()
        or (visits["latest"][: entries.depot] < math.inf).any()
    )
    has_releases, longest = bool(rules.release.any()), objective == "longest"
    limits_time = any(
        min(t.max_duration, t.leaves[1], t.returns[1]) < math.inf for t in rules.types
    )
    prizes, optional = entries.by_task(rules.prizes), entries.by_task(rules.prizes == 0) == 0
    visits["forgone"][: len(entries.way)] = (
        prizes[entries.task[: len(entries.way)]] - rules.prizes[entries.site]
    )
    visits["needs"], may_serve = _access(rules, entries)
    costs = _travel(rules, layout, entries, tables)
    data = Tasks(
        depot=entries.depot,
        task=entries.task,
        first=(first := np.searchsorted(entries.task, np.arange(count + 1)).astype(np.uint32)),
        reverse=entries.reverse,
        demand=demand,
        service=visits["service"].copy(),
        costs=costs,
        offset=float(rules.prizes[entries.task_of_site < 0].sum()),  # of tasks out of reach
        longest=longest,
        capacity=math.inf,
        max_length=widened(rules.max_length_with_service),
        vehicles=int(min(count, fleet["count"].sum(), vehicles or count)),
        symmetric=not (has_windows or has_releases or mixed or rules.backhauls)
        and _is_reversible(rules, entries, visits, costs)
        and tables.are_symmetric(),
        forbidden=math.inf,
        shortcut=max(tables.shortcut, tables.time_shortcut),
        neighbours=np.zeros((entries.depot, 0), np.uint32),
        extent=entries.per_entry(layout.ways["passing"][entries.way]).astype(np.float64),
        kind=layout.ways["kind"][entries.way[first[:-1]]].astype(np.uint32),
        tree=np.zeros((count, 0), np.uint32),
        rules=FleetRules(
            vehicles=fleet,
            visits=visits,
            may_serve=may_serve,
            optional=optional,
            prizes=prizes,
            amounts=np.ascontiguousarray(amounts[:, :loads]),
            capacities=np.ascontiguousarray(capacities[:, :loads]),
            reload_places=len(entries.reloads),
            reload_copies=entries.copies,
            is_timed=bool(
                has_windows
                or limits_time
                or longest
                or fleet["time_cost"].any()
                or tables.forbids_times
            ),
            has_windows=has_windows,
            has_releases=has_releases,
            has_optional=bool(optional.any()),
            insertions_mend=bool(
                entries.reloads or rules.backhauls or max(tables.shortcut, tables.time_shortcut) > 0
            ),
            time_tolerance=tolerance,
            time_shortcut=tables.time_shortcut,
            stop_weight=float(demand.sum() / max(1, len(entries.way))) or 1.0,
            length_weight=1.0,
            route_charge=0.0,
        ),
    )
    return _priced(searchable(data), tables, objective) if count else data


def _priced(data: Tasks, tables: FleetTables, objective: str) -> Tasks:
    """Add what depends on the objective, and on the size of the costs."""
    rules, pace = data.rules, paces(data)
    assert rules
    fleet, visits = rules.vehicles, rules.visits
    if data.longest:
        # The search lowers the total time on the road, and pays for any duration over a target.
        fleet["distance_cost"], fleet["time_cost"], fleet["fixed_cost"] = pace, 0.0, 0.0
    # No solution costs as much as the ceiling. It is a power of two, so its multiples are exact.
    by_route = fleet["fixed_cost"] + fleet["time_cost"] * tables.max_duration
    ceiling = data.vehicles * by_route.max() + 2 * fleet["distance_cost"].max() * tables.max_length
    ceiling = 2.0 ** math.ceil(math.log2(1 + ceiling + rules.prizes.sum()))

    # An insertion saves at most a shortcut. Its time may be free if it replaces waiting.
    waits = (
        rules.has_windows
        or rules.has_releases
        or (visits["earliest"][data.depot :] > fleet["earliest"]).any()
    )
    farther = visits["length"] - data.extent - tables.shortcut
    least = np.full(len(visits), np.inf)
    for kind in np.unique(fleet[["distance_cost", "time_cost", "pace"]]):
        longer = kind["pace"] * farther + visits["service"] - tables.time_shortcut
        added = kind["time_cost"] * (np.minimum(longer, 0.0) if waits else longer)
        least = np.minimum(least, kind["distance_cost"] * farther + added)
    real = int(data.first[-1])
    visits["least_cost"][:real] = np.minimum.reduceat(least[:real], data.first[:-1])[
        data.task[:real]
    ]
    charge = ceiling if objective == "vehicles" else 0.0
    rules = rules._replace(length_weight=float(pace.mean()), route_charge=charge)
    return data._replace(rules=rules, forbidden=4 * ceiling + charge * (data.vehicles + 1))


def _visits(rules: RouteRules, layout: Layout, entries: FleetVisits) -> Records:
    visits, site, ways = np.zeros(entries.size, VISIT), entries.site, layout.ways[entries.way]
    is_backhaul = rules.backhauls & rules.pickups[site].any(axis=1)
    visits["role"] = entries.per_entry(np.where(is_backhaul, BACKHAUL, LINEHAUL), RELOAD, HOME)
    visits["length"] = entries.per_entry(ways["length"])
    visits["duration"] = entries.per_entry(ways["duration"])
    reloading = [rules.reload_time(place) for place, _ in entries.reloads]
    visits["service"] = entries.per_entry(rules.service[site], reloading)
    visits["earliest"], visits["latest"] = entries.windows
    visits["release"] = entries.per_entry(rules.release[site])
    visits["prize"] = entries.per_entry(rules.prizes[site])
    return visits


def _vehicle(rules: RouteRules, number: int, tables: FleetTables, tasks: int) -> Records:
    kind, vehicle = rules.types[number], np.zeros((), VEHICLE)
    vehicle["distances"], vehicle["durations"] = tables.distances[number], tables.durations[number]
    for name in ("distance_cost", "time_cost", "fixed_cost", "max_stops"):
        vehicle[name] = getattr(kind, name)
    vehicle["pace"] = kind.pace or 0.0
    vehicle["max_reloads"] = kind.max_reloads if kind.reloads else 0
    vehicle["forbidden_roles"] = _forbidden_roles(kind, backhauls=rules.backhauls)
    vehicle["max_length"] = min(widened(kind.max_length), tables.max_length)
    tolerance = time_allowance(kind.leaves[0]) / 4
    vehicle["max_duration"] = min(kind.max_duration, tables.max_duration) + tolerance
    vehicle["earliest"], vehicle["latest"] = kind.leaves
    vehicle["count"] = tasks if kind.count is None else min(kind.count, tasks)
    return vehicle


def _forbidden_roles(kind: VehicleType, *, backhauls: bool) -> int:
    pairs = [(HOME, RELOAD), (RELOAD, RELOAD)]
    pairs += [(LINEHAUL, HOME), (BACKHAUL, HOME)] if kind.end_empty else [(RELOAD, HOME)]
    pairs += [(HOME, BACKHAUL), (RELOAD, BACKHAUL), (BACKHAUL, LINEHAUL)] * backhauls
    return role_mask(*pairs)


def _loads(rules: RouteRules, entries: FleetVisits) -> tuple[Floats, Floats]:
    """Give the amounts and capacities of the loads that can bind, or of one that is always 0."""
    capacities = np.array([[*map(widened, kind.capacity)] for kind in rules.types])
    totals = (rules.deliveries + rules.pickups).sum(axis=0)
    binding = np.flatnonzero(totals > capacities.min(axis=0))
    if not len(binding):
        return np.zeros((entries.size, 1, 2)), np.full((len(rules.types), 1), np.inf)
    factors, amounts = (
        totals[binding[0]] / totals[binding],
        np.zeros((entries.size, len(binding), 2)),
    )
    for side, values in enumerate((rules.deliveries, rules.pickups)):
        amounts[: len(entries.site), :, side] = values[np.ix_(entries.site, binding)] * factors
    return amounts, capacities[:, binding] * factors


def _access(rules: RouteRules, entries: FleetVisits) -> tuple[Indices, Mask]:
    """Give each entry's row in a table of the types that may serve it."""
    rows: dict[frozenset[str], int] = {frozenset(): 0}
    needs = [
        rows.setdefault(rules.skills.get(site, frozenset()), len(rows))
        for site in entries.site.tolist()
    ]
    table = [[needed <= kind.skills for kind in rules.types] for needed in rows]
    table += [[site in kind.reloads for kind in rules.types] for site, _ in entries.reloads]
    return entries.per_entry(needs, len(rows) + np.arange(len(entries.reloads))), np.array(table)


def _travel(rules: RouteRules, layout: Layout, entries: FleetVisits, tables: FleetTables) -> Travel:
    def ends(sites: Sequence[int], side: int) -> list[int]:
        return [layout.places.get(site, OPEN_END)[side] for site in sites]

    ways, reloads = layout.ways[entries.way], [site for site, _ in entries.reloads]
    exits = entries.per_entry(
        ways["exit"], ends(reloads, 1), ends([t.start for t in rules.types], 1)
    )
    ins = entries.per_entry(ways["entry"], ends(reloads, 0), ends([t.end for t in rules.types], 0))
    return Travel(tables.stacked(), tables.points, exits.astype(np.intp), ins.astype(np.intp))


def _is_reversible(rules: RouteRules, entries: FleetVisits, visits: Records, costs: Travel) -> bool:
    """Say whether a reversed route has the same ends and serves at the same cost."""
    through = visits[["length", "duration"]]
    mirrored = np.array_equal(costs.exit, costs.entry[entries.reverse])
    same = np.array_equal(through, through[entries.reverse])
    return mirrored and same and not any(kind.end_empty for kind in rules.types)
