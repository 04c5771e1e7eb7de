"""First solutions, which may be improved as they grow (Groër 2008, 5.4)."""

import math
from collections.abc import Iterable

import numpy as np

from cooproute.heuristics.construct import clarke_wright
from cooproute.heuristics.construct.sweep import polar_angles, sweep_order
from cooproute.heuristics.route.tasks import visit_count
from cooproute.model.errors import InputError
from cooproute.model.fleet.wording import rule_names
from cooproute.model.nodes import NodeProblem
from cooproute.model.rtr_settings import MOVES
from cooproute.model.streets import StreetProblem
from cooproute.model.validation import amount, number, whole_number
from cooproute.toolkit.names import Task, refusal
from cooproute.toolkit.rules import DOWNHILL, Rules
from cooproute.toolkit.working import WorkingSolution


def savings(
    problem: NodeProblem | StreetProblem,
    *,
    shape: float = 1.0,
    improve_every: int | None = None,
    moves: str | Iterable[str] = MOVES[:3],
    rules: Rules = DOWNHILL,
    seed: int | None = None,
) -> WorkingSolution:
    """Merge routes by Clarke and Wright's savings, with `shape` as the weight of the new leg.

    After every `improve_every` merges, the `moves` are tried on each task. The routes may
    outnumber the fleet. A problem with the rules of a working day is refused.
    """
    if day := getattr(problem, "_rules", None):
        raise refusal("savings", rule_names(day), "use sweep, or inject the tasks")
    solution, every = WorkingSolution(problem, seed=seed), _interval(improve_every)
    data, shape, moves = solution._data, amount("shape", shape), _listed(moves)
    routes = len(solution.tasks)
    while True:
        solution._load(clarke_wright.savings(data, shape, kept=solution._sequence(), most=every))
        before, routes = routes, len(solution.routes)
        if improve_every is None or routes >= before:
            return solution
        solution.improve(moves, rules)
        routes = min(routes, len(solution.routes))


def sweep(
    problem: NodeProblem | StreetProblem,
    *,
    angle: float = 0.0,
    improve_every: int | None = None,
    moves: str | Iterable[str] = MOVES[:3],
    rules: Rules = DOWNHILL,
    seed: int | None = None,
) -> WorkingSolution:
    """Fill route after route with the tasks that a ray from the depot meets, from `angle` degrees.

    After every `improve_every` tasks, the `moves` are tried on each. Tasks for which the fleet has
    no room stay unserved.
    """
    solution, every = WorkingSolution(problem, seed=seed), _interval(improve_every)
    index, moves = solution._index, _listed(moves)
    last: Task | None = None
    if not index.source or (places := index.source.places) is None:
        raise InputError("a sweep needs positions, and this problem has none")
    order = sweep_order(polar_angles(places), math.radians(number("angle", angle)))
    for count, task in enumerate(order.tolist(), 1):
        visits, nodes = index.visits(task), solution._state.solution.nodes
        routes = [] if last is None else [nodes["route"][solution._visit(last)]]
        ends = [nodes["prev"][index.data.depot + route] for route in routes]
        # A route that must end empty takes the task before its last reload.
        ends += [nodes["prev"][end] for end in ends if end >= visit_count(index.data)]
        idle = [home for home in solution._homes() if nodes["next"][home] == home]
        for nearby in filter(None, (ends, idle)):
            if (detours := solution._detours(visits, np.array(nearby))).min() < math.inf:
                visit, place = np.unravel_index(detours.argmin(), detours.shape)
                solution._put(int(visits[visit]), int(nearby[place]))
                last = index.names[task]
                break
        else:
            solution.inject(index.names[task])
        if improve_every and count % every == 0:
            solution.improve(moves, rules)
    return solution


def _interval(every: int | None) -> int:
    return clarke_wright.ALL if every is None else whole_number("improve_every", every, 1)


def _listed(moves: str | Iterable[str]) -> list[str]:
    return [moves] if isinstance(moves, str) else list(moves)
