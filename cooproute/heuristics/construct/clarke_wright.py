"""Clarke and Wright's savings, with Yellow's shape parameter (Groër 2008, algorithm 5.1)."""

import numpy as np

from cooproute.compiled.jit import entry, kernel, signed, subroutine
from cooproute.heuristics.route.costs import legs
from cooproute.heuristics.route.evaluate import END_TOTALS, join_totals, may_join, start_totals
from cooproute.heuristics.route.legs import leg
from cooproute.heuristics.route.tasks import Tasks, task_count
from cooproute.model.arrays import Ids, Records

NEIGHBOURS = 40
MAX_ENDS = 1500  # the most route ends for the second pass, which tries every pair of them

NONE = -1
ALL = 2**62

# A task on a growing route, which has no direction yet. Read from `behind` to `ahead`, the task is
# served by `visit`, and the other way by its reverse. The other fields are only valid at a route's
# two ends: `far_end` is the task at the other end, and `cost_from_here` is the route's cost if it
# starts at this one.
PIECE = np.dtype(
    [
        *[(name, "i8") for name in ("visit", "behind", "ahead", "far_end")],
        ("cost_from_here", "f8"),
        *END_TOTALS,
    ],
    align=True,
)


def savings(
    data: Tasks,
    shape: float,
    first: tuple[Ids, Ids] | None = None,
    *,
    kept: Ids | None = None,
    most: int = ALL,
) -> Ids:
    """Build routes within the capacity and the length limit. They may outnumber the fleet.

    The routes of the sequence `kept` stay whole. `first` lists pairs of visits to join before any
    others. After those, at most `most` joins are made.
    """
    pieces = np.zeros(task_count(data), PIECE)
    _start_alone(data, pieces)
    if kept is not None:
        inner = np.maximum(kept[:-1], kept[1:]) < data.depot
        _join_all(data._replace(vehicles=0), pieces, kept[:-1][inner], kept[1:][inner], ALL)
    if first is not None:
        _join_all(data, pieces, *first, ALL)
    near = data.neighbours[:, :NEIGHBOURS]
    visits = np.repeat(np.arange(data.depot, dtype=np.uint32), near.shape[1])
    most -= _join_in_order(data, pieces, (visits, near.ravel()), shape, most)
    at_end = (pieces["behind"] == NONE) | (pieces["ahead"] == NONE)
    ends = np.flatnonzero(at_end[data.task[:-1]]).astype(np.uint32)
    if most and len(ends) <= MAX_ENDS:
        pairs = np.repeat(ends, len(ends)), np.tile(ends, len(ends))
        _join_in_order(data, pieces, pairs, shape, most)
    sequence = np.empty(2 * len(pieces), np.uint32)
    return sequence[: _write_routes(data, pieces, sequence)]


def _join_in_order(
    data: Tasks, pieces: Records, pairs: tuple[Ids, Ids], shape: float, most: int
) -> int:
    """Try the pairs in the order of their savings, and give the number of joins made."""
    tails, heads = pairs
    if not data.symmetric:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    depot = np.array([data.depot], np.uint32)
    saving = legs(data.costs, tails, depot) + legs(data.costs, depot, heads)
    order = np.argsort(shape * legs(data.costs, tails, heads) - saving, kind="stable")
    return _join_all(data, pieces, tails[order], heads[order], most)


@entry
def _start_alone(data: Tasks, pieces: Records) -> None:
    for task in range(len(pieces)):
        piece = pieces[task]
        piece.behind = piece.ahead = NONE
        piece.far_end, piece.cost_from_here = task, np.inf
        for visit in range(signed(data.first[task]), signed(data.first[task + 1])):
            cost = leg(data.costs, data.depot, visit) + leg(data.costs, visit, data.depot)
            if cost < piece.cost_from_here:
                piece.visit, piece.cost_from_here = visit, cost
        start_totals(data, piece, piece.visit)


@entry
def _join_all(data: Tasks, pieces: Records, tails: Ids, heads: Ids, most: int) -> int:
    routes = joins = 0
    for task in range(len(pieces)):
        routes += int(pieces[task].behind == NONE) + int(pieces[task].ahead == NONE)
    routes //= 2
    for i in range(len(tails)):
        too_many = routes - joins > data.vehicles
        if joins < most and _join(data, pieces, signed(tails[i]), signed(heads[i]), too_many):
            joins += 1
    return joins


@kernel
def _join(data: Tasks, pieces: Records, tail: int, head: int, at_any_cost: bool) -> bool:
    """Join the route that can end with the visit `tail` to the one that can start with `head`."""
    a, b = signed(data.task[tail]), signed(data.task[head])
    last, first = pieces[a], pieces[b]
    turned_tail, turned_head = signed(data.reverse[tail]), signed(data.reverse[head])
    if a == b or last.far_end == b:
        return False
    if not (_can_start(data, pieces, a, turned_tail) and _can_start(data, pieces, b, head)):
        return False
    from_a, to_a = _costs(data, pieces, a, turned_tail)
    from_b, to_b = _costs(data, pieces, b, head)
    forward = to_a + from_b - _saving(data, tail, head)
    backward = to_b + from_a - _saving(data, turned_head, turned_tail)
    dearer = forward > min(from_a, to_a) + min(from_b, to_b)
    if not may_join(data, last, first, forward) or (dearer and not at_any_cost):
        return False
    start, end = last.far_end, first.far_end
    _attach(pieces, a, tail, b)
    _attach(pieces, b, turned_head, a)
    for task, other, cost in ((start, end, forward), (end, start, backward)):
        pieces[task].far_end, pieces[task].cost_from_here = other, cost
    join_totals(last, first, pieces[start], pieces[end])
    return True


@kernel
def _saving(data: Tasks, tail: int, head: int) -> float:
    apart = leg(data.costs, tail, data.depot) + leg(data.costs, data.depot, head)
    return apart - leg(data.costs, tail, head)


@kernel
def _can_start(data: Tasks, pieces: Records, task: int, visit: int) -> bool:
    piece = pieces[task]
    if piece.behind == NONE:
        return bool(piece.ahead == NONE or piece.visit == visit)
    return bool(piece.ahead == NONE and data.reverse[piece.visit] == visit)


@kernel
def _costs(data: Tasks, pieces: Records, task: int, visit: int) -> tuple[float, float]:
    """Give the cost of the route that starts with `visit`, and of its reverse."""
    if pieces[task].far_end != task:
        return pieces[task].cost_from_here, pieces[pieces[task].far_end].cost_from_here
    turned = signed(data.reverse[visit])
    return (
        leg(data.costs, data.depot, visit) + leg(data.costs, visit, data.depot),
        leg(data.costs, data.depot, turned) + leg(data.costs, turned, data.depot),
    )


@subroutine
def _attach(pieces: Records, task: int, leaving_as: int, other: int) -> None:
    piece = pieces[task]
    if piece.behind == NONE and piece.ahead == NONE:
        piece.visit = leaving_as
    if piece.ahead == NONE:
        piece.ahead = other
    else:
        piece.behind = other


@entry
def _write_routes(data: Tasks, pieces: Records, sequence: Ids) -> int:
    size = 0
    for start in range(len(pieces)):
        piece = pieces[start]
        if piece.behind != NONE and piece.ahead != NONE:
            continue
        # Each route is written once, from the end that makes it cheaper.
        if (piece.cost_from_here, start) > (pieces[piece.far_end].cost_from_here, piece.far_end):
            continue
        previous, task = NONE, start
        while task != NONE:
            piece = pieces[task]
            forward = piece.behind == previous
            sequence[size] = piece.visit if forward else data.reverse[piece.visit]
            size += 1
            previous, task = task, piece.ahead if forward else piece.behind
        sequence[size] = data.depot
        size += 1
    return size
