"""The solution files of CVRPLIB and VRPH, and TSPLIB's tours.

The first two number a node by its position in the problem, from 0, and leave the depot out.
"""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from cooproute.io.benchmarks import fleet_solutions
from cooproute.io.benchmarks.tsplib_syntax import parse
from cooproute.io.files.text import Line, excerpt, is_number
from cooproute.model.nodes import NodeProblem
from cooproute.model.numbers import plain
from cooproute.model.solution import Route, Solution

_ROUTE = re.compile(r"Route\s*#?\s*(\d+)\s*:(.*)", re.IGNORECASE)
_COST = re.compile(r"Cost\b\s*[:=]?\s*(.*)", re.IGNORECASE)


def format_cvrplib(problem: NodeProblem, routes: Sequence[Route], cost: float) -> str:
    if problem._rules:
        visits = fleet_solutions.numbered_visits(problem, routes)
        position = problem._positions_of_ids
        numbered = {number: [position[at] for at in route] for number, route in visits.items()}
    else:
        numbered = dict(enumerate(_positions(problem, routes), 1))
    rows = [f"Route #{k}:{''.join(f' {n}' for n in route)}\n" for k, route in numbered.items()]
    return "".join(rows) + f"Cost {plain(cost)}\n"


def format_vrph(problem: NodeProblem, routes: Sequence[Route]) -> str:
    """Write the count, the customers with each route's first negated, and 0."""
    # A 0 could not be negated, so the customers are numbered from 1, skipping the depot.
    numbered = [[n + (n < problem.depot) for n in route] for route in _positions(problem, routes)]
    numbers = [number for route in numbered for number in (-route[0], *route[1:])]
    return " ".join(map(str, (len(numbers), *numbers, 0))) + "\n"


def _positions(problem: NodeProblem, routes: Sequence[Route]) -> list[list[int]]:
    position = {name: node for node, name in enumerate(problem.ids)}
    return [[position[stop] for stop in route.stops] for route in routes if route.stops]


def read_node_solution(problem: NodeProblem, lines: list[Line]) -> Solution:
    if any(line.text.upper().startswith("TOUR_SECTION") for line in lines):
        return _read_tour(problem, lines)
    if any(_ROUTE.match(line.text) or _COST.match(line.text) for line in lines):
        return _read_cvrplib(problem, lines)
    if problem._rules and fleet_solutions.is_cordeau_solution(lines):
        routes = fleet_solutions.read_cordeau_solution(problem, lines)
        cost, precision = _stated_cost(lines[0], lines[0].text)
        return Solution(routes=tuple(routes), cost=cost, cost_precision=precision)
    if is_number(lines[0].text.split()[0]):
        return _read_vrph(problem, lines)
    raise lines[0].error(
        f"{excerpt(lines[0].text)} does not start a solution; "
        "expected solution.json, or CVRPLIB's, VRPH's, Cordeau's or TSPLIB's form"
    )


def _read_cvrplib(problem: NodeProblem, lines: list[Line]) -> Solution:
    labels, routes, cost, precision = [], [], None, 0.0
    for line in lines:
        if match := _ROUTE.match(line.text):
            labels.append(line.whole(match[1], "a route's number") if problem._rules else 0)
            routes.append([line.whole(word, "a customer", least=0) for word in match[2].split()])
        elif match := _COST.match(line.text):
            cost, precision = _stated_cost(line, match[1])
        elif not line.text.startswith("#") and re.match(r"route\b|[-\d]", line.text, re.I):
            raise line.error(f"expected 'Route #1: 3 1 2', not {excerpt(line.text)}")
    # Where the depot is not the first node, some programs count the customers from 1 instead.
    numbers = {number for route in routes for number in route}
    reloads = problem._rules and any(kind.reloads for kind in problem._rules.types)
    counts_customers = problem.depot in numbers and 0 not in numbers and not reloads
    named = _named(problem, routes, counts_customers=counts_customers)
    solution = Solution(routes=named, cost=cost, cost_precision=precision)
    return fleet_solutions.with_vehicles(problem, solution, labels) if problem._rules else solution


def _stated_cost(line: Line, word: str) -> tuple[float, float]:
    cost, last_place = line.value(word, "the cost"), int(Decimal(word).as_tuple().exponent)
    return cost, 10.0**last_place if last_place < 0 else 0.0


def _read_vrph(problem: NodeProblem, lines: list[Line]) -> Solution:
    """Read up to the closing 0, after which VRPH writes a report in prose."""
    words = ((line, word) for line in lines for word in line.text.split())
    line, word = next(words)
    count = line.whole(word, "the number of customers", least=0)
    routes: list[list[int]] = []
    for line, word in words:
        if (number := line.whole(word, "a customer")) == 0:
            break
        if number < 0:
            routes.append([])
        if not routes:
            raise line.error("in VRPH's form, the first customer of each route is negated")
        routes[-1].append(abs(number))
    if (found := sum(map(len, routes))) != count:
        raise line.error(f"the solution announces {count} customers but lists {found}")
    return Solution(routes=_named(problem, routes, counts_customers=True))


def _read_tour(problem: NodeProblem, lines: list[Line]) -> Solution:
    """Read a closed tour in which, as LKH writes it, numbers past the last node are the depot."""
    rows = parse(lines).sections["TOUR_SECTION"].rows
    numbers = [line.whole(word, "a node") for line in rows for word in line.text.split()]
    nodes = [number - 1 for number in numbers if number != -1]
    at_depot = [node == problem.depot or node >= len(problem.ids) for node in nodes]
    start = at_depot.index(True) if any(at_depot) else 0
    turned = [*zip(at_depot, nodes, strict=True)]
    stretches = groupby(turned[start:] + turned[:start], key=lambda pair: pair[0])
    routes = [[node for _, node in stretch] for is_depot, stretch in stretches if not is_depot]
    return Solution(routes=_named(problem, routes, counts_customers=False))


def _named(
    problem: NodeProblem, routes: list[list[int]], *, counts_customers: bool
) -> tuple[Route, ...]:
    def name(number: int) -> str:
        node = number - (counts_customers and number <= problem.depot)
        return problem.ids[node] if 0 <= node < len(problem.ids) else f"customer {number}"

    return tuple(Route(stops=tuple(map(name, route))) for route in routes)
