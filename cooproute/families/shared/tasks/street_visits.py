"""The visits of a street problem. A visit is one way in which a route can serve a task."""

from collections import defaultdict
from typing import Any

import numpy as np

from cooproute.heuristics.route.tasks import ARC, EDGE, NODE
from cooproute.model.arrays import Floats, Indices, Records
from cooproute.model.network import NO_ARC, Network
from cooproute.model.solution import Step
from cooproute.model.streets import StreetProblem

NO_STOP = -1

# A street is served along `arc`. A stop has an `arc`, by which it is reached, only if turns have
# costs, since the next turn depends on it. `entry` and `exit` are states of the network.
VISIT = np.dtype([(name, "i8") for name in ("task", "kind", "arc", "stop", "entry", "exit")])


def list_visits(problem: StreetProblem, network: Network) -> Records:
    """List the visits that some route can make, task by task."""
    usable, standing = network.usable(problem._courses())
    can_serve = usable.reshape(-1, 2) & np.isfinite(problem._serving)
    tasks = []
    for link in np.flatnonzero(problem._required).tolist():
        arcs = [2 * link + side for side in (0, 1) if can_serve[link, side]]
        kind = EDGE if len(arcs) == 2 else ARC
        tasks.append([(kind, a, NO_STOP, network.entries[a], network.exits[a]) for a in arcs])
    arrivals = defaultdict(list)
    for arc in np.flatnonzero(usable).tolist() if network.has_turns else ():
        arrivals[network.heads[arc]].append((arc, network.exits[arc]))
    for stop in problem._stops:
        options = arrivals[stop] + ([(NO_ARC, network.sources[stop])] if standing[stop] else [])
        tasks.append([(NODE, arc, stop, state, state) for arc, state in options])
    return np.array(
        [(task, *option) for task, options in enumerate(tasks) for option in options], VISIT
    )


def served_arcs(visits: Records) -> Indices:
    """Give the arc that each visit serves, or NO_ARC."""
    return np.where(visits["stop"] == NO_STOP, visits["arc"], NO_ARC)


def while_serving(visits: Records, values: Floats) -> Floats:
    """Take the value, given by link and direction, of the arc that each visit serves, or 0."""
    arcs = served_arcs(visits)
    return np.where(arcs == NO_ARC, 0.0, values.ravel()[arcs])


def reverse_visits(visits: Records) -> Indices:
    """Give the visit that serves the same street in the other direction, or else the same one."""
    reverse, edges = np.arange(len(visits)), np.flatnonzero(visits["kind"] == EDGE)
    reverse[edges] = edges.reshape(-1, 2)[:, ::-1].ravel()
    return reverse


def visit_codes(visits: Records) -> Indices:
    """Number the visits for `run.h5`, from 1 on and by the network alone."""
    arcs, stops = visits["arc"], visits["stop"]
    codes = np.where(arcs == NO_ARC, 3 * stops + 1, 3 * arcs + np.where(stops == NO_STOP, 2, 3))
    return np.asarray(codes)


def visit_junctions(problem: StreetProblem, visits: Records) -> Any:
    """Give the two junctions of each visit's task. A stop has the same one twice."""
    at_stop = visits["stop"][:, None]
    return np.where(at_stop == NO_STOP, problem._ends[visits["arc"] // 2], at_stop)


def midpoints(problem: StreetProblem, junctions: Indices) -> Floats | None:
    """Give the point between each two junctions, with the depot at the origin."""
    if (positions := problem._positions) is None:
        return None
    return np.asarray(positions[junctions].mean(axis=1) - positions[problem._depot])


def task_name(problem: StreetProblem, arc: int, stop: int) -> str | int:
    return arc // 2 if stop == NO_STOP else problem.ids[stop]


def step_along(problem: StreetProblem, arc: int, serve: bool) -> Step:
    link, side = divmod(arc, 2)
    return Step(
        origin=problem.ids[problem._ends.item(link, side)],
        destination=problem.ids[problem._ends.item(link, 1 - side)],
        link=link,
        serve=serve,
        attributes=problem.streets[link].attributes,
    )


def arc_of(problem: StreetProblem, step: Step) -> int:
    return 2 * step.link + (problem.ids[problem._ends.item(step.link, 0)] != step.origin)
