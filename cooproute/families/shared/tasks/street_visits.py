"""The visits of a street problem. A visit is one way in which a route can serve a task."""

from collections import defaultdict

import numpy as np

from cooproute.heuristics.route.tasks import ARC, EDGE, NODE
from cooproute.model.network import NO_ARC, Network
from cooproute.model.streets import StreetProblem

NO_STOP = -1

# A street is served along `arc`. A stop has an `arc`, by which it is reached, only if turns have
# costs, since the next turn depends on it. `entry` and `exit` are states of the network.
VISIT = np.dtype([(name, "i8") for name in ("task", "kind", "arc", "stop", "entry", "exit")])


def list_visits(problem: StreetProblem, network: Network) -> np.ndarray:
    """List the visits that lie on some round trip, task by task, and then the depot."""
    usable = network.on_a_round_trip()
    can_serve = usable.reshape(-1, 2) & np.isfinite(problem._serving)
    tasks = []
    for link in np.flatnonzero(problem._required).tolist():
        arcs = [2 * link + side for side in (0, 1) if can_serve[link, side]]
        kind = EDGE if len(arcs) == 2 else ARC
        tasks.append([(kind, a, NO_STOP, network.entries[a], network.exits[a]) for a in arcs])
    arrivals = defaultdict(list)
    for arc in np.flatnonzero(usable).tolist() if network.has_turns else ():
        arrivals[network.heads[arc]].append((arc, network.exits[arc]))
    arrivals[problem._depot].append((NO_ARC, network.source))
    for stop in problem._stops:
        options = arrivals[stop] if network.has_turns else [(NO_ARC, stop)]
        tasks.append([(NODE, arc, stop, state, state) for arc, state in options])
    tasks.append([(NODE, NO_ARC, NO_STOP, network.sink, network.source)])
    return np.array(
        [(task, *option) for task, options in enumerate(tasks) for option in options], VISIT
    )
