"""Lays out a `LinkedSolution` under the rules of a working day.

Each route keeps its type of vehicle, and there are no more routes of a type than vehicles. So no
edit can break a limit on a type, and a route changes its vehicle by moving to another slot.
"""

import numpy as np

from cooproute.heuristics.route.costs import Travel, travel_between
from cooproute.heuristics.route.rules import HOME
from cooproute.heuristics.route.solution import (
    NODE_WITH_RULES,
    ROUTE_WITH_RULES,
    SUBSEQUENCE,
    UNSERVED,
    LinkedSolution,
    Subsequences,
)
from cooproute.heuristics.route.tasks import Tasks, visit_count
from cooproute.model.arrays import Ids, Indices


def unlinked_solution(data: Tasks, sequence: Ids, spare: int) -> LinkedSolution:
    """Make empty routes for those of a sequence, in its order, and then spare ones of each type."""
    rules, costs = data.rules, data.costs
    assert rules
    assert isinstance(costs, Travel)
    taken = sequence[sequence >= data.depot].astype(np.intp) - data.depot
    used = np.bincount(taken, minlength=len(rules.vehicles))
    most = np.minimum(rules.vehicles["count"], max(1, data.vehicles))
    wanted = most if data.longest else np.minimum(most, used + used // 4 + spare)
    kinds = np.r_[0, taken, np.repeat(np.arange(len(used)), (wanted - used).clip(0))]
    codes = np.r_[np.arange(data.depot), data.depot + kinds]

    nodes, routes = np.zeros(len(codes), NODE_WITH_RULES), np.zeros(len(kinds), ROUTE_WITH_RULES)
    nodes["exit"], nodes["entry"] = costs.exit[codes], costs.entry[codes]
    nodes["role"][: data.depot], homes = rules.visits["role"][: data.depot], nodes[data.depot :]
    direct = travel_between(
        costs, rules.vehicles["distances"][kinds], homes["exit"], homes["entry"]
    )
    homes["cost_in"] = homes["cost_out"] = routes["distance"] = direct
    homes["role"], homes["vehicle"], routes["vehicle"] = HOME, kinds, kinds
    routes["edited_at"] = data.depot + np.arange(len(kinds))
    routes["cost"][UNSERVED] = rules.prizes.sum()
    routes["sibling"], spares = _rings(kinds, len(used))

    heads, tails = (np.zeros(len(nodes), SUBSEQUENCE) for _ in range(2))
    loads = (np.zeros((len(nodes), rules.amounts.shape[1], 3)) for _ in range(2))
    return LinkedSolution(nodes, routes, Subsequences._make((heads, tails, *loads, spares)))


def _rings(kinds: Indices, types: int) -> tuple[Indices, Indices]:
    """Link the routes of each type in a ring, and give each type's last route, or `UNSERVED`."""
    siblings, last = np.zeros(len(kinds), np.intp), np.zeros(types, np.intp)
    for kind in np.unique(kinds[1:]):
        routes = 1 + np.flatnonzero(kinds[1:] == kind)
        siblings[routes], last[kind] = np.roll(routes, 1), routes[-1]
    return siblings, last


def with_distinct_reloads(data: Tasks, sequence: Ids) -> Ids:
    """Give each reload of a sequence a copy of its own."""
    at = np.flatnonzero((sequence >= visit_count(data)) & (sequence < data.depot))
    at = at[np.argsort(sequence[at], kind="stable")]
    distinct = sequence.copy()
    distinct[at] += (np.arange(len(at)) - np.searchsorted(sequence[at], sequence[at])).astype(
        np.uint32
    )
    return distinct


def first_copies(data: Tasks, visits: Ids) -> Ids:
    """Name each reload by the first copy of its place, as sequences and columns do."""
    assert data.rules
    beyond = visits.astype(np.intp) - visit_count(data)
    is_reload = (beyond >= 0) & (visits < data.depot)
    return np.asarray(visits - is_reload * (beyond % max(data.rules.reload_copies, 1)), np.uint32)
