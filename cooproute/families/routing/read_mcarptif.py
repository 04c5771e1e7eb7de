"""Makes a problem of an MCARPTIF file: waste is collected and tipped, and time is the cost."""

from dataclasses import replace

from cooproute.families.routing.options import RoutingOptions
from cooproute.io.benchmarks.instance import number_vehicles
from cooproute.io.street_file import StreetFile, Tipping
from cooproute.model.errors import InputError, prefix_errors
from cooproute.model.fleet.vehicle import Vehicle
from cooproute.model.options import as_flag
from cooproute.model.streets import StreetProblem


def mcarptif_problem(found: StreetFile, tipping: Tipping, options: RoutingOptions) -> StreetProblem:
    for name in (name for name in ("fleet", "stops", "backhauls") if getattr(options, name)):
        raise InputError(f"{found.path}: {as_flag(name)} does not apply to an MCARPTIF file")
    streets = [
        replace(street, demand=0.0, pickup=street.demand) if street.required else street
        for street in found.streets
    ]
    with prefix_errors(found.path):
        problem = StreetProblem(
            streets,
            name=found.title,
            depot=found.chosen_depot(),
            turns=found.turns,
            positions=found.plane_positions(),
            fleet=[Vehicle(count=None, time_cost=1.0, end_empty=True)],
            reloads=tipping.sites,
            service_times=dict.fromkeys(tipping.sites, tipping.time),
            capacity=options.capacity or found.capacity,
            vehicles=options.vehicles,
            max_length=options.max_length,
            max_duration=options.max_duration or tipping.max_duration,
            speed=options.speed,
            fixed_cost=options.fixed_cost or 0.0,
            objective=options.objective,
            drop_unreachable=options.drop_unreachable,
        )
    assert problem._rules
    problem._rules.numbers = number_vehicles([None])
    problem._geography, problem._tips = found.geography, tipping.sites
    return problem
