"""Typical sizes of a problem with rules, which put penalties and temperatures in its units."""

import numpy as np

from cooproute.heuristics.route.costs import Travel, legs, travel_between
from cooproute.heuristics.route.rules import NO_TABLE
from cooproute.heuristics.route.solution import LinkedSolution
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Floats

SAMPLE = 200  # visits


def paces(data: Tasks) -> Floats:
    """Give each type's time for a unit of distance, estimated where it has a table."""
    assert data.rules
    assert isinstance(data.costs, Travel)
    vehicles, (a, b) = data.rules.vehicles, _short_legs(data)
    tables, ends = vehicles["durations"][:, None], (data.costs.exit[a], data.costs.entry[b])
    if (tables == NO_TABLE).all():
        return np.asarray(vehicles["pace"])
    distance = float(np.median(legs(data.costs, a, b))) or 1.0
    estimates = np.median(travel_between(data.costs, tables, *ends), axis=1) / distance
    return np.where(tables[:, 0] == NO_TABLE, vehicles["pace"], np.where(estimates, estimates, 1))


def distance_rates(data: Tasks) -> Floats:
    """Give each type's cost for a unit of distance, with the time that it takes."""
    assert data.rules
    vehicles = data.rules.vehicles
    rates = vehicles["distance_cost"] + vehicles["time_cost"] * paces(data)
    if rates.any():
        return np.asarray(rates)
    # Only vehicles and prizes cost anything, so a typical leg is given a small share of those.
    costs = max(vehicles["fixed_cost"].max(), data.rules.prizes.max()) or 1.0
    return np.full(len(rates), 0.1 * costs / _typical_leg(data))


def leg_costs(data: Tasks, solution: LinkedSolution) -> Floats:
    """Give what the legs of a solution cost, each with the street that it leaves."""
    assert data.rules
    nodes, routes = solution.nodes, solution.routes
    lengths = nodes["cost_out"] + np.r_[data.extent[: data.depot], np.zeros(len(routes))]
    kinds, rates = routes["vehicle"][nodes["route"]], distance_rates(data)
    counts = (routes["size"][nodes["route"]] > 0) & (lengths > 0) & (rates[kinds] > 0)
    counts &= lengths < data.rules.vehicles["max_length"][kinds]
    if not counts.any():
        return np.array([rates.mean() * _typical_leg(data)])
    return np.asarray((lengths * rates[kinds])[counts])


def unit_penalties(data: Tasks) -> tuple[float, float]:
    """Give the penalties for a unit of overload and for a unit of lateness.

    An overload of one mean demand then costs a typical leg, and so does being late by its time.
    """
    assert data.rules
    rate = float(distance_rates(data).mean())
    return rate * _typical_leg(data) / data.rules.stop_weight, rate / float(paces(data).mean())


def _typical_leg(data: Tasks) -> float:
    a, b = _short_legs(data)
    return float(np.median(legs(data.costs, a, b) + data.extent[a])) or 1.0


def _short_legs(data: Tasks) -> tuple[np.ndarray, np.ndarray]:
    """Sample legs from visits to near neighbours, or to the depot if they have none."""
    visits = np.arange(0, visit_count(data), 1 + visit_count(data) // SAMPLE)
    if not (width := data.neighbours.shape[1]):
        return visits, np.full(len(visits), data.depot)
    return visits, data.neighbours[visits, min(width - 1, 4)]
