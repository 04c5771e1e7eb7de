"""Runs every routing kernel on a toy problem, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.shared.tasks.fleet_tasks import FleetTasks
from cooproute.heuristics.route.costs import (
    EUCLIDEAN,
    UNROUNDED,
    Costs,
    Ends,
    Nearby,
    Points,
    Travel,
)
from cooproute.heuristics.route.neighbours import searchable
from cooproute.heuristics.route.tasks import StreetGraph, Tasks, new_tasks
from cooproute.model.budget import Allowance, Budget
from cooproute.model.nodes import NodeProblem

# Two halves of about equal weight, which two cores can compile at once.
HALVES = ("annealing", "moves")


def toy_tasks(variant: str) -> Tasks:
    """Make four tasks whose costs are of the kind that a variant is compiled for."""
    if variant == "rules":
        places = np.random.default_rng(0).random((5, 2))
        return FleetTasks(NodeProblem(coordinates=places, max_duration=9)).data
    rng, sequence = np.random.default_rng(0), np.arange(5, dtype=np.uint32)
    points = Points(rng.random((5, 3)), EUCLIDEAN, UNROUNDED)
    data = searchable(new_tasks(costs=points, demand=np.ones(5), service=np.zeros(5)))
    ends = Ends(rng.random((5, 5)), sequence, sequence, np.zeros(5))
    five, square = np.ones(5), np.ones((5, 5))
    tables = np.arange(25).reshape(5, 5), square, sequence, sequence, five, square, five, five, five
    nearby = Nearby(*tables, 1e9, sequence, sequence, five)
    costs: dict[str, Costs] = {
        "matrix": data.costs,
        "points": points,
        "ends": ends,
        "nearby": nearby,
    }
    return data._replace(costs=costs[variant])


def exercise(variant: str, halves: Sequence[str]) -> None:
    from scipy.sparse import csr_array

    from cooproute.compiled.rng import new_rng
    from cooproute.graph.shortest_paths import distances
    from cooproute.heuristics.ails.descent import descend
    from cooproute.heuristics.ails.task_trees import task_trees
    from cooproute.heuristics.alns.search import Alns
    from cooproute.heuristics.alns.starts import first_solutions
    from cooproute.heuristics.construct.bin_packing import repack
    from cooproute.heuristics.eax.evolution import Evolution
    from cooproute.heuristics.eax.graph import tour_graph
    from cooproute.heuristics.route.linking import new_solution
    from cooproute.heuristics.route.route_pool import new_route_pool
    from cooproute.heuristics.route.segments import new_indexed_solution
    from cooproute.heuristics.route.subproblem import Subproblem
    from cooproute.heuristics.rtr.search import RecordToRecord

    data, rng = toy_tasks(variant), np.random.default_rng(0)
    sequence = np.arange(5, dtype=np.uint32)
    budget = Budget(Allowance(start=0, end=1, steps=10))
    if "annealing" in halves:
        Alns(data, sequence, rng).run(budget, lambda: 1.0, new_route_pool())
        if data.rules is None:
            repack(data._replace(capacity=2.0), sequence, rng)
        distances(csr_array(np.eye(2)), np.arange(2), np.arange(2), 1.0, 1)
        task_trees(StreetGraph(2, np.array([[0, 1]]), np.array([[0, 1]])))
    if "moves" in halves:
        first_solutions(data, np.zeros(4), rng)
        Subproblem(data, sequence, sequence[:1])
        if isinstance(data.costs, Travel):  # a large problem has no tables
            untabled = data.costs._replace(tables=np.zeros((0, 0, 0)))
            Subproblem(data._replace(costs=untabled), sequence, sequence[:1])
        RecordToRecord(data, sequence, rng).run(budget, new_route_pool())
        state = new_indexed_solution(new_solution(data, sequence))
        changed = np.ones(len(state.solution.routes), bool)
        descend(data, state, new_rng(rng), changed, [0], budget, flip=data.rules is None)
        if data.rules is None:
            evolution = Evolution(tour_graph(data, sequence), 1, rng)
            evolution.advance(budget)  # this makes its member, and the next call breeds
            evolution.advance(budget)
