"""The destroy operators of the ALNS. Each moves some visits of a draft to its `removed` list."""

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below, uniform
from cooproute.compiled.stack import holds, length
from cooproute.heuristics.route.solution import UNSERVED, served_visit
from cooproute.heuristics.route.tasks import Tasks
from cooproute.heuristics.route.trial import AFTER, BEFORE, TrialSolution, anchor, take_out, touch

SPLIT_RATE = 0.5  # how often a block inside a string is spared
SPARED_STOP = 0.05  # the chance that such a block stops growing at each visit
MAX_SPARED = 30


@kernel
def random_visit(data: Tasks, draft: TrialSolution, rng: Rng) -> int:
    return served_visit(data, draft.tour, below(rng, len(data.first) - 1))


@kernel
def remove_strings(
    data: Tasks, draft: TrialSolution, rng: Rng, seed: int, mean: float, longest: float
) -> None:
    """Cut a string from each of a few routes near `seed` (Christiaens and Vanden Berghe 2020)."""
    strings = int(1 + uniform(rng) * (4 * mean / (1 + longest) - 1))
    visit, rank = seed, 0
    while True:
        route = signed(draft.tour.nodes[visit].route)
        if route != UNSERVED and not holds(draft.changed_routes, route):
            remove_string(data, draft, rng, visit, longest)
            strings -= 1
        if strings <= 0 or rank == data.neighbours.shape[1]:
            return
        visit = signed(data.neighbours[seed, rank])
        rank += 1


@kernel
def remove_string(data: Tasks, draft: TrialSolution, rng: Rng, visit: int, longest: float) -> None:
    """Remove consecutive visits around `visit`, perhaps sparing a block among them."""
    nodes = draft.tour.nodes
    route = signed(nodes[visit].route)
    size = draft.tour.routes[route].size
    count = min(size, int(1 + uniform(rng) * min(size, longest)))
    gap, spared = count, 0
    if 1 < count < size and uniform(rng) < SPLIT_RATE:
        gap, spared = 1 + below(rng, count - 1), 1
        while spared < min(size - count, MAX_SPARED) and uniform(rng) > SPARED_STOP:
            spared += 1
    span = count + spared
    node = _string_start(data, draft, visit, below(rng, span), span)
    _open_route(data, draft, route)
    anchor(draft, signed(nodes[node].prev), AFTER)
    for i in range(span):
        following = signed(nodes[node].next)
        if i < gap or i >= gap + spared:
            take_out(data, draft, node)
        elif i == gap + spared - 1:
            anchor(draft, node, AFTER)
        node = following
    anchor(draft, node, BEFORE)


@kernel
def _open_route(data: Tasks, draft: TrialSolution, route: int) -> None:
    touch(draft, route)
    if not holds(draft.anchors, 2 * (data.depot + route) + BEFORE):
        anchor(draft, data.depot + route, BEFORE)
        anchor(draft, data.depot + route, AFTER)


@kernel
def _string_start(data: Tasks, draft: TrialSolution, visit: int, ahead: int, span: int) -> int:
    """Start a string that runs `ahead` past `visit`, shifted where the depot is in the way."""
    nodes = draft.tour.nodes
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
def remove_nearest(data: Tasks, draft: TrialSolution, seed: int, count: int) -> None:
    """Remove `seed` and the visits nearest to it, whatever their routes."""
    remove_one(data, draft, seed)
    for rank in range(data.neighbours.shape[1]):
        if length(draft.removed) < count:
            remove_one(data, draft, signed(data.neighbours[seed, rank]))


@subroutine
def remove_one(data: Tasks, draft: TrialSolution, visit: int) -> None:
    node = draft.tour.nodes[visit]
    if node.route != UNSERVED:
        _open_route(data, draft, signed(node.route))
        anchor(draft, signed(node.prev), AFTER)
        anchor(draft, signed(node.next), BEFORE)
        take_out(data, draft, visit)
