"""The independent check of node routes.

It works from the problem as the user gave it, one leg at a time in plain Python, and shares no code
with the search: its distance formulas are a second implementation on purpose.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from cooproute.model.checking.routes import conclude, faults_by_kind, limit_faults, misstated
from cooproute.model.geography import EARTH_RADIUS
from cooproute.model.nodes import NodeProblem
from cooproute.model.problem import distance_rule
from cooproute.model.solution import Route, Solution, Verdict

EARTH_RADIUS_KM = 6378.388  # TSPLIB's value


def check_nodes(problem: NodeProblem, solution: Solution) -> Verdict:
    position = {name: node for node, name in enumerate(problem.ids)}
    faults = service_faults(problem, solution.routes)
    recomputed, lengths = [], []
    for number, route in enumerate(solution.routes, 1):
        nodes = [position[stop] for stop in route.stops if stop in position]
        cost, load, length, route_faults = _drive(problem, nodes)
        lengths.append(length)
        route_faults += limit_faults(load, problem.capacity, length, problem.max_length)
        route_faults += misstated("cost", route.cost, cost) + misstated("load", route.load, load)
        faults += [f"route {number} {fault}" for fault in route_faults]
        recomputed.append(Route(stops=route.stops, cost=cost, load=load))
    costs = [route.cost or 0.0 for route in recomputed]
    cost = max(lengths, default=0.0) if problem.objective == "longest" else math.fsum(costs)
    convention = f"objective: {problem.objective}; distances: {distance_rule(problem)}"
    return conclude(solution, recomputed, cost, faults, problem.vehicles, convention)


def service_faults(problem: NodeProblem, routes: Sequence[Route]) -> list[str]:
    visits = Counter(stop for route in routes for stop in route.stops)
    depot, known = problem.ids[problem.depot], set(problem.ids)
    kinds = {
        "not served": [name for name in problem.ids if name != depot and name not in visits],
        "served more than once": [name for name, count in visits.items() if count > 1],
        "not in the problem": [name for name in visits if name not in known],
        "the depot is listed as a stop": [depot] if depot in visits else [],
    }
    return faults_by_kind(kinds)


def _drive(problem: NodeProblem, nodes: list[int]) -> tuple[float, float, float, list[str]]:
    """Give a route's cost, its load, its length with service times, and its faults."""
    faults, lengths = [], []
    for a, b in pairwise([problem.depot, *nodes, problem.depot] if nodes else []):
        lengths.append(distance(problem, a, b))
        if math.isinf(lengths[-1]):
            faults.append(f"takes the forbidden link from {problem.ids[a]} to {problem.ids[b]}")
    cost = math.fsum(lengths)
    load = math.fsum(problem.demands[node] for node in nodes)
    length = cost + math.fsum(problem.service_times[node] for node in nodes)
    return cost, load, length, faults


def distance(problem: NodeProblem, a: int, b: int) -> float:
    if problem.distances is not None:
        return float(problem.distances[a, b])
    assert problem.coordinates is not None
    exact = _measure(problem.metric, *problem.coordinates[[a, b]].tolist())
    scale = 10.0**problem.decimals
    match problem.rounding:
        case "nearest":
            return math.floor(exact * scale + 0.5) / scale
        case "down":
            return math.floor(exact * scale) / scale
        case "up" if problem.metric in ("geo", "geom"):
            # TSPLIB adds 1 even for two nodes in one place.
            return (math.floor(exact * scale) + 1) / scale
        case "up":
            return math.ceil(exact * scale) / scale
    return exact


def _measure(metric: str, p: list[float], q: list[float]) -> float:
    gaps = [abs(u - v) for u, v in zip(p, q, strict=True)]
    match metric:
        case "euclidean":
            return math.sqrt(sum(gap * gap for gap in gaps))
        case "manhattan":
            return sum(gaps)
        case "maximum":
            return max(gaps)
        case "great_circle":
            return EARTH_RADIUS * _arc(*map(math.radians, p[::-1] + q[::-1]))
        case "att":
            return math.sqrt(sum(gap * gap for gap in gaps) / 10)
        case "geo":
            return EARTH_RADIUS_KM * _arc(*map(_radians_from_minutes, p + q))
        case "geom":
            return 1000 * EARTH_RADIUS_KM * _arc(*map(math.radians, p + q))
    speeds = (1.0, 1.0, 1.0) if metric == "xray1" else (1.25, 1.5, 1.15)
    gaps[0] = min(gaps[0], abs(gaps[0] - 360))
    return 100 * max(gap / speed for gap, speed in zip(gaps, speeds, strict=True))


def globe_point(metric: str, point: list[float]) -> tuple[float, float]:
    """Give the longitude and latitude of a node, under one of the metrics on the sphere."""
    if metric == "geo":
        point = [math.degrees(_radians_from_minutes(value)) for value in point]
    return (point[0], point[1]) if metric == "great_circle" else (point[1], point[0])


def _radians_from_minutes(value: float) -> float:
    """Convert TSPLIB's DDD.MM with its own value of pi, on which the published optima rest."""
    minutes, degrees = math.modf(value)
    return 3.141592 * (degrees + 5 * minutes / 3) / 180


def _arc(lat_a: float, lon_a: float, lat_b: float, lon_b: float) -> float:
    """Give the central angle between two points, by the haversine formula."""
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_a - lon_b) / 2) ** 2
    haversine = math.sin((lat_a - lat_b) / 2) ** 2 + across
    return 2 * math.asin(math.sqrt(min(1.0, max(0.0, haversine))))
