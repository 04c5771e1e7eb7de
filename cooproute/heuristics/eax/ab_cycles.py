"""AB-cycles: closed walks that alternate between edges of only tour A and edges of only tour B."""

from typing import NamedTuple

import numpy as np

from cooproute.compiled.jit import kernel, signed, subroutine
from cooproute.compiled.rng import Rng, below
from cooproute.model.arrays import Ids, Indices

NONE = -1


class Walks(NamedTuple):
    """Steps are numbered on and on, so that the marks of earlier walks need no clearing."""

    path: Ids  # the nodes of the latest walk; from an even index it follows an edge of A
    step_at: Indices  # [node, parity]: the last step of that parity that left the node
    steps: Indices  # one number: how many steps there have been


def new_walks(nodes: int) -> Walks:
    return Walks(
        np.zeros(2 * nodes + 2, np.uint32), np.full((nodes, 2), NONE), np.zeros(1, np.intp)
    )


@kernel
def is_fresh_start(walks: Walks, a: Ids, b: Ids, node: int, since: int) -> bool:
    """Say whether two tours differ at a node that no walk has left since a given step.

    `a` and `b` give each node's two neighbours on those tours.
    """
    shared = _links(b, node, signed(a[node, 0])) and _links(b, node, signed(a[node, 1]))
    return not shared and max(walks.step_at[node, 0], walks.step_at[node, 1]) < since


@subroutine
def ab_cycle(walks: Walks, a: Ids, b: Ids, node: int, rng: Rng) -> tuple[int, int]:
    """Walk at random from a node until the walk closes, and give the cycle's span in `path`."""
    begin, size = walks.steps[0], 0
    while walks.step_at[node, size & 1] < begin:
        walks.path[size], walks.step_at[node, size & 1] = node, begin + size
        # A walk that has passed this node before arrived by an edge of the tour that it now takes.
        earlier = walks.step_at[node, ~size & 1] - begin
        used = signed(walks.path[earlier - 1]) if earlier > 0 else NONE
        own, other = (b, a) if size & 1 else (a, b)
        side = below(rng, 2)
        onward = signed(own[node, side])
        if onward == used or _links(other, node, onward):
            onward = signed(own[node, 1 - side])
        node, size = onward, size + 1
    walks.path[size], walks.steps[0] = node, begin + size
    return walks.step_at[node, size & 1] - begin, size


@kernel
def _links(links: Ids, node: int, other: int) -> bool:
    return bool((links[node, 0] == other) | (links[node, 1] == other))
