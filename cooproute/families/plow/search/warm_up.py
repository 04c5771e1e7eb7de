"""Runs every plowing kernel on a toy problem, which compiles it."""

from collections.abc import Sequence

import numpy as np

from cooproute.families.plow.graph import plow_graph
from cooproute.families.plow.problem import PlowProblem
from cooproute.heuristics.cpls.graph import Framework
from cooproute.model.budget import Allowance, Budget
from cooproute.model.street import Street

HALVES = ("search", "construction")


def exercise(variant: str, halves: Sequence[str]) -> None:
    from cooproute.compiled.rng import new_rng
    from cooproute.families.plow.candidates import candidate
    from cooproute.families.plow.frameworks.fleury import euler_tours
    from cooproute.families.plow.frameworks.flows import street_flow
    from cooproute.families.plow.search.nearest_neighbour import nearest_neighbour_cycles
    from cooproute.heuristics.cpls.paths import new_dijkstra
    from cooproute.heuristics.cpls.search import Cpls

    graph = plow_graph(PlowProblem([Street(0, 1, 1)], depot=0, vehicles=2))
    rng, steps = np.random.default_rng(0), np.array([1, 3, 4, 4])
    if "search" in halves:
        Cpls(graph, steps, rng).run(Budget(Allowance(start=0, end=1, steps=10)))
    if "construction" in halves:
        nearest_neighbour_cycles(graph, new_dijkstra(graph), new_rng(rng))
        counts = np.bincount(steps, minlength=len(graph.costs))
        euler_tours(graph, Framework(counts, counts[:0]), new_rng(rng), False)
        street_flow(graph, np.zeros_like(counts))
        candidate(graph, steps)
