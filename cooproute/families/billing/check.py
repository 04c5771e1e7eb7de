"""The independent check of a billing plan: its target routes, and each cycle on the way there."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from cooproute.families.billing.problem import BillingProblem, Reader
from cooproute.model.checking.nodes import distance, service_faults
from cooproute.model.checking.routes import conclude, misstated
from cooproute.model.numbers import allowance, listed, plain
from cooproute.model.problem import distance_rule
from cooproute.model.solution import Route, Solution, Verdict


def check_billing(problem: BillingProblem, solution: Solution) -> Verdict:
    """Check a plan. Only the target must keep the limits; the details list earlier excesses."""
    faults, cycles = [], []
    for number, routes in enumerate([*(solution.cycles or ()), solution.routes]):
        name = "the target" if number == len(solution.cycles or ()) else f"cycle {number}"
        recomputed, cycle_faults = _cycle(problem, routes)
        cycles.append(recomputed)
        faults += [f"in {name}, {fault}" for fault in cycle_faults]
    target, details = cycles[-1], {}
    if not faults:
        faults += [] if solution.cycles is None else _shift_faults(problem, cycles)
        readers = [_history(problem, number, cycles) for number in range(len(problem._readers))]
        details = {"days": problem.days, "max_shift": problem.max_shift, "readers": readers}
        for reader in readers:
            broken = reader["cycles"][-1]["exceeded"]
            faults += [f"in the target, reader {reader['name']}: {listed(broken)}"] * bool(broken)
    cost = math.fsum(route.cost or 0.0 for route in target)
    rule = f"the target routes; distances: {distance_rule(problem._places)}"
    verdict = conclude(solution, target, cost, faults, None, rule)
    return replace(verdict, cycles=tuple(cycles[:-1]), details=details)


def days_of(routes: Sequence[Route]) -> dict[str, int]:
    return {stop: route.day or 0 for route in routes for stop in route.stops}


def _cycle(problem: BillingProblem, routes: Sequence[Route]) -> tuple[tuple[Route, ...], list[str]]:
    faults, recomputed = service_faults(problem._places, routes), []
    for number, route in enumerate(routes, 1):
        nodes = [problem._index[stop] for stop in route.stops if stop in problem._index]
        tour = [problem.depot, *nodes, problem.depot]
        cost = math.fsum(distance(problem._places, a, b) for a, b in pairwise(tour))
        reader = route.driver or int(len(problem._readers) == 1)
        own = misstated("cost", route.cost, cost) + misstated("load", route.load, len(nodes))
        if not 1 <= (route.day or 0) <= problem.days:
            own.append(f"needs a day from 1 to {problem.days}")
        if not 1 <= reader <= len(problem._readers):
            own.append(f"needs a reader from 1 to {len(problem._readers)} as its driver")
        elif others := {*nodes} - {*problem._readers[reader - 1].meters.tolist(), problem.depot}:
            own.append(f"has another reader's {listed([problem.ids[n] for n in sorted(others)])}")
        faults += [f"route {number} {fault}" for fault in own]
        recomputed.append(replace(route, driver=reader, cost=cost, load=len(nodes), arrivals=None))
    shifts = Counter((route.driver, route.day) for route in recomputed if route.stops)
    names = {number: reader.name for number, reader in enumerate(problem._readers, 1)}
    faults += [
        f"reader {names[r]} has {n} routes on day {d}"
        for (r, d), n in shifts.items()
        if d and n > 1 and r in names
    ]
    return tuple(recomputed), faults


def _shift_faults(problem: BillingProblem, cycles: Sequence[Sequence[Route]]) -> list[str]:
    """Check how far the billing days move from each cycle to the next.

    The first of several cycles must have today's days. A target alone must be within one shift of
    today.
    """
    before, faults = dict(zip(problem.ids, problem.billing_days.tolist(), strict=True)), []
    for number, routes in enumerate(cycles, len(cycles) == 1):
        after, most = days_of(routes), problem.max_shift if number else 0
        far = [
            f"{meter} (day {before[meter]} to {day})"
            for meter, day in after.items()
            if most < (day - before[meter]) % problem.days < problem.days - most
        ]
        how = f"by more than {most} into cycle {number}" if number else "in cycle 0, which is today"
        faults += [f"days move {how}: {listed(far)}"] * bool(far)
        before = after
    return faults


def _history(
    problem: BillingProblem, number: int, cycles: Sequence[Sequence[Route]]
) -> dict[str, Any]:
    """Give one reader's part of Groër's Table 3.5."""
    reader, rows = problem._readers[number], []
    own = [[r for r in routes if r.driver == number + 1 and r.stops] for routes in cycles]
    final = days_of(own[-1])
    for cycle, routes in enumerate(own):
        by_day = dict.fromkeys(range(1, problem.days + 1), (0, 0.0))
        by_day |= {route.day or 0: (len(route.stops), route.cost or 0.0) for route in routes}
        stops, lengths = zip(*by_day.values(), strict=True)
        rows.append(
            {
                "cycle": cycle,
                "not_on_final_day": sum(final[m] != day for m, day in days_of(routes).items()),
                "length": plain(math.fsum(lengths)),
                "shortest": plain(min(lengths)),
                "longest": plain(max(lengths)),
                "fewest_stops": min(stops),
                "most_stops": max(stops),
                "exceeded": [*_exceeded_limits(reader, stops, lengths)],
            }
        )
    limits = {name: plain(v) for name, v in reader.limits._asdict().items()}
    return {
        "name": reader.name,
        **limits,
        "derived": [name for name in limits if name not in problem._given],
        "intermediate_cycles": sum(row["not_on_final_day"] != 0 for row in rows[1:]),
        "cycles": rows,
    }


def _exceeded_limits(
    reader: Reader, stops: Sequence[int], lengths: Sequence[float]
) -> Iterator[str]:
    fewest, most, shortest, longest = reader.limits
    for day, (count, length) in enumerate(zip(stops, lengths, strict=True), 1):
        if not fewest <= count <= most:
            limit = f"under {fewest}" if count < fewest else f"over {most}"
            yield f"day {day} has {count} stops ({limit})"
        if not shortest - allowance(shortest) <= length <= longest + allowance(longest):
            limit = f"under {plain(shortest)}" if length < shortest else f"over {plain(longest)}"
            yield f"day {day} is {length:.7g} long ({limit})"
