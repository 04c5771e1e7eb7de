"""The ruin step of SISR, slack induction by string removals (Christiaens and Vanden Berghe 2020).

Each removal moves some visits of a trial to its `removed` list, and anchors the gaps.
"""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import holds, length
from cooproute.heuristics.route.solution import UNSERVED, served_visit
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import AFTER, BEFORE, TrialSolution, anchor, take_out, touch

SPLIT_RATE = 0.5  # the chance of a split string, which spares a block of visits inside it
SPARED_STOP = 0.05  # the chance that such a block stops growing at each visit
MAX_SPARED = 30


@kernel
def random_visit(data: Tasks, trial: TrialSolution, rng: Rng) -> int:
    return served_visit(data, trial.solution, below(rng, len(data.first) - 1))


@kernel
def remove_strings(
    data: Tasks, trial: TrialSolution, rng: Rng, seed: int, mean: float, longest: float
) -> None:
    """Adjacent string removal: cut a string from each of a few routes near `seed`.

    About `mean` visits are removed in all, in strings of at most `longest`.
    """
    strings = int(1 + uniform(rng) * (4 * mean / (1 + longest) - 1))
    visit, rank = seed, 0
    while True:
        route = signed(trial.solution.nodes[visit].route)
        if route != UNSERVED and not holds(trial.changed_routes, route):
            remove_string(data, trial, rng, visit, longest)
            strings -= 1
        if strings <= 0 or rank == data.neighbours.shape[1]:
            return
        visit = signed(data.neighbours[seed, rank])
        rank += 1


@kernel
def remove_string(data: Tasks, trial: TrialSolution, rng: Rng, visit: int, longest: float) -> None:
    """Remove consecutive visits around `visit`, perhaps sparing a block among them."""
    nodes = trial.solution.nodes
    route = signed(nodes[visit].route)
    size = trial.solution.routes[route].size
    count = min(size, int(1 + uniform(rng) * min(size, longest)))
    gap, spared = count, 0
    if 1 < count < size and uniform(rng) < SPLIT_RATE:
        gap, spared = 1 + below(rng, count - 1), 1
        while spared < min(size - count, MAX_SPARED) and uniform(rng) > SPARED_STOP:
            spared += 1
    span = count + spared
    node = _string_start(data, trial, visit, below(rng, span), span)
    _open_route(data, trial, route)
    anchor(trial, signed(nodes[node].prev), AFTER)
    for i in range(span):
        following = signed(nodes[node].next)
        if i < gap or i >= gap + spared:
            take_out(data, trial, node)
        elif i == gap + spared - 1:
            anchor(trial, node, AFTER)
        node = following
    anchor(trial, node, BEFORE)


@kernel
def _open_route(data: Tasks, trial: TrialSolution, route: int) -> None:
    """Mark a route as changed, and anchor the places on both sides of its depot."""
    touch(trial, route)
    if not holds(trial.anchors, 2 * (data.depot + route) + BEFORE):
        anchor(trial, data.depot + route, BEFORE)
        anchor(trial, data.depot + route, AFTER)


@kernel
def _string_start(data: Tasks, trial: TrialSolution, visit: int, ahead: int, span: int) -> int:
    """Find the start of a string of `span` visits that ends `ahead` visits past `visit`.

    The string is shifted where the depot is in the way.
    """
    nodes = trial.solution.nodes
    start = end = visit
    size = 1
    while size <= ahead and nodes[end].next < data.depot:
        end = signed(nodes[end].next)
        size += 1
    while size < span and nodes[start].prev < data.depot:
        start = signed(nodes[start].prev)
        size += 1
    return start


@subroutine
def remove_nearest(data: Tasks, trial: TrialSolution, seed: int, count: int) -> None:
    """Remove `seed` and the visits nearest to it, whatever their routes."""
    remove_one(data, trial, seed)
    for rank in range(data.neighbours.shape[1]):
        if length(trial.removed) < count:
            remove_one(data, trial, signed(data.neighbours[seed, rank]))


@subroutine
def remove_one(data: Tasks, trial: TrialSolution, visit: int) -> None:
    node = trial.solution.nodes[visit]
    if node.route != UNSERVED:
        _open_route(data, trial, signed(node.route))
        anchor(trial, signed(node.prev), AFTER)
        anchor(trial, signed(node.next), BEFORE)
        take_out(data, trial, visit)
